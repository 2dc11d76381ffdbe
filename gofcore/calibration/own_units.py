"""The data beside the null in their own units, with bands from the simulated series.

Values that have a law each share no units, so they are shown as the normal scores of their PITs.
"""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from scipy import special, stats

from gofcore._types import Floats, Integers
from gofcore.calibration.intervals import AppliedLaw
from gofcore.calibration.nulls import Null
from gofcore.results.count_findings import CountEvidence, Tally, count_findings, zero_findings
from gofcore.results.findings import describe_departure
from gofcore.results.result import Band

_COVERAGE = 0.95
_EXTREME_RANKS = 12
_OTHER_RANKS = 80
_MOST_BINS = 60
_CURVE_POINTS = 160
_NEAREST = 1e-15
_NORMAL = stats.norm()


@dataclass(frozen=True, eq=False)
class OwnUnits:
    """`ordered` are the sorted values. `levels` is the cdf at the bins' `edges`, and `zeros` the
    part of [0, 1] that an atom at zero takes."""

    null: Null
    law: AppliedLaw
    ordered: Floats
    ranks: Integers
    edges: Floats
    levels: Floats
    zeros: tuple[Floats, Floats] | None

    @classmethod
    def of(cls, null: Null) -> Self:
        law, values, step = null.law, null.series.values, null.step
        zeros = _zero_interval(null)
        if law.varies:
            values, step = _scores(null.pit), None
            law = AppliedLaw(_NORMAL, values)
        ordered = np.sort(values)
        apart = zeros is not None and not null.counts and not null.law.varies
        edges = _edges(ordered[ordered > 0] if apart and ordered[-1] > 0 else ordered, step)
        return cls(null, law, ordered, _ranks(values.size), edges, law.unchecked_cdf(edges), zeros)

    @property
    def paths(self) -> int:
        """How many simulated series to `observe`. Sorting long ones would add much to the time."""
        return 399 if self.ordered.size <= 1000 else 199 if self.ordered.size <= 50_000 else 99

    def observe(self, pits: Floats) -> Floats:
        """For each row: its order statistics at `ranks`, its count in each bin, and its zeros."""
        ordered, levels = np.sort(pits, axis=1), np.nan_to_num(self.levels)
        below = np.array([row.searchsorted(levels) for row in ordered]).reshape(-1, levels.size)
        zeros = np.zeros(len(pits))
        if self.zeros is not None:
            zeros = ((pits >= self.zeros[0]) & (pits < self.zeros[1])).sum(axis=1)
        return np.column_stack([ordered[:, self.ranks], np.diff(below, axis=1), zeros])

    def view(self, simulated: Floats) -> dict[str, Any]:
        """What `result.details["own_units"]` holds, given what was observed of simulated series."""
        n, width = self.ordered.size, float(self.edges[1] - self.edges[0])
        lower, upper = _envelope(_scores(simulated[:, : self.ranks.size]), 1e-3)
        levels = np.concatenate([(self.ranks + 0.5) / n, special.ndtr(lower), special.ndtr(upper)])
        expected, lower, upper = np.split(self._quantiles(levels), 3)
        kind = "scores" if self.null.law.varies else "counts" if self.null.counts else "values"
        view: dict[str, Any] = {
            "kind": kind,
            "quantiles": Band(expected, self.ordered[self.ranks], lower, upper, _COVERAGE),
            "frequencies": self._frequencies(simulated),
            "expected": self._expected,
            "bin_width": width,
        }
        if kind != "counts":
            grid = np.linspace(self.edges[0], self.edges[-1], _CURVE_POINTS + 1)
            view["density_x"] = (grid[1:] + grid[:-1]) / 2
            view["density"] = np.diff(self.law.unchecked_cdf(grid)) / np.diff(grid).clip(1e-300)
        if (zeros := self._zero_tally(simulated)) is not None:
            view["zeros"] = {"observed": zeros.observed, "expected": zeros.expected}
        return view

    def findings(self, counts: Floats, simulated: Floats, estimated: int) -> tuple[str, ...]:
        """How the data depart, in the words for their kind. `counts` are as for the PIT's bands."""
        if self.null.counts:
            return count_findings(self._count_evidence(simulated), estimated=bool(estimated))
        zeros, positive = zero_findings(self._zero_tally(simulated)), self._positive_part(counts)
        if positive is None:
            return zeros + describe_departure(counts, estimated=estimated)
        shape = describe_departure(positive, estimated=estimated)
        return zeros + tuple(f"Zeros aside, {text[0].lower()}{text[1:]}" for text in shape)

    def _count_evidence(self, simulated: Floats) -> CountEvidence:
        """The level and the spread are judged on normal scores, which keep the two apart."""
        own = np.sort(self.null.pit)[self.ranks]
        scores = _scores(np.vstack([own, simulated[:, : self.ranks.size]]))
        weights = np.gradient(self.ranks.astype(float))
        means = np.average(scores, axis=1, weights=weights)
        spreads = np.log(np.average((scores - means[:, None]) ** 2, 1, weights).clip(1e-12))
        moments, bins = None, []
        if not self.null.law.varies:
            ideal = self._quantiles((np.arange(2000) + 0.5) / 2000)
            moments = (self.ordered.mean(), ideal.mean(), self.ordered.var(), ideal.var())
            expected, drawn = self._expected, simulated[:, self.ranks.size : -1].T
            bins = list(map(Tally, self._frequencies(simulated).observed, expected, drawn))
        return CountEvidence(
            zeros=self._zero_tally(simulated),
            level=means,
            spread=spreads,
            moments=moments,
            edges=self.edges,
            bins=bins,
        )

    def _positive_part(self, counts: Floats) -> Floats | None:
        """The PIT's cell counts as if there were no zeros, or None if the null has none."""
        if self.zeros is None or self.null.law.varies or self.ordered[-1] <= 0:
            return None
        grid, below = np.linspace(0, 1, counts.shape[1] + 1), np.cumsum(counts, axis=1)
        cuts = self.zeros[1][0] + (1 - self.zeros[1][0]) * grid
        parts = np.diff([np.interp(cuts, grid, np.append(0, row)) for row in below])
        if not parts[0].any():
            return None
        return np.asarray(parts / parts.sum(axis=1, keepdims=True).clip(1e-9))

    def _zero_tally(self, simulated: Floats) -> Tally | None:
        if self.zeros is None:
            return None
        values = self.null.series.values
        expected = float(np.mean(self.zeros[1] - self.zeros[0])) * values.size
        return Tally(float((values == 0).sum()), expected, simulated[:, -1])

    @property
    def _expected(self) -> Floats:
        return self.ordered.size * np.diff(self.levels)

    def _frequencies(self, simulated: Floats) -> Band:
        """The limits are found for the roots of the counts, whose spread is nearly even."""
        lower, upper = _envelope(np.sqrt(simulated[:, self.ranks.size : -1] + 0.375), 0.3)
        lower, upper = (np.maximum(end, 0) ** 2 - 0.375 for end in (lower, upper))
        observed = np.diff(self.ordered.searchsorted(self.edges, "right")).astype(float)
        middles = (self.edges[1:] + self.edges[:-1]) / 2
        return Band(middles, observed, np.ceil(lower.clip(0)), np.floor(upper), _COVERAGE)

    def _quantiles(self, levels: Floats) -> Floats:
        found = self.law.quantiles(levels.clip(_NEAREST, 1 - _NEAREST))
        step = None if self.null.law.varies else self.null.step
        if step is None:
            return found
        return np.asarray(self.ordered[0] + step * np.rint((found - self.ordered[0]) / step))


