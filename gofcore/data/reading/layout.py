"""Where the table lies in a grid: below titles and its header, above totals and notes."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from gofcore.data.reading.grid import (
    DATA,
    SPACES,
    Grid,
    Row,
    is_blank,
    kind_of,
    spread_sample,
)
from gofcore.data.reading.messages import Note, counted, quoted
from gofcore.data.reading.numerals import is_missing
from gofcore.data.reading.row_pattern import RowPattern, is_comment, is_names, typical_row
from gofcore.data.reading.widths import aligned, of_one_width
from gofcore.errors import ReadError

MAX_COLUMNS = 20_000

_SUMMARY = re.compile(
    r"\W*(grand |sub)?(totals?|sum|summe|gesamt|average|avg|mean|mittelwert|median|count|min|max"
    r"|minimum|maximum|st\.? ?dev|std|sd)\W*",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Layout:
    """The table's rows, all of one width; and its header rows, with the best names first."""

    headers: list[Row]
    rows: Sequence[Row]
    lines: Sequence[int]


def find_table(grid: Grid, header: int | None, notes: list[Note]) -> Layout:
    """`header` is the number of the line with the names, 0 if there is none, or None to look."""
    grid = _upright(grid)
    first = _first_below(grid, header) if header else 0
    pattern = typical_row(grid.rows[first:])
    if header is None:
        start = _find_start(grid, pattern)
        headers = _header_rows(grid, start, pattern)
    else:
        start, headers = first, [grid.rows[first - 1]] if header else []
    stop = _find_stop(grid, start, pattern)
    _note_skipped(grid.rows[: start - len(headers)], "above", notes)
    if len(headers) > 1:
        notes.append(
            Note(f"The header takes {len(headers)} lines, to line {grid.lines[start - 1]}.")
        )
    below = grid.rows[stop:]
    unlabelled = (row for row in below[:20] if is_blank(pattern.key_cell(row)))
    has_values = any("number" in pattern.others(row) and not _is_summary(row) for row in unlabelled)
    _note_skipped(below, "below", notes, urgent=has_values)
    rows, lines = _body(grid, start, stop, len(pattern.kinds), notes)
    headers = aligned(headers, pattern, grid.separator)
    return Layout(headers, of_one_width(rows, lines, headers, pattern, grid.separator), lines)


def _upright(grid: Grid) -> Grid:
    """Turn a series that runs along a row, with or without its dates above it, into a column."""
    width = max(map(len, grid.rows), default=0)
    if len(grid.rows) == 1 or (len(grid.rows) == 2 and width >= 8):
        kinds = [kind_of(cell) for cell in spread_sample(grid.rows[0][1:])]
        if kinds and "text" not in kinds and (width > 2 or kind_of(grid.rows[0][0]) != "date"):
            rows = list(zip_longest(*grid.rows, fillvalue=""))
            while all(map(is_blank, rows[-1])) and len(rows) > 1:
                rows.pop()
            return Grid(rows, [grid.lines[-1]] * len(rows), grid.separator)
    if width > MAX_COLUMNS:
        raise ReadError(
            f"The table has over {MAX_COLUMNS:,} columns; put the series in one column."
        )
    return grid


def _first_below(grid: Grid, header: int) -> int:
    if header not in grid.lines:
        raise ReadError(f"Line {header} is empty or past the end, so it cannot be the header.")
    return grid.lines.index(header) + 1


def _find_start(grid: Grid, pattern: RowPattern) -> int:
    rows = grid.rows
    start = next((i for i in range(len(rows)) if _opens_table(rows, i, pattern)), 0)
    while start and _belongs_below(rows, start - 1, pattern):
        start -= 1
    return start


def _opens_table(rows: Sequence[Row], index: int, pattern: RowPattern) -> bool:
    row = rows[index]
    others = pattern.others(row)
    if not pattern.fits(row) or (others and set(others) == {"text"}):
        return False
    if is_blank(pattern.key_cell(row)):
        return False
    # A date or a number by itself, with the column names still to come, is part of the title.
    alone = len(pattern.kinds) > 1 and sum(not is_blank(cell) for cell in row) == 1
    return not (alone and any(is_names(later, pattern) for later in rows[index + 1 : index + 6]))


def _belongs_below(rows: Sequence[Row], index: int, pattern: RowPattern) -> bool:
    """Whether the row just above the data is a first row with a gap or a slip in it."""
    row = rows[index]
    key = pattern.key_cell(row)
    under_names = index > 0 and is_names(rows[index - 1], pattern)
    if pattern.dated:
        return pattern.fits(row) or pattern.is_damaged(row)
    if pattern.is_damaged(row):
        return under_names or not re.search(r"[^\W\d]", str(key))
    if pattern.fits(row):
        return index > 0 or not (is_blank(key) and len(row) > 1)  # pandas names an index "".
    return (under_names and "number" in pattern.others(row)) or kind_of(key) in DATA


