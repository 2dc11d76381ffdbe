"""The statistic of `marginal_test`: the evidence that components have a mean, or values stray."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from gofcore._types import Floats
from gofcore.numerics.bases import components
from gofcore.numerics.compiled import compiled
from gofcore.statistics.tails import tail_evidence

ORDERS = 10
_SIGNAL = 6.0
_UNFLOORED = 4


@dataclass(frozen=True, eq=False)
class Prior:
    """Each component has, with its `active` probability, a mean drawn from N(0, _SIGNAL).

    `strays` is the probability that a few values lie far out. `floor` is added to the variance of
    each component beyond the fourth. The second one's mean is drawn about `lean`, and not 0.
    """

    active: Floats
    strays: float
    floor: float = 0.0
    lean: float = 0.0

    @cached_property
    def log_odds_at_zero(self) -> Floats:
        """That each component has a mean, once it is seen to be zero, but for the lean."""
        return np.log(self.active / (1 - self.active) / math.sqrt(1 + _SIGNAL))

    @cached_property
    def log_none_active(self) -> float:
        return float(np.log1p(-self.active).sum())


# Set by simulation: the first on the cosine alternatives and on 1% of outliers, the second against
# Shapiro and Wilk's power. After a fit, the first two components answer to skewness and tails.
# The second leans towards light tails, since heavy ones count as strays too.
GIVEN = Prior(np.array([0.3, 0.45, 0.02, 0.13, 0.005, 0.025, 0.002, 0.002, 0.001, 0.001]), 0.06)
ESTIMATED = Prior(
    np.array([0.55, 0.55, 0.03, 0.02, 0.005, 0.005, 0.002, 0.002, 0.001, 0.001]), 0.2, lean=1.5
)
# Counts and coarse rounding leave the late components almost no variance, except in the odd
# refitted series. Whitened without a floor, those series would outrank any data.
ON_A_LATTICE = replace(ESTIMATED, floor=0.01, lean=0.0)


def summaries(samples: Floats) -> Floats:
    """Each row's components, followed by the evidence in its tails."""
    return np.column_stack([components(samples, ORDERS), tail_evidence(samples)])


def joint_evidence(summaries: Floats, prior: Prior, *, first_apart: bool = False) -> Floats:
    """The log Bayes factor of each row of `summaries` against the null."""
    tails = np.logaddexp(math.log1p(-prior.strays), math.log(prior.strays) + summaries[:, ORDERS])
    return np.asarray(evidence(summaries[:, :ORDERS], prior, first_apart=first_apart) + tails)


def whiten(components: Floats, floor: float = 0.0, *, first_apart: bool = False) -> Floats:
    """Take from each column what the earlier ones predict, and scale it to mean square 1.

    The data's row is treated like the simulated ones, which keeps its rank among them uniform.
    Among few rows, though, it would set its own scale and hide. With `first_apart` the others
    alone set the scale, which errs towards a high rank.
    """
    return _whitened_rows(components.T.astype(np.float64, order="C"), floor, int(first_apart)).T


@compiled
def _whitened_rows(rows: Floats, floor: float, start: int) -> Floats:
    """Cholesky's factor of the second moments, solved for in place as it is found."""
    count, size = rows.shape
    root, ridge = np.zeros((count, count)), 0.0
    for i in range(count):
        for j in range(i + 1):
            total = 0.0
            for t in range(np.uint64(start), np.uint64(size)):
                total += rows[i, t] * rows[j, t]
            root[i, j] = total / (size - start)
        ridge += 1e-12 * root[i, i]
        root[i, i] += floor * (i >= _UNFLOORED)
    for i in range(count):
        for j in range(i):
            for k in range(j):
                root[i, j] -= root[i, k] * root[j, k]
            root[i, j] = slope = root[i, j] / root[j, j]
            root[i, i] -= slope**2
            for t in range(size):
                rows[i, t] -= slope * rows[j, t]
        root[i, i] = sd = math.sqrt(root[i, i] + ridge)
        for t in range(size):
            rows[i, t] /= sd
    return rows


def evidence(components: Floats, prior: Prior = GIVEN, *, first_apart: bool = False) -> Floats:
    """The log Bayes factor of each row of raw components against the null."""
    log_odds = _log_odds(whiten(components, prior.floor, first_apart=first_apart), prior)
    softplus = np.maximum(log_odds, 0) + np.log1p(np.exp(-np.abs(log_odds)))
    return np.asarray(softplus.sum(axis=1) + prior.log_none_active)


def last_active_order(whitened: Floats, prior: Prior) -> int:
    """The last component that more likely than not has a mean, or else the likeliest to."""
    log_odds = _log_odds(whitened, prior)
    return int(np.flatnonzero(log_odds >= min(0, log_odds.max()))[-1]) + 1


def _log_odds(whitened: Floats, prior: Prior) -> Floats:
    log_odds = prior.log_odds_at_zero + _SIGNAL / (1 + _SIGNAL) / 2 * whitened**2
    if prior.lean:
        log_odds[..., 1] += prior.lean * (whitened[..., 1] - prior.lean / 2) / (1 + _SIGNAL)
    return np.asarray(log_odds)
