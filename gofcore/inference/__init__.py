"""The public tests: check the input, compute, calibrate, return a result."""
