"""What a series says about its own autocorrelation: a posterior over linear models.

A model is z[t] = x[t] - theta x[t-1] (short memory) or z = (1 - B)^-d x (long memory), with x an
autoregression given by its partial autocorrelations. These are stationary whenever they lie in
(-1, 1) and their estimates are nearly independent, so the posterior can be written down and drawn
from without a Markov chain.

The method is Bayesian model averaging in the partial-autocorrelation parametrisation of
Barndorff-Nielsen and Schou (1973, Journal of Multivariate Analysis 3, 408-419), with a
spike-and-slab prior on each lag, as in Barnett, Kohn and Sheather (1996, Journal of Econometrics
74, 237-254). The likelihood is the normal approximation about Burg's estimates.

The prior constants come from no source. They were set by simulation, for the size of
`marginal_test` on `processes.CALIBRATION` and `LONG_RANGE` at n = 100 and 500 and its power on the
cosine alternatives; benchmarks/calibration.py measures both.
"""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Self

import numpy as np

from gofcore._types import Booleans, Floats, Integers
from gofcore.dependence.linear_models import LinearModels
from gofcore.dependence.memory import MemoryChoice
from gofcore.dependence.seasonal_lag import SeasonalLag
from gofcore.numerics.compiled import compiled
from gofcore.numerics.fractional import fractional_differences

_THETAS = np.array([0, -0.9, -0.7, -0.4, 0.3, 0.5, 0.65, 0.78, 0.87, 0.93, 0.97])
_DS = (0.08, 0.14, 0.2, 0.26, 0.32, 0.37, 0.41, 0.45, 0.48)
_NODES = 32
_EDGE = 1 - 1e-9

# The prior odds of each theta against 0, discounted where a slow component would swing fewer than
# about _MIN_TIME_SCALES times within the series.
_THETA_ODDS = 0.03
_MIN_TIME_SCALES = 30.0

# The prior odds of long memory, and the share of it that has no autoregression.
_LONG_ODDS = 1.0
_PURE_SHARE = 0.5

# A later lag is zero or N(0, _SLAB²). Lags come in runs, but one may stand alone, as a season does.
_SLAB = 0.3
_SECOND_LAG = 0.1
_SECOND_LAG_IF_LONG = 0.015  # Among many lags, d is just one more, and would be chosen by chance.
_AFTER_A_LAG = 0.4
_AFTER_A_GAP = 0.004


