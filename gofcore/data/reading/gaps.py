"""Gaps in a series, and numbers that may stand for them."""

from collections.abc import Sequence

import numpy as np

from gofcore._types import Floats
from gofcore.data.reading.messages import Note, counted

_NINES = [
    float(f"{'9' * whole}.{'9' * decimals}") for whole in range(2, 8) for decimals in range(4)
]
_CODES = [*_NINES, *(-code for code in _NINES), -9.9, -9.99, -9.999, -7777, -8888, -32768]
_SMALL_CODES = (-1, -9)  # Codes only among quantities that cannot be negative.


def note_gaps(values: Floats, lines: Sequence[int], notes: list[Note]) -> int | None:
    """Returns the line of the first gap."""
    gaps = np.flatnonzero(np.isnan(values))
    if not gaps.size:
        return None
    notes.append(Note(f"{counted(gaps.size, 'gap')}, the first on line {lines[gaps[0]]}."))
    return lines[int(gaps[0])]


def note_gap_codes(values: Floats, notes: list[Note], column: str = "") -> None:
    """A value such as -99.99 is suspect if it lies well outside the range of the others."""
    codes = [*_CODES, *_SMALL_CODES]
    if np.fmin.reduce(values) not in codes and np.fmax.reduce(values) not in codes:
        return
    coded = np.isin(values, codes)
    rest = values[~coded & ~np.isnan(values)]
    for code, count in zip(*np.unique(values[coded], return_counts=True), strict=True):
        if rest.size and _stands_apart(code, count, rest):
            text = f"The value {code:.12g}{column} lies far from the rest. It was kept, but may be "
            notes.append(Note(text + "a code for a gap.", True, "missing", (f"{code:.12g}",)))


def _stands_apart(code: float, count: int, rest: Floats) -> bool:
    low, high = float(rest.min()), float(rest.max())
    if code in _SMALL_CODES:
        return bool(count > 1 and rest.size >= 20 and low >= 0 and high > 10)
    beyond = low > code / 2 if code < 0 else high < code / 2
    return bool(beyond or (rest.size >= 10 and max(low - code, code - high) > 2 * (high - low)))
