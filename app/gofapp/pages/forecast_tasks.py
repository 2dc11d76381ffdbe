"""What the Forecasts page computes, for each kind of source."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from gofapp.experiments.forecaster import Forecaster
from gofapp.own_data import forecast_file
from gofapp.own_data.comparison import pvalue_text
from gofapp.own_data.forecast_file import LEVEL, Evaluation, Typed, halves, headline
from gofapp.own_data.forecast_source import ForecastSource
from gofapp.own_data.selection import Selection
from gofapp.pages.with_data import EXAMPLE, errors_in_page_terms, progress_showing, read_data
from gofapp.parts.settings import OWN, SIMULATED, NamedSeries
from gofapp.parts.slots import Caution
from gofapp.plots.density import pit_histogram
from gofapp.plots.forecasts import correlation_plot, fan_plot, forecast_figures
from gofapp.work.jobs import Job, Outputs
from gofapp.work.tasks import Controls, task
from gofcore._types import Floats
from gofcore.errors import InputError, ReadError
from gofcore.forecasts.historical import ForecastMethod, Forecasts, historical_simulation
from gofcore.forecasts.kinds import Quantiles
from gofcore.forecasts.pairing import paired
from gofcore.forecasts.testing import forecast_test
from gofcore.forecasts.views import milliseconds
from gofcore.inference.neyman import neyman_test
from gofcore.results.result import TestResult

GUESS, FORECASTS, LEVELS, PITS = "guess", "forecasts", "levels", "pits"
SIDES: dict[str, ForecastMethod] = {"fitted": "local linear", "plain": "plain"}
CHARTS = ("fan", "histogram", "coverage", "correlations")
TEXTS = ("summary", "guess", "legend", "comparison", "verdict")
LAGS = (0, 1, 2)

_PARTS = ("band", "band_text", "histogram", "verdict", "tests", "spells", "spells_text")
_TAIL = 0.01
_MOST_ROWS = 30
_FALSE_ALARM = (
    "This forecaster is right, so that is a false alarm, as one draw in twenty gives. Try "
    "**New draws**."
)
_CONTROL_NAMES = {
    "kind": "Kind of forecast",
    "observed": "Outcomes",
    "forecast": "Forecast columns",
    "levels": "Levels",
    "dates": "Dates",
    "horizon": "Horizon",
    "by": "One row for each",
    "sort_quantiles": "Sort crossing quantiles",
    "tail": "Backtest",
    "replications": "the replications, on the command line",
}


@dataclass(frozen=True)
class Columns(Typed, Controls):
    """What the visitor has said of a table."""


@dataclass(frozen=True)
class OneSeries(Controls):
    """The controls of historical simulation, and of a column of PITs."""

    selection: Selection | None
    source: str
    own_series: NamedSeries | None
    holds: str
    window: int
    days: int
    horizon: str
    seed: int


def in_control_terms(message: str) -> str:
    def setting(name: str, value: object) -> str:
        return f"“{_CONTROL_NAMES.get(name, name)}”" + ("" if value is True else f" to {value}")

    return forecast_file.with_settings_as(message, setting)


@contextmanager
def _errors_in_control_terms() -> Iterator[None]:
    with errors_in_page_terms():
        try:
            yield
        except ReadError:
            raise
        except InputError as error:
            raise InputError(in_control_terms(str(error))) from None


@task(*read_data.outputs, "table_columns")
def read(job: Job, selection: Selection | None, table: ForecastSource | None) -> Outputs:
    if selection is None or table is None or not table.is_table:
        return read_data.compute(job, selection)
    outputs = read_data.compute(job, replace(selection, whole_table=True))
    try:
        return {**outputs, "table_columns": list(table.document.whole().frame.columns)}
    except InputError:
        return outputs


@task(*CHARTS, *TEXTS, "risk", "backtests", "evaluation")
def judge(
    job: Job,
    source: str,
    forecaster: Forecaster,
    table: ForecastSource | None,
    columns: Columns,
    shown_series: str,
    tail: str,
) -> Outputs:
    """The simulated forecaster, or a table of forecasts."""
    if source == SIMULATED:
        outcomes, forecasts = forecaster.outcomes_and_forecasts()
        result = forecast_test(
            outcomes, forecasts, horizon=forecaster.horizon, rng=forecaster.seed, progress=False
        )
        summary = _verdict(result, headline(result))
        summary += [_FALSE_ALARM] * (forecaster.meets_null and result.pvalue <= LEVEL)
        return {"summary": summary, **forecast_figures(result)}
    if table is None or not table.is_table:
        return {}
    with _errors_in_control_terms():
        evaluation = table.evaluation(columns, forecaster.seed, job.progress)
        tails = (float(tail),) if tail else ()
        return _table_outputs(evaluation) | _series_outputs(evaluation, shown_series, tails)


def _verdict(result: TestResult, opening: str) -> list[str]:
    return [f"**{opening}** {halves(result)}", *_said(result.findings, result.cautions)]


def _said(findings: Sequence[str], cautions: Sequence[str]) -> list[str]:
    return [*map(in_control_terms, findings), *(Caution(in_control_terms(c)) for c in cautions)]


def _table_outputs(evaluation: Evaluation) -> dict[str, Any]:
    summary = [f"**{evaluation.headline()}**"]
    if not evaluation.several and evaluation.worst_first:
        summary = _verdict(evaluation.worst_first[0][1], evaluation.headline())
    elif evaluation.worst_first and (worst := evaluation.worst_first[0])[1].findings:
        summary += _said(
            [f"The clearest case is {worst[0].series.name}. {worst[1].findings[0]}"], ()
        )
    (_, name), *facts = evaluation.facts()
    rows = [(label.capitalize(), in_control_terms(text)) for label, text in facts]
    table, legend = evaluation.table(), f"In the table below, {evaluation.legend()}"
    if len(table) > _MOST_ROWS:
        legend += (
            f" It has the {_MOST_ROWS} smallest p-values; the report has all {len(table):,} rows."
        )
        table = table.loc[evaluation.comparison.table["pvalue"].sort_values().index[:_MOST_ROWS]]
    return {
        "evaluation": evaluation,
        "summary": summary + _said((), evaluation.comparison.cautions),
        "guess": pd.DataFrame(rows, columns=["Read as", name]),
        "legend": legend,
        "comparison": _self_explained(table),
    }


def _self_explained(table: pd.DataFrame) -> pd.DataFrame:
    """A phone shows each row as a card under its first cell, where a bare number says nothing."""
    first, table = str(table.columns[0]), table.copy()
    if first == "cases":
        table.insert(0, "series", "all")
    elif table.iloc[:, 0].str.fullmatch(r"[\d.-]+").all():
        table.iloc[:, 0] = f"{first} " + table.iloc[:, 0]
    return table


def _series_outputs(evaluation: Evaluation, name: str, tails: Sequence[float]) -> dict[str, Any]:
    if not (tested := evaluation.worst_first):
        return {}
    one, result = next((pair for pair in tested if pair[0].series.name == name), tested[0])
    outputs: dict[str, Any] = dict(forecast_figures(result))
    if evaluation.several:
        outputs["verdict"] = _verdict(
            result, headline(result, f"The forecasts for {one.series.name}")
        )
    if tables := evaluation.backtests(one, tails):
        cautions = [text for table in tables for text in table.attrs["cautions"]]
        outputs["risk"] = [*map(forecast_file.backtest_sentence, tables), *_said((), cautions)]
        outputs["backtests"] = forecast_file.backtest_table(tables)
    return outputs


@task(*(f"{side}_{part}" for side in SIDES for part in _PARTS))
def validate(job: Job, chosen: OneSeries, table: ForecastSource | None) -> Outputs:
    """Historical simulation of a series of levels, or a column of PITs."""
    if chosen.source == SIMULATED or (table is not None and table.is_table):
        return {}
    with _errors_in_control_terms():
        if (series := _series(chosen)) is None:
            return {}
        job.show(lambda: {f"{side}_verdict": "Working…" for side in SIDES})
        if chosen.holds == PITS and chosen.source != EXAMPLE:
            return _on_side("fitted", _own_pit_parts(series, chosen, job))
        levels = series.iloc[-(chosen.days + chosen.window + 2) :]
        outputs: dict[str, Any] = {}
        for side, method in reversed(SIDES.items()):  # The quick one first.
            progress = progress_showing(job, dict(outputs))
            made = historical_simulation(
                levels, window=chosen.window, method=method, progress=progress
            )
            result = forecast_test(made.pit, rng=chosen.seed, progress=job.progress)
            parts = _band_parts(made, chosen.seed) | _pit_parts(
                method.capitalize(), made.pit, result
            )
            outputs |= _on_side(side, parts)
    return outputs


def _on_side(side: str, parts: dict[str, Any]) -> Outputs:
    return {f"{side}_{name}": value for name, value in parts.items()}


def _series(chosen: OneSeries) -> "pd.Series[float] | None":
    if chosen.source != OWN:
        return None if chosen.selection is None else chosen.selection.prepare().series
    if chosen.own_series is None:
        raise InputError("Choose a series on the Your data page first, without a transform.")
    return pd.Series(chosen.own_series.values)


def stated_horizon(text: str) -> int:
    horizon = forecast_file.parse_horizon(text)
    if isinstance(horizon, str):
        raise InputError("For a column of PITs, `horizon` is a whole number of steps.")
    return 1 if horizon is None else horizon


def _own_pit_parts(series: "pd.Series[float]", chosen: OneSeries, job: Job) -> dict[str, Any]:
    if series.min() < 0 or series.max() > 1:
        raise InputError(
            f"PITs lie between 0 and 1, and these values run from {series.min():g} to "
            f"{series.max():g}. If they are prices, say that the data are levels."
        )
    pit, horizon = series.iloc[-chosen.days :], stated_horizon(chosen.horizon)
    result = forecast_test(pit, horizon=horizon, rng=chosen.seed, progress=job.progress)
    return _pit_parts("Your PITs", np.asarray(pit, np.float64), result)


def _band_parts(made: Forecasts, seed: int) -> dict[str, Any]:
    y, lower, upper = 100 * np.array([made.changes, made.quantile(_TAIL), made.quantile(1 - _TAIL)])
    fan = {
        "times": milliseconds(made.index) if isinstance(made.index, pd.DatetimeIndex) else None,
        "observed": y,
        "line": None,
        "line_level": 0.5,
        "intervals": [{"coverage": 1 - 2 * _TAIL, "lower": lower, "upper": upper}],
    }
    reach = 1.1 * float(np.abs(y).max()) or 1  # The same for every method of forecasting.
    figure = fan_plot(fan, f"{made.method.capitalize()}: forecasts and outcomes")
    at_risk = paired(y, Quantiles(lower, [_TAIL]))
    table = forecast_file.backtest(at_risk, _TAIL, seed)
    number, bunching = table["pvalue"].iloc[:2]
    return {
        "band": replace(figure, y_label="change in percent", y_range=(max(-reach, -100), reach)),
        "band_text": f"Of {y.size:,} days, **{(y < lower).sum()}** fell below the 1% quantile and "
        f"**{(y > upper).sum()}** rose above the 99%. Right forecasts give about "
        f"{_TAIL * y.size:.0f} of each. For the falls, the exact backtests give p = {number:.2g} "
        f"for their number and p = {bunching:.2g} for their coming in pairs, and the Basel "
        f"traffic light is {table.attrs['traffic_light']}.",
    }


def _pit_parts(name: str, pit: Floats, result: TestResult) -> dict[str, Any]:
    table, order = _tests_table(name, pit)
    halves_failed = {"uniformity": "not uniform", "independence": "not independent"}
    faults = [
        text for half, text in halves_failed.items() if result.details[f"{half}_pvalue"] <= LEVEL
    ]
    outcome = (" and ".join(faults) or "rejected") if result.pvalue <= LEVEL else "no clear fault"
    opening, *findings = _verdict(
        replace(result, cautions=()), f"{name}: {outcome} (p = {result.pvalue:.3g})."
    )
    found, horizon = result.details["autocorrelations"], result.details["horizon"]
    return {
        "histogram": pit_histogram(
            pit, [order], band=result.histogram, title=f"{name}: histogram and projection"
        ),
        "verdict": [" ".join([opening, *findings]), *_said((), result.cautions)],
        "tests": table,
        "spells": correlation_plot(result, f"{name}: autocorrelations"),
        "spells_text": f"Right forecasts also give independent PITs. At lag {horizon} the "
        f"autocorrelation is {found['level'][horizon - 1]:.2f} for u and "
        f"**{found['spread'][horizon - 1]:.2f}** for (u − ½)², against "
        f"±{found['spread_limit']:.2f} by chance. Squares above the range mean that surprises "
        "come in spells.",
    }


def _tests_table(title: str, pit: Floats) -> tuple[pd.DataFrame, int]:
    """The paper's Tables 7 and 8, and the order that Smod chose."""
    results = {f"N_Smod, q = {q}": neyman_test(pit, q=q, method="asymptotic") for q in LAGS}
    plain = results["R_Smod, if independent"] = neyman_test(pit, sigma2=1 / 12, method="asymptotic")
    tests = {**results, "Kolmogorov-Smirnov": stats.kstest(pit, "uniform")}
    rows = [(name, f"{t.statistic:.4g}", pvalue_text(t.pvalue)) for name, t in tests.items()]
    headings = [f"{title}: the published tests", "Statistic", "p-value"]
    return pd.DataFrame(rows, columns=headings), plain.order or 1
