"""The file reader, transforms and the example series."""
