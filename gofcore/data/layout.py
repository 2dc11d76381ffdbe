"""Where the table lies in a grid: below titles and its header, above totals and notes."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from gofcore.data.grid import (
    DATA,
    SPACES,
    Grid,
    Kind,
    Row,
    is_blank,
    kind_of,
    spread_sample,
    usual_kind,
)
from gofcore.data.messages import Note, UnsettledError, counted, quoted
from gofcore.data.numerals import Cell, is_missing
from gofcore.errors import ReadError

MAX_COLUMNS = 20_000

_SAMPLED_CELLS = 20_000
_SUMMARY = re.compile(
    r"\W*(grand |sub)?(totals?|sum|summe|gesamt|average|avg|mean|mittelwert|median|count|min|max"
    r"|minimum|maximum|st\.? ?dev|std|sd)\W*",
    re.IGNORECASE,
)
# A slip of the hand, such as 12..5, 1O.5, <0.1 or "about 12.5", rather than a name or a note.
_DAMAGED_NUMBER = re.compile(
    r"[^\w#]*\d\S*|[^\W\d]{1,8}\.? ?-?\d+[.,]\d+|(?:about|approx|ca)\b.*\d"
)
_COMMENT = re.compile(r"\s*(#|//)(?!\d)")


@dataclass(frozen=True)
class Layout:
    """The table's rows, all of one width; and its header rows, with the best names first."""

    headers: list[Row]
    rows: Sequence[Row]
    lines: Sequence[int]


@dataclass(frozen=True)
class _Pattern:
    """What a typical row holds. The `key` column, of dates if there are any, tells data rows."""

    kinds: list[Kind]
    key: int

    @property
    def dated(self) -> bool:
        return self.kinds[self.key] == "date"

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
        if kind == "missing":
            return not _is_comment(row) and "text" not in self.others(row)
        return kind == self.kinds[self.key] and not _is_comment(row)

    def is_damaged(self, row: Row) -> bool:
        """Whether a row that does not fit was meant as data, and so must not be skipped."""
        key = str(self.key_cell(row)).strip()
        if self.dated:
            return key[:1].isdigit() and "number" in self.others(row)
        return bool(_DAMAGED_NUMBER.fullmatch(key))


def find_table(grid: Grid, header: int | None, notes: list[Note]) -> Layout:
    """`header` is the number of the line with the names, 0 if there is none, or None to look."""
    grid = _upright(grid)
    first = _first_below(grid, header) if header else 0
    pattern = _typical_row(grid.rows[first:])
    if header is None:
        start = _find_start(grid, pattern)
        headers = _header_rows(grid, start, pattern)
    else:
        start, headers = first, [grid.rows[first - 1]] if header else []
    stop = _find_stop(grid, start, pattern)
    _note_skipped(grid, range(start - len(headers)), "above", notes)
    _note_skipped(grid, range(stop, len(grid.rows)), "below", notes)
    rows, lines = _body(grid, start, stop, len(pattern.kinds), notes)
    headers = _aligned(headers, pattern, grid.separator)
    return Layout(headers, _of_one_width(rows, lines, headers, pattern, grid.separator), lines)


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


