"""Rows and headers that have too few or too many cells."""

from collections.abc import Sequence

from gofcore.data.reading.grid import (
    SPACES,
    Row,
    is_blank,
)
from gofcore.data.reading.messages import UnsettledError, counted
from gofcore.data.reading.row_pattern import RowPattern
from gofcore.errors import ReadError


def aligned(headers: list[Row], pattern: RowPattern, separator: str | None) -> list[Row]:
    """R and pandas print no name above the row labels, which shifts the others left."""
    width = len(pattern.kinds)
    shifted = separator in (SPACES, "\t") and pattern.kinds[-1] != "missing"
    return [["", *row] if shifted and len(row) == width - 1 else row for row in headers]


def of_one_width(
    rows: Sequence[Row],
    lines: Sequence[int],
    headers: list[Row],
    pattern: RowPattern,
    separator: str | None,
) -> Sequence[Row]:
    """Pad short rows, and refuse cells past the last column, which mean that a number was split."""
    width = max([len(pattern.kinds), *map(len, headers)])
    named = [i + 1 for row in headers for i, cell in enumerate(row) if not is_blank(cell)]
    if separator == "," and named:
        width = max(*named, len(headers[0]) if len(headers[0]) == len(pattern.kinds) else 0)
    ragged = [i for i, row in enumerate(rows) if len(row) != width]
    rows = list(rows) if ragged else rows
    for i in ragged:
        row = rows[i]
        if separator == SPACES or not all(map(is_blank, row[width:])):
            raise _wrong_width(lines[i], len(row), width, separator)
        rows[i] = [*row[:width], *[""] * (width - len(row))]  # type: ignore[index]
    return rows


def _wrong_width(line: int, cells: int, width: int, separator: str | None) -> ReadError:
    fact = f"Line {line} has {counted(cells, 'cell')} and the table {counted(width, 'column')}."
    if separator == SPACES:
        return ReadError(
            f"{fact} Write NA for an empty cell; or, if the lines are one long list, put [ and ] "
            "around it."
        )
    if width == 1:
        return UnsettledError(f"{fact} Each line may be one number.", "separator", ["none"])
    return ReadError(f"{fact} Put numbers that hold the separator in quotes, or use tabs.")
