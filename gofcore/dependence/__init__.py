"""What a series says about its own memory: level, volatility and season."""
