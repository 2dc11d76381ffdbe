"""Tests of uniformity to compare with: three that assume independence, and Knüppel's."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special, stats

from gofcore._types import Floats
from gofcore.numerics.sorting import sorted_rows
from gofcore.numerics.weighted_chi_square import WeightedChiSquare
from gofcore.statistics.base import Statistic

_J = np.arange(1, 201)


@dataclass(frozen=True)
class KolmogorovSmirnov(Statistic):
    """The largest gap between the empirical and the uniform distribution function.

    Examples
    --------
    >>> KolmogorovSmirnov()(np.array([[0.25, 0.75]])).tolist()
    [0.25]
    """

    def __call__(self, samples: Floats) -> Floats:
        return np.asarray(np.abs(_from_midpoints(samples)).max(axis=1) + 0.5 / samples.shape[1])

    def critical_value(self, n: int, level: float) -> float:
        return _kolmogorov_point(n, level)


@dataclass(frozen=True)
class CramerVonMises(Statistic):
    """n times the mean squared gap between the empirical and the uniform distribution function.

    Examples
    --------
    >>> round(CramerVonMises().critical_value(100, 0.05), 3)
    0.461
    """

    def __call__(self, samples: Floats) -> Floats:
        return np.asarray((_from_midpoints(samples) ** 2).sum(axis=1) + 1 / (12 * samples.shape[1]))

    def critical_value(self, n: int, level: float) -> float:
        return _limit_point(level, tail_weighted=False)


@dataclass(frozen=True)
class AndersonDarling(Statistic):
    """The Cramér-von Mises distance with more weight on the tails.

    Examples
    --------
    >>> round(AndersonDarling().critical_value(100, 0.05), 3)
    2.492
    """

    def __call__(self, samples: Floats) -> Floats:
        n = samples.shape[1]
        u = sorted_rows(samples)
        with np.errstate(divide="ignore"):  # A value at 0 or 1 rightly makes it infinite.
            logs = np.log(u * (1 - u[:, ::-1]))
        return np.asarray(-n - (logs * np.arange(1, 2 * n, 2)).sum(axis=1) / n)

    def critical_value(self, n: int, level: float) -> float:
        return _limit_point(level, tail_weighted=True)


@dataclass(frozen=True)
class Knueppel(Statistic):
    """Knüppel's (2015) test of the first four raw moments of sqrt(12) (u - 1/2).

    Odd and even moments are taken apart, each with a Bartlett long-run covariance about the null
    moments and Andrews' AR(1) bandwidth. The reference is χ²(4).

    Examples
    --------
    >>> round(Knueppel().critical_value(100, 0.05), 2)
    9.49
    """

    def __call__(self, samples: Floats) -> Floats:
        y = np.sqrt(12) * (samples - 0.5)
        square = y * y
        odd = np.stack([y, y * square], axis=1)
        even = np.stack([square - 1, square * square - 9 / 5], axis=1)
        return _wald(odd) + _wald(even)

    def critical_value(self, n: int, level: float) -> float:
        return float(special.chdtri(4, level))


def _from_midpoints(samples: Floats) -> Floats:
    n = samples.shape[1]
    return np.asarray(sorted_rows(samples) - (np.arange(n) + 0.5) / n)


@lru_cache(maxsize=256)
def _kolmogorov_point(n: int, level: float) -> float:
    return float(stats.kstwo.isf(level, n))


@lru_cache(maxsize=256)
def _limit_point(level: float, *, tail_weighted: bool) -> float:
    weights, mean = (1 / (_J * (_J + 1)), 1) if tail_weighted else (1 / (np.pi * _J) ** 2, 1 / 6)
    return float(WeightedChiSquare(weights, shift=mean - weights.sum()).isf(level))


def _wald(moments: Floats) -> Floats:
    """n m' Ω⁻¹ m for the means m of series of shape (replications, 2, n)."""
    n = moments.shape[2]
    bandwidth = _andrews_bandwidth(moments)
    covariance = moments @ moments.mT / n
    for lag in range(1, min(n, int(bandwidth.max()) + 1)):
        lagged = moments[:, :, lag:] @ moments[:, :, :-lag].mT / n
        covariance += (1 - lag / bandwidth).clip(0)[:, None, None] * (lagged + lagged.mT)
    mean = moments.mean(axis=2)
    return np.asarray(n * np.einsum("ri,rij,rj->r", mean, np.linalg.pinv(covariance), mean))


def _andrews_bandwidth(moments: Floats) -> Floats:
    now, before = moments[:, :, 1:], moments[:, :, :-1]
    rho = ((now * before).sum(axis=2) / (before**2).sum(axis=2).clip(1e-300)).clip(-0.99, 0.99)
    weight = ((now - rho[..., None] * before) ** 2).mean(axis=2) ** 2 / (1 - rho) ** 4 + 1e-300
    alpha = (weight * 4 * rho**2 / (1 - rho**2) ** 2).sum(axis=1) / weight.sum(axis=1)
    return np.asarray((1.1447 * np.cbrt(alpha * moments.shape[2])).clip(1))
