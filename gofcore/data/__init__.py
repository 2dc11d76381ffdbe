"""The example series, transforms, and the file reader."""
