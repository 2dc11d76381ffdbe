"""The statistic of `marginal_test`: the evidence that some components have a mean."""

import math

import numpy as np

from gofcore._types import Floats

# The prior: each component has, with this probability, a mean drawn from N(0, _SIGNAL).
_ACTIVE = np.array([0.25, 0.35, 0.08, 0.08, 0.02, 0.02, 0.005, 0.005, 0.002, 0.002])
_SIGNAL = 6.0

ORDERS = _ACTIVE.size


def whiten(components: Floats) -> Floats:
    """Take from each column what the earlier ones predict, and scale it to mean square 1.

    The data's row is treated like the simulated ones, which keeps its rank among them uniform.
    """
    moments = components.T @ components / len(components)
    moments += 1e-12 * np.trace(moments) * np.eye(len(moments))
    return np.asarray(components @ np.linalg.inv(np.linalg.cholesky(moments)).T)


def evidence(components: Floats) -> Floats:
    """The log Bayes factor of each row of raw components against the null."""
    log_factors = np.logaddexp(0, _log_odds(whiten(components))) + np.log1p(-_ACTIVE)
    return np.asarray(log_factors.sum(axis=1))


def last_active_order(whitened: Floats) -> int:
    """The last component that more likely than not has a mean, or else the likeliest to."""
    log_odds = _log_odds(whitened)
    return int(np.flatnonzero(log_odds >= min(0, log_odds.max()))[-1]) + 1


def _log_odds(whitened: Floats) -> Floats:
    prior = np.log(_ACTIVE / (1 - _ACTIVE) / math.sqrt(1 + _SIGNAL))
    return np.asarray(prior + _SIGNAL / (1 + _SIGNAL) * whitened**2 / 2)
