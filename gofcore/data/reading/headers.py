"""Which of the lines above a table name its columns.

A name is attached to a column only when its line lines up with the table: it has a cell for each
column, or is set out over them. Other columns go by position.
"""

import re
from collections.abc import Sequence
from typing import NamedTuple

from gofcore.data.reading.alignment import column_spans, names_over, uncommented
from gofcore.data.reading.grid import DATA, SPACES, Grid, Row, is_blank, kind_of
from gofcore.data.reading.messages import Note
from gofcore.data.reading.names import is_calendar_name
from gofcore.data.reading.row_pattern import RowPattern, is_comment, is_names
from gofcore.data.reading.separators import split_at_spaces

_MAX_LINES = 3  # Groups, names and units.
_MAX_DETAILS = 30
_DETAIL = re.compile(r"units?\b.*|series.*|code|source|frequency|currency|.*:", re.IGNORECASE)


class Header(NamedTuple):
    """The rows of names, best first, and where they lie in the grid."""

    rows: list[Row]
    indices: list[int]


def find_header(grid: Grid, body: range, pattern: RowPattern, notes: list[Note]) -> Header:
    below = _past_comments(grid, body.start, pattern)
    if grid.separator == SPACES:
        candidates = _adjacent(grid, below, _MAX_LINES)
    else:
        candidates = _delimited_candidates(grid, below, pattern)
    return header_from(grid, candidates, body, pattern, notes)


def header_from(
    grid: Grid, candidates: list[int], body: range, pattern: RowPattern, notes: list[Note]
) -> Header:
    """`candidates` are indices in the grid, from the table upwards."""
    if grid.separator == SPACES:
        found = _set_out_names(grid, candidates, body, pattern)
    else:
        found = _delimited_names(grid, candidates, body, pattern)
    if not found:
        if candidates and _naming_power(grid.rows[candidates[0]]) > 1:
            text = f"Line {grid.lines[candidates[0]]} does not line up with the columns"
            notes.append(Note(f"{text}, so they go by position."))
        return Header([], [])
    if len(found) > 1:
        notes.append(
            Note(f"The header takes {len(found)} lines, to line {grid.lines[max(found)]}.")
        )
    rows = list(found.values())
    if len(rows) > 1 and grid.separator != SPACES and _are_details(rows[0], pattern):
        return Header(_names_over_details(rows), list(found))
    rows.sort(key=lambda row: (_naming_power(row), is_calendar_name(row[0])), reverse=True)
    if len(rows) > 1 and grid.separator == SPACES and not all(rows[0][1:]):
        stacked = zip(*reversed(found.values()), strict=True)  # Names broken over the lines.
        rows.insert(0, [" ".join(map(str, words)).strip() for words in stacked])
    return Header(rows, list(found))


def _past_comments(grid: Grid, start: int, pattern: RowPattern) -> int:
    """Comments may stand between the names and the rows, or hold the names themselves."""
    top = start
    while top and is_comment(grid.rows[top - 1]):
        top -= 1
    above = grid.rows[top - 1] if top else ()
    if len(above) == len(pattern.kinds) and is_names(above, pattern):
        return top
    while start > top and not re.search(r"\w", "".join(map(str, grid.rows[start - 1]))):
        start -= 1
    return start


def _adjacent(grid: Grid, below: int, most: int) -> list[int]:
    """The row over `below`, and those over it with no empty line between."""
    indices = range(below - 1, max(below - 1 - most, -1), -1)
    return [i for i in indices if grid.lines[below - 1] - grid.lines[i] == below - 1 - i]


def _delimited_candidates(grid: Grid, below: int, pattern: RowPattern) -> list[int]:
    """A lone cell over many columns is a title."""
    details = below > 0 and _are_details(grid.rows[below - 1], pattern)
    indices: list[int] = []
    for index in _adjacent(grid, below, _MAX_DETAILS if details else _MAX_LINES):
        row = grid.rows[index]
        belongs = not is_comment(row) if details else is_names(row, pattern)
        if len(row) == 1 < len(pattern.kinds) or (indices and not belongs):
            break
        indices.append(index)
    while details and len(indices) > 1 and all(map(is_blank, grid.rows[indices[-1]][1:])):
        indices.pop()
    return indices


