"""The date of each row, from whichever columns tell it."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gofcore._types import Floats
from gofcore.data.reading import dates, names
from gofcore.data.reading.body import Body
from gofcore.data.reading.columns import Column, matching
from gofcore.data.reading.date_codes import from_day_of_year, from_numbers
from gofcore.data.reading.date_spellings import month_number, quarter_number, season_number
from gofcore.data.reading.dates import Stamps
from gofcore.data.reading.grid import is_blank, kind_of
from gofcore.data.reading.messages import Note, UnsettledError, quoted
from gofcore.data.reading.numerals import Cell
from gofcore.data.reading.options import ReadOptions
from gofcore.errors import ReadError

_WITHIN_A_YEAR = ("quarter", "month", "week", "day")


class Timeline(NamedTuple):
    """`column` is None where the dates were put together from their parts."""

    stamps: Stamps
    column: Column | None


def find_timeline(
    body: Body, columns: Sequence[Column], options: ReadOptions, notes: list[Note]
) -> Timeline | None:
    if options.dates is False:
        return None
    parts: dict[str, Column] = {column.role: column for column in reversed(columns)}
    column = _date_column(columns, parts, options.dates, notes)
    if column is None or (column.role == "year" and parts["year"] is column):
        stamps = _from_parts(body, parts, notes) if "year" in parts else None
        if stamps is None:
            _note_unread(columns, notes)
        return None if stamps is None else Timeline(stamps, None)
    if column.role not in ("date", "text"):
        stamps = _from_codes(body, column)
        whole_days = (stamps[:1000] == stamps[:1000].astype("datetime64[D]")).all()
        return Timeline(_with_clock(stamps, body, parts) if whole_days else stamps, column)
    cells = body.dates(column.position)
    stamps = dates.parse_dates(cells, body.lines, options.date_order, notes)
    return Timeline(stamps if ":" in cells.text(0) else _with_clock(stamps, body, parts), column)


def _date_column(
    columns: Sequence[Column], parts: dict[str, Column], wanted: str | bool, notes: list[Note]
) -> Column | None:
    in_parts = "year" in parts and any(part in parts for part in _WITHIN_A_YEAR)
    roles = ("date", "coded date") if in_parts else ("date", "coded date", "decimal year")
    found = [column for role in roles for column in columns if column.role == role]
    if isinstance(wanted, str):
        named = matching(columns, wanted)
        if not named:
            cause = f"There is no column {quoted(wanted)} to take dates from."
            offered = [column.name for column in found]
            raise UnsettledError(cause, "dates", offered) if offered else ReadError(cause)
        return named[0]
    # A column with one date throughout says when the file was made.
    varying = [column for column in found if len(set(column.evidence.sample)) > 1]
    if not varying and "year" in parts:
        return None
    chosen = next(iter(varying or found), None)
    if chosen and len(found) > 1:
        notes.append(Note(f"The dates were taken from the column {quoted(chosen.name)}."))
    return chosen


def _from_codes(body: Body, column: Column) -> Stamps:
    values = _numbers(body, column)
    stamps = from_numbers(values, named=True)
    if stamps is None:
        cause = f"Not all of {quoted(column.name)} are dates. Correct them"
        raise dates.without_dates(cause, safe=bool((np.diff(values) > 0).all()))
    return stamps


def _from_parts(body: Body, parts: dict[str, Column], notes: list[Note]) -> Stamps | None:
    year = _numbers(body, parts["year"], carried=any(part in parts for part in _WITHIN_A_YEAR))
    if year.min() < 1000 and "month" not in parts:
        return None  # Years 1, 2, 3 count rows.
    year = dates.with_centuries(year)
    given = {part: _numbers(body, parts[part]) for part in _WITHIN_A_YEAR if part in parts}
    if "day" in given and ("month" not in given or given["day"].max() > 31):
        stamps = from_day_of_year(year, given["day"])
    elif "week" in given and "day" not in given:
        stamps = from_day_of_year(year, 7 * given["week"] - 6)
        notes.append(Note("Weeks were dated by counting from the first of January."))
    else:
        month = given.get("month", 3 * given.get("quarter", 1) - 2)
        stamps = dates.from_parts(year, month, given.get("day", 1))
    stamps = _with_clock(stamps, body, parts)
    if np.isnat(stamps).any():
        cause = f"The date on line {body.lines[int(np.isnat(stamps).argmax())]} does not exist."
        raise dates.without_dates(f"{cause} Correct it", safe=dates.run_forward(stamps))
    return stamps


def _with_clock(stamps: Stamps, body: Body, parts: dict[str, Column]) -> Stamps:
    if "time" in parts:
        return stamps + dates.parse_times(body.cells(parts["time"].position), body.lines)
    for part, seconds in (("hour", 3600), ("minute", 60)):
        if part in parts:
            stamps = stamps + dates.duration(_numbers(body, parts[part]) * seconds)
    return stamps


def _numbers(body: Body, column: Column, carried: bool = False) -> Floats:
    """If `carried`, an empty cell has the value above it, as where a year is written once."""
    values = body.parsed(column.position)
    if values is None:
        cells = body.cells(column.position)
        numbers = {cell: date_number(cell) for cell in set(cells)}
        values = np.array([numbers[cell] for cell in cells], dtype=float)
    if carried and np.isnan(values).mean() > 0.4:
        blank = np.array(list(map(is_blank, body.cells(column.position))))
        values = values[np.maximum.accumulate(np.where(blank, 0, np.arange(blank.size)))]
    known = np.isfinite(values)
    if not known.all():
        row = int(known.argmin())
        safe = known.mean() > 0.9 and (np.diff(values[known]) > 0).all()
        raise dates.not_a_date(body.rows[row][column.position], body.lines[row], bool(safe))
    return values


def date_number(cell: Cell) -> float | None:
    try:
        return float(str(cell).replace(",", "."))
    except ValueError:
        return month_number(str(cell)) or quarter_number(str(cell)) or season_number(str(cell))


def _note_unread(columns: Sequence[Column], notes: list[Note]) -> None:
    """Say so where a column looks like dates or an order, but gave the rows none."""
    for column in columns:
        name, sample = quoted(column.name), column.evidence.sample
        if column.role == "counter" and _counts_down(sample):
            text = f"The column {name} counts down, but it holds no dates, so "
            notes.append(Note(text + "the rows were left in the file's order.", urgent=True))
            return
        yearly = sum(bool(re.search(r"(?<!\d)(1[89]|20)\d\d", str(cell))) for cell in sample)
        dated = column.role in ("text", "counter") and yearly > 0.9 * len(sample)
        named = column.evidence.named(names.DATE) and column.role != "empty"
        if dated or named or column.role in ("time", *_WITHIN_A_YEAR):
            text = f"The column {column.shown()} gives no dates, so the rows keep the file's order."
            notes.append(Note(text, urgent=dated and (named or column.position == 0)))
            return


def _counts_down(cells: Sequence[Cell]) -> bool:
    steps = np.diff([date_number(cell) or 0 for cell in cells if kind_of(cell) == "number"])
    return bool(steps.size and (steps < 0).all())
