"""Lines that interrupt the rows: comments, remarks, repeated headers, and the start of a table."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise

from gofcore.data.reading.date_codes import FIRST_YEAR, LAST_YEAR
from gofcore.data.reading.extent import find_rows
from gofcore.data.reading.grid import DATA, Grid, Row, is_blank, kind_of
from gofcore.data.reading.messages import Note, counted, quoted
from gofcore.data.reading.names import spelled
from gofcore.data.reading.row_pattern import RowPattern, is_comment, is_names, typical_row
from gofcore.errors import ReadError

_MIN_ROWS = 3  # Fewer rows of another pattern are details about the file.
_MAX_DEPTH = 3
_PAGE = re.compile(r"page \d+( of \d+)?", re.IGNORECASE)


def split_tables(grid: Grid) -> list[Grid]:
    """Each table, with the titles and names above it."""
    cuts = sorted({0, *_cuts(grid, 0), len(grid.rows)})
    return [grid.part(range(start, stop)) for start, stop in pairwise(cuts)] if cuts[2:] else [grid]


def uninterrupted(grid: Grid, rows: range, pattern: RowPattern, notes: list[Note]) -> Grid:
    """The rows of one table. A line that may be meant as data stays, to be refused later."""
    empty = grid.lines[rows[-1]] - grid.lines[rows[0]] + 1 - len(rows)
    if len(pattern.kinds) == 1 and 0 < empty < len(rows) - 1:
        text = f"Skipped {counted(empty, 'empty row')} among the values; write NA for a gap."
        notes.append(Note(text, urgent=True))
    above = _rows_above(grid, rows)
    left_out: dict[str, list[int]] = {}
    for run in _interruptions(grid, rows, pattern):
        for index in run:
            if what := _what_interrupts(grid.rows[index], above, pattern):
                left_out.setdefault(what, []).append(index)
    dropped = {index for indices in left_out.values() for index in indices}
    if len(dropped) in (0, len(rows)):
        return grid.part(rows)
    first_part = grid.rows[rows.start : min(dropped)]
    for what, indices in left_out.items():
        first = quoted(" ".join(map(spelled, grid.rows[indices[0]])).strip())
        text = f"Left out {counted(len(indices), what)} within the table, starting {first}."
        joins = what == "repeated header" and not _keys_run(first_part, pattern)
        notes.append(Note(text, urgent=joins or what == "remark"))
    return grid.part([index for index in rows if index not in dropped])


def _what_interrupts(row: Row, above: set[tuple[object, ...]], pattern: RowPattern) -> str | None:
    if is_comment(row):
        return "comment line"
    if tuple(row) in above:
        return "repeated header"
    filled = [spelled(cell) for cell in row if not is_blank(cell)]
    if _PAGE.fullmatch(" ".join(filled)):
        return "page number"
    wordy = len(" ".join(filled).split()) > 1 and (len(filled) == 1 or pattern.is_prose(row))
    return "remark" if wordy and pattern.key == 0 and len(pattern.kinds) > 1 else None


def _cuts(grid: Grid, depth: int) -> Iterator[int]:
    """The indices at which a table's titles begin."""
    pattern = typical_row(grid.rows)
    rows = find_rows(grid, pattern)
    above, start = _rows_above(grid, rows), rows.start
    for run in _interruptions(grid, rows, pattern):
        between_rows = run.start - start > 1 and rows.stop - run.stop > 1
        if between_rows and _starts_table(grid, range(start, run.start), run, above, pattern):
            yield run.start
            above, start = {tuple(grid.rows[index]) for index in run}, run.stop
    if depth < _MAX_DEPTH:  # Tables of another pattern lie among the titles, or the notes.
        top, bottom = grid.part(range(rows.start)), grid.part(range(rows.stop, len(grid.rows)))
        if (stop := _end_of_table(top)) and stop < rows.start:
            yield from (stop, *_cuts(top, depth + 1))
        if _end_of_table(bottom):
            yield from (rows.stop + cut for cut in (0, *_cuts(bottom, depth + 1)))


