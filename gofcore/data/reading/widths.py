"""Rows that have too few or too many cells."""

from gofcore.data.reading.alignment import Span, column_spans, cut
from gofcore.data.reading.body import Body
from gofcore.data.reading.grid import DATA, SPACES, Grid, Row, is_blank, kind_of
from gofcore.data.reading.messages import Note, UnsettledError, counted, quoted
from gofcore.data.reading.row_pattern import RowPattern
from gofcore.errors import ReadError


def of_one_width(grid: Grid, headers: list[Row], pattern: RowPattern, notes: list[Note]) -> Body:
    """Pad short rows and drop words after a row. A number there means that one was split."""
    width = max([len(pattern.kinds), *map(len, headers)])
    named = [i + 1 for row in headers for i, cell in enumerate(row) if not is_blank(cell)]
    if grid.separator == "," and named:
        width = max(*named, len(headers[0]) if len(headers[0]) == len(pattern.kinds) else 0)
    ragged = [i for i, row in enumerate(grid.rows) if len(row) != width]
    if not ragged:
        return Body(grid.rows, grid.lines)
    rows, remarks = list(grid.rows), []
    spans = _spans(grid, headers, pattern)
    for i in ragged:
        row, surplus = rows[i], [cell for cell in rows[i][width:] if not is_blank(cell)]
        if surplus and kind_of(surplus[0]) == "text" and _is_whole(row, pattern):
            remarks.append(surplus[0])
        elif grid.separator == SPACES and spans and (cells := cut(grid.texts[i], spans)):
            row = cells
        elif surplus or (grid.separator == SPACES and not _is_whole(row, pattern)):
            raise _wrong_width(grid.lines[i], len(row), width, grid.separator)
        rows[i] = [*row[:width], *[""] * (width - len(row))]
    if remarks:
        text = f"Left out words such as {quoted(remarks[0])} after {counted(len(remarks), 'row')}."
        notes.append(Note(text))
    return Body(rows, grid.lines)


def _is_whole(row: Row, pattern: RowPattern) -> bool:
    """Whether the row has every column of data, each in its place."""
    pairs = zip(row, pattern.kinds, strict=False)
    in_place = all(kind_of(cell) != "text" for cell, usual in pairs if usual in DATA)
    return in_place and len(row) >= pattern.data_width


def _spans(grid: Grid, headers: list[Row], pattern: RowPattern) -> list[Span] | None:
    """Only in a table that is set out in columns, and not in a list broken into lines."""
    if grid.separator != SPACES or not any("  " in text.strip() for text in grid.texts[:50]):
        return None
    keyed = pattern.dated or all(str(row[0]).isdecimal() for row in grid.rows[:50])
    return column_spans(grid.texts, len(pattern.kinds)) if headers or keyed else None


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
