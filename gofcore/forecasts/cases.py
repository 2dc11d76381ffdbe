"""Outcomes with their forecasts. Each kind of forecast answers the same few questions here."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray
from scipy import stats

from gofcore._dated import DatedSeries
from gofcore._types import Floats, Integers
from gofcore.calibration.intervals import (
    AppliedLaw,
    PitIntervals,
    decimal_step,
    is_discrete,
    law_intervals,
)
from gofcore.forecasts import scores
from gofcore.forecasts.cells import AveragePit, Cells
from gofcore.numerics.compiled import compiled

_FINE = 0.01  # Intervals narrower than this are as good as points.
_MOST_ATOMS = 24
_MOST_COUNTS = 2000
_SAME_LEVEL = 1e-9
_SLIVER = 1e-3
_MANY_TIES = 0.1


@dataclass(frozen=True, eq=False)
class Cases:
    """The known outcomes in time order, and how many unknown ones were left out."""

    series: DatedSeries
    left_out: int

    score_name: ClassVar[str | None] = None

    @property
    def observed(self) -> Floats:
        return self.series.values

    @property
    def kind(self) -> str:
        """The forecasts in words."""
        raise NotImplementedError

    @cached_property
    def intervals(self) -> PitIntervals:
        raise NotImplementedError

    @cached_property
    def cells(self) -> Cells | None:
        """None if the PITs are known exactly."""
        raise NotImplementedError

    @cached_property
    def share_below(self) -> AveragePit:
        return AveragePit.of(self.intervals)

    @property
    def cautions(self) -> tuple[str, ...]:
        return self.series.cautions

    @property
    def central_coverages(self) -> Floats:
        """The nominal coverages of the central intervals that the forecasts state."""
        return np.array([0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.96, 0.98])

    def nearest_level(self, level: float) -> float:
        """The nearest level at which the forecasts state a quantile."""
        return level

    def quantile(self, level: float) -> Floats | None:
        """Each forecast's quantile, if the forecasts tell it."""
        return None

    def scores(self) -> Floats | None:
        return None

    def share_inside(self, nominal: float) -> float:
        """The share of PITs in the central interval. One whose cell straddles an end counts in
        part, so that right forecasts give `nominal` however coarse they are."""
        ends = np.array([1 - nominal, 1 + nominal]) / 2
        return float(np.diff(self.share_below(ends))[0])

    def coverage(self, nominal: float) -> float | None:
        """The coverage to tabulate."""
        return self.share_inside(nominal)


@dataclass(frozen=True, eq=False)
class PitCases(Cases):
    """The outcomes are PITs already, perhaps printed with few decimals."""

    @property
    def kind(self) -> str:
        return "PITs"

    @cached_property
    def intervals(self) -> PitIntervals:
        return law_intervals(stats.uniform(), self.series, self._step)

    @cached_property
    def cells(self) -> Cells | None:
        step = self._step
        return (
            None if step is None else Cells.shared(np.arange(step / 2, 1, step), self.observed.size)
        )

    @property
    def _step(self) -> float | None:
        step = decimal_step(self.observed)
        return step if step >= _FINE else None


@dataclass(frozen=True, eq=False)
class EnsembleCases(Cases):
    """`ordered` holds the members, sorted within each row."""

    ordered: Floats

    score_name: ClassVar[str | None] = "crps"

    @property
    def kind(self) -> str:
        return f"an ensemble of {self.ordered.shape[1]:,} member(s)"

    @property
    def ranks(self) -> int:
        return int(self.ordered.shape[1]) + 1

    @cached_property
    def intervals(self) -> PitIntervals:
        below, through, _ = self._places
        return PitIntervals(below / self.ranks, (through + 1) / self.ranks)

    @cached_property
    def cells(self) -> Cells:
        """An outcome is one of m + 1 exchangeable values, and equal ones share a cell."""
        tied = np.flatnonzero(self._places[2])
        cuts = _pooled_cuts(self.observed, self.ordered, self._places[0], tied)
        rows = np.zeros(self.observed.size, dtype=np.int64)
        rows[tied] = np.arange(1, tied.size + 1)
        return Cells(np.arange(self.ranks + 1) / self.ranks, cuts, rows)

    @property
    def central_coverages(self) -> Floats:
        usual = super().central_coverages
        widest = 1 - 2 / self.ranks
        if widest >= usual[-1]:
            return usual
        steps = np.unique(np.maximum(np.rint((1 - usual) / 2 * self.ranks), 1))[::-1]
        return np.asarray(1 - 2 * steps[2 * steps < self.ranks] / self.ranks)

    def quantile(self, level: float) -> Floats:
        """The k-th of m members has the level k / (m + 1), as it has for the PIT."""
        position = min(max(level * self.ranks, 1), self.ranks - 1) - 1
        low, high = self.ordered[:, int(position)], self.ordered[:, int(np.ceil(position))]
        return low + position % 1 * (high - low)

    def scores(self) -> Floats:
        return scores.ensemble_crps(self.observed, self.ordered)

    def coverage(self, nominal: float) -> float | None:
        """The members say nothing of an interval wider than their range."""
        stated = nominal <= 1 - 2 / self.ranks + _SAME_LEVEL
        return self.share_inside(nominal) if stated else None

    @cached_property
    def _places(self) -> tuple[Integers, Integers, Integers]:
        return _places(self.observed, self.ordered)


