"""A table's columns, and which of them is meant."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gofcore.data.reading.body import Body, Layout
from gofcore.data.reading.grid import is_blank, kind_of, spread_sample
from gofcore.data.reading.messages import LISTED, UnsettledError, quoted
from gofcore.data.reading.names import fold, spelled
from gofcore.data.reading.numerals import Cell
from gofcore.data.reading.roles import Evidence, Role, find_roles
from gofcore.errors import ReadError

_NAMES_THAT_TELL = 3  # Further header rows hold details, such as a frequency of "month".
_HOLDS = {"counter": "row numbers", "steps": "row numbers", "text": "text", "empty": "empty"}


@dataclass(frozen=True)
class Column:
    position: int
    name: str
    aliases: tuple[str, ...]
    role: Role
    evidence: Evidence

    def shown(self) -> str:
        """Its name and first values."""
        first = [spelled(cell)[:20] for cell in self.evidence.head if not is_blank(cell)][:3]
        return f"{quoted(self.name)} ({', '.join(first) or 'empty at first'})"


def describe_columns(layout: Layout) -> list[Column]:
    headers, body = layout.headers, layout.body
    width = len(body.rows[0])
    size = max(10, min(200, 20_000 // width))
    spread, head = spread_sample(body.rows, size), body.rows[:size]
    labels = [
        [spelled(row[i]) for row in headers if i < len(row) and not is_blank(row[i])]
        for i in range(width)
    ]
    evidence = []
    for i, names in enumerate(labels):
        sample: Sequence[Cell] = [row[i] for row in spread]
        if all(kind_of(cell) == "missing" for cell in sample):
            sample = spread_sample([cell for cell in body.cells(i) if not is_blank(cell)])
        elif len(set(sample)) == 1 and kind_of(sample[0]) == "number":
            sample = _with_other_values(body, i, sample)
        telling = names if len(headers) <= _NAMES_THAT_TELL else names[:1]
        known_as = list(map(fold, telling)) or ([""] if headers and i == 0 else [])
        evidence.append(Evidence(known_as, sample, [row[i] for row in head]))
    uses = Counter(fold(names[0]) for names in labels if names)
    columns = []
    for i, (names, role) in enumerate(zip(labels, find_roles(evidence), strict=True)):
        name = names[0] if names else f"column {i + 1}"
        if uses[fold(name)] > bool(names):
            name = f"{name} (column {i + 1})"
        columns.append(Column(i, name, tuple(names), role, evidence[i]))
    return columns


def _with_other_values(body: Body, position: int, sample: Sequence[Cell]) -> Sequence[Cell]:
    """A column may look constant only because the sample keeps step with it, or it is sparse."""
    parsed = body.parsed(position)
    cells = np.array(body.cells(position), dtype=object) if parsed is None else parsed
    others = np.flatnonzero(cells != cells[0]).tolist()  # The sample begins with the first row.
    found = [body.rows[i][position] for i in spread_sample(others, len(sample))]
    return [*sample, *(cell for cell in found if kind_of(cell) == "number")]


def value_columns(columns: Sequence[Column]) -> list[Column]:
    """The columns that may be the series. Dates and row numbers never are, unless asked for."""
    for roles in (("values",), ("constant", "steps", "codes")):
        found = [column for column in columns if column.role in roles]
        # Steps in the first of several columns number the rows, whatever they are called.
        found = [c for c in found if c.role != "steps" or c.position or len(columns) == 1]
        if found:
            return found
    return []


def choose_column(columns: Sequence[Column], wanted: str | int | None) -> Column:
    offered = value_columns(columns)
    matches = offered if wanted is None else matching(columns, wanted)
    if len(matches) == 1 and matches[0].role not in ("date", "time"):
        return matches[0]
    if len(matches) > 1:
        offered, cause = matches, "Several columns hold numbers."
        if wanted is not None:
            cause = f"Several columns are called {quoted(wanted)}."
    elif matches:
        cause = f"The column {quoted(matches[0].name)} holds dates or times, not values."
    elif wanted is not None:
        cause = f"There is no column {quoted(wanted)}."
    else:
        held = ", ".join(f"{quoted(c.name)} ({_HOLDS.get(c.role, 'dates')})" for c in columns[:8])
        cause = f"No column holds values: the table has {held}."
        offered = [column for column in columns if column.role == "text"]
    if not offered:
        raise ReadError(cause)
    shown = ", ".join(column.shown() for column in offered[:LISTED])
    raise UnsettledError(f"{cause} First values: {shown}.", "column", [c.name for c in offered])


def matching(columns: Sequence[Column], wanted: str | int) -> list[Column]:
    """Match a position from 0, a name exactly or in any case, or as text a number from 1."""
    if not isinstance(wanted, str):
        return [columns[wanted]] if -len(columns) <= wanted < len(columns) else []
    folded = fold(wanted)
    return (
        [c for c in columns if wanted == c.name or wanted in c.aliases[:1]]
        or [c for c in columns if folded in map(fold, (c.name, *c.aliases))]
        or [c for c in columns if folded.removeprefix("column ") == str(c.position + 1)]
    )
