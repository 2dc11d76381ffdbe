"""The Cramér-von Mises and Kolmogorov-Smirnov functionals of a marked process, and their bootstrap.

In the order of the regressor the process is a running sum, so a draw takes O(n).
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from gofcore._types import Floats
from gofcore.numerics.compiled import compiled
from gofcore.statistics.marked_residuals import MarkedResiduals
from gofcore.statistics.seeding import replication_generator

FUNCTIONALS = ("cvm", "ks")

# Mammen's two-point law, drawn from 16 random bits, which miss its probability by 4e-6.
_LOW, _HIGH = (1 - math.sqrt(5)) / 2, (1 + math.sqrt(5)) / 2
_LOW_BELOW = round(2**16 * _HIGH / math.sqrt(5))
_BLOCK_VALUES = 2**24


def functionals(marked: MarkedResiduals) -> Floats:
    """CvM and KS of each row, in an array of shape (rows, 2)."""
    process = marked.up_to_x(marked.residuals)
    return np.stack([(process**2).mean(axis=1), np.abs(process).max(axis=1)], axis=1)


def wild_draws(
    marked: MarkedResiduals, row: int, replications: int, rng: np.random.Generator
) -> Iterator[Floats]:
    """Blocks of shape (draws, 2). The regressor stays fixed, and every draw is refitted."""
    n = marked.x.shape[1]
    step = max(1, _BLOCK_VALUES // n)
    for start in range(0, replications, step):
        draws = min(step, replications - start)
        words = rng.integers(2**64, size=-(-n * draws // 4), dtype=np.uint64)
        bits = words.view(np.uint16)[: n * draws].reshape(n, draws)
        yield _redrawn(marked.residuals[row], marked.design[row], marked.tie_sizes[row], bits).T


def wild_pvalues(marked: MarkedResiduals, replications: int) -> Floats:
    """The p-values of CvM and KS for each row, from draws that depend on that row alone."""
    beyond = np.ones((len(marked.x), 2))
    for row, observed in enumerate(functionals(marked)):
        for block in wild_draws(marked, row, replications, replication_generator(marked.x, row)):
            beyond[row] += (block >= observed).sum(axis=0)
    return beyond / (1 + replications)


@compiled
def _redrawn(
    residuals: Floats, design: Floats, tie_sizes: Floats, bits: NDArray[np.uint16]
) -> Floats:
    """The draws run side by side in the inner loops, which lets them vectorise."""
    n, draws = bits.shape
    level, slope, process = np.zeros(draws), np.zeros(draws), np.zeros(draws)
    squares, peaks = np.zeros(draws), np.zeros(draws)
    if design.any():
        for t in range(n):
            low, high, one, x = (
                _LOW * residuals[t],
                _HIGH * residuals[t],
                design[0, t],
                design[1, t],
            )
            for b in range(draws):
                mark = low if bits[t, b] < _LOW_BELOW else high
                level[b] += one * mark
                slope[b] += x * mark
    for t in range(n):
        low, high, one, x = _LOW * residuals[t], _HIGH * residuals[t], design[0, t], design[1, t]
        for b in range(draws):
            mark = low if bits[t, b] < _LOW_BELOW else high
            process[b] += mark - one * level[b] - x * slope[b]
        share = tie_sizes[t] / n
        if share:
            for b in range(draws):
                square = process[b] * process[b]
                squares[b] += share * square
                peaks[b] = square if square > peaks[b] else peaks[b]
    result = np.empty((2, draws))
    for b in range(draws):
        result[0, b], result[1, b] = squares[b], math.sqrt(peaks[b])
    return result
