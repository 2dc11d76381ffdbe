"""Fractional differences, (1 - B)^d, by fast convolution."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from gofcore._types import Floats

_BLOCK_VALUES = 2**16


def fractional_differences(z: Floats, ds: tuple[float, ...]) -> Iterator[tuple[Floats, Floats]]:
    """Blocks of rows (1 - B)^d (z - mean), and what the values after the first say of that mean.

    The mean is the least-squares one for each d. A constant does not difference to zero but fades
    as t^-d, so the information on it is the sum of those squares.
    """
    n = z.size
    length = fft.next_fast_len(2 * n, real=True)
    transform, rows = np.fft.rfft(z, length), max(1, _BLOCK_VALUES // n)
    filters = _cached_filters if n <= _BLOCK_VALUES else _filters
    for start in range(0, len(ds), rows):
        gains, constants = filters(n, length, ds[start : start + rows])
        x = np.fft.irfft(gains * transform, length)[:, :n]
        information = np.vecdot(constants, constants)
        yield x - constants * (np.vecdot(constants, x) / information)[:, None], information - 1


def _filters(n: int, length: int, ds: tuple[float, ...]) -> tuple[NDArray[np.complex128], Floats]:
    weights = np.ones((len(ds), n))
    weights[:, 1:] = np.cumprod(1 - np.add.outer(ds, [1]) / np.arange(1, n), axis=1)
    return fft.rfft(weights, length), np.cumsum(weights, axis=1)


_cached_filters = lru_cache(maxsize=16)(_filters)
