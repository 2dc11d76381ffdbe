"""Tables of forecasts, long or wide: what their columns mean, and the series in them."""
