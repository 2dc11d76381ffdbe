"""The statistic of `marginal_test`: evidence from whitened components, averaged over orders."""

import math

import numpy as np

from gofcore._types import Floats

ORDERS = 10

# The prior: each order is _DECAY times as likely as the one before. Up to that order, a component
# has with probability _ACTIVE a mean drawn from N(0, _SIGNAL), and otherwise none.
_DECAY = 0.75
_ACTIVE = 0.5
_SIGNAL = 4.0

_SHRINK = _SIGNAL / (1 + _SIGNAL)
_LOG_PRIOR = np.log(_DECAY ** np.arange(ORDERS) * (1 - _DECAY) / (1 - _DECAY**ORDERS))


def whiten(components: Floats) -> Floats:
    """Take from each column what the earlier ones predict, and scale it to mean square 1.

    The data's row is treated like the simulated ones, which keeps its rank among them uniform.
    """
    moments = components.T @ components / len(components)
    moments += 1e-12 * np.trace(moments) * np.eye(len(moments))
    return np.asarray(components @ np.linalg.inv(np.linalg.cholesky(moments)).T)


def evidence(components: Floats) -> Floats:
    """The log Bayes factor of each row of raw components against the null."""
    terms = _by_order(whiten(components))
    top = terms.max(axis=1)
    return np.asarray(top + np.log(np.exp(terms - top[:, None]).sum(axis=1)))


def most_probable_order(whitened: Floats) -> int:
    return int(_by_order(whitened).argmax()) + 1


def _by_order(whitened: Floats) -> Floats:
    active = _SHRINK * whitened**2 / 2 + math.log(_ACTIVE / math.sqrt(1 + _SIGNAL))
    factors = active + np.log1p((1 - _ACTIVE) * np.exp(-active))
    return np.asarray(np.cumsum(factors, axis=-1) + _LOG_PRIOR)
