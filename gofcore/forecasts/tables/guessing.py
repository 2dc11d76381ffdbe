"""From a table and what its owner has said of it to the role of every column."""

import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from gofcore._checks import check_choice
from gofcore._dated import dates_of
from gofcore.errors import InputError
from gofcore.forecasts.tables import names
from gofcore.forecasts.tables.forecast_columns import Candidates, NoForecastsError
from gofcore.forecasts.tables.layout import KINDS, LONG_KINDS, Choices, Forecast, Layout
from gofcore.forecasts.tables.names import listed, named

_QUARTER = r"\d{4}[ -]?Q[1-4]"
_COMPACT_DATES = {8: "%Y%m%d", 10: "%Y%m%d%H", 12: "%Y%m%d%H%M"}
_TELLING = 1.2  # A column that tells series apart multiplies the distinct forecasts by more.
_STEP = "step"


@dataclass(frozen=True, eq=False)
class ForecastTable:
    """The rows that hold forecasts, labelled from 1, with what they mean."""

    frame: pd.DataFrame
    layout: Layout
    choices: Choices
    notes: tuple[str, ...]


def understood(table: Any, choices: Choices) -> ForecastTable:
    frame = _tidied(table)
    choices = _resolved(choices, list(frame.columns))
    date, origin = _dates(frame, choices.dates)
    horizon = _horizon_column(frame, choices)
    taken = {date, origin, horizon, *(choices.by or ())}
    numeric = [c for c in frame.columns if frame[c].dtype.kind in "iuf" and c not in taken]
    numeric = [c for c in numeric if frame[c].notna().any() or named([c], names.OBSERVED)]
    observed = choices.observed or _named_outcome(frame, numeric, choices)
    forecast = Candidates(frame, [c for c in numeric if c != observed], observed).forecast(choices)
    spare = [c for c in numeric if c not in forecast.columns]
    if forecast.kind == "pit":
        observed = None
    elif observed is None:
        observed, forecast = _remaining_outcome(
            [c for c in spare if frame[c].nunique() > 1], forecast
        )
    _require_numbers(frame, [observed, *forecast.columns[forecast.kind in LONG_KINDS :]])
    frame, notes = _rows_of_forecasts(frame, forecast, [observed, origin, horizon])
    layout = Layout(
        forecast=forecast,
        observed=observed,
        date=date,
        origin=origin,
        horizon=horizon,
        keys=(),
        unused=(),
    )
    frame, layout = _with_series(frame, layout, choices.by or ())
    return ForecastTable(frame, layout, choices, notes)


def holds_forecasts(table: pd.DataFrame) -> bool:
    """Whether the table is plainly one of forecasts, though something about it may be amiss."""
    try:
        layout = understood(table, Choices()).layout
    except NoForecastsError:
        return False
    except InputError:
        return bool(named(table.columns, (*names.OBSERVED, *names.LEVEL, *names.PIT)))
    # Numbered columns and one more may be any panel of prices or rates.
    return layout.observed is None or bool(
        named([layout.observed], names.OBSERVED)
        or layout.forecast.kind != "ensemble"
        or named([re.sub(r"\d+", " ", layout.forecast.columns[-1])], names.MEMBER_STEM)
        or layout.forecast.columns[-1].startswith(layout.observed)
    )


def _tidied(table: Any) -> pd.DataFrame:
    """A copy with names as text, a telling index as columns, and dates as dates."""
    if not isinstance(table, pd.DataFrame) or table.empty:
        got = "an empty one" if isinstance(table, pd.DataFrame) else type(table).__name__
        raise InputError(f"table must be a DataFrame with rows, as read_table gives; got {got}.")
    if any(table.index.names) or dates_of(table) is not None:
        labels = [name or "date" for name in table.index.names]
        table = table.reset_index(names=labels, drop=bool(set(labels) & set(table.columns)))
    spelled = [" ".join(map(str, c)).strip() if isinstance(c, tuple) else str(c) for c in table]
    frame = table.set_axis(spelled, axis=1).set_axis(pd.RangeIndex(1, len(table) + 1, name="row"))
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()][0]
        raise InputError(f"Two columns are called {listed([twice])}; rename one.")
    return pd.DataFrame({name: _typed(frame[name]) for name in frame.columns})


