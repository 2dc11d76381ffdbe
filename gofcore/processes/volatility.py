"""Uncorrelated processes whose variance clusters."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import special

from gofcore._checks import check_real
from gofcore._types import Floats
from gofcore.numerics.compiled import compiled
from gofcore.numerics.tabulated_cdf import TabulatedCdf
from gofcore.processes.arma import AR1
from gofcore.processes.base import Process


@dataclass(frozen=True)
class GARCH(Process):
    """y[t] = sqrt(h[t]) e[t], with h[t] = omega + alpha y[t-1]² + beta h[t-1].

    Examples
    --------
    >>> GARCH(omega=0.05, alpha=0.1, beta=0.85).sample(5, rng=1).shape
    (5,)
    """

    omega: float = 0.05
    alpha: float = 0.1
    beta: float = 0.85

    def __post_init__(self) -> None:
        check_real(self.omega, "omega", 0)
        check_real(self.alpha, "alpha", 0, 1, closed=True)
        check_real(self.beta, "beta", 0, 1, closed=True)
        check_real(self.alpha + self.beta, "alpha + beta", 0, 0.9999, closed=True)

    def paths(self, n: int, replications: int, rng: np.random.Generator) -> Floats:
        burn_in = max(200, round(10 / (1 - self.alpha - self.beta)))
        noise = rng.standard_normal((replications, burn_in + n))
        return _garch(noise, float(self.omega), float(self.alpha), float(self.beta))[:, burn_in:]


@dataclass(frozen=True)
class StochasticVolatility(Process):
    """y[t] = exp(s[t]) e[t], with s[t] = theta s[t-1] + sigma v[t] and e, v independent N(0, 1).

    Examples
    --------
    >>> round(float(StochasticVolatility().cdf(np.zeros(1))[0]), 6)
    0.5
    """

    theta: float = 0.936
    sigma: float = 0.32

    def __post_init__(self) -> None:
        check_real(self.sigma, "sigma", 0)
        check_real(self._log_scale_sd, "sigma / sqrt(1 - theta²)", 0, 2, closed=True)

    def paths(self, n: int, replications: int, rng: np.random.Generator) -> Floats:
        log_scale = self.sigma * AR1(self.theta).paths(n, replications, rng)
        return np.exp(log_scale) * rng.standard_normal((replications, n))

    def cdf(self, y: Floats) -> Floats:
        return lognormal_scale_mixture(self._log_scale_sd)(y)

    @property
    def _log_scale_sd(self) -> float:
        return self.sigma * AR1(self.theta).sd


@lru_cache(maxsize=32)
def lognormal_scale_mixture(sd: float) -> TabulatedCdf:
    """The cdf of exp(s) e, with s and e independent normals of standard deviations `sd` and 1."""
    nodes, weights = special.roots_hermitenorm(80)
    precisions = np.exp(sd * nodes)
    return TabulatedCdf.from_function(
        lambda y: special.ndtr(np.outer(y, precisions)) @ (weights / weights.sum()), 1.0, 2**13
    )


@compiled
def _garch(noise: Floats, omega: float, alpha: float, beta: float) -> Floats:
    for row in range(noise.shape[0]):
        variance = omega / (1 - alpha - beta)
        for t in range(noise.shape[1]):
            e = noise[row, t]
            noise[row, t] = np.sqrt(variance) * e
            variance = omega + (alpha * e * e + beta) * variance
    return noise
