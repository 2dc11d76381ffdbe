"""What a forecast test saw, in arrays to plot. None of it depends on a random draw of the PITs."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from gofcore._types import Floats
from gofcore.forecasts.cases import Cases, EnsembleCases
from gofcore.forecasts.cells import midpoints
from gofcore.forecasts.null import RightForecasts, chunks
from gofcore.forecasts.overlap import Overlap
from gofcore.numerics.autocovariance import autocorrelations
from gofcore.numerics.tabulated_cdf import normal_cdf
from gofcore.results.bands import CELLS, cell_counts, ecdf_band, envelope, histogram_band
from gofcore.results.result import Band

_BAND_PATHS = 999
_BAND_VALUES = 20_000_000
_FEWEST_PATHS = 99
_MOST_RANKS = 60
_CASES_A_RANK = 3
_LAGS = 20
_ALIKE = 0.9


@dataclass(frozen=True, eq=False)
class Correlations:
    """Autocorrelations from lag 1 of the PITs' centred ranks and of their squares. From the horizon
    on, each stays within its limit 95 times in 100 if the forecasts are right."""

    level: Floats
    spread: Floats
    level_limit: float
    spread_limit: float
    #: False if the ranks take so few values that their squares say the same as they do.
    distinct: bool

    @classmethod
    def of(cls, null: RightForecasts) -> Self:
        n, ranks = null.pits.size, null.ranks
        lags = min(n - 1, null.overlap.horizon - 1 + max(3, min(_LAGS, n // 4)))
        centred = midpoints(ranks) - 0.5
        series = (centred, centred**2 + (ranks.upper - ranks.lower) ** 2 / 12)
        level, spread = (
            autocorrelations(x, lags) if np.ptp(x) > 1e-12 else np.zeros(lags) for x in series
        )
        # Bartlett's formula. The squares of a Gaussian series have its correlations squared.
        within = null.overlap.mean_correlations[1:]
        limits = [1.96 * float((1 + 2 * (within**power).sum()) / n) ** 0.5 for power in (2, 4)]
        varies = min(np.ptp(x) for x in series) > 1e-12
        distinct = varies and abs(np.corrcoef(*series)[0, 1]) < _ALIKE
        return cls(level, spread, limits[0], limits[1], bool(distinct))

    def to_plot(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "distinct"}

    def spread_is_its_own(self, horizon: int) -> bool:
        """Whether the squares are more correlated than the levels' correlation would make them."""
        later = slice(horizon - 1, horizon + 9)
        return bool(np.mean(self.spread[later] - self.level[later] ** 2) > self.spread_limit / 2)


@dataclass(frozen=True, eq=False)
class Bands:
    histogram: Band
    ecdf: Band
    coverage: Band | None

    @classmethod
    def of(
        cls, cases: Cases, overlap: Overlap, replications: int, rng: np.random.Generator
    ) -> Self:
        """A tied outcome is shared among its ranks. The limits are those of exact PITs, which for
        coarse forecasts errs on the wide side."""
        n, ranks = cases.observed.size, _ranks_to_show(cases)
        paths = min(replications, _BAND_PATHS, max(_FEWEST_PATHS, _BAND_VALUES // n))
        counts, by_rank = [_expected_counts(cases, CELLS)], [_expected_counts(cases, ranks or 1)]
        for rows in chunks(paths, n):
            pits = normal_cdf(overlap.paths(n, len(rows), rng))
            counts.append(cell_counts(pits))
            if ranks:
                by_rank.append(_binned(pits, ranks))
        cells = np.vstack(counts)
        histogram = (
            envelope((np.arange(ranks) + 0.5) / ranks, np.vstack(by_rank), n, ranks / n)
            if ranks
            else histogram_band(cells)
        )
        return cls(histogram, ecdf_band(cells), _coverage(cases, cells))


def milliseconds(dates: pd.DatetimeIndex) -> Floats:
    """Local times as numbers, which JSON can hold."""
    return dates.tz_localize(None).to_numpy("datetime64[ms]").astype(np.float64)


def rank_counts(cases: Cases) -> Floats | None:
    """How often the outcome had each rank in its ensemble, with ties shared equally."""
    return _expected_counts(cases, cases.ranks) if isinstance(cases, EnsembleCases) else None


def _expected_counts(cases: Cases, bins: int) -> Floats:
    shares = cases.share_below(np.linspace(0, 1, bins + 1))
    return cases.observed.size * np.diff(shares)


def fan(cases: Cases) -> dict[str, Any] | None:
    """The outcomes with their forecasts' median and central intervals, the widest first.

    `times` are milliseconds since 1970, or None without dates. A lone quantile is the `line`.
    """
    level = cases.nearest_level(0.5)
    line, stated = cases.quantile(level), cases.central_coverages
    if line is None:
        return None
    nearest = {stated[np.abs(stated - aim).argmin()] for aim in (0.9, 0.5) if stated.size}
    intervals = [
        {
            "coverage": float(nominal),
            "lower": cases.quantile((1 - nominal) / 2),
            "upper": cases.quantile((1 + nominal) / 2),
        }
        for nominal in sorted(nearest, reverse=True)
    ]
    dates = cases.series.dates
    return {
        "times": None if dates is None else milliseconds(dates),
        "observed": cases.observed,
        "line": None if intervals and level != 0.5 else line,
        "line_level": level,
        "intervals": intervals,
    }


def _ranks_to_show(cases: Cases) -> int | None:
    if not isinstance(cases, EnsembleCases):
        return None
    fits = cases.ranks <= min(_MOST_RANKS, cases.observed.size / _CASES_A_RANK)
    return cases.ranks if fits else None


def _binned(pits: Floats, bins: int) -> Floats:
    cells = np.minimum(pits * bins, bins - 1).astype(np.int64) + bins * np.c_[: len(pits)]
    return np.bincount(cells.ravel(), minlength=len(pits) * bins).reshape(-1, bins).astype(float)


def _coverage(cases: Cases, counts: Floats) -> Band | None:
    nominal, n = cases.central_coverages, cases.observed.size
    if not nominal.size:
        return None
    ends = CELLS * (1 - nominal[:, None]) / 2
    outside = np.clip(ends - np.arange(CELLS), 0, 1)
    inside = counts @ (1 - outside - outside[:, ::-1]).T
    band = envelope(nominal, inside, n, 1 / n)
    return replace(band, observed=np.array([cases.share_inside(share) for share in nominal]))