def _header_rows(grid: Grid, start: int, pattern: RowPattern) -> list[Row]:
    """Up to three rows, for groups, names and units. A lone cell over many columns is a title."""
    width = len(pattern.kinds)
    headers: list[Row] = []
    for index in range(start - 1, max(start - 4, -1), -1):
        row = _uncommented(grid.rows[index], width)
        is_title = len(row) == 1 < width or (grid.separator == SPACES and len(row) > width)
        adjacent = grid.lines[index + 1] - grid.lines[index] == 1
        if is_title or (headers and not (adjacent and is_names(grid.rows[index], pattern))):
            break
        headers.append(row)
    return sorted(headers, key=_naming_power, reverse=True)


def _naming_power(row: Row) -> int:
    return len(
        {c for c in row if kind_of(c) == "text" and not str(c).strip().startswith(("(", "["))}
    )


def _find_stop(grid: Grid, start: int, pattern: RowPattern) -> int:
    stop = len(grid.rows)
    while stop > start + 1:
        row = grid.rows[stop - 1]
        adjacent = grid.lines[stop - 1] - grid.lines[stop - 2] <= 1
        is_summary = _is_summary(row) and not (
            pattern.dated or _is_label(row, grid.rows[start : stop - 1])
        )
        is_note = is_missing(pattern.key_cell(row)) and _has_stray_text(row, pattern)
        meant = pattern.fits(row) or (adjacent and _is_slip(row, pattern))
        if meant and not is_summary and not is_note:
            break
        stop -= 1
    return stop


def _is_slip(row: Row, pattern: RowPattern) -> bool:
    """Right under the values, one word is a bad value rather than a note."""
    word = re.fullmatch(r"(?!end$|eof$)\w+", str(pattern.key_cell(row)).strip().casefold())
    as_wide = len(row) == len(pattern.kinds)
    return pattern.is_damaged(row) or bool(word and as_wide and not pattern.dated)


def _is_label(row: Row, above: Sequence[Row]) -> bool:
    """Whether a word such as "mean" labels the first rows of the table too."""
    words = {cell for cell in row if _SUMMARY.fullmatch(str(cell))}
    return any(not words.isdisjoint(other) for other in above[:20])


def _has_stray_text(row: Row, pattern: RowPattern) -> bool:
    """A footnote under a column of labels is a sentence, with no numbers beside it."""
    filled = [str(cell) for cell in row if not is_blank(cell)]
    sentence = len(filled) == 1 and (len(filled[0].split()) > 2 or ":" in filled[0][1:])
    return sentence or (len(row) <= pattern.key and "number" not in pattern.others(row))


def _is_summary(row: Row) -> bool:
    return any(_SUMMARY.fullmatch(str(cell)) for cell in row)


def _note_skipped(rows: Sequence[Row], where: str, notes: list[Note], urgent: bool = False) -> None:
    if rows:
        first = quoted(" ".join(str(cell).strip() for cell in rows[0]).strip())
        text = f"Left out {counted(len(rows), 'line')} {where} the table, starting {first}."
        notes.append(Note(text, urgent))


def _body(
    grid: Grid, start: int, stop: int, width: int, notes: list[Note]
) -> tuple[Sequence[Row], Sequence[int]]:
    rows, lines = grid.rows[start:stop], grid.lines[start:stop]
    empty = lines[-1] - lines[0] + 1 - len(lines)
    if width == 1 and 0 < empty < len(lines) - 1:
        text = f"Skipped {counted(empty, 'empty row')} among the values; write NA for a gap."
        notes.append(Note(text, urgent=True))
    marked = [i for i, row in enumerate(rows) if str(row[0])[:1] in "#/"]
    comments = {i for i in marked if is_comment(rows[i])}
    if comments and len(comments) < len(rows):
        notes.append(Note(f"Left out {counted(len(comments), 'comment line')} within the table."))
        kept = [i for i in range(len(rows)) if i not in comments]
        return [rows[i] for i in kept], [lines[i] for i in kept]
    return rows, lines


def _uncommented(row: Row, width: int) -> Row:
    """NumPy writes its header as a comment."""
    if not is_comment(row):
        return row
    name = str(row[0]).lstrip("#/ ")
    return [name, *row[1:]] if name else row[len(row) > width :]
