"""The law of a weighted sum of independent chi-square variables.

Imhof (1961) inverts the moment generating function along the imaginary axis, which gives a tail as
the difference of two numbers near 1/2. Here the same integral runs along a hyperbola through the
saddle point. The integrand then neither oscillates nor cancels, so far tails keep their digits.
"""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from scipy import optimize, special

from gofcore._checks import as_series, check_real
from gofcore._types import Floats
from gofcore.errors import InputError
from gofcore.numerics.bridge import bridge_weights
from gofcore.numerics.compiled import compiled

# The integrand stays bounded on contours that lean up to π/4 from the vertical. Halfway there, the
# trapezoid rule's error is about exp(-2π _LEAN / _STEP).
_LEAN = math.pi / 8
_STEP = 0.08
_MAX_NODES = 200
_SMALLEST, _LARGEST = 1e-300, 1e100


@dataclass(frozen=True, init=False, eq=False, repr=False)
class WeightedChiSquare:
    """The law of ``shift + Σ weights[j] Z_j²``, for independent standard normal Z.

    Both tails and the density have a relative error of about 1e-11, however far out. Each method
    takes a number or an array.

    Parameters
    ----------
    weights : array_like
        Not negative, and at least one of them positive.
    shift : float
        A constant, such as the mean of the terms that were cut from an infinite sum.

    Examples
    --------
    >>> law = WeightedChiSquare([1.0, 1.0])  # Chi-square with two degrees of freedom.
    >>> print(f"{law.isf(0.05):.4f} {law.sf(100.0):.4e}")
    5.9915 1.9287e-22
    """

    weights: Floats
    shift: float

    def __init__(self, weights: ArrayLike, shift: float = 0.0) -> None:
        given: Any = [weights] if np.isscalar(weights) else weights
        values = as_series(given, "weights", minimum=1, allow_constant=True)
        if values.min() < 0 or values.max() == 0:
            raise InputError(
                "weights must not be negative, and one must be positive; they run from "
                f"{values.min():g} to {values.max():g}."
            )
        descending = -np.sort(-values[values > 0])
        descending.flags.writeable = False
        object.__setattr__(self, "weights", descending)
        object.__setattr__(self, "shift", check_real(shift, "shift"))

    @classmethod
    def from_bridge(
        cls, r: Callable[[Floats], ArrayLike], *, sign: int = 1, method: str = "fourier"
    ) -> Self:
        """The law of ∫ Z(u)² du, where Z has the covariance min(u, v) - uv + sign r(u) r(v).

        Parameters
        ----------
        r : callable
            A function on [0, 1] that vanishes at both ends. It is given an array.
        sign : {1, -1}
            1 is the case of the spectral test. -1 is that of the Cramér-von Mises test with one
            efficiently estimated parameter θ: r is then ∂F/∂θ at the u-quantile, divided by the
            square root of the Fisher information.
        method : {"fourier", "discretisation"}
            Expand the kernel in sines, or evaluate it on a grid. Each checks the other.

        Examples
        --------
        The 5% point for an exponential law with an estimated scale:

        >>> law = WeightedChiSquare.from_bridge(lambda u: (1 - u) * np.log1p(-u), sign=-1)
        >>> print(f"{law.isf(0.05):.3f}")
        0.222
        """
        return cls(*bridge_weights(r, sign, method))

    def __repr__(self) -> str:
        shown = np.array2string(self.weights, precision=4, separator=", ", threshold=8)
        return f"WeightedChiSquare({shown}, shift={self.shift:.6g})"

    def mean(self) -> float:
        """The expected value."""
        return self.shift + float(self.weights.sum())

    def sf(self, x: ArrayLike) -> Any:
        """The probability of a value above x."""
        return np.exp(self._logarithms(x)[1])

    def cdf(self, x: ArrayLike) -> Any:
        """The probability of a value at or below x."""
        return np.exp(self._logarithms(x)[0])

    def pdf(self, x: ArrayLike) -> Any:
        """The density at x. It is taken as 0 at and below `shift`."""
        return np.exp(self._logarithms(x)[2]) / self.weights[0]

    def ppf(self, q: ArrayLike) -> Any:
        """The value with probability q below it."""
        return self._quantiles(q, upper=False)

    def isf(self, q: ArrayLike) -> Any:
        """The value with probability q above it."""
        return self._quantiles(q, upper=True)

    def _logarithms(self, x: ArrayLike) -> Floats:
        points = _as_numbers(x, "x")
        with np.errstate(over="ignore"):
            scaled = (points.ravel() - self.shift) / self.weights[0]
        return _log_cdf_sf_pdf(self.weights / self.weights[0], scaled).reshape(3, *points.shape)

    def _quantiles(self, q: ArrayLike, upper: bool) -> Any:
        probabilities = _as_numbers(q, "q")
        if ((probabilities < 0) | (probabilities > 1)).any():
            raise InputError(f"q must hold probabilities in [0, 1]; got {q!r}.")
        relative = self.weights / self.weights[0]
        roots = [_quantile(relative, float(p), upper) for p in probabilities.flat]
        return self.shift + self.weights[0] * np.reshape(roots, probabilities.shape)


