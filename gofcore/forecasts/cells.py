"""The cells into which a coarse forecast divides [0, 1].

An ensemble, a set of quantiles or a law of counts tells only which cell the PIT lies in. Simulated
PITs are coarsened to the same cells, so a test needs no random draw within them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gofcore._types import Floats, Integers
from gofcore.calibration.intervals import PitIntervals
from gofcore.numerics.compiled import compiled

_NARROWEST = 1e-9
_TAILS = np.array([0.0005, 0.002, 0.005, 0.012])
_GRID = np.concatenate([_TAILS, np.arange(1, 40) / 40, 1 - _TAILS])


@dataclass(frozen=True, eq=False)
class Cells:
    """Case i has the cuts `ends[cuts[rows[i]]]`, which rise from 0 to 1 and may repeat.

    An ensemble's cuts take few values, so a change of scale need only touch `ends`.
    """

    ends: Floats
    cuts: NDArray[np.int32]
    rows: Integers

    @classmethod
    def shared(cls, inner: Floats, n: int) -> Self:
        return replace(cls.each(inner[None]), rows=np.zeros(n, dtype=np.int64))

    @classmethod
    def each(cls, inner: Floats) -> Self:
        """From one row of cuts for each case, in any order."""
        ends = np.pad(np.sort(inner, axis=1), ((0, 0), (1, 1)), constant_values=((0, 0), (0, 1)))
        cuts = np.arange(ends.size, dtype=np.int32).reshape(ends.shape)
        return cls(ends.ravel(), cuts, np.arange(len(inner)))

    @classmethod
    def around(cls, atoms: Sequence[PitIntervals]) -> Self:
        """A cell for each atom, and a fine grid where there is none."""
        grid = np.tile(_GRID, (atoms[0].lower.size, 1))
        for atom in atoms:
            lower, upper = atom.lower[:, None], atom.upper[:, None]
            grid = np.where((lower < grid) & (grid < upper), lower, grid)
        ends = [end for atom in atoms for end in (atom.lower, atom.upper)]
        return cls.each(np.column_stack([grid, *ends]))

    def containing(self, pits: Floats) -> PitIntervals:
        """The cell of each PIT in a batch of shape (replications, n)."""
        return PitIntervals(*_locate(np.ascontiguousarray(pits), self.ends, self.cuts, self.rows))

    def relative_to(self, average: "AveragePit") -> "Cells":
        """The same cells on the scale on which these PITs are uniform, as ranks are."""
        return replace(self, ends=average(self.ends))


def midpoints(intervals: PitIntervals) -> Floats:
    return (intervals.lower + intervals.upper) / 2


@dataclass(frozen=True, eq=False)
class AveragePit:
    """The PITs' distribution function, with each spread evenly over its interval.

    This is the non-randomised PIT of Czado, Gneiting and Held (2009, Biometrics 65, 1254-1261).
    `points` are the exact PITs in order, and `totals` count the others below each of the `knots`.
    """

    points: Floats
    knots: Floats
    totals: Floats

    @classmethod
    def of(cls, intervals: PitIntervals) -> Self:
        lower, upper = intervals.lower, intervals.upper
        wide = upper - lower > _NARROWEST
        if not wide.any():
            return cls(np.sort(lower), np.zeros(1), np.zeros(1))
        slopes = 1 / (upper - lower)[wide]
        knots, which = np.unique(np.append(lower[wide], upper[wide]), return_inverse=True)
        density = np.cumsum(np.bincount(which, np.append(slopes, -slopes)))[:-1]
        totals = np.append(0, np.cumsum(np.maximum(density, 0) * np.diff(knots)))
        return cls(np.sort(lower[~wide]), knots, totals * (slopes.size / totals[-1]))

    def __call__(self, at: ArrayLike) -> Floats:
        at = np.asarray(at, dtype=np.float64)
        exact = np.where(at > 0, np.searchsorted(self.points, at, side="right"), 0)
        spread = np.interp(at, self.knots, self.totals)
        return np.asarray((exact + spread) / (self.points.size + self.totals[-1]))


@compiled
def _locate(
    pits: Floats, ends: Floats, cuts: NDArray[np.int32], rows: Integers
) -> tuple[Floats, Floats]:
    lower, upper = np.empty(pits.shape), np.empty(pits.shape)
    own, row = np.empty(cuts.shape[1]), -1
    for t in range(pits.shape[1]):
        if rows[t] != row:
            row = rows[t]
            for j in range(own.size):
                own[j] = ends[cuts[row, j]]
        for r in range(pits.shape[0]):
            u, start, length = min(pits[r, t], 1 - 1e-12), 0, own.size - 1
            while length > 1:
                half = length // 2
                start += half * (own[start + half] <= u)
                length -= half
            lower[r, t], upper[r, t] = own[start], own[start + 1]
    return lower, upper
