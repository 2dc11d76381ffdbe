"""Orthonormal systems on [0, 1], and a sample's components along them."""

import math

import numpy as np

from gofcore._types import Floats
from gofcore.numerics.compiled import compiled

BASES = ("legendre", "cosine")
MAX_ORDER = 100
_BLOCK = 1024


def basis_values(u: Floats, k: int, basis: str = "legendre") -> Floats:
    """φ_1(u), ..., φ_k(u), along a new last axis."""
    orders = np.arange(1, k + 1)
    if basis == "cosine":
        return np.asarray(math.sqrt(2) * np.cos(np.pi * np.multiply.outer(u, orders)))
    values = np.polynomial.legendre.legvander(2 * u - 1, k)[..., 1:]
    return np.asarray(values * np.sqrt(2 * orders + 1), np.float64).reshape(*np.shape(u), k)


def components(samples: Floats, k: int, basis: str = "legendre") -> Floats:
    """n^(-1/2) Σ φ_j(u_i) for j = 1..k, for each row of a batch of shape (replications, n)."""
    orders = np.arange(1.0, k + 1)
    if basis == "cosine":  # cos(jπu) is the Chebyshev polynomial T_j at cos(πu).
        x, stretch, shift = np.cos(np.pi * samples), 1.0, 0.0
        rise, fall, norms = np.full(k, 2.0), np.ones(k), np.full(k, 2.0)
    else:
        x, stretch, shift = np.ascontiguousarray(samples, dtype=np.float64), 2.0, -1.0
        rise, fall, norms = (2 * orders + 1) / (orders + 1), orders / (orders + 1), 2 * orders + 1
    sums = _recurrence_sums(x, stretch, shift, rise, fall)
    return np.asarray(sums * np.sqrt(norms / samples.shape[1]))


@compiled
def _recurrence_sums(u: Floats, stretch: float, shift: float, rise: Floats, fall: Floats) -> Floats:
    """Row sums of p_1 = x, p_(j+1) = rise x p_j - fall p_(j-1), in blocks that stay in cache."""
    sums = np.zeros((u.shape[0], rise.size))
    x, previous, current = np.empty(_BLOCK), np.empty(_BLOCK), np.empty(_BLOCK)
    for row in range(u.shape[0]):
        for start in range(0, u.shape[1], _BLOCK):
            block = u[row, start : start + _BLOCK]
            for i in range(block.size):
                x[i] = current[i] = stretch * block[i] + shift
                previous[i] = 1.0
            for j in range(rise.size):
                a, b, total = rise[j], fall[j], 0.0
                for i in range(block.size):
                    total += current[i]
                    previous[i] = a * x[i] * current[i] - b * previous[i]
                sums[row, j] += total
                previous, current = current, previous
    return sums
