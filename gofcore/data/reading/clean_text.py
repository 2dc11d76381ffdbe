"""The quick way through a long text whose rows are all alike.

The usual rules find the table in an abridged copy, and pandas parses its rows. Whatever pandas
might read differently sends the file the careful way.
"""

import io
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gofcore._types import Floats, Integers
from gofcore.data.reading.body import Body, Layout, RowsOnDemand
from gofcore.data.reading.date_shapes import DateCells
from gofcore.data.reading.date_spellings import frequency
from gofcore.data.reading.delimited import split_text
from gofcore.data.reading.grid import SPACES, Row, spread_sample
from gofcore.data.reading.layout import find_layout
from gofcore.data.reading.limits import MAX_CELLS, MAX_ROWS, require_within
from gofcore.data.reading.messages import Note
from gofcore.data.reading.numerals import MISSING, Cell, is_missing, parse_numeral
from gofcore.data.reading.options import ReadOptions
from gofcore.data.reading.row_pattern import RowPattern, typical_row
from gofcore.data.reading.separators import NONE, split_line
from gofcore.errors import ReadError

#: The lines kept at each end of the abridged copy. A text of under four times as many is short.
EDGE = 500

_PLAIN = r" *[-+]?(\d+{0}?\d*|{0}\d+)([eE][-+]?\d+)? *"
_PLAIN_NUMBER = {".": re.compile(_PLAIN.format(r"\.")), ",": re.compile(_PLAIN.format(","))}
_GAPS = sorted({case(gap) for gap in MISSING for case in (str, str.upper, str.title)} | {"NaN"})
# Before pandas 3.1 the last digit is right only on request.
_PANDAS = tuple(map(int, pd.__version__.split(".")[:2]))
_EXACT: dict[str, Any] = {"float_precision": "round_trip"} if _PANDAS < (3, 1) else {}
_COMMENT_MARKS = list(b"#%/")
_SCANNED_AT_ONCE = 2**22


class _CleanBody(Body):
    """`starts` has the offset of each row in `data`, and then that of the end."""

    def __init__(self, data: bytes, starts: Integers, first_line: int, separator: str) -> None:
        self._data, self._starts, self._separator = data, starts, separator
        self._columns: dict[int, Any] = {}
        self._dates: dict[int, DateCells] = {}
        count = starts.size - 1
        super().__init__(RowsOnDemand(count, self._row), range(first_line, first_line + count))

    def parse(self, sample: Sequence[Row], options: ReadOptions) -> bool:
        """Parse the columns as the sample suggests, and say whether the rows bore that out."""
        words = [word for word in options.missing if not parse_numeral(word)]
        columns = [
            [str(cell) for cell in cells if not is_missing(cell) and cell not in words]
            for cells in zip(*sample, strict=True)
        ]
        commas = any("," in cells[0] and _are_plain(cells, ",") for cells in columns if cells)
        self.decimal = options.decimal or ("," if commas else ".")
        numeric = [i for i, cells in enumerate(columns) if _are_plain(cells, self.decimal)]
        # Between spaces pandas pads a short row with empty cells, which must not pass for gaps.
        gaps = [gap for gap in (*_GAPS, *words) if gap or self._separator != SPACES]
        types: dict[int, Any] = {i: float if i in numeric else object for i in range(len(columns))}
        pattern = typical_row(sample)
        if pattern.dated:  # As bytes, with room to see a cell that is longer than the sample's.
            longest = max(len(cell.encode()) for cell in columns[pattern.key])
            types[pattern.key] = f"S{8 * (longest // 8 + 1)}"
        frame = self._read(dtype=types, na_values=dict.fromkeys(numeric, gaps))
        if frame.shape != (len(self.lines), len(columns)):
            return False
        self._columns = {i: np.asarray(frame[i], dtype) for i, dtype in types.items()}
        return self._is_regular(numeric, pattern)

    def cells(self, position: int) -> Sequence[Cell]:
        column = self._columns[position]
        if column.dtype != object:
            column = self._read(usecols=[position], dtype=object)[position].to_numpy()
        cells: list[Cell] = column.tolist()
        return cells

    def dates(self, position: int) -> DateCells:
        return self._dates.get(position) or super().dates(position)

    def parsed(self, position: int) -> Floats | None:
        column: Floats = self._columns[position]
        return column if column.dtype == float else None

    def _is_regular(self, numeric: list[int], pattern: RowPattern) -> bool:
        """No empty row, repeated header, second table or other frequency hides among the rows."""
        last = self._columns[len(self._columns) - 1]
        if self._separator == SPACES and last.dtype == object and (last == "").any():
            return False
        if any(np.isinf(self._columns[i]).any() for i in numeric):
            return False
        if pattern.dated:
            dates = self._dates[pattern.key] = DateCells(self._columns[pattern.key])
            found = {
                frequency(shape) if len(shape.encode()) < dates.cells.itemsize else None
                for shape in dates.shapes.texts
            }
            return len(found) == 1 and None not in found
        if pattern.key not in numeric:
            return False
        gaps = np.flatnonzero(np.isnan(self._columns[pattern.key])).tolist()
        spellings = {self._data[self._starts[i] : self._starts[i + 1]]: i for i in gaps}
        rows = map(self._row, spellings.values())
        return all("".join(row).strip() and pattern.fits(row) for row in rows)

    def _read(self, **how: Any) -> pd.DataFrame:
        stream = io.BytesIO(self._data)
        stream.seek(self._starts[0])
        frame: pd.DataFrame = pd.read_csv(
            stream,
            sep={SPACES: r"\s+", NONE: "\x1f"}.get(self._separator, self._separator),
            header=None,
            nrows=len(self.lines),
            skipinitialspace=True,
            skip_blank_lines=False,
            keep_default_na=False,
            decimal=self.decimal,
            engine="c",
            **_EXACT,
            **how,
        )
        return frame

    def _row(self, index: int) -> list[str]:
        line = self._data[self._starts[index] : self._starts[index + 1]].decode().rstrip("\r\n")
        cells = split_line(line, self._separator)
        return cells + [""] * (len(self._columns) - len(cells))


