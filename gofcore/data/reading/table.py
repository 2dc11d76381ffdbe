"""A table that has been found in a file, from which a column can be taken as a series."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gofcore._types import Floats
from gofcore.data.reading import dates
from gofcore.data.reading.columns import (
    Column,
    choose_column,
    describe_columns,
    holds_labels,
    matching,
    value_columns,
)
from gofcore.data.reading.date_spellings import month_number
from gofcore.data.reading.grid import Grid, kind_of
from gofcore.data.reading.layout import find_table
from gofcore.data.reading.messages import Note, UnsettledError, counted, quoted
from gofcore.data.reading.numerals import Cell, decimal_mark, parse_numbers, shown_mark
from gofcore.errors import ReadError

_GAP_CODES = (-99, -99.9, -99.99, -999, -999.9, -999.99, -9999, -99999, 999.9, 9999, 9999.9, 99999)


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """The options of `read_series` that settle what a file leaves open."""

    sheet: str | int | None = None
    header: int | None = None
    separator: str | None = None
    decimal: str | None = None
    dates: str | bool = True
    date_order: str | None = None
    missing: tuple[str, ...] = ()
    encoding: str | None = None


@dataclass(frozen=True)
class Reading:
    series: "pd.Series[float]"
    notes: list[Note]
    first_gap: int | None = None  # Its line.


@dataclass(frozen=True)
class TableReading:
    frame: pd.DataFrame
    notes: list[Note]


class Table:
    def __init__(self, grid: Grid, options: ReadOptions, notes: list[Note]) -> None:
        self._options, self._separator, self._notes = options, grid.separator, list(notes)
        self._layout = find_table(grid, options.header, self._notes)
        self._columns = describe_columns(self._layout)

    @property
    def choices(self) -> list[str]:
        """The names of the columns that may be the series."""
        return [column.name for column in value_columns(self._columns)]

    def has(self, column: str | int | None) -> bool:
        return bool(self.choices if column is None else matching(self._columns, column))

    def read(self, wanted: str | int | None) -> Reading:
        column = choose_column(self._columns, wanted)
        notes = list(self._notes)
        values = self._numbers(column, notes)
        if np.isnan(values).all():
            raise ReadError(f"The column {quoted(column.name)} has no values.")
        first_gap = _note_gaps(values, self._layout.lines, notes)
        _note_gap_codes(values, notes)
        series = pd.Series(values, name=column.name if column.aliases else None)
        stamps = self._stamps([c for c in self._columns if c is not column], notes)
        if stamps is not None:
            series.index = pd.DatetimeIndex(stamps, name="date")
            series = series.iloc[dates.time_order(stamps, self._layout.lines, notes)]
        series.attrs["notes"] = tuple(note.text for note in notes)
        return Reading(series, notes, first_gap)

    def read_all(self) -> TableReading:
        notes = list(self._notes)
        frame = pd.DataFrame({c.name: self._contents(c, notes) for c in self._columns})
        frame.attrs["notes"] = tuple(note.text for note in notes)
        return TableReading(frame, notes)

    def _contents(self, column: Column, notes: list[Note]) -> "pd.Series[Any]":
        texts = [str(cell).strip() for cell in self._cells(column)]
        if column.role == "date":
            order = self._options.date_order
            return pd.Series(dates.parse_dates(texts, self._layout.lines, order, notes))
        if column.role not in ("text", "time") and not holds_labels(column, texts):
            return pd.Series(self._numbers(column, notes))
        return pd.Series([text or None for text in texts])

    def _cells(self, column: Column) -> list[Cell]:
        return [row[column.position] for row in self._layout.rows]

    def _numbers(self, column: Column, notes: list[Note]) -> Floats:
        cells = self._cells(column)
        if column.aliases and column.name in cells and kind_of(column.name) == "text":
            line = self._layout.lines[cells.index(column.name)]
            raise ReadError(f"A second table starts on line {line}; keep one table in the file.")
        elsewhere = shown_mark(c for other in value_columns(self._columns) for c in other.sample)
        mark = self._options.decimal or decimal_mark(cells, self._separator, elsewhere)
        gaps = {spelling.strip().casefold() for spelling in self._options.missing}
        return parse_numbers(cells, self._layout.lines, mark, gaps, notes)

    def _stamps(self, columns: list[Column], notes: list[Note]) -> dates.Stamps | None:
        if self._options.dates is False:
            return None
        by_role: dict[str, Column] = {column.role: column for column in reversed(columns)}
        column = self._date_column(columns, notes)
        if column is None:
            _note_countdown(columns, notes)
            return self._from_parts(by_role) if "year" in by_role else None
        if column.role in ("date", "text"):
            texts = [str(cell) for cell in self._cells(column)]
            if "time" in by_role and ":" not in texts[0]:
                times = self._cells(by_role["time"])
                texts = [f"{day} {time}" for day, time in zip(texts, times, strict=True)]
            stamps = dates.parse_dates(texts, self._layout.lines, self._options.date_order, notes)
            return stamps if ":" in texts[0] else self._with_hours(stamps, by_role)
        coded = dates.from_numbers(self._date_part(column), named=True)
        if coded is None:
            raise dates.without_dates(f"Not all of {quoted(column.name)} are dates. Correct them")
        return self._with_hours(coded, by_role)

    def _date_column(self, columns: list[Column], notes: list[Note]) -> Column | None:
        found = [c for role in ("date", "coded date") for c in columns if c.role == role]
        if isinstance(self._options.dates, str):
            named = [c for c in matching(self._columns, self._options.dates) if c in columns]
            if not named:
                cause = f"There is no column {quoted(self._options.dates)} to take dates from."
                raise UnsettledError(cause, "dates", [*(c.name for c in found), False])
            return named[0]
        # A column with one date throughout says when the file was made.
        varying = [c for c in found if len(set(c.sample)) > 1] or found
        if len(found) > 1:
            notes.append(Note(f"The dates were taken from the column {quoted(varying[0].name)}."))
        return next(iter(varying), None)

    def _from_parts(self, parts: dict[str, Column]) -> dates.Stamps | None:
        year = self._date_part(parts["year"])
        month = 3 * self._date_part(parts["quarter"]) - 2 if "quarter" in parts else 1
        month = self._date_part(parts["month"]) if "month" in parts else month
        day = self._date_part(parts["day"]) if "month" in parts and "day" in parts else 1
        if year.min() < 1000 and "month" not in parts:
            return None  # Years 1, 2, 3 count rows.
        stamps = dates.from_parts(year, month, day)
        if np.isnat(stamps).any():
            line = self._layout.lines[int(np.isnat(stamps).argmax())]
            raise dates.without_dates(f"The date on line {line} does not exist. Correct it")
        return self._with_hours(stamps, parts)

    def _with_hours(self, stamps: dates.Stamps, parts: dict[str, Column]) -> dates.Stamps:
        for part, unit in (("hour", "h"), ("minute", "m")):
            if part in parts:
                stamps = stamps + self._date_part(parts[part]).astype(f"timedelta64[{unit}]")
        return stamps

    def _date_part(self, column: Column) -> Floats:
        cells = self._cells(column)
        numbers = {cell: _date_number(cell) for cell in set(cells)}
        values = np.array([numbers[cell] for cell in cells], dtype=float)
        if not np.isfinite(values).all():
            row = int(np.isfinite(values).argmin())
            raise dates.not_a_date(cells[row], self._layout.lines[row])
        return values


def _date_number(cell: Cell) -> float | None:
    try:
        return float(str(cell).replace(",", "."))
    except ValueError:
        return month_number(str(cell))


def _note_gaps(values: Floats, lines: Sequence[int], notes: list[Note]) -> int | None:
    gaps = np.flatnonzero(np.isnan(values))
    if not gaps.size:
        return None
    notes.append(Note(f"{counted(gaps.size, 'gap')}, the first on line {lines[gaps[0]]}."))
    return lines[int(gaps[0])]


def _note_gap_codes(values: Floats, notes: list[Note]) -> None:
    coded = np.isin(values, _GAP_CODES)
    rest = values[~coded & ~np.isnan(values)]
    if coded.any() and rest.size and np.abs(values[coded]).max() / 2 > np.abs(rest).max():
        code = max(values[coded], key=abs)
        text = (
            f"The value {code:g} lies far from the rest. It was kept, but may be a code for a gap."
        )
        notes.append(Note(text, urgent=True))


def _note_countdown(columns: list[Column], notes: list[Note]) -> None:
    for column in columns:
        if column.role in ("counter", "steps"):
            first, last = (_date_number(column.sample[i]) for i in (0, -1))
            if first is not None and last is not None and first > last:
                text = f"The column {quoted(column.name)} counts down, but it holds no dates, so "
                notes.append(Note(text + "the rows were left in the file's order.", urgent=True))
