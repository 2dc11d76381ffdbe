"""What a column is for, from its name and a sample of its cells."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from gofcore._types import Floats
from gofcore.data.reading import names
from gofcore.data.reading.date_codes import FIRST_YEAR, LAST_YEAR, from_day_of_year, from_numbers
from gofcore.data.reading.date_spellings import is_date, month_number, quarter_number, season_number
from gofcore.data.reading.dates import from_parts, is_ordered
from gofcore.data.reading.grid import kind_of, usual_kind
from gofcore.data.reading.names import Part
from gofcore.data.reading.numerals import Cell, parse_numeral

#: "steps" are evenly spaced numbers whose name does not say that they count rows.
Role = (
    Part
    | Literal["date", "coded date", "decimal year", "time"]
    | Literal["values", "steps", "constant", "codes", "counter", "text", "empty"]
)

# The parts that may follow each part, with the range that a whole cycle of them reaches.
_FINER: dict[Role, list[tuple[Part, int, int]]] = {
    "year": [("quarter", 4, 4), ("month", 12, 12), ("week", 52, 53), ("day", 365, 366)],
    "month": [("day", 28, 31)],
    "day": [("hour", 12, 24)],
    "hour": [("minute", 30, 59)],
}
_BY_RANGE = ("quarter", "week")  # Only a whole cycle tells these from months and days.


class Evidence(NamedTuple):
    """A column's folded names, cells from all over it, and its first cells."""

    names: list[str]
    sample: Sequence[Cell]
    head: Sequence[Cell]

    def named(self, pattern: str) -> bool:
        return any(re.fullmatch(pattern, name.lstrip("#") or name) for name in self.names)


def find_roles(columns: Sequence[Evidence]) -> list[Role]:
    roles = [_role(column, i == 0, len(columns) == 1) for i, column in enumerate(columns)]
    for i, column in enumerate(columns):
        if roles[i] == "year" or (roles[i] != "text" and _are_years(_numbers(column.sample))):
            later = i + 1 + _repeats_the_day(columns[i : i + 4])
            parts = _parts_after([column, *columns[later:]], roles[later:], roles[i] != "year")
            if parts:
                roles[i + 1 : later] = ["counter"] * (later - i - 1)
                roles[i], roles[later : later + len(parts)] = "year", parts
            if parts or roles[i] == "year":
                break
    for i, (day, clock) in enumerate(pairwise(columns)):
        one_day = roles[i] == "constant" and is_date(f"{names.spelled(day.sample[0])} 0:00")
        if (one_day or roles[i] in ("date", "coded date", "day")) and _is_clock(clock, day):
            roles[i : i + 2] = ["coded date" if one_day else roles[i], "time"]
    return roles


def _role(column: Evidence, is_first: bool, is_alone: bool) -> Role:
    kind = usual_kind([kind_of(cell) for cell in column.sample])
    if kind == "missing":
        return "empty"
    if kind == "text":
        if all(quarter_number(str(cell)) for cell in column.sample):
            return "quarter"
        texts = set(map(str, column.sample))
        seasons = len(texts) > 3 and all(map(season_number, texts))
        return "month" if seasons or all(map(month_number, texts)) else "text"
    return _numeric_role(column, is_first, is_alone) if kind == "number" else kind


def _numeric_role(column: Evidence, is_first: bool, is_alone: bool) -> Role:
    values, head, named = _numbers(column.sample), _numbers(column.head), column.named
    whole = bool((values == np.round(values)).all())
    runs = values.size > 2 and is_ordered(values) and values[0] != values[-1]
    part = next((part for part, pattern in names.PARTS.items() if named(pattern)), None)
    if part and whole and values.max() <= {"year": 9999, "day": 366}.get(part, 60):
        return part
    even = runs and _evenly_spaced(head)
    timed = bool(part) or named(names.TIME)
    # In stacked series the dates start over, so that only their first rows run.
    starts_over = not is_alone and (is_ordered(head[:4]) and np.unique(values).size < values.size)
    is_clock = named(names.DATE) or (timed and runs)
    in_years = values.min() >= FIRST_YEAR and values.max() <= LAST_YEAR
    if not whole and in_years and not is_alone:
        laid_out = (even or (is_first and runs)) and not any(column.names)
        if (is_clock or laid_out or (timed and starts_over) or (is_first and even)) and (
            from_numbers(values, named=True) is not None
        ):
            return "decimal year"
    elif whole or is_clock:
        unexplained = runs and (
            values.min() > 1e5 or (is_first and (even or not any(column.names)))
        )
        coded = is_clock or unexplained or (timed and starts_over)
        if coded and from_numbers(values, named=is_clock) is not None:
            return "coded date"
    if (is_clock and (whole or runs)) or (whole and named(names.ROW_LABEL)):
        return "counter"
    if runs and named(names.COUNTER) and (whole or even or is_first):
        return "counter"
    if even and (is_first or (whole and abs(head[1] - head[0]) == 1)):
        return "steps"
    if whole and named(names.PLACE_OR_CODE):
        return "codes"
    return "constant" if values.size > 2 and values.min() == values.max() else "values"


