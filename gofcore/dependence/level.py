"""What a series says about its own autocorrelation: a posterior over ARMA(p, 1) models.

A model is z[t] = x[t] - theta x[t-1], with x an autoregression given by its partial
autocorrelations. These are stationary whenever they lie in (-1, 1) and their estimates are nearly
independent, so the posterior can be written down and drawn from without a Markov chain.

The method is Bayesian model averaging in the partial-autocorrelation parametrisation of
Barndorff-Nielsen and Schou (1973, Journal of Multivariate Analysis 3, 408-419), with a
spike-and-slab prior on each lag, as in Barnett, Kohn and Sheather (1996, Journal of Econometrics
74, 237-254). The likelihood is the normal approximation about Burg's estimates.

The prior constants come from no source. They were set by simulation, for the size of
`marginal_test` on `processes.CALIBRATION` at n = 100 and 500 and its power on the cosine
alternatives; benchmarks/calibration.py measures both.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from gofcore._types import Floats, Integers
from gofcore.numerics.compiled import compiled

_THETAS = np.array([0, -0.9, -0.7, -0.4, 0.3, 0.5, 0.65, 0.78, 0.87, 0.93, 0.97])
_NODES = 32
_EDGE = 1 - 1e-9

# The prior odds of each theta against 0, discounted where a slow component would swing fewer than
# about _MIN_TIME_SCALES times within the series.
_THETA_ODDS = 0.03
_MIN_TIME_SCALES = 30.0

# A later lag is zero or N(0, _SLAB²). Lags come in runs, but one may stand alone, as a season does.
_SLAB = 0.3
_SECOND_LAG = 0.1
_AFTER_A_LAG = 0.4
_AFTER_A_GAP = 0.004


@dataclass(frozen=True, eq=False)
class LinearModels:
    """Gaussian ARMA(p, 1) models of unit variance, one in each row."""

    partials: Floats
    thetas: Floats

    @property
    def first_correlations(self) -> Floats:
        k, theta = self.partials[:, 0], self.thetas
        second = k**2 + self.partials[:, 1] * (1 - k**2)
        return (k * (1 + theta**2) - theta * (1 + second)) / self._variances

    @property
    def long_run_variances(self) -> Floats:
        ratios = (1 + self.partials) / (1 - self.partials)
        return np.asarray(ratios.prod(axis=1) * (1 - self.thetas) ** 2 / self._variances)

    def paths(self, n: int, rng: np.random.Generator) -> Floats:
        """One stationary path of each model."""
        noise = rng.standard_normal((self.thetas.size, n + 1))
        return _simulate(noise, self.partials, self.thetas, self._variances**-0.5)

    def residuals(self, z: Floats) -> Floats:
        """The one-step forecast errors of the first model."""
        return _residuals(z, self.partials[0], self.thetas[0])

    @property
    def _variances(self) -> Floats:
        return 1 + self.thetas**2 - 2 * self.thetas * self.partials[:, 0]


@dataclass(frozen=True, eq=False)
class LinearPosterior:
    """Each array has one row for each theta. The first partial lies on a grid of angles."""

    n: int
    angles: Floats
    weights: Floats
    estimates: Floats
    inclusion: Floats

    @classmethod
    def fit(cls, z: Floats) -> Self:
        n = z.size
        lags = max(2, min(int(10 * math.log10(n)), n // 4))
        estimates, variances = _burg(z, _THETAS, lags)
        angles, evidence = _first_lag(estimates[:, 0], _THETAS, n)
        inclusion, later = _later_lags(estimates, n)
        evidence += (later - (n - 1) / 2 * np.log(variances) + _log_theta_prior(n))[:, None]
        weights = np.exp(evidence - evidence.max())
        return cls(n, angles, weights / weights.sum(), estimates, inclusion)

    def draw(self, count: int, rng: np.random.Generator) -> LinearModels:
        cells = np.searchsorted(np.cumsum(self.weights)[:-1], rng.random(count))
        rows = cells // _NODES
        step = self.angles[rows, 1] - self.angles[rows, 0]
        first = np.sin(self.angles.ravel()[cells] + step * (rng.random(count) - 0.5))
        shape = (count, self.estimates.shape[1])
        uniforms, noise = rng.random(shape), rng.standard_normal(shape)
        partials = _later_partials(self.estimates, self.inclusion, rows, self.n, uniforms, noise)
        partials[:, 0] = np.clip(first, -_EDGE, _EDGE)
        return LinearModels(partials, _THETAS[rows])

    def most_probable(self) -> LinearModels:
        row = int(self.weights.sum(axis=1).argmax())
        partials = self.estimates[row].copy()
        partials[_order(self.inclusion[row], np.full(partials.size, 0.5)) :] = 0
        return LinearModels(partials[None], _THETAS[row : row + 1])


def _log_theta_prior(n: int) -> Floats:
    odds = math.log(_THETA_ODDS) - _MIN_TIME_SCALES / (n * (1 - _THETAS))
    return np.where(_THETAS == 0, 0, odds)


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
        forward = _undo_moving_average(z, thetas[row])
        backward = forward.copy()
        variances[row] = (forward * forward).mean()
        for lag in range(lags):
            forward, backward = forward[1:], backward[:-1]
            cross, squares = 0.0, 1e-12
            for t in range(forward.size):
                cross += forward[t] * backward[t]
                squares += forward[t] ** 2 + backward[t] ** 2
            partials[row, lag] = k = max(-_EDGE, min(_EDGE, 2 * cross / squares))
            _lattice_step(forward, backward, k)
    return partials, variances


@compiled
def _residuals(z: Floats, partials: Floats, theta: float) -> Floats:
    errors = _undo_moving_average(z, theta)
    forward, backward = errors[:], errors.copy()
    for k in partials:
        forward, backward = forward[1:], backward[:-1]
        _lattice_step(forward, backward, k)
    return errors[1:]


@compiled
def _first_lag(estimates: Floats, thetas: Floats, n: int) -> tuple[Floats, Floats]:
    """A grid of arcsin(k) about each estimate, and the log evidence of its cells.

    The mean and the scale are integrated out, since ranks hold neither. That is what corrects the
    estimate's bias towards zero. A flat prior on the angle is Jeffreys' prior.
    """
    angles, evidence = np.empty((thetas.size, _NODES)), np.empty((thetas.size, _NODES))
    for row in range(thetas.size):
        estimate, theta = estimates[row], thetas[row]
        centre, reach = math.asin(estimate), 6 / math.sqrt(n)
        low, high = max(centre - reach, -math.pi / 2), min(centre + reach, math.pi / 2)
        step = (high - low) / _NODES
        for node in range(_NODES):
            angles[row, node] = angle = low + (node + 0.5) * step
            k = math.sin(angle)
            error = (k - estimate) ** 2 + (1 - estimate**2)
            determinant = (1 - k * k) * (1 - theta**2) / (1 - k * theta) ** 2
            ratio = (1 - k) / (1 - theta)
            mean_information = (n - 1) * ratio**2 + (1 - k * k) / (1 + theta**2 - 2 * k * theta)
            evidence[row, node] = (
                math.log(step**2 * determinant / mean_information) - (n - 1) * math.log(error)
            ) / 2
    return angles, evidence


@compiled
def _later_lags(estimates: Floats, n: int) -> tuple[Floats, Floats]:
    """P(a lag is in | the one before is out, in), by a backward pass; and the log evidence."""
    rows, lags = estimates.shape
    inclusion, evidence = np.zeros((rows, lags, 2)), np.empty(rows)
    shrink = n * _SLAB**2 / (1 + n * _SLAB**2)
    for row in range(rows):
        rest_if_out = rest_if_in = 0.0
        for lag in range(lags - 1, 0, -1):
            gain = (math.log(1 - shrink) - n * shrink * math.log1p(-(estimates[row, lag] ** 2))) / 2
            top = max(gain + rest_if_in, rest_if_out)
            inside, outside = math.exp(gain + rest_if_in - top), math.exp(rest_if_out - top)
            prior = _SECOND_LAG if lag == 1 else _AFTER_A_LAG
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
    estimates: Floats, inclusion: Floats, rows: Integers, n: int, uniforms: Floats, noise: Floats
) -> Floats:
    """All lags up to the order are drawn. Those too faint to be told from zero can add up, as they
    do for overlapping sums, and leaving them out would bias the long-run variance."""
    partials = np.zeros(noise.shape)
    for i, row in enumerate(rows):
        for lag in range(1, _order(inclusion[row], uniforms[i])):
            k = estimates[row, lag]
            # Removing the mean biases the estimates at odd lags by -1/n, and at even ones by -2/n.
            centre = math.atanh(k) + (1 + lag % 2) / n
            draw = math.tanh(centre + noise[i, lag] / math.sqrt((n - lag) * (1 - k * k) + 1))
            partials[i, lag] = max(-_EDGE, min(_EDGE, draw))
    return partials


@compiled
def _simulate(noise: Floats, partials: Floats, thetas: Floats, scales: Floats) -> Floats:
    paths = np.empty((noise.shape[0], noise.shape[1] - 1))
    for row in range(noise.shape[0]):
        x, path, theta, scale = noise[row], paths[row], thetas[row], scales[row]
        order = partials.shape[1]
        while order > 1 and partials[row, order - 1] == 0:
            order -= 1
        _autoregress(x, partials[row, :order])
        for t in range(path.size):
            path[t] = scale * (x[t + 1] - theta * x[t])
    return paths


@compiled
def _autoregress(x: Floats, partials: Floats) -> None:
    """Overwrite noise with the process. Levinson's recursion starts it from its stationary law."""
    order, sd = partials.size, 1.0
    weights = np.zeros(order)  # Those of the latest values come last.
    for t in range(order):
        known = weights[order - t :]
        x[t] *= sd
        for i in range(t):
            x[t] += known[i] * x[i]
        k = partials[t]
        for i in range((t + 1) // 2):
            early, late = known[i], known[t - 1 - i]
            known[i], known[t - 1 - i] = early - k * late, late - k * early
        weights[order - t - 1] = k
        sd *= math.sqrt(1 - k * k)
    last, latest = x[order - 1], weights[order - 1]
    for t in range(np.uint64(order), np.uint64(x.size)):
        value = sd * x[t]
        for i in range(np.uint64(order - 1)):
            value += weights[i] * x[t - np.uint64(order) + i]
        x[t] = last = value + latest * last
