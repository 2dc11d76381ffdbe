"""Families of distributions, each on its standard scale, and how to maximise their likelihood."""
