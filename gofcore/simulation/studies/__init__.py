"""Grids of simulations that can be saved and resumed."""
