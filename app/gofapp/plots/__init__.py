"""Each plot once, as a function from numbers to a `Figure`."""
