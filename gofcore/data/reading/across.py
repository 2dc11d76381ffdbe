"""Tables in which time runs across the columns, unfolded so that it runs down the rows."""

import re
from collections.abc import Sequence

import numpy as np

from gofcore.data.reading.body import Body, Layout
from gofcore.data.reading.columns import Column
from gofcore.data.reading.date_spellings import month_number, period_columns, quarter_number
from gofcore.data.reading.grid import Row
from gofcore.data.reading.labels import Where, which_series
from gofcore.data.reading.messages import Note
from gofcore.data.reading.names import spelled
from gofcore.errors import ReadError

_MONTHS, _QUARTERS = list(range(1, 13)), list(range(1, 5))


def unfolded(
    layout: Layout, columns: Sequence[Column], where: Where | None, notes: list[Note]
) -> Layout | None:
    """Years by months, months by years, or a row for each series. None for any other table."""
    year = next((column for column in columns if _holds_years(column)), None)
    if year and (months := _month_columns(columns, year, notes)):
        labels = [column for column in columns if column.position < min(months)]
        labels.remove(year)
        notes.append(Note("The table has a row for each year, and was read along its rows."))
        return _melted(layout, {year.position: "year"}, "month", months, labels)
    periods = period_columns([_heading(column) for column in columns])
    if not periods:
        return None
    labels = [column for column in columns if column.position not in periods]
    month = next((column for column in labels if column.role in ("month", "quarter")), None)
    if month and all(map(str.isdecimal, periods.values())):
        notes.append(Note("The table has a column for each year, and was read down its columns."))
        return _melted(layout, {month.position: month.role}, "year", periods, [], by_column=True)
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
    four_digits = (re.fullmatch(r"[12]\d{3}", spelled(cell)) for cell in column.evidence.sample)
    first_unnamed = column.position == 0 and not column.aliases
    return (column.role in ("year", "coded date") or first_unnamed) and all(four_digits)


def _month_columns(columns: Sequence[Column], year: Column, notes: list[Note]) -> dict[int, str]:
    """Each month's or quarter's column, with the number of its first month."""
    later = [column for column in columns[year.position + 1 :] if column.role != "text"]
    for number, cycle in ((month_number, _MONTHS), (quarter_number, _QUARTERS), (_whole, _MONTHS)):
        found = {c.position: n for c in later for n in map(number, c.aliases) if n}
        if list(found.values()) == cycle:
            return {i: str((n - 1) * 12 // len(cycle) + 1) for i, n in found.items()}
    # With no names, twelve columns of values are months, and a thirteenth is the year's mean.
    unnamed = [column for column in later if not column.aliases and column.role == "values"]
    if len(unnamed) == len(later) and len(later) in (12, 13) and year.role == "coded date":
        text = "The twelve columns after the year have no names, and were taken for months."
        notes.append(Note(text, urgent=True))
        return {column.position: str(month) for column, month in zip(later, _MONTHS, strict=False)}
    return {}


def _whole(name: str) -> int | None:
    return int(name) if name.isdecimal() and len(name) < 3 else None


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
        cells.sort(key=lambda cell: cell[1])
    kept, source = [*(column.position for column in texts), *down], list(body.rows)
    rows: list[Row] = [[*(source[i][k] for k in kept), periods[j], source[i][j]] for i, j in cells]
    names = [*(column.name for column in texts), *down.values(), across, ""]
    return Layout([names], Body(rows, [body.lines[i] for i, _ in cells]), layout.separator)
