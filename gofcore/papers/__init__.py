"""The printed tables of the five papers, and their recomputation."""
