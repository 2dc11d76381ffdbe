"""What separates the columns of a text file."""

import csv
import re
from collections.abc import Iterable, Sequence

from gofcore.data.reading.grid import DATA, SPACES, kind_of, spread_sample
from gofcore.data.reading.messages import UnsettledError, quoted

#: Stands for the separator of a file with one column.
NONE = "\x00"

# A comma comes last, because it may be a decimal mark between any of the others.
_MARKS = ("\t", ";", "|", ",")
_SAMPLED_CHARACTERS = 2000

# Between spaces, a quotation, a date with a month's name and a number with its sign hold together.
_WORD = re.compile(
    r""""([^"]*)"|((?:\d\d?\.?\ )?[A-Za-z]{3,9}\.?\ (?:\d\d?,?\ )?\d{4}(?!\S)
    |(?:[$€£]\ )?[^\ \t]+(?:\ (?:[%€]|[AP]M)(?!\S))?)""",
    re.VERBOSE,
)
_MAY_HOLD_SPACES = re.compile(r"[^-+\d.,:/ \teE]")
# A cell that fills its width touches the one before: stars, a code for a gap, or a minus sign.
_FUSED = re.compile(r"\*{3,}|(?<=\d)-9{3,}(?!\d)|(?<=\d)-\d+(?=\.\d+(?![\d.]))")


def split_at_spaces(line: str) -> list[str]:
    line = _FUSED.sub(_set_apart, line)
    if not _MAY_HOLD_SPACES.search(line):
        return line.split()
    words: list[str] = []
    for quotation, word in _WORD.findall(line):
        words += word.split() if " " in word and kind_of(word) == "text" else [quotation or word]
    return words


def _set_apart(cell: re.Match[str]) -> str:
    return f" {cell[0]} " if cell[0].startswith("*") else f" {cell[0]}"


def find_separator(lines: Sequence[str], decimal: str | None) -> str:
    sample = [line[:_SAMPLED_CHARACTERS] for line in spread_sample(lines)]
    sample = [line for line in sample if not line.startswith(("#", "%"))]
    kinds = {mark: [_kinds(line, mark) for line in sample] for mark in (*_MARKS, SPACES, NONE)}
    rows = {mark: sum(len(k) > 1 and not DATA.isdisjoint(k) for k in kinds[mark]) for mark in kinds}
    clean = {mark: [len(k) > 1 and "text" not in k for k in kinds[mark]] for mark in kinds}
    whole = [k == ["number"] for k in kinds[NONE]]

    most = max(*(rows[mark] for mark in _MARKS), sum(whole), sum(clean[SPACES]), 1)
    mark = next((mark for mark in _MARKS if rows[mark] > most / 2), SPACES)
    if mark == "," and sum(clean[SPACES]) > max(sum(clean[","]), rows[","] / 2):
        mark = SPACES
    if mark == "," and sum(map(_groups_digits, sample)) > rows[","] / 2:
        return SPACES
    if mark not in (",", SPACES):
        return mark
    splits_cleanly = [i for i, is_clean in enumerate(clean[mark]) if is_clean]
    if sum(whole) < rows[mark] / 2 or not all(whole[i] for i in splits_cleanly):
        return mark if rows[mark] > sum(whole) else NONE
    return _split_or_whole(lines, mark, decimal) if splits_cleanly else NONE


def _groups_digits(line: str) -> bool:
    """Whether the line's commas all mark thousands, in numbers that are set out between spaces."""
    rest, groups = re.subn(r"(?<=\d),(?=\d{3}(?!\d))", "", line)
    return groups > 0 and "," not in rest and bool(re.search(r"\S {2,}-?\d+( |$)", rest))


def _split_or_whole(lines: Sequence[str], mark: str, decimal: str | None) -> str:
    """Lines such as 12,5 or 1 250 are one number each, or two."""
    head = lines[:500]
    numbers = [line.strip() for line in head if _kinds(line, NONE) == ["number"]]
    if not numbers:
        return NONE
    rows = [split_line(line[:_SAMPLED_CHARACTERS], mark) for line in numbers]
    start = next(i for i, line in enumerate(head) if line.strip() == numbers[0])
    names = split_line(head[start - 1][:_SAMPLED_CHARACTERS], mark) if start else []
    if mark == decimal or any(row[0] == "-0" for row in rows) or {row[0] for row in rows} == {"0"}:
        return NONE
    if mark == "," and len(names) == max(map(len, rows)) > 1:
        return mark
    if len({len(row) for row in rows}) > 1:
        return NONE
    if len(rows) == 1 or (_counts_up(row[0] for row in rows) and len(names) != 1):
        return mark
    if len(names) == 1 or any(re.match(r"0\d", cell) for row in rows for cell in row[1:]):
        return NONE
    if mark == SPACES and len(names) == len(rows[0]):
        return mark
    cause = f"Lines such as {quoted(numbers[0])} could hold one number or several columns."
    raise UnsettledError(cause, "separator", ("none", "space" if mark == SPACES else mark))


def _counts_up(cells: Iterable[str]) -> bool:
    numbers = [int(cell) if cell.isdecimal() else -1 for cell in cells]
    counting = list(range(numbers[0], numbers[0] + len(numbers)))
    return len(numbers) > 3 and numbers in (counting, [2 * numbers[0] - n for n in counting])


def split_line(line: str, mark: str) -> list[str]:
    if mark == SPACES:
        return split_at_spaces(line)
    return next(csv.reader([line], delimiter=mark, skipinitialspace=True), [])


def _kinds(line: str, mark: str) -> list[str]:
    if mark in _MARKS and mark not in line:
        return []
    return [kind_of(cell) for cell in split_line(line[:_SAMPLED_CHARACTERS], mark)[:30]]
