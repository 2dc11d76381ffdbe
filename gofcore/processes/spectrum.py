"""The standardised spectrum of an ARMA process, and the limit law of the test of it."""

from functools import lru_cache

import numpy as np
from numpy.polynomial.polynomial import polyval

from gofcore._types import Floats
from gofcore.numerics.rational import covariance_numerator, divide, lag_polynomial, multiply
from gofcore.numerics.weighted_chi_square import WeightedChiSquare
from gofcore.processes.arma import ARMA

_CELLS = 4096
_PEAK_CELLS = 2048
_SHARP_PEAK = 0.1


def correlations_and_overlaps(ar: Floats, ma: Floats, lags: int) -> tuple[Floats, Floats]:
    """ρ(h) and k(h) = Σ ρ(j) ρ(j + h) over all integers j, for h < lags and each row's model.

    Nothing is truncated: Σ ρ(h) z^h is a ratio of polynomials, and so are both parts of k.
    """
    denominator = lag_polynomial(-ar)
    numerator = covariance_numerator(lag_polynomial(ma), denominator)
    numerator = numerator / numerator[:, :1]
    correlations = divide(numerator, denominator, lags)
    between = divide(multiply(correlations, numerator), denominator, lags)
    beyond = divide(covariance_numerator(numerator, denominator), denominator, lags)
    return correlations, between + 2 * (beyond - correlations)


def persistence(process: ARMA) -> float:
    """Σ ρ(j)² over all integers j: how many values tell as much as one of white noise does."""
    _, overlaps = correlations_and_overlaps(np.array([process.ar]), np.array([process.ma]), 1)
    return float(overlaps[0, 0])


def spectral_distributions(process: ARMA) -> tuple[Floats, Floats, Floats]:
    """Frequencies in [0, π], and the shares of ∫f and of ∫f² that lie below each."""
    edges = _frequencies(process)
    at_edges, midway = _density(process, edges), _density(process, (edges[1:] + edges[:-1]) / 2)

    def share_below(power: int) -> Floats:
        simpson = at_edges[:-1] ** power + 4 * midway**power + at_edges[1:] ** power
        totals = np.concatenate([[0.0], np.cumsum(simpson * np.diff(edges))])
        return np.asarray(totals / totals[-1])

    return edges, share_below(1), share_below(2)


@lru_cache(maxsize=128)
def limit_law(process: ARMA, method: str = "fourier") -> WeightedChiSquare:
    """The law that the spectral statistic tends to when this null is true."""
    _, spectral, clock = spectral_distributions(process)
    return WeightedChiSquare.from_bridge(lambda u: u - np.interp(u, clock, spectral), method=method)


def _density(process: ARMA, frequencies: Floats) -> Floats:
    z = np.exp(1j * frequencies)
    gain = polyval(z, [1, *process.ma]) / polyval(z, [1, *np.negative(process.ar)])
    return np.asarray(np.abs(gain / process.sd) ** 2)


def _frequencies(process: ARMA) -> Floats:
    """An even grid, refined around each root that is near the unit circle."""
    grids = [np.linspace(0, np.pi, _CELLS + 1)]
    for root in np.roots([1, *np.negative(process.ar)]):
        width = 1 - abs(root)
        if width < _SHARP_PEAK and root.imag >= 0:
            steps = np.linspace(-1, 1, _PEAK_CELLS + 1) * np.arcsinh(1 / width)
            grids.append(abs(np.angle(root)) + width * np.sinh(steps))
    return np.unique(np.concatenate(grids).clip(0, np.pi))
