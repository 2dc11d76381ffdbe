"""What a series says about its own volatility clustering: a posterior over a grid of models.

A model multiplies a Gaussian series by exp(s), where s is a Gaussian AR(1) with standard deviation
sigma and coefficient phi, and maps the product back to N(0, 1). Only the copula changes.
"""

import math
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Self

import numpy as np
from scipy import fft, special

from gofcore._types import Floats, Integers
from gofcore.numerics.compiled import compiled

_SIGMAS = np.geomspace(0.07, 1.4, 30)
_PHIS = np.array([0.2, 0.45, 0.65, 0.78, 0.86, 0.91, 0.94, 0.96, 0.975, 0.985, 0.993, 0.998])

# The prior favours the persistence of daily returns, and discounts a volatility that would swing
# fewer than about _MIN_TIME_SCALES times within the series.
_PRIOR = np.outer(
    _SIGMAS * np.exp(-2 * _SIGMAS), [0.2, 0.2, 0.3, 0.4, 0.6, 1.2, 2, 2, 1.2, 0.7, 0.3, 0.1]
).ravel()
_MIN_TIME_SCALES = 3.0
_ODDS = 0.3

# The Bayes factor for clustering is squared. Left as it is, faint evidence widens the null of every
# short series a little, which costs power and protects no series enough.
_SHARPNESS = 2

_PLAUSIBLE = 1.92  # Half the 95% point of chi-square(1), in log-likelihood.
_HOLD = 0.2  # As a share of (1 + phi) / (1 - phi); the long-run variance changes by about 1%.
_CELLS = 1024
_BANDS = 128
_TERMS = 4


