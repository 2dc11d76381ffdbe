"""Rows of cells, as both text files and workbooks give them, and what kind each cell is."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, TypeVar

from gofcore.data.reading.date_spellings import is_date, is_time
from gofcore.data.reading.numerals import Cell, is_missing, parse_numeral

Kind = Literal["number", "date", "time", "missing", "text"]
Row = Sequence[Cell]
Item = TypeVar("Item")

DATA = frozenset({"number", "date", "time"})
SPACES = " "

_SAMPLE_SIZE = 200
_PLAIN_NUMBER = re.compile(r"-?[0-9]{1,30}([.,][0-9]{1,30})?")


@dataclass(frozen=True)
class Grid:
    """The rows that are not blank, and their line numbers. A workbook has no `separator`.

    Between spaces, `texts` keeps each line, in which a cell's place can tell its column.
    """

    rows: Sequence[Row]
    lines: Sequence[int]
    separator: str | None = None
    texts: Sequence[str] = ()

    def part(self, indices: Sequence[int]) -> "Grid":
        def picked(items: Sequence[Item]) -> list[Item]:
            return [items[index] for index in indices] if items else []

        return Grid(picked(self.rows), picked(self.lines), self.separator, picked(self.texts))


def kind_of(cell: Cell) -> Kind:
    if not isinstance(cell, str) or _PLAIN_NUMBER.fullmatch(cell):
        return "number"
    if is_missing(cell):
        return "missing"
    if is_date(cell):
        return "date"
    if is_time(cell):
        return "time"
    return "number" if parse_numeral(cell) else "text"


def usual_kind(kinds: Sequence[Kind]) -> Kind:
    """The commonest kind, gaps aside. Data win a tie with text."""
    counts = Counter(kind for kind in kinds if kind != "missing")
    return max(counts, key=lambda kind: (counts[kind], kind != "text"), default="missing")


def is_blank(cell: Cell) -> bool:
    return isinstance(cell, str) and not cell.strip()


def spread_sample(items: Sequence[Item], size: int = _SAMPLE_SIZE) -> Sequence[Item]:
    """Evenly spaced items, so that judging a long file costs no more than a short one."""
    return items[:: max(1, len(items) // size)]
