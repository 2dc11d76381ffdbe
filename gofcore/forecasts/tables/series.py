"""The series of forecasts in a table: one for each model, place and horizon."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gofcore.errors import InputError
from gofcore.forecasts.cases import Cases
from gofcore.forecasts.kinds import Ensemble, Quantiles, row_name
from gofcore.forecasts.pairing import paired
from gofcore.forecasts.tables.guessing import ForecastTable
from gofcore.forecasts.tables.horizons import Horizons
from gofcore.forecasts.tables.laws import LAWS
from gofcore.forecasts.tables.layout import LONG_KINDS, RISK_KINDS, Layout
from gofcore.forecasts.tables.names import named

MODEL = "forecast"  # The key of forecasts that stand side by side in a wide table.

# A remedy for arrays, and the same for a table.
_REMEDIES = {
    "sort each row, as np.sort(values, axis=1) does": "set `sort_quantiles`",
    "Change its sign, so that it is a quantile of the outcome": "Set kind='value-at-risk-as-loss'",
    "change their sign": "set kind='value-at-risk-as-loss'",
    "Give the probability below the quantile": "Give the probability below it in `levels`",
}


@dataclass(frozen=True, eq=False)
class ForecastSeries:
    """`cases` is None if no outcome is known yet. `steps` is the horizon in rows."""

    key: dict[str, Any]
    cases: Cases | None
    steps: int
    unknown: int
    incomplete: int

    @property
    def size(self) -> int:
        return 0 if self.cases is None else self.cases.observed.size

    @property
    def name(self) -> str:
        return _name(self.key)


def series_in(table: ForecastTable, horizons: Horizons) -> Iterator[ForecastSeries]:
    layout, keys = table.layout, list(table.layout.keys)
    frame = table.frame
    if layout.date and frame[layout.date].dtype.kind in "iufM":
        frame = frame.sort_values(layout.date, kind="stable")
    groups = frame.groupby(keys, dropna=False, observed=True) if keys else [((), frame)]
    for values, rows in groups:
        key = dict(zip(keys, map(_plain, values), strict=True))
        try:
            for model, observed, forecasts in _wide(rows, layout):
                own = key | ({MODEL: model} if model else {})
                yield _series(own, observed, forecasts, horizons.steps(rows), table)
        except InputError as error:
            raise InputError(f"For {_name(key)}: {error}" if key else str(error)) from None


def _name(key: dict[str, Any]) -> str:
    return ", ".join(f"{column} {value}" for column, value in key.items())


def _plain(value: Any) -> Any:
    if pd.isna(value):
        return "(none)"
    if isinstance(value, int | float | np.number):
        return int(value) if float(value).is_integer() else float(value)
    return value if isinstance(value, str) else str(value)


def _wide(rows: pd.DataFrame, layout: Layout) -> Iterator[tuple[str, Any, pd.DataFrame]]:
    """Each model's name, outcomes and forecasts by date. Quantiles are labelled by their levels."""
    forecast = layout.forecast
    rows = rows.set_index(layout.date, drop=False) if layout.date else rows
    observed = None if layout.observed is None else rows[layout.observed].astype(np.float64)
    if forecast.kind in LONG_KINDS:
        assert observed is not None
        yield "", _one_outcome_each(observed), _pivoted(rows, layout)
        return
    models = np.array(forecast.models or [""] * len(forecast.columns))
    every = rows[list(forecast.columns)].astype(np.float64)
    every = every.set_axis(forecast.levels, axis=1) if forecast.levels else every
    for model in dict.fromkeys(models.tolist()):
        own = every.loc[:, models == model]
        name = model or (forecast.columns[list(models).index(model)] if forecast.models else "")
        yield name, own.iloc[:, 0] if observed is None else observed, own


def _one_outcome_each(observed: "pd.Series[float]") -> "pd.Series[float]":
    by_date = observed.groupby(level=0, sort=False)
    low, high = by_date.min(), by_date.max()
    if (differ := low < high).any():
        date: Any = differ.idxmax()
        raise InputError(
            f"The rows of {str(date).removesuffix(' 00:00:00')} disagree on the outcome: "
            f"{low[date]:g} and {high[date]:g}. Give every row of one forecast the same."
        )
    return low


def _pivoted(rows: pd.DataFrame, layout: Layout) -> pd.DataFrame:
    """Members are numbered afresh, since their labels may differ from one date to the next."""
    label, value = layout.forecast.columns
    by_level = layout.forecast.kind == "long-quantiles"
    labels = rows[label] if by_level else rows.groupby(level=0, sort=False).cumcount()
    (row, dates), (column, names) = pd.factorize(rows.index), pd.factorize(labels)
    values = np.full((len(dates), len(names)), np.nan)
    values[row, column] = rows[value].to_numpy(np.float64, na_value=np.nan)
    return pd.DataFrame(values, dates.rename(layout.date), names)


def _series(
    key: dict[str, Any],
    observed: "pd.Series[float]",
    forecasts: pd.DataFrame,
    steps: int,
    table: ForecastTable,
) -> ForecastSeries:
    """A level or member that most forecasts lack is dropped, and so is a forecast with a gap."""
    kind, known = table.layout.forecast.kind, observed.notna().to_numpy()
    present = forecasts.notna().to_numpy()
    made = present[known & present.any(axis=1)]
    usual = np.full(present.shape[1], True) if kind in LAWS else 2 * made.sum(axis=0) >= len(made)
    complete = known & present[:, usual].all(axis=1) & usual.any()
    cases = None
    if complete.any():
        with _in_table_terms(observed.index[complete]):
            forecast = _forecast(forecasts.loc[complete, usual], table)
            cases = paired(observed[complete], forecast, minimum=1)
    return ForecastSeries(key, cases, steps, int((~known).sum()), int((known & ~complete).sum()))


@contextmanager
def _in_table_terms(rows: pd.Index) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        message = str(error)
        if not message.startswith("levels"):
            message = re.sub(r"position (\d+)", lambda at: row_name(rows, int(at[1])), message)
        for for_arrays, for_tables in _REMEDIES.items():
            message = message.replace(for_arrays, for_tables)
        raise InputError(message) from None


def _holds_losses(layout: Layout) -> bool:
    """Whether bad outcomes are high ones. A "profit and loss" is not such a column."""
    name = [str(layout.observed)]
    return bool(named(name, ["loss", "losses"]) and not named(name, ["profit", "gain", "pnl"]))


def _forecast(forecasts: pd.DataFrame, table: ForecastTable) -> Any:
    kind = table.layout.forecast.kind
    if kind == "pit":
        return None
    if kind in LAWS:
        with np.errstate(all="ignore"):  # A parameter out of range is reported with its date.
            return LAWS[kind].make(*(column for _, column in forecasts.items()))
    if kind.endswith("ensemble"):
        return Ensemble(forecasts)
    levels = forecasts.columns.to_numpy(np.float64)
    if kind in RISK_KINDS and _holds_losses(table.layout) and (forecasts.to_numpy() > 0).any():
        levels = 1 - levels if levels.max() < 0.5 else levels
    elif kind == "value-at-risk-as-loss":
        forecasts = -forecasts
    if table.choices.sort_quantiles:
        ordered = np.sort(forecasts.to_numpy(), axis=1)
        return Quantiles(pd.DataFrame(ordered, forecasts.index), np.sort(levels))
    return Quantiles(forecasts, levels)
