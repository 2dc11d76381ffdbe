"""Sorting values that are spread over [0, 1], in linear time."""

import numpy as np

from gofcore._types import Floats
from gofcore.numerics.compiled import compiled

_SHORT = 256  # Up to here NumPy's sorting network is faster.
_MAX_PAIRS_PER_VALUE = 8


def sorted_rows(u: Floats) -> Floats:
    """``np.sort(u, axis=1)``, which still does the rows that are short, crowded or out of range."""
    if u.shape[1] <= _SHORT:
        return np.sort(u, axis=1)
    u = np.ascontiguousarray(u, dtype=np.float64)
    ordered = np.empty_like(u)
    left = ~_sort_by_buckets(u, ordered)
    ordered[left] = np.sort(u[left], axis=1)
    return ordered


@compiled
def _sort_by_buckets(u: Floats, ordered: Floats) -> np.typing.NDArray[np.bool_]:
    rows, n = u.shape
    buckets = 2 * n
    done = np.zeros(rows, dtype=np.bool_)
    starts = np.empty(buckets + 1, dtype=np.uint32)
    for row in range(rows):
        values, out = u[row], ordered[row]
        starts[:] = 0
        pairs, in_range = 0, True
        for value in values:
            if not 0 <= value <= 1:
                in_range = False
                break
            bucket = np.uint64(value * buckets)
            pairs += starts[bucket]
            starts[bucket] += 1
        # The pairs that share a bucket bound the work of the insertion sort.
        if not in_range or pairs > _MAX_PAIRS_PER_VALUE * n:
            continue
        total = 0
        for at in range(buckets + 1):
            total, starts[at] = total + starts[at], total
        for value in values:
            bucket = np.uint64(value * buckets)
            out[starts[bucket]] = value
            starts[bucket] += 1
        for i in range(1, n):
            value, at = out[i], i
            while at > 0 and out[at - 1] > value:
                out[at] = out[at - 1]
                at -= 1
            out[at] = value
        done[row] = True
    return done
