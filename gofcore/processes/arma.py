"""Gaussian ARMA processes, started from their stationary law."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import linalg

from gofcore._checks import check_coefficients, check_integer, check_real
from gofcore._types import Floats
from gofcore.errors import InputError
from gofcore.numerics.compiled import compiled
from gofcore.numerics.copula_covariance import copula_covariance
from gofcore.numerics.normals import standard_normals
from gofcore.numerics.tabulated_cdf import normal_cdf
from gofcore.processes.base import Process

_MAX_ORDER = 400


@dataclass(frozen=True)
class ARMA(Process):
    """y[t] = sum ar[i] y[t-1-i] + e[t] + sum ma[j] e[t-1-j], with e independent N(0, 1).

    Examples
    --------
    >>> ARMA(ar=[0.5]).autocorrelations(2).round(2).tolist()
    [1.0, 0.5, 0.25]
    """

    ar: tuple[float, ...] = ()
    ma: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        for name in ("ar", "ma"):
            coefficients = check_coefficients(getattr(self, name), name)
            check_integer(len(coefficients), f"The length of {name}", 0, _MAX_ORDER)
            object.__setattr__(self, name, coefficients)
        radius = np.abs(np.roots([1, *np.negative(self.ar)])).max(initial=0)
        if radius >= 1 - 1e-7:
            raise InputError(
                f"ar={list(self.ar)} is not stationary: its polynomial has a root of modulus "
                f"{1 / radius:.4g}, and all must exceed 1. Difference the series or shrink ar."
            )

    @property
    def sd(self) -> float:
        """The stationary standard deviation on the natural scale."""
        return float(np.sqrt(1 + self._state_covariance[0, 0]))

    def paths(self, n: int, replications: int, rng: np.random.Generator) -> Floats:
        ar, ma = self._padded
        noise = standard_normals(rng, replications, n)
        states = rng.standard_normal((replications, ar.size)) @ self._state_root.T
        if ar.size == 1:
            return _filter_first_order(noise, states, ar[0], ma[0])
        return _filter(noise, states, ar, ma)

    def cdf(self, y: Floats) -> Floats:
        return normal_cdf(y, self.sd)

    def autocorrelations(self, lags: int) -> Floats:
        """The autocorrelations at lags 0 to `lags`, on the natural scale."""
        ar, ma = self._padded
        # After lag 0 they follow the noiseless recursion, started from Cov(state, y).
        start = self._transition @ self._state_covariance[:, 0] + ar + ma
        later = _filter(np.zeros((1, check_integer(lags, "lags", 0))), start[None], ar, ma)[0]
        return np.concatenate([[1.0], later / self.sd**2])

    def long_run_covariance(self, k: int, *, basis: str = "legendre") -> Floats:
        """The exact long-run covariance matrix of the first k components of the uniform series."""
        return copula_covariance(fading_autocorrelations(self)[1:], k, basis)

    def long_run_variance(self, *, basis: str = "legendre") -> float:
        """The true σ² of the uniform series, as the `sigma2` of the Neyman test."""
        first = float(self.long_run_covariance(1, basis=basis)[0, 0])
        return first / 12 if basis == "legendre" else first

    @cached_property
    def _padded(self) -> tuple[Floats, Floats]:
        order = max(len(self.ar), len(self.ma), 1)
        ar, ma = np.zeros((2, order))
        ar[: len(self.ar)], ma[: len(self.ma)] = self.ar, self.ma
        return ar, ma

    @cached_property
    def _transition(self) -> Floats:
        ar, _ = self._padded
        transition = np.eye(ar.size, k=1)
        transition[:, 0] += ar
        return transition

    @cached_property
    def _state_covariance(self) -> Floats:
        gain = np.add(*self._padded)
        return np.asarray(linalg.solve_discrete_lyapunov(self._transition, np.outer(gain, gain)))

    @cached_property
    def _state_root(self) -> Floats:
        # The symmetric root moves continuously with the coefficients, so a slider keeps its draws.
        variances, axes = np.linalg.eigh(self._state_covariance)
        return np.asarray((axes * np.sqrt(variances.clip(0))) @ axes.T)


@dataclass(frozen=True, init=False)
class AR1(ARMA):
    """y[t] = theta y[t-1] + e[t]. ``AR1(0)`` is independent.

    Examples
    --------
    >>> round(12 * AR1(0.3).long_run_variance(), 6)
    1.820741
    """

    ar: tuple[float, ...] = field(repr=False)
    ma: tuple[float, ...] = field(repr=False)
    theta: float = 0.0

    def __init__(self, theta: float) -> None:
        object.__setattr__(self, "theta", check_real(theta, "theta", -1, 1))
        super().__init__(ar=(theta,))


def fading_autocorrelations(process: ARMA) -> Floats:
    """From lag 0 to a lag beyond which all are lost in rounding."""
    lags = 64
    while np.abs((found := process.autocorrelations(lags + _MAX_ORDER))[lags:]).max() > 1e-15:
        if lags > 2**20:
            raise InputError(f"{process} is too near a unit root for a long-run covariance.")
        lags *= 2
    return found[: lags + 1]


@compiled
def _filter(noise: Floats, states: Floats, ar: Floats, ma: Floats) -> Floats:
    """Overwrite the noise with the process. states[:, 0] is the forecast of the next value."""
    last = ar.size - 1
    for row in range(noise.shape[0]):
        state = states[row]
        for t in range(noise.shape[1]):
            e = noise[row, t]
            y = state[0] + e
            for i in range(last):
                state[i] = state[i + 1] + ar[i] * y + ma[i] * e
            state[last] = ar[last] * y + ma[last] * e
            noise[row, t] = y
    return noise


@compiled
def _filter_first_order(noise: Floats, states: Floats, ar: float, ma: float) -> Floats:
    """`_filter` with its state in a register, which is three times as fast."""
    gain = ar + ma
    for row in range(noise.shape[0]):
        forecast = states[row, 0]
        for t in range(noise.shape[1]):
            e = noise[row, t]
            noise[row, t] = forecast + e
            forecast = ar * forecast + gain * e
    return noise
