"""What a martingale or a linearity test sees, and how the tests compare."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from gofapp.plots.density import component_bars
from gofapp.plots.figure import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    STYLES,
    Area,
    Bars,
    Figure,
    Layer,
    Line,
    Points,
    Rule,
)
from gofcore import TestResult
from gofcore._types import Floats


def specification_figures(result: TestResult) -> list[Figure]:
    """The plots that suit a result of `martingale_test` or `linearity_test`."""
    smooth = [] if result.components is None else [components(result), sums_by_order(result)]
    return [lag_plot(result), marked_process(result), *smooth]


def lag_plot(result: TestResult) -> Figure:
    view = result.details
    centres = view["bin_y"]
    predicted, reach = centres - view["bin_gap"], 2 * view["bin_error"]
    layers = (
        Points("", view["x"], view["y"], GREY, size=4, alpha=0.35),
        Area("± 2 errors", view["bin_x"], predicted - reach, predicted + reach, ORANGE, 0.3),
        Line("null", view["x"][[0, -1]], view["fitted"][[0, -1]], ORANGE, "dashed"),
        Line("means in bins", view["bin_x"], centres, BLUE, marker="circle"),
    )
    regressor = view["regressor"]
    return Figure(
        f"y against {regressor}", regressor, "y", layers, _bulk(view["x"]), _bulk(view["y"])
    )


def marked_process(result: TestResult) -> Figure:
    view = result.details
    share, process, sd = (
        np.r_[0, view[name]] for name in ("process_share", "process", "process_sd")
    )
    layers = (
        Area("± 2 errors at each point", share, -2 * sd, 2 * sd, ORANGE, 0.2),
        Line("this series", share, process, BLUE),
    )
    return Figure(
        "The marked process: residuals summed from left to right",
        f"rank of {view['regressor']}, as a share",
        "running sum, standardised",
        layers,
        (0, 1),
    )


def components(result: TestResult) -> Figure:
    bars = component_bars(np.asarray(result.components), result.order)
    return replace(
        bars, title="The normalised principal components", x_label="component", y_label="value"
    )


def sums_by_order(result: TestResult, level: float = 0.05) -> Figure:
    sums = result.details["sums"]
    orders, chosen = np.arange(1, sums.size + 1), np.array([result.order])
    layers = (
        Line(
            f"{100 * level:g}% point of χ²(M)",
            orders,
            special.chdtri(orders, level),
            GREY,
            "dashed",
        ),
        Line("this series", orders, sums, BLUE, marker="circle"),
        Points("order used", chosen, sums[chosen - 1], RED, size=16, alpha=0.9, marker="diamond"),
    )
    return Figure(
        "The statistic as components are added",
        "number of components M",
        "sum of squared components",
        layers,
        (0.4, sums.size + 0.6),
        x_ticks=tuple((float(order), str(order)) for order in orders[:: 1 + sums.size // 21]),
    )


def power_by_process(processes: Sequence[str], rates: Mapping[str, Floats], level: float) -> Figure:
    """Each test's rejection rate on each process, side by side."""
    places = np.arange(len(processes), dtype=float)
    shifts = 0.13 * (np.arange(len(rates)) - (len(rates) - 1) / 2)
    layers: list[Layer] = [Rule("", places[1:] - 0.5, vertical=True, dash="dotted")]
    for (test, rate), shift, (colour, _, marker) in zip(
        rates.items(), shifts, STYLES, strict=False
    ):
        layers.append(Bars("", places + shift, 100 * rate, 0.05, colour, 0.6))
        layers.append(Points(test, places + shift, 100 * rate, colour, 10, 1, marker))
    return Figure(
        "Size and power, by test and process",
        "process",
        "rejected, %",
        (*layers, Rule("level", 100 * level)),
        (-0.5, len(processes) - 0.5),
        (0, 105),
        x_ticks=tuple(zip(places.tolist(), processes, strict=True)),
    )


def _bulk(values: Floats) -> tuple[float, float]:
    """All values, unless a few far ones would squeeze the rest into a corner."""
    low, high = np.quantile(values, [0.02, 0.98])
    margin = (high - low) / 2 or np.inf
    low, high = max(values.min(), low - margin), min(values.max(), high + margin)
    return float(low - (high - low) / 30), float(high + (high - low) / 30)
