"""A series' spectrum against a null's, the limit law of the distance, and the test's power."""

import numpy as np

from gofapp.plots.figure import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    SKY,
    Area,
    Bars,
    Figure,
    Line,
    Points,
)
from gofcore import TestResult, WeightedChiSquare

_SHOWN_WEIGHTS = 10
_FREQUENCY_TICKS = tuple(
    (quarter * np.pi / 4, label) for quarter, label in enumerate(("0", "π/4", "π/2", "3π/4", "π"))
)


def spectral_figures(result: TestResult) -> list[Figure]:
    """The plots that suit a result of `spectral_test`."""
    return [spectral_distribution(result), correlogram(result)]


def spectral_distribution(result: TestResult) -> Figure:
    frequencies = result.details["frequencies"]
    sample, null = result.details["sample_spectrum"], result.details["null_spectrum"]
    layers = (
        Area("", frequencies, np.minimum(sample, null), np.maximum(sample, null), RED, 0.2),
        Line("null", frequencies, null, ORANGE, "dashed"),
        Line("this series", frequencies, sample, BLUE),
    )
    return Figure(
        "The spectral distribution: Q measures the shaded gap",
        "frequency λ (slow cycles on the left)",
        "share of the variance below λ",
        layers,
        (0, np.pi),
        (min(0.0, float(sample.min())), max(1.05, float(sample.max()))),
        x_ticks=_FREQUENCY_TICKS,
    )


def correlogram(result: TestResult) -> Figure:
    sample, null = result.details["autocorrelations"], result.details["null_autocorrelations"]
    lags = np.arange(1, sample.size + 1)
    reach = np.ceil(4.2 * max(np.abs(sample).max(), np.abs(null).max(), 0.1)) / 4
    layers = (
        Bars("this series", lags, sample, 0.7, SKY),
        Line("null", lags, null, ORANGE, "dashed", marker="circle"),
    )
    return Figure(
        "The same gap, lag by lag", "lag", "autocorrelation", layers, y_range=(-reach, reach)
    )


def limit_weights(law: WeightedChiSquare) -> Figure:
    orders = np.arange(1, _SHOWN_WEIGHTS + 1)
    layers = (
        Line("white noise, 1/(πj)²", orders, 1 / (np.pi * orders) ** 2, GREY, "dashed"),
        Points("this null", orders, law.weights[:_SHOWN_WEIGHTS], BLUE, size=11, alpha=1),
    )
    return Figure(
        "The eigenvalues that weight the limit's χ² terms",
        "term j",
        "eigenvalue (log scale)",
        layers,
        (0.5, _SHOWN_WEIGHTS + 0.5),
        (7e-4, 0.5),
        y_log=True,
        x_ticks=tuple((float(order), str(order)) for order in orders),
    )
