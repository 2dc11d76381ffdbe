"""The PIT that a simulated series would have after its parameters were estimated again."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from scipy import special

from gofcore._types import Floats
from gofcore.calibration.cells import CellRefit, Cells, CellsOfEach
from gofcore.calibration.intervals import law_intervals
from gofcore.calibration.nulls import Null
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

    apply: Callable[[Floats, np.random.Generator], tuple[Floats, int]]
    words: str = ", each refitted"
    slow: bool = False

    @classmethod
    def of(cls, null: Null) -> Self:
        """The fastest way that is sound for this null."""
        fitted, cells = null.fit, null.cells
        if fitted is None:
            return cls(partial(_unchanged, cells), "")
        if null.refit is not None and isinstance(cells, Cells):
            return cls(partial(_tilted, cells, null.refit))
        if fitted.regular and cells is None:
            if _NORMAL_ON_SOME_SCALE.get(fitted.family) == set(fitted.fixed):
                return cls(_standardised)
            if (tables := _score_tables(fitted)) is not None:
                return cls(
                    partial(_projected, *tables), ", each projected on the scores of the fit"
                )
        return cls(partial(_refitted, fitted, cells), slow=True)


def _unchanged(
    cells: Cells | CellsOfEach | None, paths: Floats, rng: np.random.Generator
) -> tuple[Floats, int]:
    pits = normal_cdf(paths)
    return pits if cells is None else cells.spread(pits, rng), 0


def _tilted(
    cells: Cells, refit: CellRefit, paths: Floats, rng: np.random.Generator
) -> tuple[Floats, int]:
    return cells.spread(normal_cdf(paths), rng, refit), 0


def _standardised(paths: Floats, rng: np.random.Generator) -> tuple[Floats, int]:
    paths -= paths.mean(axis=1, keepdims=True)
    paths /= np.sqrt(np.einsum("rt,rt->r", paths, paths) / paths.shape[1])[:, None]
    return normal_cdf(paths), 0


def _refitted(
    fitted: Fit, cells: Cells | CellsOfEach | None, paths: Floats, rng: np.random.Generator
) -> tuple[Floats, int]:
    """A series that cannot be fitted keeps its PIT, which errs towards a larger p-value."""
    pits, failures = _unchanged(cells, paths, rng)
    for pit in pits:
        x = fitted.ppf(pit)
        try:
            intervals = law_intervals(fitted.refit(x), x)
        except InputError:
            failures += 1
        else:
            pit[:] = intervals.spread_evenly(x, rng)
    return pits, failures


def _projected(
    scores: Floats, shifts: Floats, paths: Floats, rng: np.random.Generator
) -> tuple[Floats, int]:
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