def _are_details(nearest: Row, pattern: RowPattern) -> bool:
    """Whether the row over the values is one such as "unit, USD", with the names further up."""
    if pattern.key or len(pattern.kinds) == 1 or is_calendar_name(nearest[0]):
        return False
    over_data = [cell for cell, kind in zip(nearest, pattern.kinds, strict=False) if kind in DATA]
    needed = sum(kind in DATA for kind in pattern.kinds[1:])
    return _naming_power(over_data[1:]) < needed or bool(_DETAIL.fullmatch(str(nearest[0]).strip()))


def _names_over_details(rows: list[Row]) -> list[Row]:
    def rank(row: Row) -> tuple[bool, int]:
        power = _naming_power(row[1:])
        return power > 0 and is_calendar_name(row[0]), power

    downwards = rows[::-1]  # Of equals, the highest is taken.
    best, *others = sorted(downwards, key=rank, reverse=True)
    return [best, *(["", *row[1:]] for row in others)]


def _naming_power(row: Row) -> int:
    """The number of different names. Units in brackets are none, and a word like Missing is one."""
    texts = {str(cell).strip() for cell in row if kind_of(cell) in ("text", "missing")}
    names = {text for text in texts if kind_of(text) == "text" or re.fullmatch(r"\w{5,}", text)}
    return sum(not name.startswith(("(", "[")) for name in names)


def _delimited_names(
    grid: Grid, candidates: list[int], body: range, pattern: RowPattern
) -> dict[int, Row]:
    width, needed = len(pattern.kinds), pattern.data_width
    found: dict[int, Row] = {}
    for index in candidates:
        row = grid.rows[index]
        if is_comment(row):
            if not needed <= len(row) <= width:
                continue
            in_percent = str(row[0])[0] == "%" and not (index and is_comment(grid.rows[index - 1]))
            row = row if in_percent else [uncommented(str(row[0])).strip(), *row[1:]]
        if grid.separator != "," and len(row) == width - 1 < needed:
            row = ["", *row] if _has_row_labels(grid.rows[body.start : body.stop], pattern) else row
        found[index] = row
    # Between commas, cells past the names may be halves of numbers, and are refused later.
    return found if grid.separator == "," or any(len(r) >= needed for r in found.values()) else {}


def _set_out_names(
    grid: Grid, candidates: list[int], body: range, pattern: RowPattern
) -> dict[int, Row]:
    width = len(pattern.kinds)
    spans = column_spans(grid.texts[body.start : body.stop], width)
    found: dict[int, Row] = {}
    for index in candidates:
        names = names_over(grid.texts[index], spans, width)
        words = split_at_spaces(uncommented(grid.texts[index]))
        if names is None and not found and len(words) == pattern.data_width:
            names = words + [""] * (width - len(words))
        elif names is None and not found and len(words) == width - 1:
            labelled = _has_row_labels(grid.rows[body.start : body.stop], pattern)
            names = ["", *words] if labelled and not is_comment(grid.rows[index]) else None
        if names is not None and (not found or _naming_power(names)):
            found[index] = names
        elif found or is_comment(grid.rows[index]):
            break
    named = sum(map(any, zip(*found.values(), strict=True)))
    return found if 2 * named >= width else {}


def _has_row_labels(rows: Sequence[Row], pattern: RowPattern) -> bool:
    """R and pandas print no name over the rows' labels: dates, words, or a count from 0 or 1."""
    labels = [str(row[0]) for row in rows[:50]]
    if pattern.kinds[0] != "number":
        return pattern.kinds[0] == "date" or len(set(labels)) == len(labels)
    return all(map(str.isdecimal, labels)) and len(set(labels)) == len(labels)
