"""Exact long-run covariances of functions of a stationary Gaussian process.

With c_m the Hermite coefficients of f and d_m those of g, Cov(f(Z_0), g(Z_h)) = Σ c_m d_m ρ_h^m.
"""

import math
from collections.abc import Callable
from functools import cache, lru_cache

import numpy as np
from scipy import special

from gofcore._checks import check_choice, check_integer
from gofcore._types import Floats
from gofcore.numerics.bases import BASES, MAX_ORDER, basis_values

_TERMS = 600
_STEP = 0.005
_GRID = np.arange(-12, 12 + _STEP / 2, _STEP)
_WEIGHTS = _STEP * np.exp(-(_GRID**2) / 2) / math.sqrt(2 * math.pi)


def copula_covariance(correlations: Floats, k: int, basis: str) -> Floats:
    """The matrix of Munk et al.'s (3) for U = Φ(Z), from Z's correlations at lags 1, 2..."""
    k = check_integer(k, "k", 1, MAX_ORDER)
    coefficients = _basis_coefficients(k, check_choice(basis, "basis", BASES))
    return np.eye(k) + 2 * (coefficients.T * _power_sums(correlations)) @ coefficients


def transformed_long_run_variance(
    correlations: Floats, transform: Callable[[Floats], Floats]
) -> float:
    """The long-run variance of transform(Φ(Z))."""
    values = transform(special.ndtr(_GRID))
    variance = _WEIGHTS @ values**2 - (_WEIGHTS @ values) ** 2
    return float(variance + 2 * (_weighted_hermite() @ values) ** 2 @ _power_sums(correlations))


def _power_sums(correlations: Floats) -> Floats:
    """Σ_h ρ_h^m for m = 1.._TERMS."""
    sums, powers, factors = np.zeros(_TERMS), correlations, correlations
    for m in range(_TERMS):
        sums[m] = powers.sum()
        alive = np.abs(powers) > 1e-18
        if not alive.any():
            break
        factors = factors[alive]
        powers = powers[alive] * factors
    return sums


@lru_cache(maxsize=64)
def _basis_coefficients(k: int, basis: str) -> Floats:
    return _weighted_hermite() @ basis_values(special.ndtr(_GRID), k, basis)


@cache
def _weighted_hermite() -> Floats:
    """He_m / sqrt(m!) times the quadrature weights, for m = 1.._TERMS."""
    rows = np.empty((_TERMS + 1, _GRID.size))
    rows[0], rows[1] = _WEIGHTS, _GRID * _WEIGHTS
    for m in range(1, _TERMS):
        rows[m + 1] = (_GRID * rows[m] - math.sqrt(m) * rows[m - 1]) / math.sqrt(m + 1)
    return rows[1:]
