"""The normal scores that ties hide.

Counts and zeros are taken to be cut from a latent Gaussian series, which depends on its past more
strongly than they show: of a correlation of 0.6, Bernoulli(0.3) values keep 0.4. The latent values
are imputed by stochastic EM (Celeux and Diebolt 1985), which alternates a Gibbs sweep with the fit
of an autoregression about any fixed cycle. Each is slice sampled (Neal 2003) between the scores of
its tied ranks.
"""

import math

import numpy as np
from numpy.typing import NDArray
from scipy import special

from gofcore._types import Floats
from gofcore.dependence.seasons import fit_with_seasons
from gofcore.numerics.compiled import compiled

_SETTLING_SWEEPS = 40
_AVERAGED_SWEEPS = 40
_CHOICE_SWEEPS = 20
_MOST_LAGS = 24
_REACH = 8.0
_STRONGEST_SEASON = 0.98


def latent_scores(
    lower: Floats, upper: Floats, dates: NDArray[np.datetime64] | None, rng: np.random.Generator
) -> Floats:
    """N(0, 1) values whose cdf lies between `lower` and `upper`, with the dependence they imply."""
    low, high = (np.clip(special.ndtri(end), -_REACH, _REACH) for end in (lower, upper))
    start = np.clip(special.ndtri(lower + rng.random(lower.size) * (upper - lower)), low, high)
    visible = special.ndtri((lower + upper) / 2).clip(-_REACH, _REACH)
    visible = (visible - visible.mean()) / max(visible.std(), 1e-12)
    cycle = fit_with_seasons(visible, dates)[1]
    season = np.zeros(lower.size) if cycle is None else cycle.means - cycle.means.mean()
    lags = _order(visible - season, max(1, min(_MOST_LAGS, lower.size // 10)))
    with rng.bit_generator.lock:
        return _impute(start, low, high, season / max(season.std(), 1e-12), lags, rng)


@compiled
def _correlations(z: Floats, lags: int) -> Floats:
    sums = np.zeros(lags + 1)
    for lag in range(lags + 1):
        early, late, total = z[: z.size - lag], z[lag:], 0.0
        for t in range(early.size):
            total += early[t] * late[t]
        sums[lag] = total
    return np.asarray(sums / max(sums[0], 1e-300))


@compiled
def _levinson(correlations: Floats) -> tuple[Floats, Floats]:
    """The filter 1, -a1, -a2, ... of Yule and Walker, and the error variance at each order."""
    errors, variances = np.zeros(correlations.size), np.ones(correlations.size)
    errors[0] = 1
    for order in range(1, correlations.size):
        k = (errors[:order] * correlations[order:0:-1]).sum() / variances[order - 1]
        k = min(max(k, -0.999), 0.999)
        previous = errors.copy()
        for lag in range(1, order + 1):
            errors[lag] -= k * previous[order - lag]
        variances[order] = variances[order - 1] * (1 - k * k)
    return errors, variances


def _order(scores: Floats, most: int) -> int:
    """By Schwarz's rule on what the ties leave visible."""
    variances = _levinson(_correlations(scores, most))[1][1:]
    penalties = math.log(scores.size) * np.arange(most)
    return 1 + int(np.argmin(scores.size * np.log(variances) + penalties))


@compiled
def _sweep(
    z: Floats, low: Floats, high: Floats, correlations: Floats, rng: np.random.Generator
) -> None:
    """Each value is drawn given its neighbours. `z` has one more at each end for every lag."""
    lags = correlations.size - 1
    errors, variances = _levinson(correlations)
    pulls = -_correlations(errors, lags)
    sd = math.sqrt(variances[lags] / (errors * errors).sum())
    for t in range(lags):  # Beyond the ends stand the forecasts, which constrain nothing.
        before, after = lags - 1 - t, z.size - lags + t
        z[before] = z[after] = 0.0
        for lag in range(1, lags + 1):
            z[before] -= errors[lag] * z[before + lag]
            z[after] -= errors[lag] * z[after - lag]
    for t in range(low.size):
        if low[t] < high[t]:
            at, mean = t + lags, 0.0
            for lag in range(1, lags + 1):
                mean += pulls[lag] * (z[at - lag] + z[at + lag])
            radius = math.sqrt((z[at] - mean) ** 2 + 2 * sd * sd * rng.standard_exponential())
            start, stop = max(low[t], mean - radius), min(high[t], mean + radius)
            z[at] = start + rng.random() * (stop - start)


@compiled
def _impute(
    start: Floats, low: Floats, high: Floats, season: Floats, lags: int, rng: np.random.Generator
) -> Floats:
    """Of the last sweeps, the one whose correlations are nearest their average is kept.

    The dependence that is then fitted hardly changes with the seed. `season` has variance 1 or 0.
    """
    padded, z, best, nearest = np.zeros(start.size + 2 * lags), start.copy(), start.copy(), np.inf
    rest, average = padded[lags:-lags], np.zeros(lags + 1)
    for sweep in range(_SETTLING_SWEEPS + _AVERAGED_SWEEPS + _CHOICE_SWEEPS):
        strength = min((z * season).mean(), _STRONGEST_SEASON)
        level, sd = strength * season, math.sqrt(1 - strength**2)
        rest[:] = (z - level) / sd
        correlations = _correlations(rest, lags)
        if sweep >= _SETTLING_SWEEPS + _AVERAGED_SWEEPS:
            distance = ((correlations - average) ** 2).sum()
            if distance < nearest:
                best[:], nearest = z, distance
            correlations = average
        elif sweep >= _SETTLING_SWEEPS:
            average += correlations / _AVERAGED_SWEEPS
        _sweep(padded, (low - level) / sd, (high - level) / sd, correlations, rng)
        z[:] = level + sd * rest
    return best
