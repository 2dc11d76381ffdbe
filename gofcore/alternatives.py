"""Densities on [0, 1] that depart from the uniform, for `gofcore.simulate` and `gofcore.power`."""

from gofcore.processes.alternatives import G1, G2

__all__ = ["G1", "G2"]