def _parts_after(columns: Sequence[Evidence], roles: Sequence[Role], foreign: bool) -> list[Role]:
    """The columns after a year that make its repeated dates finer.

    Where the year's name is `foreign`, their names say nothing either.
    """
    parts: list[Role] = []
    clock = _numbers(columns[0].head)
    for column, role in zip(columns[1:], roles, strict=False):
        head = _numbers([month_number(str(c)) or quarter_number(str(c)) or c for c in column.head])
        if head.size != clock.size or np.unique(clock).size == clock.size:
            break
        if foreign and any(columns[0].names) and np.ptp(clock) > 0 and not parts:
            column = column._replace(names=[])
        part = role if role in names.PARTS else _finer_part(column, (["year", *parts])[-1], clock)
        if part is None:
            break
        parts.append(part)
        clock = clock * 400 + head
    return parts


def _finer_part(column: Evidence, previous: Role, clock: Floats) -> Part | None:
    head, values = _numbers(column.head), _numbers([*column.head, *column.sample])
    short = column.named(names.SHORT_PARTS)
    if (values != np.round(values)).any() or values.min() < (previous in ("year", "month")):
        return None
    if not (short or (not any(column.names) and is_ordered(clock * 400 + head))):
        return None
    cycled = np.ptp(clock) > 0 and not column.named("mm|mth")
    for part, least, most in _FINER.get(previous, []):
        if values.max() <= most and (values.max() >= least if cycled else part not in _BY_RANGE):
            return part
    return None


def _repeats_the_day(columns: Sequence[Evidence]) -> bool:
    """Whether they are a year, the day of that year, and the same day's month and day."""
    heads = [_numbers(column.head) for column in columns]
    if len(heads) < 4 or len({head.size for head in heads}) > 1 or (abs(heads[1]) > 366).any():
        return False
    year, day_of_year, month, day = heads
    return bool((from_day_of_year(year, day_of_year) == from_parts(year, month, day)).all())


def _is_clock(column: Evidence, day: Evidence) -> bool:
    """Whether numbers such as 930 are times of day, which run on while the day stays the same."""
    if (column.names and not column.named(names.CLOCK)) or len(day.head) < 3:
        return False
    if not all(re.fullmatch(r"([01]?\d|2[0-4])?[0-5]\d|\d", names.spelled(c)) for c in column.head):
        return False
    times = _numbers(column.head)
    steps = np.diff(times)[[one == other for one, other in pairwise(day.head)]]
    return bool(
        times.max() >= 100 and 2 * steps.size >= times.size and abs(np.sign(steps).mean()) == 1
    )


def _are_years(values: Floats) -> bool:
    whole = values.size > 0 and (values == np.round(values)).all()
    return bool(whole and values.min() >= FIRST_YEAR and values.max() <= LAST_YEAR)


def _evenly_spaced(values: Floats) -> bool:
    steps = np.diff(values)
    return steps.size > 1 and bool(np.ptp(steps) < 0.15 * abs(steps.mean()))


def _numbers(cells: Sequence[Cell]) -> Floats:
    """Good enough to tell a column's role, before its decimal mark is settled."""
    numerals = filter(None, map(parse_numeral, cells))
    return np.clip([min(n.readings.values(), key=abs) for n in numerals], -1e300, 1e300)
