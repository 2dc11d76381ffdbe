"""Fan's adaptive Neyman statistic, and its law for a finite number of components.

The Gumbel limit is far off at the sizes in use. The law is that of a random walk with chi-square
steps crossing a boundary, so it follows from a short backward recursion and needs no simulation.
"""

import math
from functools import lru_cache

import numpy as np
from scipy import interpolate, optimize, special

from gofcore._types import Floats

_STATES = np.sin(np.linspace(0, np.pi / 2, 60))  # Crowded near the boundary.
_NODES, _WEIGHTS = special.roots_sh_legendre(48)
_UNDERFLOW = 1500.0  # A chi-square(1) tail beyond this is below the smallest float.


def standardised_sums(sums: Floats) -> Floats:
    """(S_M - M) / sqrt(2M) for M = 1, 2, ..., along the last axis."""
    orders = np.arange(1, sums.shape[-1] + 1)
    return np.asarray((sums - orders) / np.sqrt(2 * orders))


def adaptive_statistic(sums: Floats) -> Floats:
    """The largest standardised sum, on the scale of its Gumbel limit."""
    stretch, offset = _gumbel_scale(sums.shape[-1])
    return np.asarray(stretch * standardised_sums(sums).max(axis=-1) - offset)


def adaptive_sf(statistic: float, d: int) -> float:
    """The chance that `adaptive_statistic` of d independent components exceeds this value."""
    stretch, offset = _gumbel_scale(d)
    orders = np.arange(1, d + 1)
    boundary = orders + (statistic + offset) / stretch * np.sqrt(2 * orders)
    if boundary[0] <= 1e-12 or boundary[0] > _UNDERFLOW:
        return float(boundary[0] <= 1e-12)
    later = None
    for step in range(d - 1, 0, -1):
        states = boundary[step - 1] * _STATES
        later = interpolate.CubicSpline(states, _log_crossing(states, boundary[step], later))
    return min(1.0, math.exp(_log_crossing(np.zeros(1), boundary[0], later)[0]))


@lru_cache(maxsize=64)
def adaptive_isf(level: float, d: int) -> float:
    stretch, offset = _gumbel_scale(d)
    low, high = -stretch - offset, stretch * _UNDERFLOW - offset
    return float(optimize.brentq(lambda x: adaptive_sf(x, d) - level, low, high, xtol=1e-10))


def _gumbel_scale(d: int) -> tuple[float, float]:
    log_log = math.log(math.log(d))
    return math.sqrt(2 * log_log), 2 * log_log + math.log(log_log / (4 * math.pi)) / 2


def _log_crossing(states: Floats, boundary: float, later: interpolate.CubicSpline | None) -> Floats:
    """The log chance of crossing at the next step or at a later one, from each state."""
    room = np.sqrt(boundary - states)
    at_once = math.log(2) + special.log_ndtr(-room)
    if later is None:
        return np.asarray(at_once)
    z = np.outer(room, _NODES)
    logs = later(states[:, None] + z**2) - z**2 / 2
    peak = logs.max(axis=1)
    areas = np.exp(logs - peak[:, None]) @ _WEIGHTS * room * math.sqrt(2 / math.pi)
    return np.asarray(np.logaddexp(at_once, peak + np.log(areas)))
