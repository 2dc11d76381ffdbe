"""The PIT that a simulated series would have after its parameters were estimated again."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from scipy import integrate, special

from gofcore._types import Floats
from gofcore.errors import InputError
from gofcore.models.fitting import Fit
from gofcore.numerics.compiled import compiled
from gofcore.numerics.tabulated_cdf import normal_cdf

_PER_UNIT = 32
_REACH = 5
_GRID = np.arange(-7 * _PER_UNIT, 7 * _PER_UNIT + 1) / _PER_UNIT
_STEPS = 12
_LONGEST_STEP = 0.5
# The families that are normal on some scale, and the parameters that must then be fixed.
_NORMAL_ON_SOME_SCALE = {"normal": set(), "lognorm": {"loc"}}


@dataclass(frozen=True, eq=False)
class Reestimation:
    """`apply` overwrites N(0, 1) paths, and returns their PITs and how many fits failed."""

    apply: Callable[[Floats], tuple[Floats, int]]
    words: str = ", each refitted"
    slow: bool = False

    @classmethod
    def of(cls, fitted: Fit | None) -> Self:
        """The fastest way that is sound for this fit."""
        if fitted is None or len(fitted.fixed) == len(fitted.params):
            return cls(_unchanged, "")
        if _NORMAL_ON_SOME_SCALE.get(fitted.family) == set(fitted.fixed):
            return cls(_standardised)
        tables = _score_tables(fitted) if fitted.regular else None
        if tables is None:
            return cls(partial(_refitted, fitted), slow=True)
        return cls(partial(_projected, *tables), ", each projected on the scores of the fit")


def _unchanged(paths: Floats) -> tuple[Floats, int]:
    return normal_cdf(paths), 0


def _standardised(paths: Floats) -> tuple[Floats, int]:
    paths -= paths.mean(axis=1, keepdims=True)
    paths /= np.sqrt(np.einsum("rt,rt->r", paths, paths) / paths.shape[1])[:, None]
    return normal_cdf(paths), 0


def _refitted(fitted: Fit, paths: Floats) -> tuple[Floats, int]:
    """A series that cannot be fitted keeps its PIT, which errs towards a larger p-value."""
    pits, failures = normal_cdf(paths), 0
    for pit in pits:
        x = fitted.ppf(pit)
        try:
            pit[:] = fitted.refit(x).cdf(x)
        except InputError:
            failures += 1
    return pits, failures


def _projected(scores: Floats, shifts: Floats, paths: Floats) -> tuple[Floats, int]:
    _solve_score_equations(paths, scores, shifts)
    return normal_cdf(paths), 0


def _score_tables(fitted: Fit) -> tuple[Floats, Floats] | None:
    """On a grid of normal scores z: orthonormal scores, and how z moves with each parameter.

    The derivative of the cdf in a parameter is the integral of its score up to that point.
    """
    with np.errstate(all="ignore"):
        raw = fitted.scores(fitted.ppf(special.ndtr(_GRID)))
    inner = np.abs(_GRID) <= _REACH
    if not raw.size or not np.isfinite(raw[inner]).all():
        return None
    density = np.exp(-(_GRID[:, None] ** 2) / 2) / math.sqrt(2 * math.pi)
    weights = density / _PER_UNIT
    raw = np.where(np.isfinite(raw), raw, 0)
    raw -= (weights * raw).sum(axis=0)
    _, strengths, directions = np.linalg.svd(raw * np.sqrt(weights), full_matrices=False)
    kept = strengths > 1e-9 * strengths[0]
    scores = raw @ directions[kept].T / strengths[kept]
    mass = scores * weights
    # Each tail is summed from its own end, where the integral is tiny.
    below = integrate.cumulative_trapezoid(mass, axis=0, initial=0)
    above = integrate.cumulative_trapezoid(mass[::-1], axis=0, initial=0)[::-1]
    shifts = np.where(_GRID[:, None] < 0, below, -above) / density
    return scores[inner], shifts[inner]


@compiled
def _node(z: float) -> tuple[int, float]:
    position = (min(max(z, -_REACH), _REACH - 1e-9) + _REACH) * _PER_UNIT
    return int(position), position - int(position)


@compiled
def _solve_score_equations(paths: Floats, scores: Floats, shifts: Floats) -> None:
    """Fisher scoring, moving the values in place of the parameters.

    One step is the usual projection on the scores. Further steps make it exact for a location and
    a scale, which matters when dependence leaves the estimates far from the truth.
    """
    n = paths.shape[1]
    for path in paths:
        for _ in range(_STEPS):
            shares = np.zeros(len(scores))
            for z in path:
                j, part = _node(z)
                shares[j] += 1 - part
                shares[j + 1] += part
            step = shares @ scores / n
            length = math.sqrt(step @ step)
            shift = shifts @ (step * _LONGEST_STEP / max(length, _LONGEST_STEP))
            for t in range(n):
                j, part = _node(path[t])
                path[t] += shift[j] + part * (shift[j + 1] - shift[j])
            if n * length**2 < 0.01:
                break
