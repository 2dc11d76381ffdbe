"""The backtests that need whole PITs. Each works on a batch of shape (replications, n).

Berkowitz (2001, Journal of Business and Economic Statistics 19, 465-474), and Du and Escanciano
(2017, Management Science 63, 940-958).
"""

import math
from typing import Any

import numpy as np
from scipy import special

from gofcore._types import Floats
from gofcore.numerics.autocovariance import autocovariances

LAGS = 4

_ANGLES = np.linspace(-1, 1, 21)
_REFINEMENTS = 7
_NEWTON_STEPS = 60
_SMALLEST_VARIANCE = 1e-12


def berkowitz(z: Floats) -> Floats:
    """Twice the log ratio of the exact Gaussian AR(1) likelihood to that of iid N(0, 1)."""
    n, squares = z.shape[1], np.einsum("rt,rt->r", z, z)[:, None]
    total, products = z.sum(axis=1)[:, None], np.einsum("rt,rt->r", z[:, 1:], z[:, :-1])[:, None]
    ends, end_squares = z[:, :1] + z[:, -1:], z[:, :1] ** 2 + z[:, -1:] ** 2

    def profile(rho: Floats) -> Floats:
        quadratic = squares - 2 * rho * products + rho**2 * (squares - end_squares)
        mean_part = (1 - rho) * (total - rho * (total - ends)) ** 2 / (n - rho * (n - 2))
        variance = np.maximum((quadratic - mean_part) / n, _SMALLEST_VARIANCE)
        return np.asarray(np.log1p(-(rho**2)) - n * np.log(variance) - n + squares)

    centre, reach, edge = np.zeros((len(z), 1)), math.pi / 2, 1 - 1e-12
    for _ in range(_REFINEMENTS):  # The profile has one peak, so a grid can close in on it.
        angles = centre + reach * _ANGLES
        ratios = profile(np.clip(np.sin(angles), -edge, edge))
        centre, reach = np.take_along_axis(angles, ratios.argmax(axis=1)[:, None], 1), reach / 10
    return np.asarray(np.maximum(ratios.max(axis=1), 0))


def berkowitz_tail(z: Floats, tail: float) -> Floats:
    """Twice the log likelihood ratio for a normal law fitted to z censored above its `tail`."""
    cut = special.ndtri(tail)
    depths = np.maximum(cut - z, 0)
    count = np.count_nonzero(depths, axis=1)
    first, second, rest = (
        depths.sum(axis=1),
        np.einsum("rt,rt->r", depths, depths),
        z.shape[1] - count,
    )
    # A least spread keeps the likelihood bounded when all values are hits and equal.
    second = second + _SMALLEST_VARIANCE

    def log_likelihood(a: Any, b: Any) -> Floats:
        """In Olsen's (1978) parameters a = (mean - cut) / sd and b = 1 / sd, it is concave."""
        inside = count * np.log(b) - (b * b * second + 2 * a * b * first + count * a * a) / 2
        return np.asarray(inside + rest * special.log_ndtr(a))

    some = np.maximum(count, 1)
    a = special.ndtri((rest + 0.5) / (z.shape[1] + 1))
    b = (np.sqrt((a * first) ** 2 + 4 * second * some) - a * first) / (2 * second)
    for _ in range(_NEWTON_STEPS):
        mills = np.exp(-a * a / 2 - special.log_ndtr(a)) / math.sqrt(2 * math.pi)
        da, db = rest * mills - b * first - some * a, some / b - b * second - a * first
        aa, bb = rest * mills * (a + mills) + some, some / b**2 + second
        determinant = aa * bb - first**2
        step_a, step_b = (bb * da - first * db) / determinant, (aa * db - first * da) / determinant
        damping = 1 / np.maximum(1, -2 * step_b / b)
        a, b = a + damping * step_a, b + damping * step_b
        if (da * step_a + db * step_b).max() < 1e-16:
            break
    best = np.where(count > 0, log_likelihood(a, b), 0)
    return np.maximum(2 * (best - log_likelihood(-cut, 1.0)), 0)


def cumulative_violations(u: Floats, tail: float) -> Floats:
    """How far each PIT lies into the tail, as a share of it. The null mean is tail / 2."""
    return np.maximum(tail - u, 0) / tail


def du_escanciano(violations: Floats, tail: float) -> Floats:
    """U, which is positive when the losses beyond the value at risk are too many or too deep."""
    variance = tail * (1 / 3 - tail / 4) / violations.shape[1]
    return np.asarray((violations.mean(axis=1) - tail / 2) / math.sqrt(variance))


def du_escanciano_conditional(violations: Floats, tail: float) -> Floats:
    """A portmanteau statistic about the null's mean, not the sample's."""
    covariances = autocovariances(violations - tail / 2, LAGS, demean=False)
    correlations = covariances[:, 1:] / np.maximum(covariances[:, :1], 1e-300)
    return np.asarray(violations.shape[1] * (correlations**2).sum(axis=1))
