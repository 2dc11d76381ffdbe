"""The result of a test, and its bands, findings and cautions."""
