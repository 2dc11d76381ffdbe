"""Processes that remember far back: long memory in level or volatility, and long seasons."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy import fft, signal, special

from gofcore._checks import check_integer, check_real
from gofcore._types import Floats
from gofcore.errors import InputError
from gofcore.numerics.normals import standard_normals
from gofcore.numerics.tabulated_cdf import normal_cdf
from gofcore.processes.arma import AR1, ARMA, fading_autocorrelations
from gofcore.processes.base import Process
from gofcore.processes.volatility import lognormal_scale_mixture

_LONGEST_EMBEDDING = 2**25


@dataclass(frozen=True)
class ARFIMA(Process):
    """(1 - B)^d y is the ARMA process with these `ar` and `ma`; -1/2 < d < 1/2.

    For d > 0 the autocorrelations fade as h^(2d - 1), too slowly to have a sum. The paths are
    exact, by the circulant embedding of Davies and Harte.

    Examples
    --------
    >>> ARFIMA(0.4).autocorrelations(2).round(3).tolist()
    [1.0, 0.667, 0.583]
    """

    d: float
    ar: tuple[float, ...] = ()
    ma: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "d", check_real(self.d, "d", -0.5, 0.5))
        short = ARMA(self.ar, self.ma)
        object.__setattr__(self, "ar", short.ar)
        object.__setattr__(self, "ma", short.ma)

    @property
    def sd(self) -> float:
        """The stationary standard deviation on the natural scale."""
        return math.sqrt(_autocovariances(self, 0)[0])

    def autocorrelations(self, lags: int) -> Floats:
        """The autocorrelations at lags 0 to `lags`, on the natural scale."""
        covariances = _autocovariances(self, check_integer(lags, "lags", 0))
        return np.asarray(covariances / covariances[0])

    def paths(self, n: int, replications: int, rng: np.random.Generator) -> Floats:
        amplitudes = _amplitudes(self, n)
        waves = standard_normals(rng, replications, 2 * amplitudes.size).view(np.complex128)
        return np.ascontiguousarray(fft.irfft(waves * amplitudes, norm="ortho")[:, :n])

    def cdf(self, y: Floats) -> Floats:
        return normal_cdf(y, self.sd)


@dataclass(frozen=True)
class SeasonalAR(Process):
    """y[t] = theta y[t - period] + e[t], with e independent N(0, 1).

    Examples
    --------
    >>> y = SeasonalAR(0.8, 52).sample(5200, uniform=False, rng=1)
    >>> round(float(np.corrcoef(y[52:], y[:-52])[0, 1]), 1)
    0.8
    """

    theta: float
    period: int

    def __post_init__(self) -> None:
        object.__setattr__(self, "theta", check_real(self.theta, "theta", -1, 1))
        object.__setattr__(self, "period", check_integer(self.period, "period", 1))

    def paths(self, n: int, replications: int, rng: np.random.Generator) -> Floats:
        seasons = min(self.period, n)  # Each is an AR(1) of its own.
        by_season = AR1(self.theta).paths(-(-n // seasons), replications * seasons, rng)
        in_time = by_season.reshape(replications, seasons, -1).mT.reshape(replications, -1)
        return np.ascontiguousarray(in_time[:, :n])

    def cdf(self, y: Floats) -> Floats:
        return AR1(self.theta).cdf(y)


@dataclass(frozen=True)
class LongMemoryVolatility(Process):
    """y[t] = exp(s[t]) e[t], with s fractional noise of order `d` and standard deviation `sd`.

    Examples
    --------
    >>> LongMemoryVolatility(d=0.4, sd=0.5).sample(5, rng=1).shape
    (5,)
    """

    d: float = 0.4
    sd: float = 0.5

    def __post_init__(self) -> None:
        object.__setattr__(self, "d", check_real(self.d, "d", -0.5, 0.5))
        object.__setattr__(self, "sd", check_real(self.sd, "sd", 0, 2, closed=True))

    def paths(self, n: int, replications: int, rng: np.random.Generator) -> Floats:
        noise = ARFIMA(self.d)
        log_scale = self.sd / noise.sd * noise.paths(n, replications, rng)
        return np.exp(log_scale) * standard_normals(rng, replications, n)

    def cdf(self, y: Floats) -> Floats:
        return lognormal_scale_mixture(self.sd)(y)


def _autocovariances(process: ARFIMA, lags: int) -> Floats:
    """Hosking's (1981) formula for fractional noise, convolved with the ARMA part's."""
    short, d = _short_autocovariances(ARMA(process.ar, process.ma)), process.d
    reach = short.size - 1
    h = np.arange(1, lags + reach + 1)
    variance = special.gamma(1 - 2 * d) / special.gamma(1 - d) ** 2
    noise = variance * np.concatenate([[1], np.cumprod((h - 1 + d) / (h - d))])
    both_sides = np.concatenate([short[:0:-1], short])
    return np.asarray(signal.convolve(np.append(noise[reach:0:-1], noise), both_sides, "valid"))


@lru_cache(maxsize=16)
def _short_autocovariances(process: ARMA) -> Floats:
    return np.trim_zeros(process.sd**2 * fading_autocorrelations(process), "b")


@lru_cache(maxsize=8)
def _amplitudes(process: ARFIMA, n: int) -> Floats:
    """Roots of the eigenvalues of the shortest circulant that is a covariance matrix."""
    half = fft.next_fast_len(n, real=True)
    while (eigenvalues := fft.dct(_autocovariances(process, half), 1)).min() < (
        -1e-10 * eigenvalues.max()
    ):
        half *= 2
        if half > _LONGEST_EMBEDDING:
            raise InputError(f"{process} is too near a unit root to simulate; shrink d, ar or ma.")
    eigenvalues[1:-1] /= 2  # These have a real and an imaginary part.
    return np.asarray(np.sqrt(eigenvalues.clip(0)))
