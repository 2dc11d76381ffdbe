"""The simulations that pages run, refined step by step."""
