"""The Monte Carlo engine, and the size, power and critical-value studies built on it."""
