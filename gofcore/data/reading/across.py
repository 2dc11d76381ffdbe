"""Tables in which time runs across the columns, unfolded so that it runs down the rows."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from gofcore.data.reading.body import Body, Layout
from gofcore.data.reading.columns import Column
from gofcore.data.reading.date_spellings import (
    month_number,
    period_columns,
    quarter_number,
    season_number,
)
from gofcore.data.reading.dates import from_parts
from gofcore.data.reading.grid import Row
from gofcore.data.reading.labels import Where, which_series
from gofcore.data.reading.messages import Note
from gofcore.data.reading.names import spelled
from gofcore.data.reading.timeline import date_number
from gofcore.errors import ReadError

_MONTHS, _DAYS = list(range(1, 13)), list(map(str, range(1, 32)))
_CYCLES: list[tuple[Callable[[str], int | None], list[int]]] = [
    (month_number, _MONTHS),
    (season_number, _MONTHS),
    (quarter_number, [1, 2, 3, 4]),
    (lambda name: int(name) if name.isdecimal() and len(name) < 3 else None, _MONTHS),
]


def unfolded(
    layout: Layout, columns: Sequence[Column], where: Where | None, notes: list[Note]
) -> Layout | None:
    """Years by months, months by years, or a row for each series. None for any other table."""
    year = next((column for column in columns if _holds_years(column)), None)
    month = next((column for column in columns if column.role in ("month", "quarter")), None)
    if (
        year
        and month
        and month.role == "month"
        and (days := _day_columns(columns[month.position + 1 :]))
    ):
        notes.append(Note("The table has a row for each month, and was read along its rows."))
        return _by_days(layout, columns, {year.position: "year", month.position: "month"}, days)
    if year and (months := _month_columns(columns, year, notes)):
        labels = [column for column in columns if column.position < min(months)]
        if _holds_days(labels[-1]):
            notes.append(Note("The table has a column for each month, and a row for each day."))
            return _by_days(
                layout, columns, {year.position: "year", labels[-1].position: "day"}, months
            )
        labels.remove(year)
        notes.append(Note("The table has a row for each year, and was read along its rows."))
        return _melted(layout, {year.position: "year"}, "month", months, labels)
    periods = period_columns([_heading(column) for column in columns])
    if not periods:
        return None
    labels = [column for column in columns if column.position not in periods]
    if month and month in labels and all(map(str.isdecimal, periods.values())):
        notes.append(Note("The table has a column for each year, and was read down its columns."))
        down, kept = {month.position: str(month.role)}, labels[: labels.index(month)]
        periods = dict(sorted(periods.items(), key=lambda period: period[1]))
        return _melted(layout, down, "year", periods, kept, by_column=True)
    if len(layout.body.rows) > 1:
        same_time = np.zeros(len(layout.body.rows))
        raise which_series(layout.body, labels, same_time, where) or ReadError(
            "Each row is a series, and no label tells them apart; keep one row, or label them."
        )
    notes.append(Note("The dates run across the table, and the series along one row."))
    return _melted(layout, {}, "date", periods, [])


def with_labels_split(layout: Layout) -> Layout:
    """A first column headed "unit,geo\\time" holds two labels in each cell."""
    heading = str(layout.headers[0][0]) if layout.headers else ""
    if not re.fullmatch(r"\w+(,\w+)*\\\w+", heading.strip()):
        return layout
    names = heading.partition("\\")[0].split(",")
    rows = [[*str(row[0]).split(","), *row[1:]] for row in layout.body.rows]
    if any(len(row) != len(names) + len(layout.body.rows[0]) - 1 for row in rows):
        return layout
    return Layout(
        [[*names, *layout.headers[0][1:]]], Body(rows, layout.body.lines), layout.separator
    )


def _heading(column: Column) -> str:
    return column.aliases[0] if column.aliases else ""


def _holds_years(column: Column) -> bool:
    four_digits = (
        re.fullmatch(r"[12]\d{3}(\.0+)?", spelled(cell)) for cell in column.evidence.sample
    )
    first_unnamed = column.position == 0 and not column.aliases
    return (column.role in ("year", "coded date") or first_unnamed) and all(four_digits)


def _holds_days(column: Column) -> bool:
    return column.role == "day" or list(map(spelled, column.evidence.head[:32])) == [*_DAYS, "1"]


def _month_columns(columns: Sequence[Column], year: Column, notes: list[Note]) -> dict[int, str]:
    """Each month's or quarter's column, with the number of its first month."""
    later = [c for c in columns[year.position + 1 :] if c.role != "text" and not _holds_days(c)]
    for number, cycle in _CYCLES:
        found = {c.position: n for c in later for n in map(number, c.aliases) if n}
        if list(found.values()) == cycle:
            return {i: str((n - 1) * 12 // len(cycle) + 1) for i, n in found.items()}
    # With no names, twelve columns of values are months, and a thirteenth is the year's mean.
    unnamed = [column for column in later if not column.aliases and column.role == "values"]
    dated = year.role == "coded date" or any(map(_holds_days, columns))
    if len(unnamed) == len(later) and len(later) in (12, 13) and dated:
        text = "The twelve columns after the year have no names, and were taken for months."
        notes.append(Note(text, urgent=True))
        return {column.position: str(month) for column, month in zip(later, _MONTHS, strict=False)}
    return {}


def _day_columns(columns: Sequence[Column]) -> dict[int, str]:
    """Columns that are numbered from 1 to 31, as 7, D07 or FLOW7 are."""
    numbered: dict[str, dict[int, str]] = {}
    for column in columns:
        if name := re.fullmatch(r"(\D*)0?(\d\d?)", _heading(column)):
            numbered.setdefault(name[1], {})[column.position] = name[2]
    return next((days for days in numbered.values() if list(days.values()) == _DAYS), {})


def _by_days(
    layout: Layout, columns: Sequence[Column], down: dict[int, str], periods: dict[int, str]
) -> Layout:
    """In time order, and without the cells that only fill out a short month."""
    before = [column for column in columns[: min(periods)] if column.position not in down]
    across = "month" if "day" in down.values() else "day"
    labels = [column for column in before if column.role in ("text", "codes", "counter")]
    melted = _melted(layout, down, across, periods, labels)
    found = dict(zip(melted.headers[0], zip(*melted.body.rows, strict=True), strict=True))
    years, months, days = (
        np.array([date_number(cell) or np.nan for cell in found[part]])
        for part in ("year", "month", "day")
    )
    filler = np.isnat(from_parts(years, months, days)) & ~np.isnat(from_parts(years, months, 1))
    order = np.lexsort((days, months, years))
    return melted._replace(body=melted.body.take(order[~(filler & (days <= 31))[order]].tolist()))


def _melted(
    layout: Layout,
    down: dict[int, str],
    across: str,
    periods: dict[int, str],
    labels: Sequence[Column],
    *,
    by_column: bool = False,
) -> Layout:
    """A row for each cell. `down` and `across` name the parts of its date, and labels stay."""
    body, texts = layout.body, [column for column in labels if column.role != "empty"]
    cells = [(i, j) for i in range(len(body.rows)) for j in periods]
    if by_column:
        cells = [(i, j) for j in periods for i in range(len(body.rows))]
    kept, source = [*(column.position for column in texts), *down], list(body.rows)
    rows: list[Row] = [[*(source[i][k] for k in kept), periods[j], source[i][j]] for i, j in cells]
    names = [*(column.name for column in texts), *down.values(), across, ""]
    return Layout([names], Body(rows, [body.lines[i] for i, _ in cells]), layout.separator)
