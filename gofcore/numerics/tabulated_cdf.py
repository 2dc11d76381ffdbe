"""Distribution functions read from tables, for turning millions of draws into uniforms."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from gofcore._types import Floats
from gofcore.numerics.compiled import compiled

_REACH = 8.0
_PER_UNIT = 256


def _hermite_pieces() -> Floats:
    z = np.arange(-_REACH * _PER_UNIT, _REACH * _PER_UNIT + 2) / _PER_UNIT
    value = special.ndtr(z)
    slope = np.exp(-z * z / 2) / math.sqrt(2 * math.pi) / _PER_UNIT
    rise, left, right = np.diff(value), slope[:-1], slope[1:]
    return np.column_stack([value[:-1], left, 3 * rise - 2 * left - right, left + right - 2 * rise])


_PIECES = _hermite_pieces()


def normal_cdf(y: Floats, sd: float = 1.0) -> Floats:
    """The N(0, sd²) cdf to an absolute 1e-12, several times faster than SciPy's."""
    flat = np.ascontiguousarray(y, dtype=np.float64).ravel()
    return _normal_cdf(flat, 1 / sd, _PIECES, np.empty(flat.size)).reshape(np.shape(y))


@compiled
def _normal_cdf(y: Floats, precision: float, pieces: Floats, out: Floats) -> Floats:
    for i in range(y.size):
        z = y[i] * precision
        if abs(z) < _REACH:
            position = (z + _REACH) * _PER_UNIT
            j = np.uint64(position)
            t = position - np.float64(j)
            out[i] = min(
                pieces[j, 0] + t * (pieces[j, 1] + t * (pieces[j, 2] + t * pieces[j, 3])), 1
            )
        else:
            out[i] = 0.5 * math.erfc(-z / math.sqrt(2))
    return out


@dataclass(frozen=True, eq=False)
class TabulatedCdf:
    """A cdf that is linear between even steps of t = (y - centre) / (spread + |y - centre|).

    That grid covers the whole line and is found without a search or a sort.
    """

    centre: float
    spread: float
    table: Floats

    @classmethod
    def from_sample(cls, sample: Floats, cells: int = 4096) -> Self:
        flat = sample.ravel()
        low, centre, high = np.sort(flat[:: max(1, flat.size // 999)]).take(
            (np.array([0.25, 0.5, 0.75]) * min(flat.size, 999)).astype(int)
        )
        counts = _cell_counts(flat, centre, high - low, cells)
        return cls(centre, high - low, np.concatenate([[0], np.cumsum(counts)]) / flat.size)

    @classmethod
    def from_function(cls, cdf: Callable[[Floats], Floats], spread: float, cells: int) -> Self:
        t = np.linspace(-1, 1, cells + 1)[1:-1]
        return cls(0.0, spread, np.concatenate([[0], cdf(spread * t / (1 - np.abs(t))), [1]]))

    def __call__(self, y: Floats) -> Floats:
        flat = np.ascontiguousarray(y, dtype=np.float64).ravel()
        return _look_up(flat, self.centre, self.spread, self.table).reshape(np.shape(y))


@compiled
def _positions(y: Floats, centre: float, spread: float, cells: int) -> Floats:
    out = np.empty(y.size)
    for i in range(y.size):
        offset = y[i] - centre
        position = (offset / (spread + abs(offset)) + 1) * (cells / 2)
        # Written so that even a NaN lands inside the table.
        out[i] = position if position < cells - 1e-9 else cells - 1e-9
    return out


@compiled
def _cell_counts(y: Floats, centre: float, spread: float, cells: int) -> Floats:
    counts = np.zeros(cells)
    for start in range(0, y.size, 4096):
        for position in _positions(y[start : start + 4096], centre, spread, cells):
            counts[int(position)] += 1
    return counts


@compiled
def _look_up(y: Floats, centre: float, spread: float, table: Floats) -> Floats:
    out = _positions(y, centre, spread, table.size - 1)
    for i in range(out.size):
        j = int(out[i])
        out[i] = table[j] + (out[i] - j) * (table[j + 1] - table[j])
    return out
