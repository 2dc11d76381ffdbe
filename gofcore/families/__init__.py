"""Laws, their names, and fitting."""
