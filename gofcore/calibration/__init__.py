"""From a law and the data to a p-value: the PIT, the bootstrap and re-estimation."""
