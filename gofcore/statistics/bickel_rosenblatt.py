"""The Bickel-Rosenblatt statistic, as in Valeinis and Locmelis (2012)."""

import math
from dataclasses import KW_ONLY, dataclass

import numpy as np
from scipy import special

from gofcore._checks import check_choice, check_real
from gofcore._types import Floats, KernelName
from gofcore.numerics.kernels import KERNELS, squared_distance
from gofcore.numerics.sorting import sorted_rows
from gofcore.statistics.base import Statistic

_BANDWIDTHS = (1e-12, 10.0)


@dataclass(frozen=True)
class BickelRosenblatt(Statistic):
    """T_n = n sqrt(h) ∫ (f̂ - K_h * f)², over the real line, for the uniform density f.

    Parameters
    ----------
    h0, delta : float
        The bandwidth is h0 n^(-delta).
    h : float, optional
        The bandwidth itself, in place of `h0` and `delta`.
    kernel : {"uniform", "gaussian", "epanechnikov"}

    Examples
    --------
    >>> statistic = BickelRosenblatt(h0=0.25)
    >>> statistic.bandwidth(256), statistic.centre(256)
    (0.0625, 2.0)
    """

    h0: float = 0.05
    _: KW_ONLY
    delta: float = 0.25
    h: float | None = None
    kernel: KernelName = "uniform"

    def __post_init__(self) -> None:
        check_real(self.h0, "h0", 0)
        check_real(self.delta, "delta", 0, 1, closed=True)
        check_choice(self.kernel, "kernel", KERNELS)
        if self.h is not None:
            check_real(self.h, "h", *_BANDWIDTHS, closed=True)

    def __call__(self, samples: Floats) -> Floats:
        n = samples.shape[1]
        h = self.bandwidth(n)
        distance = squared_distance(sorted_rows(samples), h, self.kernel)
        return np.asarray(n * math.sqrt(h) * distance)

    def bandwidth(self, n: int) -> float:
        h = self.h0 * n**-self.delta if self.h is None else self.h
        return check_real(h, "The bandwidth h0 n^(-delta)", *_BANDWIDTHS, closed=True)

    def centre(self, n: int) -> float:
        """The mean of the normal limit, h^(-1/2) ∫ K²."""
        return KERNELS[self.kernel].roughness / math.sqrt(self.bandwidth(n))

    @property
    def sd(self) -> float:
        """The standard deviation of the normal limit."""
        return math.sqrt(KERNELS[self.kernel].limit_variance)

    def critical_value(self, n: int, level: float) -> float:
        return self.centre(n) - self.sd * float(special.ndtri(level))