def clean_layout(text: str, options: ReadOptions, notes: list[Note]) -> Layout | None:
    """None if the text is short, or not clean."""
    lone_returns = "\r" in text and text.count("\r") != text.count("\r\n")
    if lone_returns or ("\t" in text and ",\t" in text):
        return None
    found: list[Note] = []
    try:
        layout = _layout(text.encode(), options, found)
    except (ValueError, ReadError):  # The careful way will say what is wrong, if anything is.
        return None
    if layout:
        notes += found
    return layout


def _layout(data: bytes, options: ReadOptions, notes: list[Note]) -> Layout | None:
    starts = _line_starts(data)
    count = starts.size - 1
    if count < 4 * EDGE:
        return None
    kept = [*range(EDGE), *spread_sample(range(EDGE, count - EDGE)), *range(count - EDGE, count)]
    abridged = b"".join(data[starts[i] : starts[i + 1]] for i in kept).decode()
    grid = split_text(abridged, options.separator, options.decimal)
    headers, sample, separator = find_layout(grid, options, notes)
    first, last = sample.lines[0], sample.lines[-1]
    top = grid.lines.index(first)
    untouched = sample.rows == grid.rows[top : top + last - first + 1]
    if not (separator and untouched and first < EDGE and last > len(kept) - EDGE):
        return None
    if len(sample.rows) != last - first + 1 or any(note.option for note in notes):
        return None
    require_within(count * len(sample.rows[0]), MAX_CELLS, "cells")
    starts = starts[first - 1 : kept[last - 1] + 2]
    if np.isin(np.frombuffer(data, np.uint8)[starts[:-1]], _COMMENT_MARKS).any():
        return None
    if b'"' in data and _has_open_quote(data, starts):
        return None
    body = _CleanBody(data, starts, first, separator)
    return Layout(headers, body, separator) if body.parse(sample.rows, options) else None


def _line_starts(data: bytes) -> Integers:
    codes = np.frombuffer(data, np.uint8)
    ends: list[Integers] = []
    for at in range(0, codes.size, _SCANNED_AT_ONCE):
        ends.append(np.flatnonzero(codes[at : at + _SCANNED_AT_ONCE] == ord("\n")) + at + 1)
        require_within(sum(map(len, ends)), MAX_ROWS, "rows")
    unfinished = np.array([] if data.endswith(b"\n") else [len(data)], dtype=np.int64)
    return np.concatenate([[0], *ends, unfinished])


def _has_open_quote(data: bytes, starts: Integers) -> bool:
    quotes = np.frombuffer(data, np.uint8)[: starts[-1]] == ord('"')
    return bool(np.logical_xor.reduceat(quotes, starts[:-1]).any())


def _are_plain(cells: list[str], mark: str) -> bool:
    return bool(cells) and all(map(_PLAIN_NUMBER[mark].fullmatch, cells))
