"""From the arguments `observed` and `forecast` to checked cases in time order."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from gofcore._checks import MIN_LENGTH, as_series
from gofcore._dated import DatedSeries, as_dated_series, dates_of
from gofcore._types import Booleans, Floats, Integers
from gofcore.errors import InputError, MissingValuesError
from gofcore.forecasts.cases import Cases, EnsembleCases, LawCases, PitCases, QuantileCases
from gofcore.forecasts.historical import Forecasts
from gofcore.forecasts.kinds import Ensemble, Quantiles, row_name

_FEW = 0.05
_TAIL = 0.25  # Quantiles that all lie this far out may be values at risk.


def paired(observed: Any, forecast: Any, minimum: int = MIN_LENGTH) -> Cases:
    """Rows whose outcome is missing are left out and counted."""
    if isinstance(observed, Forecasts) and forecast is None:
        observed, forecast = observed.changes, observed
    if isinstance(forecast, Forecasts):
        observed, forecast = _own_changes(observed, forecast), Ensemble(forecast.scenarios)
    values, known = _outcomes(observed, minimum)
    index = observed.index if isinstance(observed, pd.Series | pd.DataFrame) else None
    for labels in _indexes(forecast):
        _require_same_rows(index, labels)
    dated = values[known] if index is None else pd.Series(values, index)[known]
    series = as_dated_series(dated, "observed", minimum=1, allow_constant=True)
    rows = series.in_time_order(np.flatnonzero(known))
    left_out = values.size - rows.size
    if forecast is None:
        _require_pits(values, index)
        return PitCases(series, left_out)
    if isinstance(forecast, Ensemble):
        members = _rows_of(forecast.members, rows, values.size, index)
        ordered = np.sort(members, axis=1)
        _require_finite(ordered[:, [0, -1]], rows, index)  # NaN sorts last.
        return EnsembleCases(series, left_out, ordered)
    if isinstance(forecast, Quantiles):
        quantiles = _rows_of(forecast.values, rows, values.size, index)
        _require_finite(quantiles, rows, index)
        _require_quantiles_of_outcome(series, quantiles, forecast.levels)
        return QuantileCases(series, left_out, quantiles, forecast.levels)
    given = DatedSeries(values, dates_of(observed))
    law = _law_for(forecast, known, index)
    return _checked_law(LawCases(series, left_out, law, given, rows))


def _outcomes(observed: Any, minimum: int) -> tuple[Floats, Booleans]:
    """The outcomes, with the first known one standing in for the unknown, and which are known."""
    try:
        values = as_series(observed, "observed", minimum=minimum, allow_constant=True)
        return values, np.ones(values.size, dtype=bool)
    except MissingValuesError:
        items: Any = np.array(np.ma.filled(np.ma.asarray(observed, dtype=object), np.nan)).ravel()
    known = ~pd.isna(items)
    if known.sum() < minimum:
        raise InputError(
            f"Only {known.sum()} of the {known.size:,} outcomes are known, and at least {minimum} "
            "are needed."
        )
    items[~known] = items[known][0]
    return as_series(items, "observed", minimum=minimum, allow_constant=True), known


def _own_changes(observed: Any, made: Forecasts) -> "pd.Series[float]":
    values = as_series(observed, "observed", minimum=1, allow_constant=True)
    if values.shape != made.changes.shape or not np.allclose(values, made.changes, 1e-6, 1e-12):
        raise InputError(
            f"historical_simulation forecast {made.changes.size:,} relative changes, and observed "
            "holds other values. Pass the forecasts' own `changes`, or the forecasts alone."
        )
    return pd.Series(made.changes, made.index)


def _indexes(forecast: Any) -> Iterator[pd.Index]:
    if isinstance(forecast, Ensemble | Quantiles) and forecast._index is not None:
        yield forecast._index
    yield from (one.index for one in _parameters(forecast) if isinstance(one, pd.Series))


def _parameters(law: Any) -> tuple[Any, ...]:
    return (*getattr(law, "args", ()), *getattr(law, "kwds", {}).values())


def _law_for(law: Any, known: Booleans, index: pd.Index | None) -> Any:
    """A row without an outcome may lack parameters too, so it borrows those of one that has."""
    if not (hasattr(law, "dist") and _parameters(law)):
        return law
    if law.dist.name != "poisson_binom":  # One such law has a vector as its parameter.
        for parameter in _parameters(law):
            if np.ndim(parameter) == 1 and len(parameter) > 1:
                _require_one_each((len(parameter),), known.size, index)
    if known.all():
        return law

    def filled(parameter: Any) -> Any:
        if np.shape(parameter)[:1] != known.shape:
            return parameter
        values = np.array(parameter)
        values[~known] = values[known.argmax()]
        return values

    return law.dist(*map(filled, law.args), **{k: filled(v) for k, v in law.kwds.items()})


def _require_same_rows(index: pd.Index | None, labels: pd.Index) -> None:
    """Rows are paired by position, so dates on both sides must agree, as must shuffled labels."""
    if index is None or index.equals(labels):
        return
    ours, theirs = (dates_of(pd.Series(0, index=side)) for side in (index, labels))
    if ours is not None and theirs is not None:
        index, labels = ours, theirs
    elif len(index) != len(labels) or not index.isin(labels).all():
        return
    shared = min(len(index), len(labels))
    differ = np.flatnonzero(index[:shared].astype(object) != labels[:shared].astype(object))
    if differ.size:
        row = int(differ[0])
        ours_at, theirs_at = (str(side[row]).removesuffix(" 00:00:00") for side in (index, labels))
        raise InputError(
            f"The outcomes and the forecasts are labelled differently, first at position {row}: "
            f"{ours_at} against {theirs_at}. Label each forecast with the date that it is for, "
            "and pass observed.reindex(forecasts.index)."
        )


def _rows_of(table: Floats, rows: Integers, n: int, index: pd.Index | None) -> Floats:
    _require_one_each(table.shape, n, index)
    return table if np.array_equal(rows, np.arange(n)) else table[rows]


def _require_one_each(shape: tuple[int, ...], n: int, index: pd.Index | None) -> None:
    if (made := shape[0]) == n:
        return
    remedy = (
        "Transpose the forecasts, so that each outcome has a row."
        if shape[1:] == (n,)
        else "Give one row for each outcome, with NaN for an outcome that is not yet known."
    )
    unpaired = row_name(index if n > made else None, min(n, made))
    raise InputError(
        f"There are {n:,} outcomes and {made:,} forecasts, so {unpaired} has no partner. {remedy}"
    )


def _require_finite(table: Floats, rows: Integers, index: pd.Index | None) -> None:
    if np.isfinite(table).all():
        return
    wrong = rows[~np.isfinite(table).all(axis=1)]
    raise MissingValuesError(
        f"{wrong.size:,} forecast(s) have a missing or infinite value, the first at "
        f"{row_name(index, int(wrong.min()))}. Complete them, or set their outcomes to NaN to "
        "leave them out."
    )


def _require_pits(values: Floats, index: pd.Index | None) -> None:
    if (outside := np.flatnonzero((values < 0) | (values > 1))).size:
        in_percent = bool(values.min() >= 0 and values.max() <= 100)
        raise InputError(
            f"PITs lie between 0 and 1, and {outside.size:,} value(s) do not, the first "
            f"({values[outside[0]]:g}) at {row_name(index, int(outside[0]))}. If these are the "
            "outcomes, give their forecasts too."
            + " If they are percentages, divide by 100."
            * in_percent
        )
    if np.isin(values, (0, 1)).all():
        raise InputError(
            "The values are all 0 or 1, so they are not PITs. If they mark the misses of a value "
            "at risk, give the outcomes and the value at risk themselves."
        )


def _require_quantiles_of_outcome(series: DatedSeries, values: Floats, levels: Floats) -> None:
    """Catch the two ways in which a value at risk is commonly written otherwise."""
    y, first = series.values, values[:, 0]
    if not y.min() < 0 < y.max():
        return
    if levels[-1] <= _TAIL and np.mean(values < 0) < _FEW and np.mean(np.abs(y) < first) > 0.5:
        row = int(np.argmax(first > 0))
        raise InputError(
            f"The value at risk seems to be given as a positive loss: it is {first[row]:g} at "
            f"{series.place(row)}, and {np.mean(y < first):.0%} of the outcomes lie below it, not "
            f"{100 * levels[0]:g}%. Change its sign, so that it is a quantile of the outcome."
        )
    if levels[0] >= 1 - _TAIL and values.max() < 0 and np.mean(np.abs(y) < -first) > 0.5:
        raise InputError(
            f"The level {levels[0]:g} seems to be a confidence level: the quantile is {first[0]:g} "
            f"at {series.place(0)}, and only {np.mean(y < first):.0%} of the outcomes lie below "
            f"it. Give the probability below the quantile, {1 - levels[0]:.6g}."
        )


def _checked_law(cases: LawCases) -> LawCases:
    law = cases.law
    if not (hasattr(law, "cdf") or callable(law)):
        raise InputError(
            "forecast must be a frozen SciPy distribution, Ensemble(members), Quantiles(values, "
            f"levels), the result of historical_simulation, or None for PITs; got "
            f"{type(law).__name__}."
        )
    try:
        _ = cases.intervals
    except InputError as error:
        message = re.sub(r", or pass the name .*", ".", str(error))
        raise InputError(re.sub(r"\bdist\b", "forecast", message)) from None
    return cases
