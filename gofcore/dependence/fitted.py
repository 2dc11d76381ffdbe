"""The dependence of an observed series, as a process to simulate the null from."""

import math
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Self

import numpy as np
from scipy import special

from gofcore._types import Floats
from gofcore.dependence.level import LinearPosterior
from gofcore.dependence.nonlinear import tilt, unexplained_root
from gofcore.dependence.volatility import VolatilityPosterior

_PILOT_PATHS = 24
_PILOT_LENGTH = 20_000


@dataclass(frozen=True, eq=False)
class FittedDependence:
    """N(0, 1) series that depend on their past as the data do.

    Only ranks are used, so a wrong marginal law cannot leak into the fit. Every path draws its own
    model from the posterior, so what the data leave open widens the null distribution.
    """

    linear: LinearPosterior
    volatility: VolatilityPosterior
    unexplained: Floats | None = None

    @classmethod
    def fit(cls, scores: Floats) -> Self:
        """Fit to a series' `normal_scores`."""
        linear = LinearPosterior.fit(scores)
        errors = linear.most_probable().residuals(scores)
        return cls(linear, VolatilityPosterior.fit(normal_scores(errors)))

    def paths(self, n: int, replications: int, rng: np.random.Generator) -> Floats:
        models = self.linear.draw(replications, rng)
        paths = models.paths(n, rng)
        self.volatility.modulate(paths, models.first_correlations, rng)
        if self.unexplained is not None:
            tilt(paths, self.unexplained, rng)
        return paths

    def checked_against(self, scores: Floats, rng: np.random.Generator) -> Self:
        """The same, widened if the data depend on their past in a way that its paths do not."""
        if scores.size > _PILOT_LENGTH:
            scores = normal_scores(scores[:_PILOT_LENGTH])
        return replace(
            self, unexplained=unexplained_root(scores, self.paths(scores.size, _PILOT_PATHS, rng))
        )

    def stressed(self) -> Self:
        """The same, with the strongest volatility clustering that the data cannot exclude."""
        return replace(self, volatility=self.volatility.strongest_plausible())

    @property
    def effective_n(self) -> float:
        """How many independent values would fix the mean of the PIT as well."""
        model = self.linear.most_probable()
        cubed = float(model.first_correlations[0]) ** 3
        # A share 3/π of the variance of Φ(z) is linear in z, and nearly all the rest is cubic.
        linear, cubic = float(model.long_run_variances[0]), (1 + cubed) / (1 - cubed)
        return max(1.0, self.linear.n / (3 / math.pi * linear + (1 - 3 / math.pi) * cubic))

    @property
    def description(self) -> str:
        model = self.linear.most_probable()
        order = int(np.flatnonzero(model.partials[0]).max(initial=0)) + 1
        name = f"ARMA({order}, 1)" if model.thetas[0] else f"AR({order})"
        text = f"{name} on the normal scores, lag-1 correlation {model.first_correlations[0]:.2f}"
        if self.volatility.probability < 0.5:
            text += "; no clear volatility clustering"
        else:
            sigma, phi = self.volatility.typical
            text += f"; volatility clusters (log-scale sd {sigma:.2f}, persistence {phi:.2f})"
        return text if self.unexplained is None else f"{text}; further nonlinear dependence"


def normal_scores(x: Floats) -> Floats:
    """Φ⁻¹((rank - 1/2) / n). Tied values share the mean of their scores."""
    order = np.argsort(x)
    ordered, quantiles = x[order], _normal_quantiles(x.size)
    new = ordered[1:] != ordered[:-1]
    if not new.all():
        groups = np.concatenate([[0], np.cumsum(new)])
        quantiles = (np.bincount(groups, quantiles) / np.bincount(groups))[groups]
    scores = np.empty(x.size)
    scores[order] = quantiles
    return scores


@lru_cache(maxsize=4)
def _normal_quantiles(n: int) -> Floats:
    return np.asarray(special.ndtri((np.arange(n) + 0.5) / n))
