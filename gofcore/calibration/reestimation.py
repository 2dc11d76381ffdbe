"""The PIT that a simulated series would have after its parameters were estimated again."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from scipy import special

from gofcore._types import Floats
from gofcore.errors import InputError
from gofcore.families.fitting import Fit
from gofcore.numerics.tabulated_cdf import normal_cdf
from gofcore.numerics.tilting import GRID, INNER, WEIGHTS, move, node_shares, shifts_against

_STEPS = 12
_LONGEST_STEP = 0.5
_SETTLED = 0.02  # A squared step, in standard errors.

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
        if fitted is None:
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
    """Fisher scoring, moving the values in place of the parameters.

    One step is the usual projection on the scores. Further steps make it exact for a location and
    a scale, which matters when dependence leaves the estimates far from the truth.
    """
    rows, moving = np.arange(len(paths)), paths
    for _ in range(_STEPS):
        steps = node_shares(moving) @ scores
        lengths = np.linalg.norm(steps, axis=1, keepdims=True)
        move(moving, (steps / np.maximum(lengths / _LONGEST_STEP, 1)) @ shifts.T)
        paths[rows] = moving
        rows = rows[paths.shape[1] * lengths[:, 0] ** 2 > _SETTLED]
        moving = paths[rows]
    return normal_cdf(paths), 0


def _score_tables(fitted: Fit) -> tuple[Floats, Floats] | None:
    """On a grid of normal scores z: orthonormal scores, and how z moves with each parameter."""
    with np.errstate(all="ignore"):
        raw = fitted.scores(fitted.ppf(special.ndtr(GRID)))
    if not raw.size or not np.isfinite(raw[INNER]).all():
        return None
    raw = np.where(np.isfinite(raw), raw, 0)
    raw -= (WEIGHTS * raw).sum(axis=0)
    _, strengths, directions = np.linalg.svd(raw * np.sqrt(WEIGHTS), full_matrices=False)
    kept = strengths > 1e-9 * strengths[0]
    scores = raw @ directions[kept].T / strengths[kept]
    return scores[INNER], shifts_against(scores)