def _typed(column: "pd.Series[Any]") -> "pd.Series[Any]":
    if (compact := _compact_dates(column)) is not None:
        return compact
    if column.dtype.kind in "iuf":
        return column.astype(np.float64) if column.hasnans else column
    if column.dtype.kind == "m":
        return column
    codes, distinct = pd.factorize(column)
    index = pd.Index(list(distinct))
    if index.inferred_type == "string" and len(index) and index.str.fullmatch(_QUARTER).all():
        index = pd.PeriodIndex(index.str.replace(r"[ -]", "", regex=True), freq="Q")
    dates = dates_of(pd.Series(0, index=index)) if len(index) else None
    if dates is None:
        return column.infer_objects()
    dates = dates if dates.tz is None else dates.tz_convert(None)
    return pd.Series(dates.array.take(codes, allow_fill=True), column.index)


def _compact_dates(column: "pd.Series[Any]") -> "pd.Series[Any] | None":
    """Weather services write 2024013112 for noon on 31 January 2024."""
    if column.dtype.kind in "mM" or not re.search("date|time|valid|init", str(column.name).lower()):
        return None
    numbers = pd.to_numeric(column, errors="coerce")
    if numbers.count() < max(column.count(), 1) or (numbers % 1 > 0).any():
        return None
    pattern = _COMPACT_DATES.get(len(f"{numbers.max():.0f}"))
    if pattern is None or numbers.min() < numbers.max() / 2:
        return None
    dates = pd.to_datetime(numbers.map("{:.0f}".format), format=pattern, errors="coerce")
    return dates if dates.count() == numbers.count() else None


def _resolved(choices: Choices, columns: list[str]) -> Choices:
    def column(name: str) -> str:
        alike = [c for c in columns if c == name] or [
            c for c in columns if c.lower() == name.lower()
        ]
        if not alike:
            close = difflib.get_close_matches(name, columns, 1)
            hint = f"Did you mean {listed(close)}?" if close else f"It has {listed(columns, 12)}."
            raise InputError(f"The table has no column {listed([name])}. {hint}")
        return alike[0]

    horizon = choices.horizon
    return replace(
        choices,
        kind=choices.kind and check_choice(choices.kind, "kind", KINDS),
        observed=choices.observed and column(choices.observed),
        forecast=tuple(map(column, choices.forecast)),
        dates=choices.dates and column(choices.dates),
        horizon=column(horizon) if isinstance(horizon, str) else horizon,
        by=choices.by and tuple(map(column, choices.by)),
    )


def _dates(frame: pd.DataFrame, chosen: str | None) -> tuple[str | None, str | None]:
    """The date that each forecast is for, and the one on which it was made."""
    dated = [column for column in frame.columns if frame[column].dtype.kind == "M"]
    targets = named(dated, names.TARGET)
    origins = [c for c in named(dated, names.ORIGIN) if c not in (*targets, chosen)]
    date = chosen or next(iter([*targets, *(c for c in dated if c not in origins), *dated]), None)
    origin = next((c for c in origins if c != date), None)
    if date is not None and date in dated and origin is None:
        earlier = (c for c in dated if c != date and (frame[c] <= frame[date]).all())
        origin = next((c for c in earlier if date in targets), None)
    return date, origin if date in dated else None


def _horizon_column(frame: pd.DataFrame, choices: Choices) -> str | None:
    if isinstance(choices.horizon, str):
        return choices.horizon
    free = [
        c for c in frame.columns if c not in (choices.observed, choices.dates, *choices.forecast)
    ]
    for column in named(free, names.HORIZON):
        values = frame[column].dropna()
        whole = values.dtype.kind != "f" or (values % 0.25 == 0).all()
        if values.dtype.kind != "M" and whole and 0 < values.nunique() <= len(values) / 2:
            return column
    return None


