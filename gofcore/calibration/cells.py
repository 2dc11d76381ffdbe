"""What discreteness, atoms and rounding do to a simulated PIT.

Simulated values are cut into the cells of [0, 1] that the law's possible values occupy, and then
get their PITs in the way that the data got theirs.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import special

from gofcore._types import Booleans, Floats, Integers
from gofcore.calibration.intervals import AppliedLaw, PitIntervals
from gofcore.families.fitting import Fit, score_jumps
from gofcore.numerics.compiled import compiled
from gofcore.numerics.quadrature import unit_quadrature

_NEIGHBOURS = np.arange(-8, 10) - 0.5  # The edges of 17 cells about a value, in steps.
_NARROWEST = 0.02  # As a normal score. A narrower cell changes nothing that a test can see.
_FAR = 1e-9
_SLICES = special.ndtr(np.linspace(-4.5, 4.5, 73))
_GUIDES = 1024

_LONGEST_CARRIED = 20_000  # A longer series' refit hardly moves the cells.
_NEWTON_STEPS = 30
_SETTLED = 1e-10
_LONGEST_STEP = 3.0  # In the log of any cell's probability.

Indices = NDArray[np.uint16]


@dataclass(frozen=True, eq=False)
class Cells:
    """Cells that fill [0, 1], for values that share one law. Those in an atom are all equal."""

    edges: Floats
    atoms: Booleans

    @classmethod
    def of(cls, applied: AppliedLaw, intervals: PitIntervals, step: float | None) -> Self | None:
        """The cells that the data occupy and, on a lattice, those near them. None if all narrow."""
        wide = _is_wide(intervals.lower, intervals.upper)
        lower, first = np.unique(intervals.lower[wide], return_index=True)
        upper, values = intervals.upper[wide][first], applied.series.values[wide][first]
        if step is not None and values.size:
            places = np.unique(np.rint((values - values[0]) / step)[:, None] + _NEIGHBOURS)
            points = values[0] + step * places
            levels = _rising(applied.unchecked_cdf(points))
            kept = (np.diff(places) == 1) & _is_wide(levels[:-1], levels[1:])
            lower, upper = levels[:-1][kept], levels[1:][kept]
        if not lower.size:
            return None
        # The rest is sliced at the normal scores of its own probability, finely towards its ends.
        taken = np.append(0, np.cumsum(upper - lower))
        rest = (1 - taken[-1]) * _SLICES if taken[-1] < 1 - 1e-4 else np.empty(0)
        slices = rest + taken[np.searchsorted(lower - taken[:-1], rest)]
        inner = np.unique(np.concatenate([lower, upper, slices]))
        inner = inner[(np.diff(inner, prepend=0) > 1e-12) & (inner < 1 - 1e-12)]
        edges = np.concatenate([[0], inner, [1]])
        middles = (edges[:-1] + edges[1:]) / 2
        below = np.searchsorted(lower, middles) - 1
        return cls(edges, (below >= 0) & (middles < upper[below]))

    def spread(
        self, u: Floats, rng: np.random.Generator, refit: "CellRefit | None" = None
    ) -> Floats:
        """Overwrite a batch of PITs: those in an atom are spread evenly, in a random order."""
        cells = np.empty(u.shape, np.uint16)
        with rng.bit_generator.lock:
            counts, offsets = _locate(u, self.edges, self.atoms, self._guides, cells, rng)
        own = np.diff(self.edges)[None]
        widths = own if refit is None else refit.probabilities(counts, offsets)
        before = u.copy() if refit is not None and u.shape[1] <= _LONGEST_CARRIED else None
        _place(u, cells, np.cumsum(widths, axis=1) - widths, widths)
        if before is not None:
            _place(before, cells, self.edges[None, :-1].copy(), own)
            _carry_back(u, before, np.argsort(before, axis=1))
        return u

    @cached_property
    def _guides(self) -> Integers:
        return np.searchsorted(self.edges[1:-1], np.arange(_GUIDES + 1) / _GUIDES, "right")


@dataclass(frozen=True, eq=False)
class CellRefit:
    """Estimating the parameters again, from how a series fills the cells.

    The cells' probabilities are tilted exponentially along the fit's scores, until the expected
    scores match the series'. That is maximum likelihood itself for an exponential family (Poisson,
    binomial, geometric, gamma, lognormal, and those with extra zeros), and to first order for any
    other. `means` are the orthonormal scores of each cell, and `slopes` their change across it.
    """

    widths: Floats
    means: Floats
    slopes: Floats

    @classmethod
    def of(cls, fitted: Fit, cells: Cells) -> Self | None:
        """None if the scores are not finite."""
        u, weights = unit_quadrature(np.union1d(cells.edges, score_jumps(fitted)))
        with np.errstate(all="ignore"):
            scores = fitted.scores(fitted.ppf(u.clip(1e-300, 1 - 1e-16)))
        if not scores.size or not np.isfinite(scores[(u > _FAR) & (u < 1 - _FAR)]).all():
            return None
        weighted = np.where(np.isfinite(scores), scores, 0) * weights[:, None]
        starts, widths = np.searchsorted(u, cells.edges[:-1]), np.diff(cells.edges)
        cell = np.searchsorted(cells.edges[1:-1], u)
        offsets = (u - cells.edges[cell]) / widths[cell] - 0.5
        means = np.add.reduceat(weighted, starts) / widths[:, None]
        slopes = 12 * np.add.reduceat(weighted * offsets[:, None], starts) / widths[:, None]
        means -= widths @ means
        sizes = np.sqrt(widths @ means**2).clip(1e-300)
        _, strengths, axes = np.linalg.svd(means / sizes * np.sqrt(widths)[:, None], False)
        kept = strengths > 1e-7 * strengths[0]
        orthonormal = axes[kept].T / strengths[kept] / sizes[:, None]
        return cls(widths, means @ orthonormal, slopes @ orthonormal * ~cells.atoms[:, None])

    def probabilities(self, counts: Floats, offsets: Floats) -> Floats:
        """Newton's method, for all rows at once."""
        size = self.means.shape[1]
        targets = (counts @ self.means + offsets @ self.slopes) / counts[0].sum()
        products = (self.means[:, :, None] * self.means[:, None]).reshape(len(self.means), -1)
        found, rows = np.tile(self.widths, (len(counts), 1)), np.arange(len(counts))
        for _ in range(_NEWTON_STEPS):
            expected = found[rows] @ self.means
            misses = targets[rows] - expected
            unsettled = (misses**2).sum(axis=1) > _SETTLED
            rows, expected, misses = rows[unsettled], expected[unsettled], misses[unsettled]
            if not rows.size:
                break
            current = found[rows]
            covariances = (current @ products).reshape(-1, size, size) + 1e-9 * np.eye(size)
            covariances -= expected[:, :, None] * expected[:, None]
            logs = np.linalg.solve(covariances, misses[..., None])[..., 0] @ self.means.T
            logs /= np.maximum(logs.max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
            current *= np.exp(np.maximum(logs, -30))
            found[rows] = current / current.sum(axis=1, keepdims=True)
        return found


@dataclass(frozen=True, eq=False)
class CellsOfEach:
    """For values with a law each, on a lattice: row t has the edges of the cells about value t.

    `groups` number the cells by the lattice's point that each stands for.
    """

    edges: Floats
    groups: Integers

    @classmethod
    def of(cls, applied: AppliedLaw, step: float) -> Self:
        points = applied.series.values + step * _NEIGHBOURS[:, None]
        levels = np.column_stack([applied.unchecked_cdf(row) for row in points])
        places = np.rint((points[:-1].T - points.min()) / step)
        return cls(_rising(levels), np.unique(places, return_inverse=True)[1].reshape(places.shape))

    def spread(self, u: Floats, rng: np.random.Generator) -> Floats:
        """Overwrite a batch of PITs: each is drawn afresh, as by `PitIntervals.draw_apart`."""
        with rng.bit_generator.lock:
            _redraw(u, self.edges, self.groups, rng)
        return u


def _rising(levels: Floats) -> Floats:
    """A bare formula need not hold outside its support."""
    return np.maximum.accumulate(np.nan_to_num(levels).clip(0, 1), axis=-1)


def _is_wide(lower: Floats, upper: Floats) -> Booleans:
    low, high = (special.ndtri(end.clip(_FAR, 1 - _FAR)) for end in (lower, upper))
    return np.asarray(high - low > _NARROWEST)


@compiled
def _locate(
    u: Floats,
    edges: Floats,
    atoms: Booleans,
    guides: Integers,
    cells: Indices,
    rng: np.random.Generator,
) -> tuple[Floats, Floats]:
    """Fill `cells`, and replace `u` by the position within the cell.

    Returns each cell's count, and the sum of its positions' distances from its middle.
    """
    counts, offsets = np.zeros((len(u), atoms.size)), np.zeros((len(u), atoms.size))
    slots, starts = np.empty(u.shape[1]), np.empty(atoms.size, np.int64)
    left = np.empty(atoms.size, np.int64)
    for row in range(len(u)):
        path, cell_of = u[row], cells[row]
        left[:] = 0
        for t in range(path.size):
            k = guides[np.uint64(path[t] * _GUIDES)]
            while k < atoms.size - 1 and path[t] >= edges[k + 1]:
                k += 1
            cell_of[t] = k
            left[k] += 1
        used = 0
        for k in range(atoms.size):
            counts[row, k], starts[k] = left[k], used
            for slot in range(left[k]):
                slots[used + slot] = (slot + 0.5) / left[k]
            used += left[k]
        for t in range(path.size):
            k = cell_of[t]
            if atoms[k]:  # One step of the shuffle of Fisher and Yates.
                pick = starts[k] + np.int64(rng.random() * left[k])
                left[k] -= 1
                path[t], slots[pick] = slots[pick], slots[starts[k] + left[k]]
            else:
                path[t] = (path[t] - edges[k]) / (edges[k + 1] - edges[k])
                offsets[row, k] += path[t] - 0.5
    return counts, offsets


@compiled
def _place(positions: Floats, cells: Indices, lower: Floats, widths: Floats) -> None:
    for row in range(len(positions)):
        path, cell_of = positions[row], cells[row]
        start, width = lower[row % len(lower)], widths[row % len(lower)]
        for t in range(path.size):
            path[t] = min(max(start[cell_of[t]] + path[t] * width[cell_of[t]], 0.0), 1.0)


@compiled
def _carry_back(refitted: Floats, before: Floats, orders: Integers) -> None:
    """Give each row the misfit that its refit leaves, but at the cells of the data's own fit.

    A refit moves the cells, and with them what each component measures. Left so, the simulated
    components would vary in ways that the data's cannot, and the test would reject too seldom.
    """
    n = refitted.shape[1]
    points, cdf = np.ones(n + 2), np.ones(n + 2)
    points[0] = cdf[0] = 0
    for row in range(len(refitted)):
        for rank, t in enumerate(orders[row]):
            points[rank + 1] = before[row, t]
            misfit = (rank + 0.5) / n - refitted[row, t]
            cdf[rank + 1] = min(max(before[row, t] + misfit, cdf[rank]), 1)
        at = 0
        for rank, t in enumerate(orders[row]):
            level = (rank + 0.5) / n
            while cdf[at + 1] < level:
                at += 1
            share = (level - cdf[at]) / (cdf[at + 1] - cdf[at])
            refitted[row, t] = points[at] + share * (points[at + 1] - points[at])


@compiled
def _redraw(u: Floats, edges: Floats, groups: Integers, rng: np.random.Generator) -> None:
    size = groups.max() + 1
    cells, order = np.empty(u.shape[1], np.int64), np.empty(u.shape[1], np.int64)
    for row in range(len(u)):
        counts, seen, used = np.zeros(size), np.zeros(size), 0
        for t in range(u.shape[1]):
            cells[t] = -1
            for edge in edges[t]:
                cells[t] += edge <= u[row, t]
            if 0 <= cells[t] < groups.shape[1]:
                counts[groups[t, cells[t]]] += 1
                pick = np.int64(rng.random() * (used + 1))  # Fisher and Yates's, inside out.
                order[used] = order[pick]
                order[pick] = t
                used += 1
        for t in order[:used]:
            group, lower = groups[t, cells[t]], edges[t, cells[t]]
            position = (seen[group] + rng.random()) / counts[group]
            seen[group] += 1
            u[row, t] = lower + position * (edges[t, cells[t] + 1] - lower)
