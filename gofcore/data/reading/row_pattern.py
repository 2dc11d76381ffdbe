"""What a row of the table looks like, which tells it from titles, names and notes."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from gofcore.data.reading.date_spellings import frequency
from gofcore.data.reading.grid import (
    DATA,
    Kind,
    Row,
    kind_of,
    spread_sample,
    usual_kind,
)
from gofcore.data.reading.names import spelled
from gofcore.data.reading.numerals import Cell, is_missing
from gofcore.errors import ReadError

_SAMPLED_CELLS = 20_000
# A slip of the hand, such as 12..5, 1O.5, <0.1 or "about 12.5", rather than a name or a note.
_DAMAGED_NUMBER = re.compile(
    r"[^\w#=@]*\d\S*|[^\W\d]{1,8}\.? ?-?\d+[.,]\d+"
    r"|(?:about|approx|ca)\b.*\d|[-+]?(?:inf(?:inity)?|∞)",
    re.IGNORECASE,
)
_DAMAGED_DATE = re.compile(r"\d{4}|\d+\D+\d")
_NAME_LIKE_A_NUMBER = re.compile(r"-?\d+[A-Za-z]+")
_UNIT = re.compile(r"\d ?[A-Za-z]+$")
_COMMENT = re.compile(r"\s*(#|//|%)(?!\d)")


@dataclass(frozen=True)
class RowPattern:
    """What a typical row holds. The `key` column, of dates if there are any, tells data rows."""

    kinds: list[Kind]
    key: int
    has_units: bool

    @property
    def dated(self) -> bool:
        return self.kinds[self.key] == "date"

    @property
    def data_width(self) -> int:
        """The number of columns, up to the last that holds data."""
        return max(i + 1 for i, kind in enumerate(self.kinds) if kind in DATA)

    def key_cell(self, row: Row) -> Cell:
        return row[self.key] if self.key < len(row) else ""

    def others(self, row: Row) -> list[Kind]:
        """The kinds of the row's cells in the other columns that hold data."""
        pairs = enumerate(zip(row, self.kinds, strict=False))
        return [kind_of(cell) for i, (cell, usual) in pairs if usual in DATA and i != self.key]

    def fits(self, row: Row) -> bool:
        kind = kind_of(self.key_cell(row))
        if self.dated:
            return kind == "date"
        if not self.has_units and _NAME_LIKE_A_NUMBER.fullmatch(str(self.key_cell(row))):
            return False  # Such as 10Y.
        if kind == "missing":
            return not is_comment(row) and "text" not in self.others(row)
        return kind == self.kinds[self.key] and not is_comment(row)

    def is_prose(self, row: Row) -> bool:
        """Whether the row is a sentence, though it may begin with a number."""
        if len(row) == len(self.kinds) or kind_of(self.key_cell(row)) == "date":
            return False
        others = self.others(row)
        return others.count("text") > len(others) / 2

    def is_damaged(self, row: Row) -> bool:
        """Whether a row that does not fit was meant as data, and so must not be skipped."""
        key = str(self.key_cell(row)).strip()
        if self.dated:
            return bool(_DAMAGED_DATE.match(key)) and "number" in self.others(row)
        return bool(_DAMAGED_NUMBER.fullmatch(key))


def typical_row(rows: Sequence[Row]) -> RowPattern:
    size = min(200, max(5, _SAMPLED_CELLS // max(map(len, rows), default=1)))
    sample = [[kind_of(c) for c in row] for row in spread_sample(rows, size) if not is_comment(row)]
    sample = [kinds for kinds in sample if not DATA.isdisjoint(kinds)]
    if not sample:
        raise ReadError("The file holds no numbers; it must have a column of them.")
    width = Counter(map(len, reversed(sample))).most_common(1)[0][0]
    columns = zip(*(kinds for kinds in reversed(sample) if len(kinds) == width), strict=True)
    kinds = [usual_kind(column) for column in columns]
    if kinds[0] == "number" and _are_years_and_dates([row[0] for row in spread_sample(rows, size)]):
        kinds[0] = "date"
    keys = [i for wanted in ("date", "number", "time") for i, k in enumerate(kinds) if k == wanted]
    if not keys:
        raise ReadError("No column of the file holds mostly numbers; check its cells.")
    cells = [str(row[keys[0]]) for row in spread_sample(rows, size) if len(row) > keys[0]]
    return RowPattern(
        kinds, keys[0], sum(bool(_UNIT.search(cell)) for cell in cells) > len(cells) / 2
    )


def _are_years_and_dates(cells: Sequence[Cell]) -> bool:
    """Whether years come with their quarters or months, which may be fewer."""
    if sum(len(spelled(cell)) == 4 for cell in cells) <= len(cells) / 3:
        return False
    found = Counter(frequency(spelled(cell)) for cell in cells)
    return found["years"] > len(cells) / 3 and found["quarters"] + found["months"] > 3


def is_names(row: Row, pattern: RowPattern) -> bool:
    kinds = [kind_of(cell) for cell in row]
    needed = max(1, sum(kind in DATA for kind in pattern.kinds) - pattern.dated * (len(row) > 2))
    return DATA.isdisjoint(kinds) and kinds.count("text") >= needed and not is_comment(row)


def is_comment(row: Row) -> bool:
    return isinstance(row[0], str) and bool(_COMMENT.match(row[0])) and not is_missing(row[0])
