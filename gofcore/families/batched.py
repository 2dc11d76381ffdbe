"""Fits of one family to many samples, searched side by side."""

import math

import numpy as np

from gofcore._types import Booleans, Floats
from gofcore.families.base import Solution
from gofcore.families.fitting import Fit, fit
from gofcore.families.names import find_family
from gofcore.families.smooth import SmoothFamily

_STEPS = 40
_FLAT = 1e-6  # A slope of the mean log-likelihood that counts as zero.
_LONGEST_STEP = 1.0
_NEAR_AN_END = 2e-3
_FARTHEST = 1e12


def fit_each(samples: Floats, family: str | Fit) -> list[Fit]:
    """``[fit(x, family) for x in samples]``, without a general optimiser's cost for each sample.

    A sample whose maximum is not plainly inside the family's range is left to `fit`.
    """
    law = find_family(family) if isinstance(family, str) else None
    if not isinstance(law, SmoothFamily) or not law.starts:
        return [fit(x, family) for x in samples]
    n = samples.shape[1]
    centres = np.median(samples, axis=1)
    with np.errstate(all="ignore"):
        spreads = np.median(np.abs(samples - centres[:, None]), axis=1)
        z = (samples - centres[:, None]) / spreads[:, None]
        usable = (np.abs(z).max(axis=1) < _FARTHEST) & (n >= 20)
        searches = [_Search(law, z, law._start(start), usable) for start in law.starts]
        normal_losses = np.log(z.std(axis=1)) + math.log(2 * math.pi * math.e) / 2
    fits = []
    for row, x in enumerate(samples):
        best = min(searches, key=lambda search: search.losses[row])
        point, loss = best.points[row], best.losses[row]
        if not best.converged[row] or (law.normal_limit and loss > normal_losses[row] - 1e-3 / n):
            fits.append(fit(x, family))
            continue
        loc, scale = centres[row] + spreads[row] * point[0], spreads[row] * math.exp(point[1])
        solution = Solution((float(loc), float(scale), *law._shapes_at(point)))
        fits.append(Fit(n, -n * float(loss + math.log(spreads[row])), law, solution, ()))
    return fits


class _Search:
    """BFGS for each row, from the outer product of the scores (Berndt et al. 1974)."""

    def __init__(self, law: SmoothFamily, z: Floats, start: Floats, usable: Booleans) -> None:
        self._law, self._z = law, z
        self._low, self._high = law._bounds({}).T
        self.points = np.tile(start, (len(z), 1))
        self.losses = np.full(len(z), np.inf)
        self.converged = np.zeros(len(z), dtype=bool)
        if usable.any():
            self._descend(np.flatnonzero(usable))

    def _descend(self, rows: np.typing.NDArray[np.intp]) -> None:
        self.losses[rows], scores = self._evaluate(rows, self.points[rows])
        slopes = scores.mean(axis=2)
        inverses = np.linalg.pinv(scores @ scores.mT / scores.shape[2], hermitian=True)
        shares = np.ones(rows.size)
        for _ in range(_STEPS):
            points = self.points[rows]
            steps = self._within_range(points, -(inverses @ slopes[..., None])[..., 0])
            steps *= shares[:, None]
            losses, scores = self._evaluate(rows, points + steps)
            new_slopes = scores.mean(axis=2)
            better = losses <= self.losses[rows] + 1e-13
            changes = new_slopes - slopes
            curved = better & (np.sum(steps * changes, axis=1) > 0)
            inverses[curved] = _bfgs_update(inverses[curved], steps[curved], changes[curved])
            self.points[rows[better]] += steps[better]
            self.losses[rows[better]], slopes[better] = losses[better], new_slopes[better]
            shares = np.where(better, 1.0, shares / 3)
            points = self.points[rows]
            inside = np.minimum(points - self._low, self._high - points).min(axis=1) > _NEAR_AN_END
            flat = np.abs(slopes).max(axis=1) < _FLAT
            self.converged[rows] = flat & inside
            going = inside & ~flat
            if not going.any():
                return
            rows, slopes, inverses, shares = (a[going] for a in (rows, slopes, inverses, shares))

    def _within_range(self, points: Floats, steps: Floats) -> Floats:
        """Shorten each step, so that it goes at most two thirds of the way to an end."""
        room = np.where(steps < 0, points - self._low, self._high - points) / 1.5
        excess = np.abs(steps) / np.minimum(room, _LONGEST_STEP)
        return np.asarray(np.nan_to_num(steps / np.maximum(excess.max(axis=1), 1)[:, None]))

    def _evaluate(self, rows: np.typing.NDArray[np.intp], points: Floats) -> tuple[Floats, Floats]:
        """Each row's loss, and each value's part in its slopes."""
        precisions = np.exp(-points[:, 1:2])
        residuals = (self._z[rows] - points[:, :1]) * precisions
        law = self._law
        pairs = zip(residuals, points, strict=True)
        found = np.array([law.derivatives(z, law._shapes_at(point)) for z, point in pairs])
        by_z = found[:, 1]
        placing = np.stack([by_z * precisions, 1 + residuals * by_z], axis=1)
        return points[:, 1] - found[:, 0].mean(axis=1), np.hstack([placing, -found[:, 2:]])


def _bfgs_update(inverses: Floats, steps: Floats, changes: Floats) -> Floats:
    s, y = steps[..., None], changes[..., None]
    curvature = s.mT @ y
    mixing = np.eye(steps.shape[1]) - s @ y.mT / curvature
    return np.asarray(mixing @ inverses @ mixing.mT + s @ s.mT / curvature)
