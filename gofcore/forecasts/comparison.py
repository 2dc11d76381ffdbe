"""Every series of forecasts in a table, tested and scored."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from gofcore._checks import MIN_LENGTH, as_generator, check_coefficients, check_flag
from gofcore._dated import warn
from gofcore._progress import reporting
from gofcore._types import Floats, Progress, Seed
from gofcore.calibration.bootstrap import check_replications
from gofcore.errors import InputError
from gofcore.forecasts.cases import Cases
from gofcore.forecasts.findings import HORIZON_HINT
from gofcore.forecasts.tables.guessing import understood
from gofcore.forecasts.tables.horizons import Horizons
from gofcore.forecasts.tables.layout import Choices, Layout
from gofcore.forecasts.tables.series import MODEL, ForecastSeries, series_in
from gofcore.forecasts.testing import Sharpening, judged
from gofcore.results.result import TestResult

_LEVEL = 0.05
_COVERAGES = (0.5, 0.9)
_PVALUES = ("pvalue", "uniformity_pvalue", "independence_pvalue")
# The adjustment needs small p-values precisely, so they are simulated again. Each pair is a number
# of replications for each series, and a limit on the values simulated; the more generous applies.
_SHARPENINGS = ((1000, 30_000_000), (50, 1_000_000_000))
_RARE = 5


def compare_forecasts(
    table: pd.DataFrame,
    *,
    by: str | Sequence[str] | None = None,
    kind: str | None = None,
    observed: str | None = None,
    forecast: str | Sequence[str] = (),
    levels: float | Sequence[float] = (),
    dates: str | None = None,
    horizon: int | str | None = None,
    sort_quantiles: bool = False,
    replications: int = 999,
    rng: Seed = None,
    progress: Progress = True,
) -> pd.DataFrame:
    """Test and score every series of forecasts in a table, long or wide.

    What is not stated is guessed from the columns' names. ``attrs["layout"]`` says what was
    understood, and a doubtful guess gives a warning.

    Parameters
    ----------
    table : pandas.DataFrame
        Forecasts with their outcomes. Rows without an outcome are left out and counted.
    by : str or list of str, optional
        The columns to have a row for. By default each series has one: each model, place, horizon.
    kind : str, optional
        "ensemble", "quantiles", "long-ensemble", "long-quantiles", "value-at-risk",
        "value-at-risk-as-loss", "pit", or a law such as "normal", "fan-chart" or "poisson".
    observed, dates : str, optional
        The columns of the outcomes and of their dates.
    forecast : list of str, optional
        The columns of the members or quantiles, or of the law's parameters in order. For a long
        table, that of the level or member and then that of the value.
    levels : list of float, optional
        The level of each column of quantiles.
    horizon : int or str, optional
        As for `forecast_test`, or the column that holds it.
    sort_quantiles : bool
        Whether quantiles that cross are sorted, instead of refused.
    replications, rng, progress
        As for `forecast_test`.

    Returns
    -------
    pandas.DataFrame
        The columns `by`, then ``cases``, ``left_out``, ``steps`` (the horizon that was used), the
        coverage of the central 50% and 90% intervals, the mean ``crps`` or ``wis`` (weighted
        interval score), the three p-values of `forecast_test`, ``adjusted_pvalue`` (Holm's, for the
        number of rows tested) and the first ``finding``.

    Notes
    -----
    A row that pools several series has the smallest of their p-values times their number, which
    holds however the series depend on each other.

    Examples
    --------
    >>> y = np.random.default_rng(1).normal(size=100)
    >>> quantiles = {"good_q05": -1.64, "good_q95": 1.64, "bold_q05": -0.5, "bold_q95": 0.5}
    >>> table = compare_forecasts(pd.DataFrame({"observed": y, **quantiles}), rng=1)
    >>> table[["forecast", "coverage_90"]].assign(rejected=table.adjusted_pvalue <= 0.05)
      forecast  coverage_90  rejected
    0     good         0.93     False
    1     bold         0.48      True
    """
    choices = Choices(
        kind=kind,
        observed=observed,
        forecast=_names(forecast),
        levels=check_coefficients(levels, "levels"),
        dates=dates,
        horizon=horizon,
        by=None if by is None else _names(by),
        sort_quantiles=check_flag(sort_quantiles, "sort_quantiles"),
    )
    comparison = Comparison.of(table, choices, replications, as_generator(rng), progress)
    for caution in comparison.cautions:
        warn(caution)
    return comparison.table


@dataclass(frozen=True, eq=False)
class Judgement:
    """`result` is None for a series that is too short to test."""

    series: ForecastSeries
    result: TestResult | None

    def sure_of_horizon(self) -> Self:
        """Without the advice to doubt the horizon, which would only hide the fault."""
        if self.result is None:
            return self
        findings = tuple(text.removesuffix(HORIZON_HINT) for text in self.result.findings)
        return replace(self, result=replace(self.result, findings=findings))


@dataclass(frozen=True, eq=False)
class Comparison:
    layout: Layout
    facts: tuple[tuple[str, str], ...]
    cautions: tuple[str, ...]
    judgements: tuple[Judgement, ...]
    table: pd.DataFrame

    @classmethod
    def of(
        cls,
        frame: pd.DataFrame,
        choices: Choices,
        replications: int,
        rng: np.random.Generator,
        progress: Progress,
    ) -> Self:
        by_model = MODEL in (choices.by or ()) and MODEL not in getattr(frame, "columns", ())
        columns = choices.by and tuple(c for c in choices.by if c != MODEL or not by_model)
        table = understood(frame, replace(choices, by=columns))
        horizons, replications = Horizons(table), check_replications(replications, 1)
        series = list(series_in(table, horizons))
        if not any(one.size for one in series):
            raise InputError("No row has both a complete forecast and its outcome.")
        judgements = tuple(_judgements(series, replications, rng, progress))
        if horizons.from_dates:
            judgements = tuple(one.sure_of_horizon() for one in judgements)
        facts = (*table.layout.facts(), ("horizon", horizons.description))
        facts += tuple(("note", note) for note in (*table.notes, *_left_out(series)))
        by = list(series[0].key) if choices.by is None else [*(table.choices.by or ())]
        summary = _summary(judgements, by + [MODEL] * (by_model and MODEL in series[0].key))
        cautions = (*table.layout.forecast.cautions, *_cautions(judgements, replications))
        summary.attrs = {"layout": "\n".join(f"{label}: {text}" for label, text in facts)}
        return cls(table.layout, facts, cautions, judgements, summary)


def _names(names: str | Sequence[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(map(str, names))


def _testable(series: ForecastSeries) -> bool:
    return series.size >= max(MIN_LENGTH, series.steps + 2)


def _sharpening(series: list[ForecastSeries], replications: int) -> Sharpening | None:
    sizes = [one.size for one in series if _testable(one)]
    if len(sizes) < 2:
        return None
    most = max(min(each * len(sizes), limit // sum(sizes)) for each, limit in _SHARPENINGS) - 1
    below = max(_RARE / (replications + 1), 3 * _LEVEL / len(sizes))
    return Sharpening(below, most) if most > replications else None


def _judgements(
    series: list[ForecastSeries], replications: int, rng: np.random.Generator, progress: Progress
) -> Iterator[Judgement]:
    alone, sharpening = len(series) == 1, _sharpening(series, replications)
    with reporting(not alone and progress, len(series), "Series of forecasts") as report:
        for done, one in enumerate(series, 1):
            result = None
            if one.cases is not None and _testable(one):
                shown = alone and progress
                result = judged(one.cases, one.steps, replications, rng, shown, sharpening)
            yield Judgement(one, result)
            report(done)


def _left_out(series: list[ForecastSeries]) -> Iterator[str]:
    if unknown := sum(one.unknown for one in series):
        yield f"{unknown:,} forecast(s) have no outcome yet and were left out."
    if incomplete := sum(one.incomplete for one in series):
        yield f"{incomplete:,} outcome(s) lack all or part of their forecast and were left out."


def _cautions(judgements: Sequence[Judgement], replications: int) -> Iterator[str]:
    results = [one.result for one in judgements if one.result]
    if short := len(judgements) - len(results):
        yield (
            f"{short:,} of {len(judgements):,} series have no p-value: a test needs {MIN_LENGTH} "
            "cases, and 2 more than the horizon."
        )
    sharpening = _sharpening([one.series for one in judgements], replications)
    most = sharpening.replications if sharpening else replications
    if len(results) / (most + 1) > _LEVEL:
        yield (
            f"With {len(results):,} series, no simulated p-value is small enough to survive the "
            "adjustment. Test fewer at a time, or raise `replications`."
        )


def _summary(judgements: Sequence[Judgement], by: list[str]) -> pd.DataFrame:
    groups = defaultdict(list)
    for one in judgements:
        groups[tuple(one.series.key[column] for column in by)].append(one)
    coverages = _coverages([one.series.cases for one in judgements if one.series.cases])
    table = pd.DataFrame([_row(group, coverages) for group in groups.values()])
    table.insert(len(table.columns) - 3, "adjusted_pvalue", holm(table["pvalue"].to_numpy()))
    empty = [
        c for c in table.columns if c.startswith(("cov", "crps", "wis")) and table[c].isna().all()
    ]
    keys = pd.DataFrame(list(groups), columns=[f"{c} " if c in table else c for c in by])
    return pd.concat([keys, table.drop(columns=empty)], axis=1)


def _coverages(cases: list[Cases]) -> list[float]:
    """In place of a usual interval that the forecasts do not state, the nearest that they do."""
    stated = np.unique(np.concatenate([one.central_coverages for one in cases]))
    found = set()
    for usual in _COVERAGES:
        if any(one.coverage(usual) is not None for one in cases):
            found.add(usual)
        elif stated.size:
            found.add(float(stated[np.abs(stated - usual).argmin()]))
    return sorted(found)


def _row(group: list[Judgement], coverages: list[float]) -> dict[str, Any]:
    cases = [one.series.cases for one in group if one.series.cases]
    results = [one.result for one in group if one.result]
    row: dict[str, Any] = {
        "cases": sum(one.series.size for one in group),
        "left_out": sum(one.series.unknown + one.series.incomplete for one in group),
        "steps": max(one.series.steps for one in group),
    }
    for nominal in coverages:
        row[f"coverage_{100 * nominal:.0f}"] = _mean(cases, [c.coverage(nominal) for c in cases])
    scores = [None if (found := c.scores()) is None else float(found.mean()) for c in cases]
    for name in ("crps", "wis"):
        row[name] = _mean(cases, scores) if cases and cases[0].score_name == name else np.nan
    for name in _PVALUES:
        found_p = [r.pvalue if name == "pvalue" else r.details[name] for r in results]
        row[name] = min(1.0, len(found_p) * min(found_p)) if found_p else np.nan
    return row | {"finding": _finding(group, row["pvalue"])}


def _mean(cases: list[Cases], means: list[float | None]) -> float:
    pairs = [(m, c.observed.size) for m, c in zip(means, cases, strict=True) if m is not None]
    return sum(m * n for m, n in pairs) / sum(n for _, n in pairs) if pairs else np.nan


def _finding(group: list[Judgement], pvalue: float) -> str:
    worst = min(group, key=lambda one: one.result.pvalue if one.result else 2)
    if worst.result is None:
        return "Too few cases to test."
    if pvalue > _LEVEL:
        return ""
    return (f"For {worst.series.name}: " if len(group) > 1 else "") + worst.result.findings[0]


def holm(pvalues: Floats) -> Floats:
    """Holm's (1979) adjustment, which holds under any dependence. NaN is no test."""
    order = np.argsort(pvalues)
    factors = np.count_nonzero(~np.isnan(pvalues)) - np.arange(pvalues.size)
    adjusted = np.empty(pvalues.size)
    adjusted[order] = np.minimum(np.maximum.accumulate(pvalues[order] * factors), 1)
    return adjusted
