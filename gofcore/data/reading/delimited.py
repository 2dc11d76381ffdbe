"""From text to rows of cells."""

import csv
import re
from collections.abc import Sequence

from gofcore.data.reading.grid import DATA, SPACES, Grid, kind_of
from gofcore.data.reading.limits import MAX_CELLS, MAX_ROWS, require_within
from gofcore.data.reading.separators import NONE, find_separator, split_at_spaces
from gofcore.errors import ReadError

SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": SPACES, "none": NONE}

_DECLARED = re.compile(r'"?sep=(.)"?[,;]*', re.IGNORECASE)
_LIST = re.compile(r"\s*(?:(?:np\.)?array\(\[|c\(|\[)([^][()]*)(?:\]\)|\]|\))\s*")
_R_OUTPUT = re.compile(r" *\[\d+\] ")
_DECORATION = re.compile(r"\s*(?:```.*|[-=+|: ]*[-=]{3}[-=+|: ]*[-=+|])\s*")
# Dots that lead from a row's label to its values, perhaps after a footnote's number.
_LEADER = re.compile(r"(?<=\w)(?: ?\(\d\d?\))?\.{4,}")
_LONG_RULES = ("-" * 8, "=" * 8)


def split_text(text: str, separator: str | None, decimal: str | None) -> Grid:
    """Split at the given separator, at the one that the file declares, or at the likeliest."""
    lines, numbers = _lines(text)
    if lines and (declared := _DECLARED.fullmatch(lines[0])):
        lines, numbers, separator = lines[1:], numbers[1:], separator or declared[1]
    if not lines:
        raise ReadError("The file is empty; it must hold a column of numbers.")
    if not separator and _is_wrapped_list(lines):
        lines, numbers = [" ".join(lines)], numbers[:1]
    if len(lines) == 1 and not separator and not re.search("[;|\t]", text):
        lines = [re.sub(", +", "|", lines[0])]  # In a list like "1,5, 2,5" only the space tells.
    separator = SEPARATOR_NAMES.get(separator or "", separator) or find_separator(lines, decimal)
    if separator == SPACES:
        if "...." in text:
            lines = [_LEADER.sub(lambda dots: " " * len(dots[0]), line) for line in lines]
        require_within(len(lines) * len(lines[len(lines) // 2].split()), MAX_CELLS, "cells")
        rows = [tuple(split_at_spaces(line)) or ("",) for line in lines]
        return Grid(rows, numbers, separator, lines)
    require_within(len(lines) + text.count(separator), MAX_CELLS, "cells")
    rows, numbers = _split_quoted(lines, numbers, separator)
    # A row of bare separators is empty, but a lone "" is how one column writes a gap.
    kept = [i for i, row in enumerate(rows) if len(row) == 1 or "".join(row).strip()]
    if len(kept) < len(rows):
        rows, numbers = [rows[i] for i in kept], [numbers[i] for i in kept]
    return Grid(rows, numbers, separator)


def _lines(text: str) -> tuple[list[str], list[int]]:
    if listed := _LIST.fullmatch(text):
        text = " ".join(listed[1].split())
    elif _R_OUTPUT.match(text):
        text = " ".join(_R_OUTPUT.sub(" ", text).split())
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    require_within(text.count("\n"), MAX_ROWS, "rows")
    lines = text.replace(",\t", ", ").split("\n")
    numbers = [number for number, line in enumerate(lines, 1) if line and not line.isspace()]
    edges = {*numbers[:20], *numbers[-20:]}
    long_rules = (number for number in numbers if lines[number - 1].endswith(_LONG_RULES))
    if rules := {n for n in (*edges, *long_rules) if _DECORATION.fullmatch(lines[n - 1][:500])}:
        numbers = [number for number in numbers if number not in rules]
    return [lines[number - 1] for number in numbers], numbers


def _is_wrapped_list(lines: Sequence[str]) -> bool:
    """Numbers with a comma and a space after each but the last, broken into lines."""
    if lines[-1].rstrip().endswith(",") or not all(
        line.rstrip().endswith(",") for line in lines[:-1]
    ):
        return False
    return ", " in lines[0] and all(kind_of(cell) == "number" for cell in lines[0].split(",")[:-1])


def _split_quoted(
    lines: Sequence[str], numbers: list[int], separator: str
) -> tuple[list[tuple[str, ...]], list[int]]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows = []
    starts = []
    done = 0
    try:
        for row in reader:
            rows.append(tuple(row))  # Unlike lists, these cost the garbage collector nothing.
            starts.append(numbers[done])
            if reader.line_num > done + 1 and _is_data_row(lines[done + 1], separator):
                raise csv.Error
            done = reader.line_num
    except csv.Error:
        raise ReadError(
            f"Line {numbers[done]} has a quotation mark that is not closed, or a cell far too "
            "long for a table; correct that line."
        ) from None
    return rows, starts


def _is_data_row(line: str, separator: str) -> bool:
    """A quoted cell may run over several lines, but not swallow rows of the table."""
    return any(kind_of(cell) in DATA for cell in line.partition('"')[0].split(separator))
