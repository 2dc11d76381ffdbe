"""What a series says about its own volatility clustering: a posterior over a grid of models.

A model multiplies a Gaussian series by exp(s) and maps the product back to N(0, 1), so only the
copula changes. With short memory s is a Gaussian AR(1), as in Taylor's stochastic volatility. With
long memory it is a sum of AR(1) parts of equal variance on time scales a factor of 4 apart, which
is close to the logarithmic covariance that returns show, plus a constant for the scales that are
longer than the series.

The likelihood is Whittle's, of the squared normal scores. The priors of the short models were set
on simulated GARCH and stochastic volatility. Those of the long ones were set on windows of daily
exchange rates, Nasdaq, VIX, gas and Brent returns, against the power on autoregressions.
"""

import math
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache, partial
from typing import Self

import numpy as np
from scipy import special

from gofcore._types import Floats, Integers
from gofcore.dependence.memory import MemoryChoice
from gofcore.numerics.compiled import compiled

_SIGMAS = np.geomspace(0.07, 1.4, 30)
_PHIS = np.array([0.2, 0.45, 0.65, 0.78, 0.86, 0.91, 0.94, 0.96, 0.975, 0.985, 0.993, 0.998])

# The prior favours the persistence of daily returns, and discounts a volatility that would swing
# fewer than about _MIN_TIME_SCALES times within the series.
_PRIOR = np.outer(
    _SIGMAS * np.exp(-2 * _SIGMAS), [0.2, 0.2, 0.3, 0.4, 0.6, 1.2, 2, 2, 1.2, 0.7, 0.3, 0.1]
).ravel()
_TIME_SCALES = np.tile(1 / (1 - _PHIS), _SIGMAS.size)
_MIN_TIME_SCALES = 3.0
_ODDS = 0.3

# The Bayes factor for clustering is squared. Left as it is, faint evidence widens the null of every
# short series a little, which costs power and protects no series enough.
_SHARPNESS = 2

# Long memory: the sd of each part has a lognormal prior. What lies beyond the series has the
# variance of _PARTS_BEYOND parts, each halfway between the series' own and the prior's.
_PART_SDS = np.geomspace(0.03, 0.5, 16)
_TYPICAL_PART = 0.17
_PART_PRIOR = np.exp(-((np.log(_PART_SDS / _TYPICAL_PART) / 0.5) ** 2) / 2)
_PARTS_BEYOND = 3.0
_FASTEST = 4.0
# The prior odds of long memory, and of short clustering as its rival, each against no clustering.
_LONG_ODDS = 0.6
_RIVAL_ODDS = 0.15
# Between these lengths the odds grow as the cube of n: a longer series has power to spare, and over
# years the volatility of real series drifts even where a short model fits as well.
_GROWING_ODDS = (500, 1000)

_HOLD = 0.25  # As a share of (1 + phi) / (1 - phi); the long-run variance changes by about 2%.
_CELLS = 1024
_BANDS = 128
_TERMS = 2


@dataclass(frozen=True, eq=False)
class _Models:
    """The short models, then that of no clustering, then the long ones, for one length.

    A row holds the `variances` of its AR(1) parts, their `spans` (1 + phi) / (1 - phi), and the
    variance `beyond` the series. The rest describes its expected periodogram in bands.
    """

    variances: Floats
    spans: Floats
    beyond: Floats
    band_edges: Integers
    precisions: Floats
    log_determinants: Floats


_NONE = _PRIOR.size