def _as_numbers(values: ArrayLike, name: str) -> Floats:
    array = np.asarray(values)
    if array.dtype.kind not in "iuf" or np.isnan(array).any():
        raise InputError(f"{name} must hold real numbers and no NaN; got {values!r}.")
    return array.astype(np.float64)


def _quantile(weights: Floats, tail: float, upper: bool) -> float:
    if tail > 0.5:
        tail, upper = 1 - tail, not upper
    if tail == 0:
        return math.inf if upper else 0.0

    def excess(log_x: float) -> float:
        logarithms = _log_cdf_sf_pdf(weights, np.array([math.exp(log_x)]))
        return float(logarithms[int(upper), 0]) - math.log(tail)

    # The sum lies between its first term and the sum with every weight raised to 1.
    inverse = special.gammainccinv if upper else special.gammaincinv
    low, high = 2 * inverse([0.5, weights.size / 2], tail) * [0.99, 1.01]
    if low < _SMALLEST and excess(math.log(_SMALLEST)) >= 0:
        return 0.0
    bracket = math.log(max(low, _SMALLEST)), math.log(high)
    return math.exp(optimize.brentq(excess, *bracket, xtol=1e-14))


@compiled
def _log_cdf_sf_pdf(weights: Floats, points: Floats) -> Floats:
    """The largest weight is 1. The nearer tail is integrated, and the other is its complement."""
    result = np.full((3, points.size), -np.inf)
    mean = weights.sum()
    for i in range(points.size):
        if points[i] <= 0:
            result[1, i] = 0.0
        elif points[i] > _LARGEST:
            result[0, i] = 0.0
        else:
            side = 1 if points[i] > mean else 0
            log_tail, log_density = _integrate(weights, max(points[i], _SMALLEST), side == 1)
            result[side, i], result[2, i] = log_tail, log_density
            result[1 - side, i] = math.log1p(-math.exp(log_tail))
    return result


@compiled
def _saddle_gap(weights: Floats, x: float, upper: bool) -> float:
    """1 - 2s where M(s) exp(-sx) / |s| is least, for s above 0 if `upper` and else below.

    Far out s nears the singularity at 1/2, so the gap keeps digits that s would lose.
    """
    low, high = (1 / (x + 4), 1.0) if upper else (1 + 2 / x, 1 + (weights.size + 2) / x)
    for _ in range(30):
        gap = math.sqrt(low) * math.sqrt(high)
        slope = -x - 2 / (1 - gap)
        for weight in weights:
            slope += weight / (1 - weight + weight * gap)
        low, high = (gap, high) if slope > 0 else (low, gap)
    return low


@compiled
def _integrate(weights: Floats, x: float, upper: bool) -> tuple[float, float]:
    """The logarithms of one tail and of the density."""
    gap = _saddle_gap(weights, x, upper)
    saddle = (1 - gap) / 2
    rates = np.empty(weights.size)
    log_peak, curvature = -saddle * x, 1.0
    for j in range(weights.size):
        factor = 1 - weights[j] + weights[j] * gap
        rates[j] = 2 * weights[j] * abs(saddle) / factor
        log_peak -= math.log(factor) / 2
        curvature += rates[j] ** 2 / 2
    width = 1 / math.sqrt(curvature)
    across, up = width * math.sin(_LEAN), width * math.cos(_LEAN)
    tail = density = up / 2
    for node in range(1, _MAX_NODES):
        cosh, sinh = math.cosh(node * _STEP), math.sinh(node * _STEP)
        offset = complex(across * (cosh - 1), up * sinh)  # s - saddle, in units of |saddle|.
        term = cmath.exp(-_log_product(rates, offset) / 2 - offset * (abs(saddle) * x))
        term *= complex(across * sinh, up * cosh)
        density += term.imag
        tail += (term / (1 + offset if upper else 1 - offset)).imag
        if abs(term) < 1e-16 * width:
            break
    log_peak += math.log(_STEP / math.pi)
    return log_peak + math.log(tail), log_peak + math.log(density * abs(saddle))


@compiled
def _log_product(rates: Floats, offset: complex) -> complex:
    """Σ log(1 - rate * offset) from one logarithm. Each factor turns clockwise by less than π."""
    product, log_size, turns = 1 + 0j, 0.0, 0
    for j in range(rates.size):
        was_below = product.imag < 0
        product *= 1 - rates[j] * offset
        if was_below and product.imag >= 0:
            turns += 1
        if j % 32 == 31:
            size = abs(product.real) + abs(product.imag)
            product, log_size = product * (1 / size), log_size + math.log(size)
    return cmath.log(product) + complex(log_size, -2 * math.pi * turns)
