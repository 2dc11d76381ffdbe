"""Simultaneous bands for the PIT's histogram and distribution function, from simulated series."""

from dataclasses import replace

import numpy as np

from gofcore._types import Floats
from gofcore.numerics.compiled import compiled
from gofcore.results.result import Band

CELLS = 100
_COVERAGE = 0.95


@compiled
def cell_counts(samples: Floats) -> Floats:
    """How many values of each row fall into each of `CELLS` equal parts of [0, 1]."""
    counts = np.zeros((samples.shape[0], CELLS))
    for row in range(samples.shape[0]):
        for u in samples[row]:
            counts[row, min(np.uint64(u * CELLS), np.uint64(CELLS - 1))] += 1
    return counts


def histogram_band(counts: Floats) -> Band:
    """On the density scale. Row 0 of `counts` is the data's, and the others are simulated."""
    n = counts[0].sum()
    bins = 5 if n < 50 else 10 if n < 400 else 20
    binned = counts.reshape(len(counts), bins, -1).sum(axis=2)
    return envelope((np.arange(bins) + 0.5) / bins, binned, n, bins / n)


def ecdf_band(counts: Floats) -> Band:
    n = counts[0].sum()
    below = np.pad(np.cumsum(counts, axis=1), ((0, 0), (1, 0)))
    band = envelope(np.linspace(0, 1, CELLS + 1), below, n, 1 / n)
    return replace(band, lower=np.append(band.lower[:-1], 1), upper=np.append(0, band.upper[1:]))


def envelope(x: Floats, counts: Floats, n: float, unit: float) -> Band:
    """Widen pointwise limits by one factor until they hold whole curves.

    Each side has its own width, because counts are skewed.
    """
    ranks = np.rint(np.array([0.025, 0.5, 0.975]) * (len(counts) - 1)).astype(int)
    low, middle, high = np.sort(counts.T.astype(np.int32, order="C")).T[ranks]
    down, up = middle - low + 0.5, high - middle + 0.5
    reach = np.maximum((counts - middle) / up, (middle - counts) / down).max(axis=1)
    factor = np.quantile(reach, _COVERAGE, method="inverted_cdf") + 1e-9
    lower, upper = np.clip([middle - factor * down, middle + factor * up], 0, n) * unit
    return Band(x, counts[0] * unit, lower, upper, _COVERAGE)