def _scores(pits: Floats) -> Floats:
    return np.asarray(special.ndtri(pits.clip(_NEAREST, 1 - _NEAREST)))


def _zero_interval(null: Null) -> tuple[Floats, Floats] | None:
    """For counts, and for another law that gives zero itself a probability and nothing below."""
    values, law = null.series.values, null.law
    if values.min() < 0 or not (null.counts or law.has_atom_at_zero):
        return None
    half = (null.step or 0) / 2 or 1e-300
    lower, upper = (
        np.nan_to_num(law.unchecked_cdf(np.full(values.size if law.varies else 1, end)))
        for end in (-half, half)
    )
    return (lower, upper) if (upper > lower).any() else None


def _ranks(n: int) -> Integers:
    """Every extreme value, and others at even steps of the normal score."""
    if n <= 2 * _EXTREME_RANKS + _OTHER_RANKS:
        return np.arange(n)
    reach = special.ndtri(_EXTREME_RANKS / n)
    others = (n * special.ndtr(np.linspace(reach, -reach, _OTHER_RANKS))).astype(np.int64)
    return np.union1d(others, np.arange(-_EXTREME_RANKS, _EXTREME_RANKS) % n)


def _edges(ordered: Floats, step: float | None) -> Floats:
    """Freedman and Diaconis's bins, without the far outliers. On a lattice each has whole steps."""
    at = (np.array([0.01, 0.25, 0.75, 0.99]) * (ordered.size - 1)).round().astype(int)
    first, lower, upper, last = ordered[at]
    reach = (last - first) / 2 or math.inf
    low, high = max(ordered[0], first - reach), min(ordered[-1], last + reach)
    wanted = (high - low) / max(2 * (upper - lower) / ordered.size ** (1 / 3), 1e-300)
    bins = math.ceil(min(max(wanted, 8), _MOST_BINS))
    if step is None:
        margin = 1e-9 * (high - low) or 0.5
        return np.linspace(max(low - margin, 0 if low > 0 else -math.inf), high + margin, bins + 1)
    steps = round((high - low) / step) + 1
    width = 1 if steps <= _MOST_BINS / 2 else math.ceil(steps / bins)
    start = ordered[0] + step * (round((low - ordered[0]) / step) - 0.5)
    return np.asarray(start + step * width * np.arange(math.ceil(steps / width) + 1))


def _envelope(curves: Floats, least_spread: float) -> tuple[Floats, Floats]:
    """Limits that hold whole curves: each side's own spread, times one factor."""
    middle = curves.mean(axis=0)
    above, below = np.maximum(curves - middle, 0), np.maximum(middle - curves, 0)
    up, down = (np.sqrt(2 * (side**2).mean(axis=0)).clip(least_spread) for side in (above, below))
    factor = np.quantile((above / up + below / down).max(axis=1), _COVERAGE, method="higher")
    return middle - factor * down, middle + factor * up
