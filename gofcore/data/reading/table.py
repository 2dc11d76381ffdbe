"""A table that has been found in a file, from which a series or every column can be taken."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gofcore._types import Floats, Integers
from gofcore.data.reading import dates
from gofcore.data.reading.across import unfolded, with_labels_split
from gofcore.data.reading.body import Layout
from gofcore.data.reading.columns import (
    Column,
    choose_column,
    describe_columns,
    matching,
    value_columns,
)
from gofcore.data.reading.date_shapes import DateCells
from gofcore.data.reading.gaps import note_gap_codes, note_gaps
from gofcore.data.reading.grid import kind_of, usual_kind
from gofcore.data.reading.labels import holds_labels, rows_where, which_series
from gofcore.data.reading.messages import Note, UnsettledError, quoted
from gofcore.data.reading.names import PLACE_OR_CODE, spelled
from gofcore.data.reading.numerals import (
    decimal_mark,
    is_missing,
    parse_numbers,
    shown_mark,
    without_codes,
)
from gofcore.data.reading.options import ReadOptions
from gofcore.data.reading.timeline import find_timeline
from gofcore.errors import ReadError

FIRST_ROWS = 5

_TELLING_CELLS = 100


@dataclass(frozen=True)
class Reading:
    series: "pd.Series[float]"
    notes: list[Note]
    first_gap: int | None = None  # Its line.
    first_lines: Sequence[int] = ()  # Those of the series' first values.


class TableReading(NamedTuple):
    frame: pd.DataFrame
    notes: list[Note]


class Table:
    def __init__(self, layout: Layout, options: ReadOptions, notes: list[Note]) -> None:
        self._layout, self._body = layout, layout.body
        self._options, self._notes = options, list(notes)
        self._columns = describe_columns(layout)
        self._gaps = {spelling.strip().casefold() for spelling in options.missing}

    @classmethod
    def of(cls, layout: Layout, options: ReadOptions, notes: list[Note]) -> "Table":
        """With only the rows that `options.where` picks."""
        layout = with_labels_split(layout)
        return cls(rows_where(layout, options.where) if options.where else layout, options, notes)

    @property
    def choices(self) -> list[str]:
        """The names of the columns that may be the series."""
        return [column.name for column in value_columns(self._columns)]

    def has(self, column: str | int | None) -> bool:
        return bool(self.choices if column is None else matching(self._columns, column))

    def first_rows(self) -> pd.DataFrame:
        """The cells as they were split, under the names that they were given, by line."""
        rows = [list(map(spelled, row)) for row in self._body.rows[:FIRST_ROWS]]
        lines = list(self._body.lines[:FIRST_ROWS])
        return pd.DataFrame(rows, lines, [column.name for column in self._columns])

    def read(self, wanted: str | int | None) -> Reading:
        notes = list(self._notes)
        if wanted is None and (
            layout := unfolded(self._layout, self._columns, self._options.where, notes)
        ):
            table = Table(layout, replace(self._options, dates=bool(self._options.dates)), notes)
            return table._series(table._columns[-1])
        tables = next((note for note in notes if note.option == "table"), None)
        if tables and wanted is None and not self.choices:
            raise UnsettledError(f"{tables.text} It holds no values.", "table", tables.choices)
        return self._series(choose_column(self._columns, wanted))

    def read_all(self) -> TableReading:
        notes = list(self._notes)
        timeline = find_timeline(self._body, self._columns, self._options, notes)
        contents: dict[str, Any] = {}
        if timeline and not timeline.column and "date" not in (c.name for c in self._columns):
            contents["date"] = timeline.stamps
        for column in self._columns:
            if timeline and column is timeline.column:
                contents[column.name] = timeline.stamps
            elif column.aliases or column.role != "empty":
                contents[column.name] = self._contents(column, notes)
        frame = pd.DataFrame(contents)
        if timeline:
            order = dates.table_order(timeline.stamps, self._body.lines, notes)
            frame = frame.iloc[order].reset_index(drop=True)
        return TableReading(frame, notes)

    def _series(self, column: Column) -> Reading:
        notes, lines = list(self._notes), self._body.lines
        others = [other for other in self._columns if other is not column]
        timeline = find_timeline(self._body, others, self._options, notes)
        # First, since a value that is no number may belong to a series that is not wanted.
        order = self._time_order(timeline.stamps, others, notes) if timeline else None
        values = self._numbers(column, notes)
        labels = ", ".join(map(spelled, (self._options.where or {}).values()))
        if np.isnan(values).all():
            what = f"series {quoted(labels)}" if labels else f"column {quoted(column.name)}"
            raise ReadError(f"The {what} has no values.")
        first_gap = note_gaps(values, lines, notes)
        note_gap_codes(values, notes)
        series = pd.Series(
            values, name=column.name if column.aliases else labels or None, copy=True
        )
        if timeline and order is not None:
            series.index = pd.DatetimeIndex(timeline.stamps, name="date")
            series, lines = series.iloc[order], [lines[i] for i in order[:FIRST_ROWS]]
        return Reading(series, notes, first_gap, list(lines[:FIRST_ROWS]))

    def _time_order(
        self, stamps: dates.Stamps, others: list[Column], notes: list[Note]
    ) -> Integers:
        repeats = dates.repeated(stamps)
        # A few repeats are slips, or the hour that clocks go back.
        slips = max(2, stamps.size / 20) if dates.is_ordered(stamps) else 0
        where = self._options.where
        if repeats.size > slips and (question := which_series(self._body, others, stamps, where)):
            raise question
        return dates.time_order(stamps, self._body.lines, notes)

    def _numbers(self, column: Column, notes: list[Note]) -> Floats:
        body, position = self._body, column.position
        parsed = body.parsed(position)
        if parsed is not None:
            # Whole numbers beside others are what can make a decimal mark doubtful.
            whole = parsed == np.round(parsed)
            rows = [np.flatnonzero(kind)[:_TELLING_CELLS] for kind in (whole, ~whole)]
            telling = [body.rows[i][position] for i in np.concatenate(rows).tolist()]
            with suppress(UnsettledError):
                if self._mark([*column.evidence.sample, *telling]) == body.decimal:
                    return without_codes(parsed, body.decimal, self._gaps)
        cells = body.cells(position)
        try:
            return parse_numbers(cells, body.lines, self._mark(cells), self._gaps, notes)
        except UnsettledError as fault:
            if fault.option != "missing" or not self._gaps:
                raise
            marks = [*self._options.missing, *fault.choices]  # One alone would undo the others.
            raise UnsettledError(fault.cause, "missing", [marks]) from None

    def _mark(self, cells: Sequence[str | float]) -> str:
        samples = (column.evidence.sample for column in value_columns(self._columns))
        elsewhere = shown_mark(cell for sample in samples for cell in sample)
        return self._options.decimal or decimal_mark(cells, self._layout.separator, elsewhere)

    def _contents(self, column: Column, notes: list[Note]) -> Any:
        """Numbers, dates or text. A column that is not all of its kind stays text, with a note."""
        parsed = self._body.parsed(column.position)
        has_fractions = parsed is not None and bool((parsed % 1 > 0).any())
        texts = [] if has_fractions else list(map(spelled, self._body.cells(column.position)))
        kind = usual_kind([kind_of(cell) for cell in column.evidence.sample])
        try:
            if column.role == "date" and self._options.dates is not False:
                return self._dates_with_gaps(texts, notes)
            if kind in ("number", "missing") and not holds_labels(column, list(set(texts))):
                values = self._numbers(column, notes)
                note_gap_codes(values, notes, f" in {quoted(column.name)}")
                return values
        except ReadError as fault:
            if isinstance(fault, UnsettledError) and fault.option in ("decimal", "date_order"):
                raise
            if not column.evidence.named(PLACE_OR_CODE):
                notes.append(_kept_as_text(column, fault))
        return pd.Series([text or None for text in texts])

    def _dates_with_gaps(self, texts: list[str], notes: list[Note]) -> dates.Stamps:
        rows = [i for i, text in enumerate(texts) if not is_missing(text)]
        stamps = np.full(len(texts), np.datetime64("NaT", "us"))
        lines = [self._body.lines[i] for i in rows]
        order = self._options.date_order
        stamps[rows] = dates.parse_dates(
            DateCells.of([texts[i] for i in rows]), lines, order, notes
        )
        return stamps


def _kept_as_text(column: Column, fault: ReadError) -> Note:
    text = f"The column {quoted(column.name)} was kept as text."
    if isinstance(fault, UnsettledError) and fault.option == "missing":
        return Note(f"{text} {fault.cause}", True, fault.option, fault.choices)
    return Note(f"{text} {getattr(fault, 'cause', fault)}", urgent=True)
