"""A season that wanders: each value recalls the one a period before, z[t] = c z[t - s] + x[t]."""

import math
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import special

from gofcore._types import Floats
from gofcore.dependence.linear_models import LinearModels

MIN_CYCLES = 3
#: Quarters, weekdays, weeks, months, hours, half hours, and so on.
USUAL_PERIODS = (4, 5, 7, 12, 24, 48, 52, 96, 144, 168, 288, 336, 365)

_SHORTEST = 4
_MOST = 0.995
# The prior of a usual period, and of any other, as a multiple of 1 / period².
_USUAL = 0.005
_OTHER = 0.05
_QUANTILES = special.ndtri((np.arange(7) + 0.5) / 7)


@dataclass(frozen=True)
class SeasonalLag:
    period: int
    coefficient: float
    n: int
    log_prior: float

    @classmethod
    def candidate(cls, correlations: Floats, n: int, calendar: Collection[int]) -> Self | None:
        """The likeliest period, if any is, from the autocorrelations of prewhitened values."""
        periods = np.arange(_SHORTEST, n // MIN_CYCLES + 1)
        if not periods.size:
            return None
        coefficients = (correlations[periods] * n / (n - periods)).clip(0, _MOST)
        log_priors = np.log(_OTHER / periods**2)
        usual = np.array([*USUAL_PERIODS, *calendar]) - _SHORTEST
        log_priors[usual[(usual >= 0) & (usual < periods.size)]] = math.log(_USUAL)
        gains = log_priors - (n - periods) / 2 * np.log1p(-(coefficients**2))
        best = int(gains.argmax())
        if gains[best] < math.log(n) / 2:
            return None
        return cls(int(periods[best]), float(coefficients[best]), n, float(log_priors[best]))

    @property
    def log_weight(self) -> float:
        """The prior, the Occam factor of the coefficient, and the filter's Jacobian."""
        unexplained = 1 - self.coefficient**2
        occam = math.log(2 * math.pi * unexplained / (self.n - self.period)) / 2
        return self.log_prior + occam + self.period / 2 * math.log(unexplained)

    def removed_from(self, z: Floats) -> Floats:
        first = z[: self.period] * math.sqrt(1 - self.coefficient**2)
        return np.concatenate([first, z[self.period :] - self.coefficient * z[: -self.period]])

    def estimated_for(self, model: LinearModels) -> LinearModels:
        return replace(model, period=self.period, seasonal=np.array([self.coefficient]))

    def drawn_for(self, models: LinearModels, rng: np.random.Generator) -> LinearModels:
        """Coefficients from a few quantiles of the posterior, so that their spectra are reused."""
        error = ((self.n - self.period) * (1 - self.coefficient**2) + 1) ** -0.5
        values = np.tanh(math.atanh(self.coefficient) + error * _QUANTILES)
        return replace(models, period=self.period, seasonal=rng.choice(values, models.thetas.size))
