"""Values that lie far out in the null's tails or outside its support, in words."""

import numpy as np
from scipy import special

from gofcore._dated import DatedSeries
from gofcore._types import Booleans, Floats

_RARITIES = 10.0 ** np.arange(2, 10)
_SURPRISING = 0.03
_ALL_BUT_IMPOSSIBLE = 1e-6


def impossible_findings(series: DatedSeries, impossible: Booleans) -> tuple[str, ...]:
    found = np.flatnonzero(impossible)
    if not found.size:
        return ()
    others = f", and so are {found.size - 1:,} more" if found.size > 1 else ""
    return (
        f"The value {_value_and_place(series, found[0])} is impossible under the null{others}. "
        "Unless that is an error in the data, it refutes the null.",
    )


def far_findings(series: DatedSeries, pit: Floats) -> tuple[str, ...]:
    """The count beyond the point where it is most surprising, if it is so anywhere."""
    n, tails = pit.size, 2 * np.minimum(pit, 1 - pit)
    counts = (tails[tails < 1 / _RARITIES[0], None] < 1 / _RARITIES).sum(axis=0)
    chances = special.gammainc(counts.clip(1), n / _RARITIES) + (counts == 0)
    at = int(chances.argmin())
    if chances[at] > _SURPRISING:
        return ()
    # Among values that are all as far as a cdf can tell, the one farthest from the middle.
    farthest = np.lexsort((-np.abs(series.values - np.median(series.values)), tails))[0]
    share = counts[at] / n
    how_many = (
        f"1 value in {1 / share:,.0f} lies" if share < 0.1 else f"{share:.0%} of the values lie"
    )
    return (
        f"{how_many} beyond the null's 1-in-{_RARITIES[at]:,.0f} point "
        f"({counts[at]:,} of {n:,}, both tails together). The farthest is "
        f"{_value_and_place(series, farthest)}.",
    )


def extreme_cautions(series: DatedSeries, pit: Floats, impossible: Booleans) -> tuple[str, ...]:
    """For the tests that give one value a bounded say, even a value that refutes the null."""
    beyond = np.flatnonzero(
        impossible | (np.minimum(pit, 1 - pit) < _ALL_BUT_IMPOSSIBLE / pit.size)
    )
    if not beyond.size:
        return ()
    return (
        f"{beyond.size} value(s) lie outside the null's support or all but impossibly far in its "
        f"tail, the first {_value_and_place(series, beyond[0])}. Unless they are errors, they "
        "refute the null whatever this p-value; marginal_test counts them.",
    )


def _value_and_place(series: DatedSeries, i: int) -> str:
    return f"{series.values[i]:.6g} at {series.place(i)}"