@dataclass(frozen=True, eq=False)
class QuantileCases(Cases):
    values: Floats
    levels: Floats

    score_name: ClassVar[str | None] = "wis"

    @property
    def kind(self) -> str:
        if self.levels.size == 1:
            return f"the {100 * self.levels[0]:g}% quantile"
        return f"{self.levels.size} quantiles"

    @cached_property
    def intervals(self) -> PitIntervals:
        below, through, _ = _places(self.observed, self.values)
        starts, ends = self._atoms
        rows, tied = np.arange(below.size), through > below
        lower = np.where(tied, starts[rows, below + 1], ends[rows, below])
        return PitIntervals(lower, np.where(tied, ends[rows, through], starts[rows, below + 1]))

    @cached_property
    def cells(self) -> Cells:
        starts, ends = self._atoms
        if np.array_equal(starts, ends):
            return Cells.shared(self.levels, self.observed.size)
        return Cells.each(np.hstack([starts[:, 1:-1], ends[:, 1:-1]]))

    @property
    def cautions(self) -> tuple[str, ...]:
        if self._ties <= _MANY_TIES * self.observed.size:
            return super().cautions
        return (
            *super().cautions,
            f"{self._ties:,} of {self.observed.size:,} outcomes equal a quantile. Quantiles do not "
            "say how probable that value was, so it was interpolated between the levels and the "
            "p-value is approximate.",
        )

    @property
    def central_coverages(self) -> Floats:
        paired = [level for level in self.levels[::-1] if self.quantile(1 - level) is not None]
        return np.array([round(1 - 2 * level, 9) for level in paired if level < 0.5])

    def nearest_level(self, level: float) -> float:
        return float(self.levels[np.abs(self.levels - level).argmin()])

    def quantile(self, level: float) -> Floats | None:
        column = np.flatnonzero(np.abs(self.levels - level) < _SAME_LEVEL)
        return self.values[:, column[0]] if column.size else None

    def scores(self) -> Floats:
        return scores.weighted_interval_score(self.observed, self.values, self.levels)

    def coverage(self, nominal: float) -> float | None:
        """A plain count with the ends included, as the forecast hubs report it."""
        low, high = self.quantile((1 - nominal) / 2), self.quantile((1 + nominal) / 2)
        if low is None or high is None:
            return None
        return float(np.mean((low <= self.observed) & (self.observed <= high)))

    @cached_property
    def _ties(self) -> int:
        return int((self.values == self.observed[:, None]).any(axis=1).sum())

    @cached_property
    def _atoms(self) -> tuple[Floats, Floats]:
        """Where each quantile's own probability starts and ends, with a column added at each side.

        It is nothing for a continuous outcome. With counts, the probability between two levels is
        shared equally by the counts between their quantiles, the two at the ends taking half a
        share each. A repeated quantile takes half of each neighbouring gap.
        """
        values, edges = self.values, np.concatenate([[0], self.levels, [1]])
        gaps, spacing = np.diff(edges), np.diff(values, axis=1)
        step = np.diff(np.unique(self.observed)).min(initial=np.inf) if self._ties else 0.0
        inner = np.minimum(step / np.where(spacing > 0, spacing, 1), 1) / 2 * gaps[1:-1]
        beside = np.pad(inner, ((0, 0), (1, 1)), "edge" if inner.size else "constant")
        reach = np.clip(beside, _SLIVER * gaps * (self._ties > 0), gaps / 2)
        same = np.pad(spacing == 0, ((0, 0), (1, 1)))
        repeated = same[:, :-1] | same[:, 1:]
        starts = self.levels - np.where(repeated, gaps[:-1] / 2, reach[:, :-1])
        ends = self.levels + np.where(repeated, gaps[1:] / 2, reach[:, 1:])
        if min(values.min(), self.observed.min()) == 0:  # Nothing lies below a zero count.
            starts[values[:, 0] == 0, 0] = 0
        starts = np.maximum.accumulate(np.where(same[:, :-1], 0, starts), axis=1)
        ends = np.minimum.accumulate(np.where(same[:, 1:], 1, ends)[:, ::-1], axis=1)[:, ::-1]
        sides: Any = {"pad_width": ((0, 0), (1, 1)), "constant_values": ((0, 0), (0, 1))}
        return np.pad(starts, **sides), np.pad(ends, **sides)


