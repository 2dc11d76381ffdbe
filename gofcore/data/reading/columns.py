"""What each column is for: values, dates, or row numbers."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from gofcore._types import Floats
from gofcore.data.reading.date_spellings import month_number
from gofcore.data.reading.dates import from_numbers, is_ordered
from gofcore.data.reading.grid import is_blank, kind_of, spread_sample, usual_kind
from gofcore.data.reading.layout import Layout
from gofcore.data.reading.messages import UnsettledError, quoted
from gofcore.data.reading.numerals import Cell, parse_numeral
from gofcore.errors import ReadError

CalendarRole = Literal[
    "date", "coded date", "time", "year", "quarter", "month", "day", "hour", "minute"
]
Role = CalendarRole | Literal["values", "steps", "constant", "counter", "text", "empty"]

_PARTS: dict[CalendarRole, str] = {
    "year": "year|yr|yyyy|jahr|annee|ano|anno|jaar",
    "quarter": "quarter|qtr",
    "month": "month|mon|mo|monat|mois|mes|mese",
    "day": "day|dy|dd|tag|jour|dia",
    "hour": "hour|hr|hh",
    "minute": "minute",
}
_DATE_NAME = re.compile(r"(.*[ _.])?(dates?|datum|fecha|datetime|timestamp|yyyymm(dd)?)([ _.(].*)?")
_LABEL_NAME = re.compile(r"(.*[ _.])?id|#|week|doy|weekday|row|rownames|unnamed: ?\d+")
# These may also name a measurement, such as a waiting time or a stock index.
_COUNTER_NAME = re.compile(
    r"|(time|zeit|t|period|epoch|step|index|idx|i|n|no|nr|num|number|obs|observation|sample|trial)"
    r"\.?( ?[(\[_].*)?"
)


@dataclass(frozen=True)
class Column:
    """`role` is "steps" for evenly spaced numbers whose name does not say that they count rows."""

    position: int
    name: str
    aliases: tuple[str, ...]
    role: Role
    sample: Sequence[Cell]


def describe_columns(layout: Layout) -> list[Column]:
    width = len(layout.rows[0])
    size = max(10, min(200, 20_000 // width))
    spread, head = spread_sample(layout.rows, size), layout.rows[:size]
    labels = [
        [_label(row[i]) for row in layout.headers if i < len(row) and not is_blank(row[i])]
        for i in range(width)
    ]
    uses = Counter(fold(names[0]) for names in labels if names)
    columns = []
    for i, names in enumerate(labels):
        name = names[0] if names else f"column {i + 1}"
        if uses[fold(name)] > 1:
            name = f"{name} (column {i + 1})"
        sample: Sequence[Cell] = [row[i] for row in spread]
        if all(kind_of(cell) == "missing" for cell in sample):
            sample = spread_sample([row[i] for row in layout.rows if not is_blank(row[i])])
        known_as = [fold(n) for n in names] or ([""] if layout.headers and i == 0 else [])
        role = _role(known_as, sample, [row[i] for row in head], is_first=i == 0)
        columns.append(Column(i, name, tuple(names), role, sample))
    return columns


def value_columns(columns: Sequence[Column]) -> list[Column]:
    """The columns that may be the series. Dates and row numbers never are, unless asked for."""
    for roles in (("values",), ("constant", "steps")):
        found = [column for column in columns if column.role in roles]
        # Steps in the first of several columns number the rows, whatever they are called.
        found = [c for c in found if c.role != "steps" or c.position or len(columns) == 1]
        if found:
            return found
    return []


def choose_column(columns: Sequence[Column], wanted: str | int | None) -> Column:
    candidates = value_columns(columns)
    names = [column.name for column in candidates]
    matches = candidates if wanted is None else matching(columns, wanted)
    if len(matches) > 1:
        cause = "Several columns hold numbers."
        if wanted is not None:
            cause = f"Several columns are called {quoted(wanted)}."
        raise UnsettledError(cause, "column", [column.name for column in matches])
    if matches and matches[0].role not in ("date", "time"):
        return matches[0]
    if matches:
        cause = f"The column {quoted(matches[0].name)} holds dates or times, not values."
    elif wanted is not None:
        cause = f"There is no column {quoted(wanted)}."
    else:
        held = ", ".join(f"{quoted(c.name)} ({_HOLDS.get(c.role, 'dates')})" for c in columns[:8])
        cause = f"No column holds values: the table has {held}."
        names = [column.name for column in columns if column.role == "text"]
    raise UnsettledError(cause, "column", names) if names else ReadError(cause)


_HOLDS = {"counter": "row numbers", "steps": "row numbers", "text": "text", "empty": "empty"}


def matching(columns: Sequence[Column], wanted: str | int) -> list[Column]:
    """Match a position from 0, a name exactly or in any case, or as text a number from 1."""
    if not isinstance(wanted, str):
        return [columns[wanted]] if -len(columns) <= wanted < len(columns) else []
    folded = fold(wanted)
    return (
        [c for c in columns if wanted == c.name or wanted in c.aliases[:1]]
        or [c for c in columns if folded in map(fold, (c.name, *c.aliases))]
        or [c for c in columns if folded == str(c.position + 1)]
    )


def holds_labels(column: Column, texts: Sequence[str]) -> bool:
    """Whether what looks like numbers are codes, such as a place 01 or 50."""
    if column.role in _PARTS:
        return False
    named = re.fullmatch(r"(.*[ _.])?(location|place|site|station|code|fips)", fold(column.name))
    codes = set(texts) - {""}
    return any(re.fullmatch(r"0\d+", code) for code in codes) or bool(
        named and all(code.isalnum() for code in codes)
    )


def fold(name: str) -> str:
    """Without case, accents or surplus spaces."""
    return " ".join(
        re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name)).split()
    ).casefold()


def _label(cell: Cell) -> str:
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"


def _role(names: list[str], sample: Sequence[Cell], head: list[Cell], *, is_first: bool) -> Role:
    kind = usual_kind([kind_of(cell) for cell in sample])
    if kind == "missing":
        return "empty"
    if kind == "text":
        return "month" if all(month_number(str(cell)) for cell in sample) else "text"
    if kind != "number":
        return kind
    return _numeric_role(names, _rough_values(sample), _rough_values(head), is_first=is_first)


def _numeric_role(names: list[str], values: Floats, head: Floats, *, is_first: bool) -> Role:
    def named(pattern: re.Pattern[str] | str) -> bool:
        return any(re.fullmatch(pattern, name) for name in names)

    whole = bool((values == np.round(values)).all())
    runs = values.size > 2 and is_ordered(values) and values[0] != values[-1]
    part = next((part for part, pattern in _PARTS.items() if named(pattern)), None)
    if part and whole and (part == "year" or values.max() <= 60):
        return part
    is_clock = (named(_DATE_NAME) and (whole or runs)) or (
        runs and bool(part or named("(time|period|epoch).*"))
    )
    even = runs and _evenly_spaced(head)
    coded = is_clock or (runs and (values.min() > 1e5 or (is_first and (even or not names))))
    if coded and from_numbers(values, named=is_clock) is not None:
        return "coded date"
    if is_clock or (whole and named(_LABEL_NAME)):
        return "counter"
    if runs and named(_COUNTER_NAME) and (whole or even or is_first):
        return "counter"
    if even and (is_first or (whole and abs(head[1] - head[0]) == 1)):
        return "steps"
    return "constant" if values.size > 2 and values.min() == values.max() else "values"


def _evenly_spaced(values: Floats) -> bool:
    steps = np.diff(values)
    return steps.size > 1 and bool(np.ptp(steps) < 0.15 * abs(steps.mean()))


def _rough_values(cells: Sequence[Cell]) -> Floats:
    """Good enough to tell a column's role, before its decimal mark is settled."""
    numerals = filter(None, map(parse_numeral, cells))
    return np.clip([min(n.readings.values(), key=abs) for n in numerals], -1e300, 1e300)
