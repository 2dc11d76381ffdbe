"""Kinds of forecast, their tests and their scores."""
