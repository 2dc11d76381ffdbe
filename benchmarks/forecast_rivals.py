"""Three published tests of PITs, written from their definitions, to measure `forecast_test` by."""

import numpy as np
from scipy import special

from gofcore._types import Floats
from gofcore.forecasts.density_backtests import berkowitz

_GRID = np.linspace(0, 1, 1001)
_DRAWS = 199


def berkowitz_pvalue(u: Floats) -> float:
    """Berkowitz (2001), which is meant for one-step forecasts only."""
    z = special.ndtri(np.clip(u, 1e-16, 1 - 1e-16))
    return float(special.chdtrc(3, berkowitz(z[None])[0]))


def knueppel_pvalue(u: Floats) -> float:
    """Knüppel (2015): four raw moments of the standardised PITs, the odd and the even apart, with
    a quadratic spectral kernel and Andrews' (1991) AR(1) bandwidth."""
    s = np.sqrt(12) * (u - 0.5)
    blocks = (np.column_stack([s, s**3]), np.column_stack([s**2 - 1, s**4 - 1.8]))
    return float(special.chdtrc(4, sum(_wald(block) for block in blocks)))


def rossi_sekhposyan(u: Floats) -> tuple[float, float]:
    """Rossi and Sekhposyan's (2019) Kolmogorov-Smirnov and Cramér-von Mises statistics."""
    process = np.sqrt(u.size) * ((u[:, None] <= _GRID).mean(axis=0) - _GRID)
    return float(np.abs(process).max()), float(np.mean(process**2))


def rossi_sekhposyan_pvalue(u: Floats, horizon: int, rng: np.random.Generator) -> float:
    """For the first statistic: Kolmogorov's law at one step, and else a weighted block bootstrap
    whose blocks are the longer of the horizon and the cube root of n."""
    statistic, _ = rossi_sekhposyan(u)
    if horizon == 1:
        return float(special.kolmogorov(statistic))
    length = max(horizon, int(u.size ** (1 / 3)))
    below = u[:, None] <= _GRID[::5]
    sums = np.cumsum(np.vstack([0 * below[0], below - below.mean(axis=0)]), axis=0)
    blocks = (sums[length:] - sums[:-length]) / np.sqrt(u.size * length)
    simulated = np.abs(rng.standard_normal((_DRAWS, len(blocks))) @ blocks).max(axis=1)
    return float((1 + (simulated >= statistic).sum()) / (_DRAWS + 1))


def _wald(moments: Floats) -> float:
    """The covariance is taken about the null's values, not about the sample's."""
    n = len(moments)
    rho = np.clip((moments[1:] * moments[:-1]).sum(0) / (moments[:-1] ** 2).sum(0), -0.97, 0.97)
    weights = (moments[1:] - rho * moments[:-1]).var(axis=0) ** 2 / (1 - rho) ** 4
    bandwidth = 1.3221 * (n * np.average(4 * rho**2 / (1 - rho) ** 4, weights=weights)) ** 0.2
    x = 6 * np.pi / 5 * np.arange(1, n) / max(bandwidth, 1e-6)
    kernel = np.append(1, 3 * (np.sin(x) / x - np.cos(x)) / x**2)
    covariance = moments.T @ kernel[np.abs(np.arange(n) - np.c_[:n])] @ moments / n
    mean = moments.mean(axis=0)
    return float(n * mean @ np.linalg.solve(covariance, mean))
