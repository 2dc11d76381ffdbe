"""Stationary processes for `gofcore.simulate`. Each gives series with uniform marginals."""

from collections.abc import Mapping
from types import MappingProxyType

from gofcore.processes.arma import AR1, ARMA
from gofcore.processes.base import Process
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
    "ARMA",
    "CALIBRATION",
    "GARCH",
    "BandThresholdAR",
    "Bilinear",
    "ExponentialAR",
    "NonlinearAR",
    "NonlinearMA",
    "Process",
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