def _named_outcome(frame: pd.DataFrame, numeric: list[str], choices: Choices) -> str | None:
    """A column of text that is named so is returned too, to be refused with its first bad row."""
    free = [column for column in numeric if column not in choices.forecast]
    found = [c for c in named(free, names.OBSERVED) if not named([c], names.NOT_AN_OUTCOME)]
    found = found or named(frame.columns, names.OBSERVED[:6], in_part=False)
    return next(iter(found), None)


def _remaining_outcome(spare: list[str], forecast: Forecast) -> tuple[str, Forecast]:
    others = (*names.NOT_A_MEMBER, *names.COUNTER, *names.SERIES, *names.NOT_AN_OUTCOME)
    left = [column for column in spare if not named([column], others)]
    if len(left) != 1:
        raise InputError(
            f"It is not clear which of {listed(left)} holds the outcomes. Name it in `observed`."
            if left
            else "The table has forecasts but no outcomes. Add a column of them, called "
            "“observed”, or name theirs in `observed`."
        )
    caution = (
        f"No column is named as the outcomes are, so {listed(left)}, the one left over, was taken. "
        "If that is wrong, set `observed`."
    )
    return left[0], replace(forecast, cautions=(*forecast.cautions, caution))


def _require_numbers(frame: pd.DataFrame, columns: Iterable[str | None]) -> None:
    for column in filter(None, columns):
        values = frame[column].dropna()
        if values.dtype.kind not in "iuf" and len(values):
            texts = values[pd.to_numeric(values.astype(str), errors="coerce").isna()]
            if len(texts):
                raise InputError(
                    f"The column {listed([column])} must hold numbers, and row {texts.index[0]} "
                    f"has {listed([str(texts.iloc[0])])}. Correct it, or leave it empty."
                )


def _rows_of_forecasts(
    frame: pd.DataFrame, forecast: Forecast, companions: list[str | None]
) -> tuple[pd.DataFrame, tuple[str, ...]]:
    """A hub's table also has rows for means, medians and categories. One that was joined to its
    outcomes has rows for other dates, with neither a forecast nor all of its `companions`."""
    if forecast.kind not in LONG_KINDS:
        idle = frame[list(forecast.columns)].isna().all(axis=1)
        idle &= frame[[column for column in companions if column]].isna().any(axis=1)
        if idle.all() or not idle.any():
            return frame, ()
        return frame[~idle], (f"{idle.sum():,} row(s) that hold no forecast were left out.",)
    label, wanted = (
        forecast.columns[0],
        "quantile" if forecast.kind == "long-quantiles" else "sample",
    )
    kept, notes = frame[label].notna(), []
    for column in named(frame.columns, names.ROW_TYPE, in_part=False):
        if (of_type := frame[column].astype(str).str.lower() == wanted).any():
            kept &= of_type
    if not kept.all():
        notes.append(f"{(~kept).sum():,} row(s) that hold no {wanted} were left out.")
    frame = frame[kept]
    if wanted == "quantile":
        _require_numbers(frame, [label])
        levels = pd.to_numeric(frame[label])
        if (levels > 1).mean() > 0.5:
            levels = levels / 100
            notes.append(f"The levels in {listed([label])} were taken as percentages.")
        frame = frame.assign(**{label: levels.round(9)})
        if (ends := levels.isin([0, 1])).any():
            frame = frame[~ends]
            notes.append(f"{ends.sum():,} row(s) at the level 0 or 1 were left out.")
    return frame, tuple(notes)


