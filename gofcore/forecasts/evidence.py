"""The statistic of `forecast_test`: a log Bayes factor for some fault in the PITs.

The priors' constants come from no source. They were set for the power that
benchmarks/forecast_tests.py measures; the size does not depend on them.
"""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy import special

from gofcore._types import Floats
from gofcore.calibration.intervals import PitIntervals
from gofcore.forecasts.cells import midpoints
from gofcore.numerics.bases import components
from gofcore.numerics.compiled import compiled
from gofcore.statistics.mixture import ORDERS, evidence

# Autocorrelations from the horizon on are summed with weights that fall by these factors a lag.
_DECAYS = np.array([0.0, 0.7, 0.92])
# The prior weight of each sum, for the PITs' level and then for their spread.
_DEPENDENCE_PRIOR = np.array([0.22, 0.12, 0.06, 0.1, 0.2, 0.3])
_SIGNAL = 8.0  # The prior variance of a fault, in squared standard errors.
_DEPENDENT = 0.35
_OUTLYING = 0.05

# Outliers: this share of the two-sided tail probabilities v has the density power v^(power - 1).
_OUTLIER_SHARE = 0.02
_OUTLIER_POWER = 0.25
_FAR = 0.01
_FARTHEST = 1e-16


@dataclass(frozen=True, eq=False)
class Evidence:
    """One row for each series, the data's first. `dependence` is in standard errors."""

    components: Floats
    outliers: Floats
    dependence: Floats

    @classmethod
    def of(cls, summaries: Floats) -> Self:
        """All rows are centred and scaled alike, which keeps the data's rank uniform."""
        smooth, outliers, sums = np.split(summaries, [ORDERS, ORDERS + 1], axis=1)
        return cls(smooth - smooth.mean(axis=0), outliers[:, 0], standardised(sums))

    @property
    def against_independence(self) -> Floats:
        """Levels may be correlated either way, but only spells of volatility count for spread."""
        shrink = _SIGNAL / (1 + _SIGNAL)
        factors = shrink * self.dependence**2 / 2 - math.log1p(_SIGNAL) / 2
        spread = np.s_[:, _DECAYS.size :]
        factors[spread] += math.log(2) + special.log_ndtr(shrink**0.5 * self.dependence[spread])
        return np.asarray(special.logsumexp(factors, axis=1, b=_DEPENDENCE_PRIOR))

    @property
    def against_both(self) -> Floats:
        smooth = evidence(self.components) if self.components.any() else 0.0
        dependent = _perhaps(self.against_independence, _DEPENDENT)
        return smooth + _perhaps(self.outliers, _OUTLYING) + dependent


def summarise(pits: Floats, ranks: PitIntervals, horizon: int) -> Floats:
    """For a batch of PITs and of their ranks on [0, 1]: components, outliers and lagged sums."""
    lagged = [_lagged_sums(values, horizon, _DECAYS) for values in level_and_spread(ranks)]
    outliers = _outlier_evidence(pits) / math.sqrt(horizon)  # Overlap repeats each surprise.
    return np.column_stack([components(pits, ORDERS), outliers, *lagged])


def level_and_spread(ranks: PitIntervals) -> tuple[Floats, Floats]:
    """The means of 2u - 1 and of its fourth power over each interval.

    The fourth power weighs the ranks much as the squares of their normal scores do.
    """
    level, width = 2 * midpoints(ranks) - 1, np.square(ranks.upper - ranks.lower)
    squared = level * level
    return level, squared * (squared + 2 * width) + width * width / 5


def standardised(columns: Floats) -> Floats:
    return np.asarray((columns - columns.mean(axis=0)) / (columns.std(axis=0) + 1e-9))


def _perhaps(log_factor: Floats, probability: float) -> Floats:
    return np.logaddexp(math.log1p(-probability), math.log(probability) + log_factor)


@compiled
def _lagged_sums(values: Floats, horizon: int, decays: Floats) -> Floats:
    """Σ_k decay^k r(horizon + k) for each row's autocorrelations r, in linear time."""
    sums = np.zeros((values.shape[0], decays.size))
    for row in range(values.shape[0]):
        x = values[row] - values[row].mean()
        squares = (x * x).sum() + 1e-12
        for j, decay in enumerate(decays):
            past = total = 0.0
            for t in range(x.size - horizon):
                past = decay * past + x[t]
                total += past * x[t + horizon]
            sums[row, j] = total / squares
    return sums


@compiled
def _outlier_evidence(pits: Floats) -> Floats:
    """The log likelihood ratio for a few PITs lying far out, where polynomials cannot see them."""
    usual = math.log1p(-_OUTLIER_SHARE * _FAR**_OUTLIER_POWER)
    found = np.full(pits.shape[0], usual * pits.shape[1])
    for row in range(pits.shape[0]):
        for u in pits[row]:
            v = max(2 * min(u, 1 - u), _FARTHEST)
            if v < _FAR:
                found[row] += math.log1p(
                    _OUTLIER_SHARE * _OUTLIER_POWER * v ** (_OUTLIER_POWER - 1)
                )
    return found
