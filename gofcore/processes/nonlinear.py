"""Processes that are not Gaussian and linear. Most are those of Hsu and Kuan (2014)."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from gofcore._checks import check_integer, check_real
from gofcore._types import Floats
from gofcore.numerics.compiled import compiled
from gofcore.processes.base import Process

_THRESHOLD, _BAND, _EXPONENTIAL, _ABSOLUTE, _SMOOTH, _SIGN, _BILINEAR, _MOVING_AVERAGE = range(8)


@dataclass(frozen=True, kw_only=True)
class _Recursion(Process):
    """A recursion in N(0, 1) noise e, started at zero. The first `burn_in` values are dropped."""

    _rule: ClassVar[int]
    burn_in: int = 200

    def __post_init__(self) -> None:
        check_integer(self.burn_in, "burn_in", 0, 100_000)

    def paths(self, n: int, replications: int, rng: np.random.Generator) -> Floats:
        noise = rng.standard_normal((replications, self.burn_in + n))
        return _recurse(noise, self._rule)[:, self.burn_in :]


class ThresholdAR(_Recursion):
    """TAR-1: the slope on y[t-1] is -0.5 if y[t-1] >= 1, and 0.4 otherwise.

    Examples
    --------
    >>> y = ThresholdAR().sample(100_000, uniform=False, rng=1)
    >>> high = y[:-1] >= 1
    >>> round(float((y[1:][high] / y[:-1][high]).mean()), 1)
    -0.5
    """

    _rule = _THRESHOLD


class BandThresholdAR(_Recursion):
    """TAR-2: the slope on y[t-1] is 0.9 if |y[t-1]| < 1, and -0.3 otherwise.

    Examples
    --------
    >>> y = BandThresholdAR().sample(100_000, uniform=False, rng=1)
    >>> inside = abs(y[:-1]) < 1
    >>> round(float(np.polyfit(y[:-1][inside], y[1:][inside], 1)[0]), 1)
    0.9
    """

    _rule = _BAND


class ExponentialAR(_Recursion):
    """Exp-AR: y[t] = 0.6 y[t-1] exp(-y[t-1]² / 2) + e[t].

    Examples
    --------
    >>> y = ExponentialAR().sample(100_000, uniform=False, rng=1)
    >>> round(float(np.std(y[1:] - 0.6 * y[:-1] * np.exp(-(y[:-1] ** 2) / 2))), 2)
    1.0
    """

    _rule = _EXPONENTIAL


class NonlinearAR(_Recursion):
    """NLAR: y[t] = 0.7 |y[t-1]| / (|y[t-1]| + 2) + e[t].

    Examples
    --------
    >>> y = NonlinearAR().sample(100_000, uniform=False, rng=1)
    >>> round(float(y.mean()), 1)  # Either sign of the past pushes it up.
    0.2
    """

    _rule = _ABSOLUTE


class SmoothTransitionAR(_Recursion):
    """STAR: y[t] = 0.6 Φ(y[t-1]) y[t-1] + e[t].

    Examples
    --------
    >>> y = SmoothTransitionAR().sample(100_000, uniform=False, rng=1)
    >>> [round(float(y[1:][side].mean()), 1) for side in (y[:-1] < -1, y[:-1] > 1)]
    [-0.1, 0.9]
    """

    _rule = _SMOOTH


class SignAR(_Recursion):
    """SGN: y[t] = sign(y[t-1]) + e[t].

    Examples
    --------
    >>> y = SignAR().sample(100_000, uniform=False, rng=1)
    >>> round(float(y[1:][y[:-1] > 0].mean()), 1)
    1.0
    """

    _rule = _SIGN


class Bilinear(_Recursion):
    """BIL: y[t] = e[t] + 0.15 e[t-1] y[t-1] + 0.05 e[t-1] y[t-2].

    Examples
    --------
    >>> y = Bilinear().sample(100_000, uniform=False, rng=1)
    >>> bool(abs(y.mean() - 0.15) < 0.015)  # The mean of e[t] y[t] is 1.
    True
    """

    _rule = _BILINEAR


class NonlinearMA(_Recursion):
    """NLMA: y[t] = e[t-1] e[t-2] (e[t-2] + e[t] + 1).

    Examples
    --------
    >>> y = NonlinearMA().sample(100_000, uniform=False, rng=1)
    >>> bool(abs(np.corrcoef(y[1:], y[:-1])[0, 1]) < 0.02)  # Dependent, yet uncorrelated.
    True
    """

    _rule = _MOVING_AVERAGE


@dataclass(frozen=True)
class SkewedAR1(Process):
    """y[t] = theta y[t-1] + e[t] with exponential noise: it jumps up and decays.

    Examples
    --------
    >>> bool(SkewedAR1(0.7).sample(50, uniform=False, rng=1).min() > 0)
    True
    """

    theta: float = 0.7

    def __post_init__(self) -> None:
        check_real(self.theta, "theta", -0.999, 0.999, closed=True)

    def paths(self, n: int, replications: int, rng: np.random.Generator) -> Floats:
        from scipy.signal import lfilter  # Slow to import, and only this process needs it.

        burn_in = round(30 / (1 - abs(self.theta)))
        noise = rng.standard_exponential((replications, burn_in + n))
        return np.asarray(lfilter([1], [1, -self.theta], noise))[:, burn_in:]


@compiled
def _recurse(noise: Floats, rule: int) -> Floats:
    for row in range(noise.shape[0]):
        y1 = y2 = e1 = e2 = 0.0
        for t in range(noise.shape[1]):
            e = noise[row, t]
            if rule == _THRESHOLD:
                y = (-0.5 if y1 >= 1 else 0.4) * y1 + e
            elif rule == _BAND:
                y = (0.9 if abs(y1) < 1 else -0.3) * y1 + e
            elif rule == _EXPONENTIAL:
                y = 0.6 * y1 * math.exp(-y1 * y1 / 2) + e
            elif rule == _ABSOLUTE:
                y = 0.7 * abs(y1) / (abs(y1) + 2) + e
            elif rule == _SMOOTH:
                y = 0.3 * math.erfc(-y1 / math.sqrt(2)) * y1 + e
            elif rule == _SIGN:
                y = np.sign(y1) + e
            elif rule == _BILINEAR:
                y = e + e1 * (0.15 * y1 + 0.05 * y2)
            else:
                y = e1 * e2 * (e2 + e + 1)
            noise[row, t] = y
            y1, y2, e1, e2 = y, y1, e, e1
    return noise