def _end_of_table(grid: Grid) -> int | None:
    try:
        pattern = typical_row(grid.rows)
    except ReadError:
        return None
    if pattern.kinds[0] not in DATA or sum(kind in DATA for kind in pattern.kinds) < 2:
        return None
    rows = find_rows(grid, pattern)
    alike = sum(
        len(grid.rows[i]) == len(pattern.kinds) and pattern.fits(grid.rows[i]) for i in rows
    )
    return rows.stop if rows.start and alike >= max(_MIN_ROWS, len(rows) / 2) else None


def _rows_above(grid: Grid, rows: range) -> set[tuple[object, ...]]:
    return set(map(tuple, grid.rows[: rows.start]))


def _interruptions(grid: Grid, rows: range, pattern: RowPattern) -> Iterator[range]:
    """The runs of lines that are not rows of data."""
    above, width, key = _rows_above(grid, rows), len(pattern.kinds), pattern.key

    def interrupts(row: Row) -> bool:
        if above and tuple(row) in above:
            return True
        starts_as_number = len(row) == width and str(row[key]).lstrip("-+. ")[:1].isdigit()
        if starts_as_number and not (key and is_comment(row)):
            return False
        is_data = pattern.fits(row) or pattern.is_damaged(row)
        return is_comment(row) or not is_data or pattern.is_prose(row)

    indices = [index for index in rows if interrupts(grid.rows[index])]
    for _, group in groupby(enumerate(indices), lambda pair: pair[1] - pair[0]):
        run = [index for _, index in group]
        yield range(run[0], run[-1] + 1)


def _starts_table(
    grid: Grid, before: range, run: range, above: set[tuple[object, ...]], pattern: RowPattern
) -> bool:
    earlier, following = grid.rows[before.start : before.stop], grid.rows[run.stop]
    lines = [grid.rows[index] for index in run if not is_comment(grid.rows[index])]
    new = [row for row in lines if tuple(row) not in above]
    if _keys_run(earlier, pattern):
        if not _continues(earlier, following, pattern):
            return True
        if len(new) < len(lines):
            return False  # The same names, perhaps under a page number.
    spaced = grid.lines[run.start] - grid.lines[run.start - 1] > 1
    names = [row for row in new if is_names(row, pattern) and len(set(row)) > len(row) / 2]
    if len(new) < len(lines) or spaced:
        return bool(names or (new and len(new) < len(lines)))
    as_wide = any(len(row) == len(following) > 1 for row in names)
    return as_wide and pattern.kinds[0] in DATA


def _keys_run(rows: Sequence[Row], pattern: RowPattern) -> bool:
    """Whether the rows are dated or numbered, rather than bare values."""
    if pattern.dated or len(pattern.kinds) == 1:
        return pattern.dated
    keys = [_number(row, pattern) for row in rows[-50:]]
    steps = [later - key for key, later in pairwise(keys)]
    one_way = all(step >= 0 for step in steps) or all(step <= 0 for step in steps)
    return len(steps) > 1 and one_way and (any(steps) or FIRST_YEAR <= keys[0] <= LAST_YEAR)


def _continues(earlier: Sequence[Row], following: Row, pattern: RowPattern) -> bool:
    key, last = pattern.key_cell(following), pattern.key_cell(earlier[-1])
    if pattern.dated:
        seen = key != last and any(pattern.key_cell(row) == key for row in earlier)
        return kind_of(key) == "date" and not seen
    first, end, after = (
        _number(row, pattern) for row in (earlier[-50:][0], earlier[-1], following)
    )
    return (after - end) * (end - first) >= 0 and abs(after - end) <= max(
        abs(end - first), abs(end)
    )


def _number(row: Row, pattern: RowPattern) -> float:
    try:
        return float(pattern.key_cell(row))
    except ValueError:
        return float("nan")