@dataclass(frozen=True, eq=False)
class LinearPosterior:
    """Each array has one row for each (theta, d). The first partial lies on a grid of angles.

    `log_joint` is the likelihood times the prior, given short memory or given long.
    """

    n: int
    thetas: Floats
    ds: Floats
    angles: Floats
    log_joint: Floats
    estimates: Floats
    inclusion: Floats
    memory: MemoryChoice
    season: SeasonalLag | None = None

    @classmethod
    def fit(cls, z: Floats, *, long: bool = True, season: SeasonalLag | None = None) -> Self:
        """With ``long=False`` only the short-memory models are fitted."""
        n = z.size
        lags = max(2, min(int(10 * math.log10(n)), n // 4))
        filtered = z if season is None else season.removed_from(z)
        thetas, ds, log_prior = _rows(n, long)
        estimates, variances = _burg(filtered, _THETAS, lags)
        mean_weights = np.full(_THETAS.size, n - 1.0)
        if long:
            differenced = [
                (*_burg_of_each(x, lags), weights)
                for x, weights in fractional_differences(filtered, _DS)
            ]
            # Each d has two rows: one with an autoregression, and one without.
            estimates, variances, mean_weights = (
                np.concatenate([short, *later, *later])
                for short, *later in zip(
                    (estimates, variances, mean_weights), *differenced, strict=True
                )
            )
        pure = np.arange(thetas.size) >= _THETAS.size + len(_DS)
        angles, log_joint = _first_lag(estimates[:, 0], thetas, mean_weights, pure, n)
        inclusion, later = _later_lags(estimates, ds > 0, pure, n)
        log_joint += (later - (n - 1) / 2 * np.log(variances) + log_prior)[:, None]
        log_joint += season.log_weight if season else 0
        of_short, of_long = _by_memory(log_joint)
        rival = float(np.logaddexp(of_short, _white_noise_evidence(angles[0], log_joint[0])))
        memory = MemoryChoice.by_evidence(of_long - rival, _LONG_ODDS, n)
        return cls(n, thetas, ds, angles, log_joint, estimates, inclusion, memory, season)

    @property
    def log_evidence(self) -> float:
        """For comparing fits to the same series, with and without a season."""
        of_short, of_long = _by_memory(self.log_joint)
        return float(np.logaddexp(of_short, of_long + self.memory.log_prior_odds))

    @cached_property
    def weights(self) -> Floats:
        """The posterior, given the chosen kind of memory."""
        chosen = (self.ds > 0) == self.memory.long
        weights = np.zeros_like(self.log_joint)
        weights[chosen] = np.exp(self.log_joint[chosen] - self.log_joint[chosen].max())
        return np.asarray(weights / weights.sum())

    @property
    def d(self) -> float:
        """The posterior mean."""
        return float(self.ds @ self.weights.sum(axis=1))

    def draw(self, count: int, rng: np.random.Generator) -> LinearModels:
        cells = self.weights.cumsum()[:-1].searchsorted(rng.random(count))
        rows = cells // _NODES
        step = self.angles[rows, 1] - self.angles[rows, 0]
        first = np.sin(self.angles.ravel()[cells] + step * (rng.random(count) - 0.5))
        partials = _later_partials(self.estimates, self.inclusion, rows, self.n, rng)
        partials[:, 0] = np.minimum(np.maximum(first, -_EDGE), _EDGE)
        models = LinearModels(partials, self.thetas[rows], self.ds[rows])
        return models if self.season is None else self.season.drawn_for(models, rng)

    @cached_property
    def most_probable(self) -> LinearModels:
        row = int(self.weights.sum(axis=1).argmax())
        partials = self.estimates[row].copy()
        partials[_order(self.inclusion[row], np.full(partials.size, 0.5)) :] = 0
        partials[0] *= self.angles[row].any()
        model = LinearModels(partials[None], self.thetas[[row]], self.ds[[row]])
        return model if self.season is None else self.season.estimated_for(model)

    def residuals(self, z: Floats) -> Floats:
        """The one-step forecast errors of the most probable model."""
        model = self.most_probable
        if self.season is not None:
            z = self.season.removed_from(z)
        if model.ds[0]:
            ((differenced, _),) = fractional_differences(z, tuple(model.ds))
            z = differenced[0]
        return _residuals(z, model.partials[0], model.thetas[0])


def _white_noise_evidence(angles: Floats, log_joint: Floats) -> float:
    """From the AR(1) row, by the Savage-Dickey ratio.

    Without this rival, faint pure long memory would win on independent data by its simplicity.
    """
    at_zero = np.interp(0, angles, log_joint, left=-math.inf, right=-math.inf)
    return float(at_zero + math.log(_PURE_SHARE * math.pi / (angles[1] - angles[0])))


def _by_memory(log_joint: Floats) -> tuple[float, float]:
    """The log evidence of the short models, and of the long."""
    return _log_sum(log_joint[: _THETAS.size]), _log_sum(log_joint[_THETAS.size :])


def _log_sum(logs: Floats) -> float:
    top = logs.max(initial=-math.inf)
    return float(top + math.log(np.exp(logs - top).sum())) if logs.size else -math.inf


@lru_cache(maxsize=16)
def _rows(n: int, long: bool) -> tuple[Floats, Floats, Floats]:
    """Each row's theta, d and log prior."""
    odds = math.log(_THETA_ODDS) - _MIN_TIME_SCALES / (n * (1 - _THETAS))
    log_prior = np.where(_THETAS == 0, 0, odds)
    if not long:
        return _THETAS, np.zeros(_THETAS.size), log_prior
    shares = np.repeat([1 - _PURE_SHARE, _PURE_SHARE], len(_DS)) / len(_DS)
    return (
        np.pad(_THETAS, (0, shares.size)),
        np.concatenate([np.zeros(_THETAS.size), _DS, _DS]),
        np.concatenate([log_prior, np.log(shares)]),
    )


@compiled
def _undo_moving_average(z: Floats, theta: float) -> Floats:
    x, last = np.empty(z.size), 0.0
    for t in range(z.size):
        x[t] = last = z[t] + theta * last
    x -= x.mean()
    return x


@compiled
def _lattice_step(forward: Floats, backward: Floats, k: float) -> None:
    for t in range(forward.size):
        forward[t], backward[t] = forward[t] - k * backward[t], backward[t] - k * forward[t]


@compiled
def _burg(z: Floats, thetas: Floats, lags: int) -> tuple[Floats, Floats]:
    """For each theta, Burg's partial autocorrelations of x, and its variance."""
    partials, variances = np.zeros((thetas.size, lags)), np.empty(thetas.size)
    for row in range(thetas.size):
        variances[row] = _fill_partials(_undo_moving_average(z, thetas[row]), partials[row])
    return partials, variances


@compiled
def _burg_of_each(series: Floats, lags: int) -> tuple[Floats, Floats]:
    partials, variances = np.zeros((len(series), lags)), np.empty(len(series))
    for row in range(len(series)):
        variances[row] = _fill_partials(series[row].copy(), partials[row])
    return partials, variances


@compiled
def _fill_partials(forward: Floats, partials: Floats) -> float:
    """Burg's recursion, which overwrites the series. Returns the variance that it had."""
    variance, backward = (forward * forward).mean() + 1e-12, forward.copy()
    for lag in range(partials.size):
        forward, backward = forward[1:], backward[:-1]
        cross, squares = 0.0, 1e-12
        for t in range(forward.size):
            cross += forward[t] * backward[t]
            squares += forward[t] ** 2 + backward[t] ** 2
        partials[lag] = k = max(-_EDGE, min(_EDGE, 2 * cross / squares))
        _lattice_step(forward, backward, k)
    return float(variance)


@compiled
def _residuals(z: Floats, partials: Floats, theta: float) -> Floats:
    errors = _undo_moving_average(z, theta)
    forward, backward = errors[:], errors.copy()
    for k in partials:  # A step with k = 0 leaves the errors as they are.
        forward, backward = forward[1:], backward[:-1]
        _lattice_step(forward, backward, k)
    return errors[1:]


@compiled
def _first_lag(
    estimates: Floats, thetas: Floats, mean_weights: Floats, pure: Booleans, n: int
) -> tuple[Floats, Floats]:
    """A grid of arcsin(k) about each estimate, and the log evidence of its cells.

    The mean and the scale are integrated out, since ranks hold neither. That is what corrects the
    estimate's bias towards zero. A flat prior on the angle is Jeffreys' prior. A `pure` row has all
    its prior mass, π on that scale, at k = 0.
    """
    angles, evidence = np.empty((thetas.size, _NODES)), np.empty((thetas.size, _NODES))
    for row in range(thetas.size):
        estimate, theta = estimates[row], thetas[row]
        centre, reach = math.asin(estimate), 6 / math.sqrt(n)
        low, high = max(centre - reach, -math.pi / 2), min(centre + reach, math.pi / 2)
        step = (math.pi if pure[row] else high - low) / _NODES
        for node in range(_NODES):
            angles[row, node] = angle = 0.0 if pure[row] else low + (node + 0.5) * step
            k = math.sin(angle)
            error = (k - estimate) ** 2 + (1 - estimate**2)
            determinant = (1 - k * k) * (1 - theta**2) / (1 - k * theta) ** 2
            ratio = (1 - k) / (1 - theta)
            of_first_value = (1 - k * k) / (1 + theta**2 - 2 * k * theta)
            mean_information = mean_weights[row] * ratio**2 + of_first_value
            evidence[row, node] = (
                math.log(step**2 * determinant / mean_information) - (n - 1) * math.log(error)
            ) / 2
    return angles, evidence


@compiled
def _later_lags(estimates: Floats, long: Booleans, pure: Booleans, n: int) -> tuple[Floats, Floats]:
    """P(a lag is in | the one before is out, in), by a backward pass; and the log evidence."""
    rows, lags = estimates.shape
    inclusion, evidence = np.zeros((rows, lags, 2)), np.zeros(rows)
    shrink = n * _SLAB**2 / (1 + n * _SLAB**2)
    for row in np.flatnonzero(~pure):
        rest_if_out = rest_if_in = 0.0
        second = _SECOND_LAG_IF_LONG if long[row] else _SECOND_LAG
        for lag in range(lags - 1, 0, -1):
            gain = (math.log(1 - shrink) - n * shrink * math.log1p(-(estimates[row, lag] ** 2))) / 2
            top = max(gain + rest_if_in, rest_if_out)
            inside, outside = math.exp(gain + rest_if_in - top), math.exp(rest_if_out - top)
            prior = second if lag == 1 else _AFTER_A_LAG
            total_out = _AFTER_A_GAP * inside + (1 - _AFTER_A_GAP) * outside
            total_in = prior * inside + (1 - prior) * outside
            inclusion[row, lag, 0] = _AFTER_A_GAP * inside / total_out
            inclusion[row, lag, 1] = prior * inside / total_in
            rest_if_out, rest_if_in = top + math.log(total_out), top + math.log(total_in)
        evidence[row] = rest_if_in
    return inclusion, evidence


@compiled
def _order(inclusion: Floats, uniforms: Floats) -> int:
    """The last lag that is in, on the forward pass that these uniform numbers give."""
    order = included = 1
    for lag in range(1, len(inclusion)):
        included = int(uniforms[lag] < inclusion[lag, included])
        if included:
            order = lag + 1
    return order


@compiled
def _later_partials(
    estimates: Floats, inclusion: Floats, rows: Integers, n: int, rng: np.random.Generator
) -> Floats:
    """All lags up to the order are drawn. Those too faint to be told from zero can add up, as they
    do for overlapping sums, and leaving them out would bias the long-run variance."""
    partials = np.zeros((rows.size, estimates.shape[1]))
    for i, row in enumerate(rows):
        for lag in range(1, _order(inclusion[row], rng.random((estimates.shape[1],)))):
            k = estimates[row, lag]
            # Removing the mean biases the estimates at odd lags by -1/n, and at even ones by -2/n.
            centre = math.atanh(k) + (1 + lag % 2) / n
            noise = rng.standard_normal() / math.sqrt((n - lag) * (1 - k * k) + 1)
            draw = math.tanh(centre + noise)
            partials[i, lag] = max(-_EDGE, min(_EDGE, draw))
    return partials