@dataclass(frozen=True, eq=False)
class VolatilityPosterior:
    """Weights on the short models, which include that of no clustering, and on the long ones."""

    n: int
    given_short: Floats
    given_long: Floats
    memory: MemoryChoice

    @classmethod
    def fit(cls, scores: Floats) -> Self:
        """Fit to the normal scores of a series' forecast errors."""
        n, models = scores.size, _models(scores.size)
        periodogram = np.abs(np.fft.rfft(scores**2)[: models.band_edges[-1]]) ** 2 + 1e-9
        misfit = models.precisions @ np.add.reduceat(periodogram, models.band_edges[:-1])
        log_likelihoods = -(periodogram.size - 1) * np.log(misfit) - models.log_determinants
        log_likelihoods -= log_likelihoods[_NONE]
        slow = _MIN_TIME_SCALES / n * _TIME_SCALES
        clustered, for_short = _normalised(log_likelihoods[:_NONE] - slow, _PRIOR)
        given_long, for_long = _normalised(log_likelihoods[_NONE + 1 :], _PART_PRIOR)
        log_odds = math.log(_ODDS) + _SHARPNESS * for_short
        given_short = np.append(clustered * special.expit(log_odds), special.expit(-log_odds))
        against = np.logaddexp(0, math.log(_RIVAL_ODDS) + for_short) - math.log1p(_RIVAL_ODDS)
        odds = _LONG_ODDS * float(np.clip(n, *_GROWING_ODDS) / _GROWING_ODDS[0]) ** 3
        memory = MemoryChoice.by_evidence(float(for_long - against), odds, n)
        return cls(n, given_short, given_long, memory)

    @cached_property
    def weights(self) -> Floats:
        long = self.memory.long
        return np.concatenate([self.given_short * (not long), self.given_long * long])

    @property
    def probability(self) -> float:
        """That volatility clusters at all, judged by the short models."""
        return float(1 - self.given_short[_NONE])

    @property
    def typical(self) -> tuple[float, float]:
        """The posterior means of sigma and phi, given clustering with short memory."""
        grid = self.given_short[:_NONE].reshape(_SIGMAS.size, _PHIS.size)
        return (
            float(np.average(_SIGMAS, weights=grid.sum(axis=1))),
            float(np.average(_PHIS, weights=grid.sum(axis=0))),
        )

    @property
    def long_sigma(self) -> float:
        """The posterior mean sd of log volatility over all time scales, given long memory."""
        models = _models(self.n)
        totals = (models.variances.sum(axis=1) + models.beyond)[_NONE + 1 :]
        return float(self.given_long @ np.sqrt(totals))

    def modulate(self, paths: Floats, correlations: Floats, rng: np.random.Generator) -> None:
        """Give each N(0, 1) path, whose lag-1 correlation is given, a volatility of its own."""
        cells = self.weights.cumsum()[:-1].searchsorted(rng.random(len(paths)))
        rows = np.flatnonzero(cells != _NONE)
        if not rows.size:
            return
        models, cells = _models(self.n), cells[rows]
        # The fit describes the forecast errors. A series averages those over its memory, which
        # makes its own volatility slower and milder while the long-run variance stays.
        squared = np.minimum(correlations[rows, None] ** 2, 0.9999)
        spans = models.spans[cells] + 2 * squared / (1 - squared)
        variances = models.variances[cells] * models.spans[cells] / spans
        totals = variances.sum(axis=1) + models.beyond[cells]
        levels = _nearest_level(totals)
        to_grid = _SIGMAS[levels] ** 2 / totals
        constants = np.sqrt(models.beyond[cells] * to_grid) * rng.standard_normal(rows.size)
        sds = np.sqrt(variances * to_grid[:, None])
        _modulate(paths, rows, constants, sds, spans, _score_tables(), levels, rng)


def _normalised(log_likelihoods: Floats, prior: Floats) -> tuple[Floats, float]:
    """The posterior, and the log evidence."""
    top = log_likelihoods.max()
    joint = np.exp(log_likelihoods - top) * prior
    return joint / joint.sum(), float(top + math.log(joint.sum() / prior.sum()))


