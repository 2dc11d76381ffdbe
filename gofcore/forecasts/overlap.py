"""The dependence that right forecasts may have: any at lags below the horizon, and none beyond.

Overlapping h-step errors are a moving average of order h - 1. Its weights get a posterior on a
grid, by Whittle's likelihood with the expected periodogram (Sykulski, Olhede, Guillaumin, Lilly and
Early 2019, Biometrika 106, 251-266). The prior's constants come from no source. They were set for
the size and power that benchmarks/forecast_tests.py measures.
"""

import itertools
import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Self

import numpy as np
from scipy import fft

from gofcore._types import Floats
from gofcore.numerics.autocovariance import lagged_products

# A shock's effect on the error j steps later is that of an AR(2) with the roots `decay` and `hump`,
# cut off at the horizon. Each value stands with its prior weight. A decay of 1 is a random walk.
_DECAYS = {-0.6: 0.2, -0.3: 0.3, 0: 1, 0.2: 0.6, 0.35: 0.6, 0.5: 0.8, 0.6: 0.6, 0.7: 0.8}
_DECAYS |= {0.8: 1, 0.9: 1.5, 1: 7}
_HUMPS = {0: 1, 0.4: 0.3, 0.8: 0.2}
# The share of the variance that is independent noise, such as an error of measurement.
_NOISES = {0: 1, 0.05: 0.15, 0.15: 0.1, 0.3: 0.1, 0.5: 0.06, 0.7: 0.04, 0.85: 0.04}

_SAMPLE_ODDS = 0.01  # For the series' own autocorrelations, before the charge for their number.
_RANKING_NOISE = 1.5  # Ranks differ from the values by noise with about this over n as variance.
_BANDS = 256


@dataclass(frozen=True, eq=False)
class Overlap:
    """Gaussian moving averages, each a row of autocorrelations from lag 0, with their weights."""

    correlations: Floats
    weights: Floats

    @classmethod
    def fit(cls, scores: Floats, horizon: int, resolved: float = 1.0) -> Self:
        """`scores` are normal scores of ranks. Coarse ones keep the share `resolved` of the
        variance, which weakens their correlations by about that factor."""
        if horizon == 1:
            return cls(np.ones((1, 1)), np.ones(1))
        correlations, log_weights = _prior(horizon)
        if np.ptp(scores):
            own = _valid(lagged_products(scores[None], horizon - 1)[0], resolved)
            charge = (horizon - 1) * math.log(scores.size) / 2
            correlations = np.vstack([correlations, own])
            log_weights = np.append(log_weights, math.log(_SAMPLE_ODDS) - charge)
            seen = correlations * resolved * (1 - _RANKING_NOISE / scores.size)
            log_weights = log_weights + _log_likelihoods(scores, seen[:, 1:])
        weights = np.exp(log_weights - log_weights.max())
        return cls(correlations, weights / weights.sum())

    @property
    def horizon(self) -> int:
        return int(self.correlations.shape[1])

    @property
    def mean_correlations(self) -> Floats:
        return self.weights @ self.correlations

    def paths(self, n: int, replications: int, rng: np.random.Generator) -> Floats:
        """N(0, 1) series, each from its own draw of the model, by circulant embedding."""
        if self.horizon == 1:
            return rng.standard_normal((replications, n))
        length = fft.next_fast_len(max(n + self.horizon, 2 * self.horizon), real=True)
        drawn = rng.choice(self.weights.size, replications, p=self.weights)
        models, which = np.unique(drawn, return_inverse=True)
        gains = np.sqrt(np.maximum(_spectra(self.correlations[models], length), 0))
        noise = fft.rfft(rng.standard_normal((replications, length)))
        return np.ascontiguousarray(fft.irfft(noise * gains[which], length)[:, :n])

    def effective_n(self, n: int) -> float:
        """How many independent PITs would fix their mean as well."""
        of_pits = 6 / math.pi * np.arcsin(self.mean_correlations[1:] / 2)
        inflation = 1 + 2 * float(of_pits @ (1 - np.arange(1, self.horizon) / n))
        return n / max(inflation, 1 / n)

    @property
    def description(self) -> str:
        if self.horizon == 1:
            return "none, as one-step forecasts require"
        return (
            f"MA({self.horizon - 1}) on the normal scores, from the overlap of the forecasts; "
            f"lag-1 correlation {self.mean_correlations[1]:.2f}"
        )


@lru_cache(maxsize=32)
def _prior(horizon: int) -> tuple[Floats, Floats]:
    lags, rows, weights = np.arange(horizon), [], []
    for decay, hump, noise in itertools.product(_DECAYS, _HUMPS, _NOISES):
        effects = np.convolve(float(decay) ** lags, float(hump) ** lags)[:horizon]
        covariances = np.correlate(effects, effects, "full")[horizon - 1 :]
        rows.append(np.where(lags == 0, 1, (1 - noise) * covariances / covariances[0]))
        weights.append(_DECAYS[decay] * _HUMPS[hump] * _NOISES[noise])
    return np.array(rows), np.log(np.array(weights) / sum(weights))


def _spectra(correlations: Floats, length: int) -> Floats:
    return np.asarray(2 * fft.rfft(correlations, length).real - correlations[..., :1])


def _valid(products: Floats, resolved: float) -> Floats:
    """Sample autocorrelations, shrunk until some moving average has them."""
    later = np.append(0, products[1:] / products[0] / resolved)
    later /= max(1, -1.01 * _spectra(later, 32 * later.size).min())
    return np.append(1, later[1:])


def _log_likelihoods(scores: Floats, later: Floats) -> Floats:
    """For each row of correlations from lag 1. The mean and the scale are left free."""
    n, lags = scores.size, np.arange(1, later.shape[1] + 1)
    periodogram = np.abs(fft.rfft(scores)[1 : n // 2 + 1]) ** 2
    bands = min(periodogram.size, max(_BANDS, 8 * lags.size))
    edges = np.linspace(0, periodogram.size, bands + 1).round().astype(np.int64)
    sizes, frequencies = np.diff(edges), np.pi * (edges[:-1] + edges[1:] + 1) / n
    expected = 1 + 2 * (later * (1 - lags / n)) @ np.cos(np.outer(lags, frequencies))
    expected = np.maximum(expected, 1e-9)
    misfit = (1 / expected) @ np.add.reduceat(periodogram, edges[:-1])
    return np.asarray(-periodogram.size * np.log(misfit) - np.log(expected) @ sizes)
