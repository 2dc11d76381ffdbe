"""Where a table's rows begin and end: below titles and names, above totals and notes."""

import re
from collections.abc import Sequence

from gofcore.data.reading.grid import DATA, SPACES, Grid, Row, is_blank, kind_of
from gofcore.data.reading.names import is_calendar_name
from gofcore.data.reading.numerals import is_missing
from gofcore.data.reading.row_pattern import RowPattern, is_names

_SUMMARY = re.compile(
    r"\W*(grand |sub)?(totals?|sum|summe|gesamt|average|avg|mean|mittelwert|median|count|min|max"
    r"|minimum|maximum|st\.? ?dev|std|sd)\W*",
    re.IGNORECASE,
)


def find_rows(grid: Grid, pattern: RowPattern, start: int | None = None) -> range:
    start = _find_start(grid, pattern) if start is None else start
    return range(start, _find_stop(grid, start, pattern))


def _find_start(grid: Grid, pattern: RowPattern) -> int:
    rows = grid.rows
    start = next((i for i in range(len(rows)) if _opens_table(rows, i, pattern)), 0)
    while start and _belongs_below(rows, start - 1, pattern):
        start -= 1
    worded = "text" in map(kind_of, rows[start])
    if start + 1 < len(rows) and _is_stub(
        grid, start, pattern, cells=len(rows[start]) if worded else 2
    ):
        start += 1
    return start


def _opens_table(rows: Sequence[Row], index: int, pattern: RowPattern) -> bool:
    row = rows[index]
    others = pattern.others(row)
    if not pattern.fits(row) or pattern.is_prose(row) or others.count("text") > 0.8 * len(others):
        return False
    key = pattern.key_cell(row)
    if is_blank(key) or (is_missing(key) and others and DATA.isdisjoint(others)):
        return False
    following = rows[index + 1] if index + 1 < len(rows) else row
    if (
        is_calendar_name(following[0])
        and is_names(following, pattern)
        and following not in rows[:index]
    ):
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
    if pattern.is_prose(row) or set(row) == {"", "-"}:  # The latter gives units, or their lack.
        return False
    if pattern.is_damaged(row):
        return under_names or not re.search(r"[^\W\d]", str(key))
    if pattern.fits(row):
        return index > 0 or not (is_blank(key) and len(row) > 1)  # pandas names an index "".
    return (under_names and "number" in pattern.others(row)) or kind_of(key) in DATA


def _find_stop(grid: Grid, start: int, pattern: RowPattern) -> int:
    stop = len(grid.rows)
    while stop > start + 1:
        row = grid.rows[stop - 1]
        adjacent = grid.lines[stop - 1] - grid.lines[stop - 2] <= 1
        is_summary = is_total(row) and not (
            pattern.dated or _is_label(row, grid.rows[start : stop - 1])
        )
        is_note = is_missing(pattern.key_cell(row)) and _has_stray_text(row, pattern)
        is_note = is_note or pattern.is_prose(row) or _is_stub(grid, stop - 1, pattern, cells=1)
        previous = grid.rows[stop - 2]
        in_table = adjacent and (pattern.fits(previous) or _is_slip(previous, pattern))
        meant = pattern.fits(row) or (in_table and _is_slip(row, pattern))
        if meant and not is_summary and not is_note:
            break
        stop -= 1
    return stop


def _is_stub(grid: Grid, index: int, pattern: RowPattern, cells: int) -> bool:
    """A few cells at the edge of a wide table give its years, its place or its code for a gap."""
    return grid.separator == SPACES and len(grid.rows[index]) <= cells < len(pattern.kinds) / 4


def _is_slip(row: Row, pattern: RowPattern) -> bool:
    """Right under the values, one word is a bad value rather than a note."""
    word = re.fullmatch(r"(?!end$|eof$)\w+", str(pattern.key_cell(row)).strip().casefold())
    as_wide = len(row) == len(pattern.kinds) and "text" not in pattern.others(row)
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


def is_total(row: Row) -> bool:
    return any(_SUMMARY.fullmatch(str(cell)) for cell in row)
