"""Small smooth changes of a N(0, 1) marginal, made by moving each value along a table."""

import math

import numpy as np
from scipy import integrate

from gofcore._types import Floats
from gofcore.numerics.compiled import compiled

_PER_UNIT = 32
_REACH = 5

# Tables are integrated on this grid, and then cut to the INNER part, clear of its ends.
GRID = np.arange(-7 * _PER_UNIT, 7 * _PER_UNIT + 1) / _PER_UNIT
INNER = np.abs(GRID) <= _REACH
WEIGHTS = np.exp(-(GRID[:, None] ** 2) / 2) / math.sqrt(2 * math.pi) / _PER_UNIT


def shifts_against(scores: Floats) -> Floats:
    """For each column s on GRID with mean 0, the move of z that multiplies its density by 1 - s.

    This holds to first order: the cdf changes by the integral of s up to z.
    """
    mass = scores * WEIGHTS
    # Each tail is summed from its own end, where the integral is tiny.
    below = integrate.cumulative_trapezoid(mass, axis=0, initial=0)
    above = integrate.cumulative_trapezoid(mass[::-1], axis=0, initial=0)[::-1]
    shifts = np.where(GRID[:, None] < 0, below, -above) / (WEIGHTS * _PER_UNIT)
    return np.asarray(shifts[INNER])


@compiled
def move(paths: Floats, shifts: Floats) -> None:
    """Add to each path, in place, its own row of `shifts` read at its values."""
    for row in range(len(paths)):
        path, shift = paths[row], shifts[row]
        for t in range(path.size):
            position = _position(path[t])
            j = np.uint64(position)
            path[t] += shift[j] + (position - j) * (shift[j + np.uint64(1)] - shift[j])


@compiled
def node_shares(paths: Floats) -> Floats:
    """Weights on the INNER nodes, so that ``node_shares(paths) @ table`` is each path's mean."""
    shares = np.zeros((len(paths), 2 * _REACH * _PER_UNIT + 1))
    for row in range(len(paths)):
        for z in paths[row]:
            position = _position(z)
            j = np.uint64(position)
            shares[row, j] += 1 - (position - j)
            shares[row, j + np.uint64(1)] += position - j
    shares /= paths.shape[1]
    return shares


@compiled
def _position(z: float) -> float:
    return (min(max(z, -_REACH), _REACH - 1e-9) + _REACH) * _PER_UNIT