@dataclass(frozen=True, eq=False)
class LawCases(Cases):
    """A law's parameters cannot be taken apart, so it is applied to all the rows as `given`, with
    a stand-in for each unknown outcome. `rows` then picks the cases."""

    law: Any
    given: DatedSeries
    rows: Integers

    score_name: ClassVar[str | None] = "crps"

    @property
    def kind(self) -> str:
        return "discrete distributions" if is_discrete(self.law) else "distributions"

    @cached_property
    def intervals(self) -> PitIntervals:
        return self._intervals_of(self.given)

    @cached_property
    def cells(self) -> Cells | None:
        """A cell for each of the commonest outcomes that the laws give a probability of its own."""
        wide = self.intervals.upper - self.intervals.lower > _FINE
        continuous = hasattr(self.law, "support") and not is_discrete(self.law)
        if continuous or not wide.any():
            return None
        atoms, counts = np.unique(self.observed[wide], return_counts=True)
        commonest = atoms[np.argsort(-counts, kind="stable")[:_MOST_ATOMS]]
        everywhere = (DatedSeries(np.full(self.given.values.size, atom)) for atom in commonest)
        return Cells.around([self._intervals_of(series) for series in everywhere])

    def quantile(self, level: float) -> Floats | None:
        inverse = self._inverse
        return inverse and inverse(np.full(self.rows.size, level))

    def scores(self) -> Floats | None:
        y, inverse = self.observed, self._inverse
        if inverse is None:
            return None
        if is_discrete(self.law):
            first = np.minimum(inverse(np.full(y.size, 1e-7)), y)
            steps = (np.maximum(inverse(np.full(y.size, 1 - 1e-7)), y) - first).max()
            if steps <= _MOST_COUNTS:
                return scores.count_crps(y, first, int(steps), self._on_cases(self.law.cdf))
        return scores.law_crps(y, self.intervals.upper, inverse)

    @cached_property
    def _inverse(self) -> Callable[[Floats], Floats] | None:
        inverse = getattr(self.law, "ppf", None) or getattr(self.law, "icdf", None)
        return inverse and self._on_cases(inverse)

    def _on_cases(self, function: Callable[[Floats], Any]) -> Callable[[Floats], Floats]:
        applied = AppliedLaw(self.law, self.given)

        def evaluate(points: Floats) -> Floats:
            padded = np.full(self.given.values.size, points[0])
            padded[self.rows] = points
            return applied.at(function, padded)[self.rows]

        return evaluate

    def _intervals_of(self, series: DatedSeries) -> PitIntervals:
        found = law_intervals(self.law, series)
        return PitIntervals(found.lower[self.rows], found.upper[self.rows])


@compiled
def _places(observed: Floats, ordered: Floats) -> tuple[Integers, Integers, Integers]:
    """For each row, how many values lie below the outcome, how many do not lie above it, and
    whether any two among them and it are equal."""
    found = np.empty((3, observed.size), dtype=np.int64)
    for i, y in enumerate(observed):
        row, below, through, equal = ordered[i], 0, 0, 0
        for j in range(row.size):
            below += row[j] < y
            through += row[j] <= y
        for j in range(row.size - 1):
            equal += row[j] == row[j + 1]
        found[0, i], found[1, i], found[2, i] = below, through, equal > 0 or through > below
    return found[0], found[1], found[2]


@compiled
def _pooled_cuts(
    observed: Floats, ordered: Floats, below: Integers, tied: Integers
) -> NDArray[np.int32]:
    """In ranks. Row 0 is for the cases without ties, and one follows for each of the `tied`."""
    ranks = ordered.shape[1] + 1
    cuts = np.empty((tied.size + 1, ranks + 1), dtype=np.int32)
    cuts[0] = np.arange(ranks + 1)
    for row, i in enumerate(tied):
        own, members, last, cut = cuts[row + 1], ordered[i], np.nan, 0
        place, y = below[i], observed[i]
        for j in range(ranks):
            value = y if j == place else members[j - (j > place)]
            cut = max(cut, j * (value != last))
            own[j], last = cut, value
        own[ranks] = ranks
    return cuts
