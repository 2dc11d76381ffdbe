"""From a grid to one table: its names, and its rows without what interrupts them."""

from collections.abc import Sequence
from itertools import zip_longest

import numpy as np

from gofcore.data.reading.body import Body, Layout
from gofcore.data.reading.date_spellings import FREQUENCIES, frequency, period_columns
from gofcore.data.reading.extent import find_rows, is_total
from gofcore.data.reading.grid import SPACES, Grid, Row, is_blank, kind_of, spread_sample
from gofcore.data.reading.headers import find_header, header_from
from gofcore.data.reading.messages import Note, UnsettledError, counted, quoted
from gofcore.data.reading.names import spelled
from gofcore.data.reading.options import ReadOptions
from gofcore.data.reading.row_pattern import RowPattern, typical_row
from gofcore.data.reading.sections import split_tables, uninterrupted
from gofcore.data.reading.separators import NONE
from gofcore.data.reading.widths import of_one_width
from gofcore.errors import ReadError

MAX_COLUMNS = 20_000

_MAX_TITLES = 50


def find_layout(grid: Grid, options: ReadOptions, notes: list[Note]) -> Layout:
    grid = grid if options.where else _upright(grid)
    if max(map(len, grid.rows), default=0) > MAX_COLUMNS:
        raise ReadError(
            f"The table has over {MAX_COLUMNS:,} columns; put the series in one column."
        )
    if options.header and options.header not in grid.lines:
        raise ReadError(
            f"Line {options.header} is empty or past the end, so it cannot be the header."
        )
    tables = split_tables(grid)
    if len(tables) > 1:
        return _layout(_chosen_table(tables, options, notes), options.header, None, notes)
    return _layout(grid, options.header, options.table, notes)


def _chosen_table(tables: list[Grid], options: ReadOptions, notes: list[Note]) -> Grid:
    holding = [i for i, table in enumerate(tables) if options.header in table.lines]
    chosen = holding[0] if holding else _checked(options.table, len(tables))
    if options.table is not None and options.table != chosen:
        raise ReadError(f"Line {options.header} is not in that table; give only the header.")
    lines = tables[chosen].lines
    text = f"The file holds {len(tables)} tables; read the one on lines {lines[0]} to {lines[-1]}."
    _note_choice(text, chosen, len(tables), bool(holding) or options.table is not None, notes)
    return tables[chosen]


def _checked(table: int | None, count: int) -> int:
    if (table or 0) >= count:
        raise UnsettledError(
            f"The file holds only {counted(count, 'table')}.", "table", range(count)
        )
    return table or 0


def _note_choice(text: str, chosen: int, count: int, asked: bool, notes: list[Note]) -> None:
    others = tuple(i for i in range(count) if i != chosen)
    notes.append(Note(text, urgent=not asked, option="table", choices=others))


def _layout(grid: Grid, line: int | None, table: int | None, notes: list[Note]) -> Layout:
    """`line` is that of the names, 0 if there is none, or None to look for it."""
    line = _periods_line(grid) if line is None else line
    first = grid.lines.index(line) + 1 if line else 0
    pattern = typical_row(grid.rows[first:])
    rows = find_rows(grid, pattern, None if line is None else first)
    if line is None:
        header = find_header(grid, rows, pattern, notes)
    else:
        header = header_from(grid, [first - 1] if line else [], rows, pattern, notes)
    above = [row for i, row in enumerate(grid.rows[: rows.start]) if i not in header.indices]
    _note_skipped(above, "above", notes)
    below = grid.rows[rows.stop :]
    unlabelled = (row for row in below[:20] if is_blank(pattern.key_cell(row)))
    has_values = any("number" in pattern.others(row) and not is_total(row) for row in unlabelled)
    _note_skipped(below, "below", notes, urgent=has_values)
    body = of_one_width(uninterrupted(grid, rows, pattern, notes), header.rows, pattern, notes)
    return Layout(header.rows, _of_one_frequency(body, pattern, table, notes), grid.separator)


def _periods_line(grid: Grid) -> int | None:
    """Years or dates that head the columns look like a row of data, but are the names."""
    for index, row in enumerate(grid.rows[: min(_MAX_TITLES, len(grid.rows) - 1)]):
        periods = period_columns([spelled(cell) for cell in row])
        if periods and kind_of(row[0]) != "date":
            later = grid.rows[index + 1]
            if not period_columns([spelled(cell) for cell in later]):
                dated = any(kind_of(later[i]) == "date" for i in periods if i < len(later))
                return None if dated else grid.lines[index]
            return None
    return None


def _of_one_frequency(
    body: Body, pattern: RowPattern, table: int | None, notes: list[Note]
) -> Body:
    """Years, quarters and months in one column are several tables, of which the finest is first."""
    codes, spellings = body.dates(pattern.key).shapes if pattern.dated else (np.array([0]), [""])
    each = np.array([frequency(shape) or "" for shape in spellings])[codes]
    counts = {name: int((each == name).sum()) for name in FREQUENCIES}
    found = [name for name, count in counts.items() if count]
    if len(found) < 2 or 1 in counts.values() or "" in each:  # These are slips, refused later.
        _checked(table, 1)
        return body
    chosen = _checked(table, len(found))
    text = f"The dates mix {' and '.join(found)}; read the {found[chosen]}."
    _note_choice(text, chosen, len(found), table is not None, notes)
    return body.take(np.flatnonzero(each == found[chosen]).tolist())


def _upright(grid: Grid) -> Grid:
    """Turn a series that runs along a row, with or without its dates above it, into a column."""
    width = max(map(len, grid.rows), default=0)
    if len(grid.rows) == 1 or (len(grid.rows) == 2 and width >= 8):
        kinds = [kind_of(cell) for cell in spread_sample(grid.rows[0][1:])]
        if kinds and "text" not in kinds and (width > 2 or kind_of(grid.rows[0][0]) != "date"):
            rows = list(zip_longest(*grid.rows, fillvalue=""))
            while all(map(is_blank, rows[-1])) and len(rows) > 1:
                rows.pop()
            return Grid(
                rows,
                [grid.lines[-1]] * len(rows),
                NONE if grid.separator == SPACES else grid.separator,
            )
    return grid


def _note_skipped(rows: Sequence[Row], where: str, notes: list[Note], urgent: bool = False) -> None:
    if rows:
        first = quoted(" ".join(str(cell).strip() for cell in rows[0]).strip())
        text = f"Left out {counted(len(rows), 'line')} {where} the table, starting {first}."
        notes.append(Note(text, urgent))