def _with_series(
    frame: pd.DataFrame, layout: Layout, by: Sequence[str]
) -> tuple[pd.DataFrame, Layout]:
    """Find the columns that tell series apart: those named so, and any that the dates need."""
    forecast = layout.forecast
    used = {layout.observed, layout.date, layout.origin, *forecast.columns}
    free = [column for column in frame.columns if column not in used]
    label = list(forecast.columns[:1]) if forecast.kind in LONG_KINDS else []
    labelling = [c for c in free if frame[c].dtype.kind != "M" and _repeats(frame, c)]
    known = [c for c in named(labelling, names.SERIES) if _is_label(frame[c])]
    keys = list(by)
    for column in sorted([*known, *filter(None, [layout.horizon])], key=list(frame.columns).index):
        if _groups(frame, [*keys, column]) > _groups(frame, keys):
            keys.append(column)
    date = layout.date or _counter(frame, [c for c in free if c not in keys], keys + label)
    if date is None and label:
        raise InputError("No column says which rows make up one forecast. Name it in `dates`.")
    if date is not None:
        case = [date, *label]
        others = [c for c in labelling if c not in keys and c != date]
        others = [c for c in others if _is_label(frame[c]) or named([c], names.COORDINATE)]
        keys = _separating(frame, keys, case, others, layout.origin)
        if layout.origin and _groups(frame, keys + case) < len(frame) and _STEP not in frame:
            ahead = frame.groupby([*keys, layout.origin], dropna=False)[date].rank(method="dense")
            frame, keys = frame.assign(**{_STEP: ahead}), [*keys, _STEP]
        _require_one_each(frame, keys, case)
    typed = named(free, names.ROW_TYPE, in_part=False) if label else []
    unused = [c for c in free if c not in (*keys, date, layout.horizon, *typed)]
    return frame, replace(layout, date=date, keys=tuple(keys), unused=tuple(unused))


def _groups(frame: pd.DataFrame, columns: list[str]) -> int:
    return int((~frame.duplicated(columns)).sum()) if columns else 1


def _repeats(frame: pd.DataFrame, column: str) -> bool:
    return 1 < frame[column].nunique() <= len(frame) / 2


def _is_label(column: "pd.Series[Any]") -> bool:
    return column.dtype.kind != "f" or bool((column.dropna() % 1 == 0).all())


def _counter(frame: pd.DataFrame, free: list[str], keys: list[str]) -> str | None:
    """Without dates, a column such as the year or the period may number each series' cases."""
    counters = named(free, (*names.TARGET, *names.COUNTER, *names.ORIGIN))
    return next((c for c in counters if _groups(frame, [*keys, c]) == len(frame)), None)


def _separating(
    frame: pd.DataFrame, keys: list[str], case: list[str], others: list[str], origin: str | None
) -> list[str]:
    """Add the columns that best tell rows of one date apart, and among equals the simplest."""
    case = [*case, *filter(None, [origin])]
    while (found := _groups(frame, keys + case)) < len(frame) and others:
        gains = {c: _groups(frame, [*keys, c, *case]) / found for c in others}
        best = max(others, key=lambda c: (gains[c] - 1) / (frame[c].nunique() - 1))
        settles = gains[best] * found == len(frame) and named([best], names.COORDINATE)
        if gains[best] < _TELLING and not settles:
            break
        keys, others = [*keys, best], [c for c in others if c != best]
    return keys


def _require_one_each(frame: pd.DataFrame, keys: list[str], case: list[str]) -> None:
    if (undated := frame[case[0]].isna()).any():
        raise InputError(
            f"Row {undated.idxmax()} has nothing in {listed(case[:1])}. Date it or remove it."
        )
    repeated = frame.duplicated(keys + case)
    if repeated.any():
        row: Any = repeated.idxmax()
        held = ", ".join(f"{c} {frame[c][row]}".removesuffix(" 00:00:00") for c in keys + case)
        raise InputError(
            f"{repeated.sum():,} row(s) repeat an earlier forecast, the first being row {row} "
            f"({held}). Remove them, or name the column that tells them apart in `by`."
        )
