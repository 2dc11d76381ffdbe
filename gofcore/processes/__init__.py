"""Stationary processes for `gofcore.simulate`. Each gives series with uniform marginals."""

from collections.abc import Mapping
from types import MappingProxyType

from gofcore.processes.arma import AR1, ARMA
from gofcore.processes.base import Process
from gofcore.processes.long_range import ARFIMA, LongMemoryVolatility, SeasonalAR
from gofcore.processes.nonlinear import (
    BandThresholdAR,
    Bilinear,
    ExponentialAR,
    NonlinearAR,
    NonlinearMA,
    SignAR,
    SkewedAR1,
    SmoothTransitionAR,
    ThresholdAR,
)
from gofcore.processes.volatility import GARCH, StochasticVolatility

__all__ = [
    "AR1",
    "ARFIMA",
    "ARMA",
    "CALIBRATION",
    "GARCH",
    "BandThresholdAR",
    "Bilinear",
    "ExponentialAR",
    "LongMemoryVolatility",
    "NonlinearAR",
    "NonlinearMA",
    "Process",
    "SeasonalAR",
    "SignAR",
    "SkewedAR1",
    "SmoothTransitionAR",
    "StochasticVolatility",
    "ThresholdAR",
]

#: The thirteen processes on which the size of `marginal_test` is measured, by name.
CALIBRATION: Mapping[str, Process] = MappingProxyType(
    {
        "independent": AR1(0),
        "AR(1) 0.3": AR1(0.3),
        "AR(1) 0.6": AR1(0.6),
        "AR(1) 0.9": AR1(0.9),
        "AR(1) -0.6": AR1(-0.6),
        "AR(1) -0.9": AR1(-0.9),
        "MA(1) -0.8": ARMA(ma=(-0.8,)),
        "overlapping sums of 5": ARMA(ma=(1, 1, 1, 1)),
        "AR(2) 1.3, -0.6": ARMA(ar=(1.3, -0.6)),
        "GARCH": GARCH(),
        "stochastic volatility": StochasticVolatility(),
        "threshold AR": ThresholdAR(),
        "AR(1) 0.7, exponential noise": SkewedAR1(0.7),
    }
)

#: Long memory and long seasons, for the size tables and the app.
LONG_RANGE: Mapping[str, Process] = MappingProxyType(
    {
        "long memory, d = 0.2": ARFIMA(0.2),
        "long memory, d = 0.4": ARFIMA(0.4),
        "long-memory volatility": LongMemoryVolatility(),
        "season, 0.6 at lag 12": SeasonalAR(0.6, 12),
        "season, 0.8 at lag 52": SeasonalAR(0.8, 52),
    }
)
