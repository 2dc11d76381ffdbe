"""A long column of dates as bytes, in which each distinct shape, day and time is looked at once."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gofcore._types import Integers
from gofcore.data.reading.date_spellings import split_time

_LONGEST = 96  # Bytes. Anything longer is no date, even when it is cut short.
_DIGITS_TO_ONES = bytes.maketrans(b"023456789", b"1" * 9)


class Distinct(NamedTuple):
    """Row i holds `texts[codes[i]]`."""

    codes: Integers
    texts: list[str]


class DateCells:
    """With every digit a one, a million dates have a handful of `shapes`."""

    def __init__(self, cells: NDArray[np.bytes_]) -> None:
        self.cells = cells
        ones = np.frombuffer(cells.tobytes().translate(_DIGITS_TO_ONES), cells.dtype)
        self.shapes = _distinct(_matrix(ones))

    @classmethod
    def of(cls, texts: Sequence[str]) -> "DateCells":
        return cls(np.array([t.strip().encode(errors="replace")[:_LONGEST] for t in texts], "S"))

    def text(self, row: int) -> str:
        return str(self.cells[row].decode(errors="replace")).strip()

    def all_differ(self) -> bool:
        return np.unique(self.cells).size == self.cells.size


def days_and_times(dates: DateCells) -> tuple[Distinct, Distinct]:
    cells, shaped = dates.cells, dates.shapes
    bounds = []
    for shape in shaped.texts:
        day, time = split_time(shape)
        bounds.append((len(day.encode()), len(shape.encode()) - len(time.encode())))
    day_stops, time_starts = np.array(bounds).T
    matrix = _matrix(cells)
    days, times = matrix[:, : day_stops.max()], matrix[:, time_starts.min() :]
    if len(set(bounds)) > 1:
        places = np.arange(matrix.shape[1])
        days = matrix * (places < day_stops[:, None])[shaped.codes]
        times = matrix * (places >= time_starts[:, None])[shaped.codes]
    return _distinct(days), _distinct(times)


def _matrix(cells: NDArray[np.bytes_]) -> NDArray[np.uint8]:
    return np.ascontiguousarray(cells).view(np.uint8).reshape(cells.size, cells.itemsize)


def _distinct(matrix: NDArray[np.uint8]) -> Distinct:
    """pandas finds equal integers quickly, so the rows are compared eight bytes at a time."""
    count, width = matrix.shape
    if width % 8:
        matrix = np.pad(matrix, ((0, 0), (0, -width % 8)))
    codes = np.zeros(count, dtype=np.int64)
    for word in np.ascontiguousarray(matrix).view(np.uint64).T if width else ():
        if (word != word[0]).any():
            more, values = pd.factorize(word)
            codes = pd.factorize(codes * values.size + more)[0] if codes.any() else more
    examples = np.empty(codes.max() + 1, dtype=np.int64)
    examples[codes] = np.arange(count)
    texts = [row.tobytes().strip(b"\0").decode(errors="replace") for row in matrix[examples]]
    return Distinct(codes, texts)