@dataclass(frozen=True, eq=False)
class VolatilityPosterior:
    """Weights on the grid of (sigma, phi), flattened, followed by that of no clustering."""

    weights: Floats
    log_likelihoods: Floats

    @classmethod
    def fit(cls, scores: Floats) -> Self:
        """Whittle's likelihood of the squared normal scores of a series' forecast errors."""
        starts, sizes, precisions, log_determinants = _spectra(scores.size)
        periodogram = np.abs(fft.rfft(scores**2)[1 : (scores.size + 1) // 2]) ** 2 + 1e-9
        misfit = precisions @ np.add.reduceat(periodogram, starts)
        log_likelihoods = -sizes.sum() * np.log(misfit) - log_determinants
        log_likelihoods -= log_likelihoods.max()
        slow = np.tile(_MIN_TIME_SCALES / (scores.size * (1 - _PHIS)), _SIGMAS.size)
        joint = log_likelihoods[:-1] + np.log(_PRIOR / _PRIOR.sum()) - slow
        total = np.logaddexp.reduce(joint)
        log_odds = math.log(_ODDS) + _SHARPNESS * (total - log_likelihoods[-1])
        weights = np.exp(joint - total) * special.expit(log_odds)
        return cls(np.append(weights, special.expit(-log_odds)), log_likelihoods)

    @property
    def probability(self) -> float:
        """That volatility clusters at all."""
        return float(1 - self.weights[-1])

    @property
    def typical(self) -> tuple[float, float]:
        """The posterior means of sigma and phi, given that volatility clusters."""
        grid = self.weights[:-1].reshape(_SIGMAS.size, _PHIS.size)
        return (
            float(np.average(_SIGMAS, weights=grid.sum(axis=1))),
            float(np.average(_PHIS, weights=grid.sum(axis=0))),
        )

    def strongest_plausible(self) -> "VolatilityPosterior":
        """All weight on the strongest clustering, of the kind returns show, that fits the data."""
        strength = np.outer(_SIGMAS**2, (1 + _PHIS) / (1 - _PHIS) * (_PHIS <= 0.96)).ravel()
        plausible = np.append(strength, 0) * (self.log_likelihoods >= -_PLAUSIBLE)
        if not plausible.any():
            return self
        weights = np.zeros_like(self.weights)
        weights[plausible.argmax()] = 1
        return VolatilityPosterior(weights, self.log_likelihoods)

    def modulate(self, paths: Floats, correlations: Floats, rng: np.random.Generator) -> None:
        """Give each N(0, 1) path, whose lag-1 correlation is given, a volatility of its own."""
        cells = np.searchsorted(np.cumsum(self.weights)[:-1], rng.random(len(paths)))
        rows = np.flatnonzero(cells < _PRIOR.size)
        if not rows.size:
            return
        level, phi = np.divmod(cells[rows], _PHIS.size)
        # The fit describes the forecast errors. A series averages those over its memory, which
        # makes its own volatility slower and milder while the long-run variance stays.
        span = (1 + _PHIS[phi]) / (1 - _PHIS[phi])
        squared = np.minimum(correlations[rows] ** 2, 0.9999)
        slower = span + 2 * squared / (1 - squared)
        steps = np.log(span / slower) / (2 * math.log(_SIGMAS[1] / _SIGMAS[0]))
        level = np.maximum(level + np.rint(steps).astype(np.int64), 0)
        # A slow volatility is held for several steps, which saves most of its draws.
        holds = np.maximum(slower * _HOLD, 1).astype(np.int64)
        noise = rng.standard_normal(int((paths.shape[1] // holds + 1).sum()))
        phis = ((slower - 1) / (slower + 1)) ** holds
        _modulate(paths, rows, noise, level, phis, holds, _score_tables())


@cache
def _score_tables() -> Floats:
    """For each sigma, the normal score of y = exp(s) e at even steps of y / (1 + y) from 0 to 1."""
    nodes, weights = special.roots_hermitenorm(48)
    t = np.linspace(0, 1, _CELLS + 1)[:-1]
    tails = [
        special.ndtr(np.outer(t / (t - 1), np.exp(sigma * nodes))) @ (weights / weights.sum())
        for sigma in _SIGMAS
    ]
    scores = -special.ndtri(np.maximum(tails, 1e-15))
    return np.column_stack([scores, scores[:, -1], scores[:, -1]])


@cache
def _explained_shares() -> Floats:
    """For each sigma, the b_m for which the squared scores have autocorrelation Σ b_m phi^(mh)."""
    nodes, weights = special.roots_hermitenorm(40)
    weights = weights / weights.sum()
    orders = np.arange(1, _TERMS + 1)
    hermite = special.eval_hermitenorm(orders[:, None], nodes)
    shares = np.empty((_SIGMAS.size, _TERMS))
    for row, (sigma, table) in enumerate(zip(_SIGMAS, _score_tables(), strict=True)):
        y = np.outer(np.exp(sigma * nodes), np.abs(nodes))
        given_s = np.interp(y / (1 + y) * _CELLS, np.arange(table.size), table) ** 2 @ weights
        shares[row] = (hermite @ (weights * given_s)) ** 2 / special.factorial(orders) / 2
    return shares


@lru_cache(maxsize=16)
def _spectra(n: int) -> tuple[Integers, Integers, Floats, Floats]:
    """Bands of Fourier frequencies, and each model's expected periodogram in them.

    The expectation includes the leakage of a finite series, which matters when phi is near 1.
    """
    edges = np.unique(np.rint(np.geomspace(1, (n + 1) // 2, _BANDS)).astype(np.int64))
    sizes, frequencies = np.diff(edges), np.pi * (edges[:-1] + edges[1:] - 1) / n
    rates = np.power.outer(_PHIS, np.arange(1, _TERMS + 1))[..., None]
    w = rates * np.exp(1j * frequencies)
    from_lags = (2 * w / (1 - w) - 2 * w * (1 - rates**n) / (n * (1 - w) ** 2)).real
    clustered = 1 + np.einsum("sm,pmf->spf", _explained_shares(), from_lags)
    spectra = np.vstack([clustered.reshape(-1, sizes.size), np.ones(sizes.size)])
    return edges[:-1] - 1, sizes, 1 / spectra, np.log(spectra) @ sizes


@compiled
def _modulate(
    paths: Floats,
    rows: Integers,
    noise: Floats,
    levels: Integers,
    phis: Floats,
    holds: Integers,
    tables: Floats,
) -> None:
    n, used = paths.shape[1], 0
    positions = np.empty(n)
    for i, row in enumerate(rows):
        path, table, sigma, phi = paths[row], tables[levels[i]], _SIGMAS[levels[i]], phis[i]
        s, sd = 0.0, sigma
        for start in range(0, n, holds[i]):
            s = phi * s + sd * noise[used]
            sd, used = sigma * math.sqrt(1 - phi * phi), used + 1
            positions[start : start + holds[i]] = math.exp(s)
        for t in range(n):
            y = positions[t] * abs(path[t])
            positions[t] = _CELLS * y / (1 + y)
        for t in range(n):
            j = np.uint64(positions[t])
            score = table[j] + (positions[t] - j) * (table[j + np.uint64(1)] - table[j])
            path[t] = math.copysign(score, path[t])
