"""Ratios of polynomials in the lag, one for each row, so that a bootstrap can refit every sample.

A polynomial is a row of coefficients from the constant upwards. A denominator starts with 1.
"""

import numpy as np

from gofcore._types import Floats
from gofcore.numerics.compiled import compiled


def lag_polynomial(coefficients: Floats) -> Floats:
    """1 + c[0] z + c[1] z² + ..."""
    return np.concatenate([np.ones((len(coefficients), 1)), coefficients], axis=1)


def multiply(series: Floats, short: Floats) -> Floats:
    length = series.shape[1]
    product = np.zeros((len(series), length + short.shape[1] - 1))
    for power in range(short.shape[1]):
        product[:, power : power + length] += short[:, power, None] * series
    return product


def divide(series: Floats, denominator: Floats, length: int) -> Floats:
    """The first `length` terms of the quotient."""
    quotient = np.zeros((len(series), length))
    quotient[:, : series.shape[1]] = series[:, :length]
    return _divide_in_place(quotient, np.ascontiguousarray(denominator))


def root_radius(polynomial: Floats) -> Floats:
    """The largest modulus of an inverse root. Dividing by the polynomial is stable below 1."""
    degree = polynomial.shape[1] - 1
    if degree < 2:
        return np.asarray(np.abs(polynomial[:, 1:]).sum(axis=1))
    companion = np.tile(np.eye(degree, k=-1), (len(polynomial), 1, 1))
    companion[:, 0] = -polynomial[:, 1:]
    return np.asarray(np.abs(np.linalg.eigvals(companion)).max(axis=1))


def covariance_numerator(numerator: Floats, denominator: Floats) -> Floats:
    """d, where d / denominator = Σ γ(h) z^h over h ≥ 0, for the filter numerator / denominator."""
    rows, terms = denominator.shape
    width = numerator.shape[1]
    response = divide(numerator, denominator, width)
    forcing = np.zeros((rows, max(terms, width)))
    for lag in range(width):
        forcing[:, lag] = (numerator[:, lag:] * response[:, : width - lag]).sum(axis=1)
    # The first autocovariances solve Σ_i denominator[i] γ(|h - i|) = forcing[h].
    system, lags = np.zeros((rows, terms, terms)), np.arange(terms)
    for power in range(terms):
        system[:, lags, np.abs(lags - power)] += denominator[:, power, None]
    first = np.asarray(np.linalg.solve(system, forcing[:, :terms, None]), np.float64)[..., 0]
    forcing[:, :terms] = multiply(first, denominator)[:, :terms]
    return forcing


@compiled
def _divide_in_place(series: Floats, denominator: Floats) -> Floats:
    for row in range(series.shape[0]):
        for t in range(series.shape[1]):
            value = series[row, t]
            for power in range(1, min(t + 1, denominator.shape[1])):
                value -= denominator[row, power] * series[row, t - power]
            series[row, t] = value if abs(value) > 1e-200 else 0.0  # Subnormals are slow.
    return series