def _nearest_level(variances: Floats) -> Integers:
    steps = np.log(variances / _SIGMAS[0] ** 2) / (2 * math.log(_SIGMAS[1] / _SIGMAS[0]))
    return np.asarray(np.rint(steps).clip(0, _SIGMAS.size - 1), np.int64)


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
def _models(n: int) -> _Models:
    count = max(1, int(math.log(n / _FASTEST, 4) + 0.5))
    scales = np.geomspace(_FASTEST, max(_FASTEST, n / 2), count)
    variances = np.zeros((_NONE + 1 + _PART_SDS.size, count))
    phis, beyond = np.zeros_like(variances), np.zeros(len(variances))
    variances[:_NONE, 0] = _SIGMAS.repeat(_PHIS.size) ** 2
    phis[:_NONE, 0] = np.tile(_PHIS, _SIGMAS.size)
    variances[_NONE + 1 :], phis[_NONE + 1 :] = _PART_SDS[:, None] ** 2, np.exp(-1 / scales)
    beyond[_NONE + 1 :] = _PARTS_BEYOND * _PART_SDS * _TYPICAL_PART

    edges = np.unique(np.rint(np.geomspace(1, (n + 1) // 2, _BANDS)).astype(np.int64))
    gains = partial(_gains, n, np.pi * (edges[:-1] + edges[1:] - 1) / n)
    first, second = _explained_shares()[_nearest_level(variances.sum(axis=1).clip(1e-9))].T
    spectra = np.ones((len(variances), edges.size - 1))
    short, long = slice(_NONE), slice(_NONE + 1, None)
    for rows, parts in ((short, phis[short, :1]), (long, phis[-1:])):
        pairs = (parts[:, :, None] * parts[:, None, :]).reshape(len(parts), -1)
        spectra[rows] += first[rows, None] * gains(parts) + second[rows, None] * gains(pairs)
    spans = (1 + phis) / (1 - phis)
    return _Models(variances, spans, beyond, edges, 1 / spectra, np.log(spectra) @ np.diff(edges))


def _gains(n: int, frequencies: Floats, phis: Floats) -> Floats:
    """What autocorrelations phi^h add to the expected periodogram, averaged over each row's phis.

    It includes the leakage of a finite series, which matters when phi is near 1.
    """
    w = phis[..., None] * np.exp(1j * frequencies)
    gains = 2 * w / (1 - w) - 2 * w * (1 - phis[..., None] ** n) / (n * (1 - w) ** 2)
    return np.asarray(gains.real.mean(axis=1))


@compiled
def _modulate(
    paths: Floats,
    rows: Integers,
    constants: Floats,
    sds: Floats,
    spans: Floats,
    tables: Floats,
    levels: Integers,
    rng: np.random.Generator,
) -> None:
    n = paths.shape[1]
    positions = np.empty(n)
    for i, row in enumerate(rows):
        # A slow volatility is held for several steps, which saves most of its draws.
        hold = max(1, int(spans[i, 0] * _HOLD))
        logs = np.full(-(-n // hold), constants[i])
        for part in np.flatnonzero(sds[i]):
            _add_autoregression(logs, sds[i, part], spans[i, part], hold, rng)
        for block, s in enumerate(logs):
            scale = math.exp(s)
            for t in range(np.uint64(block * hold), np.uint64(min(n, (block + 1) * hold))):
                positions[t] = scale
        path, table = paths[row], tables[levels[i]]
        for t in range(n):
            y = positions[t] * abs(path[t])
            positions[t] = _CELLS * y / (1 + y)
        for t in range(n):
            j = np.uint64(positions[t])
            score = table[j] + (positions[t] - j) * (table[j + np.uint64(1)] - table[j])
            path[t] = math.copysign(score, path[t])


@compiled
def _add_autoregression(
    blocks: Floats, sd: float, span: float, steps_per_block: int, rng: np.random.Generator
) -> None:
    hold = max(1, int(span * _HOLD) // steps_per_block)
    phi = ((span - 1) / (span + 1)) ** (hold * steps_per_block)
    s, shock = sd * rng.standard_normal(), sd * math.sqrt(1 - phi * phi)
    for start in range(0, blocks.size, hold):
        for block in range(np.uint64(start), np.uint64(min(blocks.size, start + hold))):
            blocks[block] += s
        s = phi * s + shock * rng.standard_normal()
