"""Gaussian linear processes of unit variance, and their paths.

Short memory runs as a recursion. Long memory and long seasons have no short recursion, so their
paths are sums of 2n waves with random amplitudes. Each wave carries the spectrum's mass over its
cell of frequencies, so the peak at zero keeps the variation that is slower than the series.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft

from gofcore._types import Floats, Integers
from gofcore.numerics.compiled import compiled
from gofcore.numerics.normals import standard_normals


@dataclass(frozen=True, eq=False)
class LinearModels:
    """One ARFIMA(p, d, 1) model in each row, times a seasonal AR(1) if there is a `period`."""

    partials: Floats
    thetas: Floats
    ds: Floats
    period: int = 0
    seasonal: Floats | None = None

    @property
    def short_correlations(self) -> Floats:
        """The lag-1 correlation of the ARMA part."""
        k, theta = self.partials[:, 0], self.thetas
        second = k**2 + self.partials[:, 1] * (1 - k**2)
        return (k * (1 + theta**2) - theta * (1 + second)) / self._arma_variances

    @property
    def long_run_variances(self) -> Floats:
        """Of the ARMA part."""
        ratios = (1 + self.partials) / (1 - self.partials)
        return np.asarray(ratios.prod(axis=1) * (1 - self.thetas) ** 2 / self._arma_variances)

    def autocorrelations(self, n: int) -> Floats:
        """Of the first model, at lags 0 to n - 1."""
        masses = self._masses(n, np.arange(1))[0]
        masses[1:-1] /= 2
        return np.asarray(fft.irfft(masses, norm="forward")[:n])

    def effective_n(self, n: int, share: float = 1.0) -> float:
        """How many independent values fix the mean of Φ(z) as well as n of the first model.

        The model makes up this `share` of the variance of z, and the rest is fixed.
        """
        covariances = 6 / math.pi * np.arcsin(share * self.autocorrelations(n) / 2)
        variance = 2 * covariances @ (1 - np.arange(n) / n) - covariances[0]
        return max(1.0, float(n / variance))

    def paths(self, n: int, rng: np.random.Generator) -> Floats:
        """One stationary path of each model."""
        paths = np.empty((self.thetas.size, n))
        by_waves = (self.ds > 0) | bool(self.period)
        scales = self._arma_variances**-0.5
        _recursions(paths, np.flatnonzero(~by_waves), self.partials, self.thetas, scales, rng)
        if by_waves.any():
            masses = self._masses(n, np.flatnonzero(by_waves))
            masses[:, 1:-1] /= 4
            waves = standard_normals(rng, len(masses), 2 * masses.shape[1]).view(np.complex128)
            waves *= np.sqrt(masses)
            paths[by_waves] = fft.irfft(waves, norm="forward", overwrite_x=True)[:, :n]
        return paths

    def _masses(self, n: int, rows: Integers) -> Floats:
        """Each row's share of the variance in cells about the frequencies 0, π/m, ..., π."""
        step = self.period or 1  # The seasonal peaks then lie in the middle of their cells.
        m = step * fft.next_fast_len(-(-n // step), real=True)
        masses = _arma_gains(self.partials[rows], self.thetas[rows], *_unit_circle(m))
        for d in np.unique(self.ds[rows]):
            masses[self.ds[rows] == d] *= _fractional_masses(m, float(d))
        if self.seasonal is not None:
            for value in np.unique(self.seasonal[rows]):
                masses[self.seasonal[rows] == value] *= _seasonal_gains(m, step, float(value))
        masses /= masses.sum(axis=1, keepdims=True)
        return masses

    @property
    def _arma_variances(self) -> Floats:
        return 1 + self.thetas**2 - 2 * self.thetas * self.partials[:, 0]


@lru_cache(maxsize=2)
def _unit_circle(m: int) -> tuple[Floats, Floats]:
    # The half cells at the ends are read inside, since an autoregression may peak at the very end.
    frequencies = np.arange(m + 1.0).clip(0.25, m - 0.25) * math.pi / m
    return np.cos(frequencies), np.sin(frequencies)


@lru_cache(maxsize=12)
def _fractional_masses(m: int, d: float) -> Floats:
    """The integral of (2 sin(λ/2))^-2d over each cell: exact for λ^-2d, and the rest is smooth."""
    edges = (np.arange(m + 2) - 0.5).clip(0, m) * math.pi / m
    middles = (edges[1:] + edges[:-1]) / 2
    return np.asarray(np.diff(edges ** (1 - 2 * d)) * np.sinc(middles / (2 * math.pi)) ** (-2 * d))


@lru_cache(maxsize=8)
def _seasonal_gains(m: int, period: int, coefficient: float) -> Floats:
    """The mean of the seasonal AR(1)'s gain over each cell, from its antiderivative."""
    edges = period * (np.arange(m + 2) - 0.5) * math.pi / m
    bend = np.arctan2(coefficient * np.sin(edges), 1 - coefficient * np.cos(edges))
    return np.asarray(np.diff(edges + 2 * bend))


@compiled
def _arma_gains(partials: Floats, thetas: Floats, cos: Floats, sin: Floats) -> Floats:
    """|1 - theta z|² / |A(z)|² on the unit circle, with A built up by Szegő's recursion."""
    gains = np.empty((len(partials), cos.size))
    for row in range(len(partials)):
        re, im = np.ones(cos.size), np.zeros(cos.size)
        back_re, back_im = np.ones(cos.size), np.zeros(cos.size)
        for k in partials[row, : _last_lag(partials[row])]:
            for j in range(cos.size):
                a = cos[j] * back_re[j] - sin[j] * back_im[j]
                b = cos[j] * back_im[j] + sin[j] * back_re[j]
                back_re[j], back_im[j] = a - k * re[j], b - k * im[j]
                re[j], im[j] = re[j] - k * a, im[j] - k * b
        theta = thetas[row]
        for j in range(cos.size):
            gains[row, j] = (1 + theta * (theta - 2 * cos[j])) / (re[j] ** 2 + im[j] ** 2)
    return gains


@compiled
def _last_lag(partials: Floats) -> int:
    order = partials.size
    while order > 1 and partials[order - 1] == 0:
        order -= 1
    return order


@compiled
def _recursions(
    paths: Floats,
    rows: Integers,
    partials: Floats,
    thetas: Floats,
    scales: Floats,
    rng: np.random.Generator,
) -> None:
    x = np.empty(paths.shape[1] + 1)
    for row in rows:
        for t in range(x.size):
            x[t] = rng.standard_normal()
        _autoregress(x, partials[row, : min(x.size, _last_lag(partials[row]))])
        path, theta, scale = paths[row], thetas[row], scales[row]
        for t in range(path.size):
            path[t] = scale * (x[t + 1] - theta * x[t])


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