def _typical_row(rows: Sequence[Row]) -> _Pattern:
    size = min(200, max(5, _SAMPLED_CELLS // max(map(len, rows), default=1)))
    sample = [
        [kind_of(c) for c in row] for row in spread_sample(rows, size) if not _is_comment(row)
    ]
    sample = [kinds for kinds in sample if not DATA.isdisjoint(kinds)]
    if not sample:
        raise ReadError("The file holds no numbers; it must have a column of them.")
    width = Counter(map(len, reversed(sample))).most_common(1)[0][0]
    columns = zip(*(kinds for kinds in reversed(sample) if len(kinds) == width), strict=True)
    kinds = [usual_kind(column) for column in columns]
    keys = [i for wanted in ("date", "number", "time") for i, k in enumerate(kinds) if k == wanted]
    if not keys:
        raise ReadError("No column of the file holds mostly numbers; check its cells.")
    return _Pattern(kinds, keys[0])


def _find_start(grid: Grid, pattern: _Pattern) -> int:
    rows = grid.rows
    start = next((i for i in range(len(rows)) if _opens_table(rows, i, pattern)), 0)
    while start and _belongs_below(rows, start - 1, pattern):
        start -= 1
    return start


def _opens_table(rows: Sequence[Row], index: int, pattern: _Pattern) -> bool:
    row = rows[index]
    others = pattern.others(row)
    if not pattern.fits(row) or (others and set(others) == {"text"}):
        return False
    if is_blank(pattern.key_cell(row)):
        return False
    # A date or a number by itself, with the column names still to come, is part of the title.
    alone = len(pattern.kinds) > 1 and sum(not is_blank(cell) for cell in row) == 1
    return not (alone and any(_is_names(later, pattern) for later in rows[index + 1 : index + 6]))


def _belongs_below(rows: Sequence[Row], index: int, pattern: _Pattern) -> bool:
    """Whether the row just above the data is a first row with a gap or a slip in it."""
    row = rows[index]
    key = pattern.key_cell(row)
    under_names = index > 0 and _is_names(rows[index - 1], pattern)
    if pattern.dated:
        return pattern.fits(row) or pattern.is_damaged(row)
    if pattern.is_damaged(row):
        return under_names or not re.search(r"[^\W\d]", str(key))
    if pattern.fits(row):
        return index > 0 or not (is_blank(key) and len(row) > 1)  # pandas names an index "".
    return (under_names and "number" in pattern.others(row)) or kind_of(key) in DATA


def _is_names(row: Row, pattern: _Pattern) -> bool:
    kinds = [kind_of(cell) for cell in row]
    needed = max(1, sum(kind in DATA for kind in pattern.kinds) - pattern.dated * (len(row) > 2))
    return DATA.isdisjoint(kinds) and kinds.count("text") >= needed and not _is_comment(row)


def _header_rows(grid: Grid, start: int, pattern: _Pattern) -> list[Row]:
    """Up to three rows, for groups, names and units. A lone cell over many columns is a title."""
    width = len(pattern.kinds)
    headers: list[Row] = []
    for index in range(start - 1, max(start - 4, -1), -1):
        row = _uncommented(grid.rows[index], width)
        is_title = len(row) == 1 < width or (grid.separator == SPACES and len(row) > width)
        adjacent = grid.lines[index + 1] - grid.lines[index] == 1
        if is_title or (headers and not (adjacent and _is_names(grid.rows[index], pattern))):
            break
        headers.append(row)
    return sorted(headers, key=_naming_power, reverse=True)


def _naming_power(row: Row) -> int:
    return len(
        {c for c in row if kind_of(c) == "text" and not str(c).strip().startswith(("(", "["))}
    )


def _find_stop(grid: Grid, start: int, pattern: _Pattern) -> int:
    stop = len(grid.rows)
    while stop > start + 1:
        row = grid.rows[stop - 1]
        adjacent = grid.lines[stop - 1] - grid.lines[stop - 2] <= 1
        is_summary = any(_SUMMARY.fullmatch(str(cell)) for cell in row) and not (
            pattern.dated or _is_label(row, grid.rows[start : stop - 1])
        )
        is_note = is_missing(pattern.key_cell(row)) and _has_stray_text(row, pattern)
        meant = pattern.fits(row) or (adjacent and _is_slip(row, pattern))
        if meant and not is_summary and not is_note:
            break
        stop -= 1
    return stop


def _is_slip(row: Row, pattern: _Pattern) -> bool:
    one_word = len(str(pattern.key_cell(row)).split()) == 1 and not _is_comment(row)
    return pattern.is_damaged(row) or (
        not pattern.dated and one_word and pattern.others(row).count("number") > 0
    )


def _is_label(row: Row, above: Sequence[Row]) -> bool:
    """Whether a word such as "mean" labels the first rows of the table too."""
    words = {cell for cell in row if _SUMMARY.fullmatch(str(cell))}
    return any(not words.isdisjoint(other) for other in above[:20])


def _has_stray_text(row: Row, pattern: _Pattern) -> bool:
    """A footnote under a column of labels is a sentence, with no numbers beside it."""
    filled = [str(cell) for cell in row if not is_blank(cell)]
    sentence = len(filled) == 1 and (len(filled[0].split()) > 2 or ":" in filled[0][1:])
    return sentence or (len(row) <= pattern.key and "number" not in pattern.others(row))


def _note_skipped(grid: Grid, skipped: range, where: str, notes: list[Note]) -> None:
    if skipped:
        first = " ".join(str(cell).strip() for cell in grid.rows[skipped[0]]).strip()
        count = counted(len(skipped), "line")
        notes.append(Note(f"Left out {count} {where} the table, starting {quoted(first)}."))


def _body(
    grid: Grid, start: int, stop: int, width: int, notes: list[Note]
) -> tuple[Sequence[Row], Sequence[int]]:
    rows, lines = grid.rows[start:stop], grid.lines[start:stop]
    empty = lines[-1] - lines[0] + 1 - len(lines)
    if width == 1 and 0 < empty < len(lines) - 1:
        text = f"Skipped {counted(empty, 'empty row')} among the values; write NA for a gap."
        notes.append(Note(text, urgent=True))
    marked = [i for i, row in enumerate(rows) if str(row[0])[:1] in "#/"]
    comments = {i for i in marked if _is_comment(rows[i])}
    if comments and len(comments) < len(rows):
        notes.append(Note(f"Left out {counted(len(comments), 'comment line')} within the table."))
        kept = [i for i in range(len(rows)) if i not in comments]
        return [rows[i] for i in kept], [lines[i] for i in kept]
    return rows, lines


def _aligned(headers: list[Row], pattern: _Pattern, separator: str | None) -> list[Row]:
    """R and pandas print no name above the row labels, which shifts the others left."""
    width = len(pattern.kinds)
    shifted = separator in (SPACES, "\t") and pattern.kinds[-1] != "missing"
    return [["", *row] if shifted and len(row) == width - 1 else row for row in headers]


def _of_one_width(
    rows: Sequence[Row],
    lines: Sequence[int],
    headers: list[Row],
    pattern: _Pattern,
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
        return ReadError(f"{fact} Spaces cannot show an empty cell; write NA, or save as CSV.")
    if width == 1:
        return UnsettledError(f"{fact} Each line may be one number.", "separator", ["none"])
    return ReadError(f"{fact} Put numbers that hold the separator in quotes, or use tabs.")


def _is_comment(row: Row) -> bool:
    return isinstance(row[0], str) and bool(_COMMENT.match(row[0])) and not is_missing(row[0])


def _uncommented(row: Row, width: int) -> Row:
    """NumPy writes its header as a comment."""
    if not _is_comment(row):
        return row
    name = str(row[0]).lstrip("#/ ")
    return [name, *row[1:]] if name else row[len(row) > width :]
