"""The data beside the null in their own units, from ``result.details["own_units"]``."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from gofapp.plots.figure import BLUE, GREY, RED, SKY, Area, Bars, Figure, Layer, Line, Points
from gofcore.calibration.intervals import even_positions
from gofcore.results.result import Band, TestResult

_NAMES = {"values": "value", "counts": "count", "scores": "normal score"}
_SCORES = (
    " Each value has a law of its own, so it is shown as the standard normal value that lies as "
    "far out."
)


def own_histogram(result: TestResult) -> Figure:
    view = result.details["own_units"]
    if view["kind"] == "counts":
        return _count_bars(view)
    bins, width = view["frequencies"], view["bin_width"]
    curve = view["density"] * result.n * width
    layers = (
        Bars("data", bins.x, bins.observed, 0.94 * width, SKY, 0.6),
        Line("fitted density" if result.fit else "null's density", view["density_x"], curve, RED),
    )
    # A density that soars at an end would flatten the bars.
    tallest = bins.observed.max()
    top = 1.1 * max(tallest, min(np.nan_to_num(curve).max(), 1.5 * tallest))
    title = "Histogram of the values above zero" if _zeros_apart(view) else "Histogram and density"
    return Figure(title, _NAMES[view["kind"]], "how often", layers, y_range=(0, top or 1))


def quantile_plot(result: TestResult) -> Figure:
    view = result.details["own_units"]
    band: Band = view["quantiles"]
    name, outside, x = _NAMES[view["kind"]], _outside(band), band.x
    if view["kind"] == "counts":  # Equal counts stand side by side, or they would hide each other.
        x = x + 0.8 * (even_positions(x) - 0.5)
    ends = band.x[[0, -1]]
    layers: tuple[Layer, ...] = (
        Area(f"{band.coverage:.0%} band", x, band.lower, band.upper),
        Line("", ends, ends, GREY, "dashed", 1.5),
        Points("data", x[~outside], band.observed[~outside], BLUE, 5),
    )
    if outside.any():
        layers += (Points("outside", x[outside], band.observed[outside], RED, 8, 0.9, "triangle"),)
    # The band of a heavy tail reaches so far that it would flatten the points.
    shown = np.append(band.observed, ends)
    margin = 0.08 * (np.nanmax(shown) - np.nanmin(shown))
    span = float(np.nanmin(shown) - margin), float(np.nanmax(shown) + margin)
    labels = f"{name} expected under the null", f"{name} observed"
    return Figure("QQ plot", *labels, layers, y_range=span)


def histogram_caption(result: TestResult) -> str:
    view = result.details["own_units"]
    hidden = result.n - int(view["frequencies"].observed.sum())
    if view["kind"] == "counts":
        text = (
            "How often each count occurs, against what the null expects. A true null with this "
            "dependence keeps all the bars' tops inside the band 19 times in 20."
        )
    elif view["kind"] == "scores":
        text = f"The bars should follow the curve.{_SCORES}"
    else:
        text = "The bars should follow the curve, but dependence makes them more ragged than usual."
    if _zeros_apart(view):
        zeros = view["zeros"]
        hidden -= int(zeros["observed"])
        text += (
            f" The {zeros['observed']:,.0f} zeros are left out; the null expects "
            f"{zeros['expected']:,.0f}."
        )
    if hidden > 0:
        text += f" Too far out to be drawn: {hidden:,} value{'s' * (hidden > 1)}."
    return text


def quantile_caption(result: TestResult) -> str:
    band = result.details["own_units"]["quantiles"]
    thinned = " Every extreme is drawn, and some of the rest." if band.x.size < result.n else ""
    return (
        "The sorted values, against where the null puts them. A true null with this dependence "
        f"keeps all the points inside the band 19 times in 20.{thinned}"
    )


def _count_bars(view: Mapping[str, Any]) -> Figure:
    bins, width = view["frequencies"], view["bin_width"]
    steps = np.repeat(bins.x, 2) + np.tile([-width / 2, width / 2], bins.x.size)
    layers = (
        Area(f"{bins.coverage:.0%} band", steps, bins.lower.repeat(2), bins.upper.repeat(2)),
        Bars("observed", bins.x, bins.observed, 0.6 * width, SKY),
        Line("expected", bins.x, view["expected"], RED, width=1.5, marker="circle"),
    )
    few = width == 1 and bins.x.size <= 20
    ticks = tuple((float(count), f"{count:,.0f}") for count in bins.x) if few else ()
    return Figure("Observed and expected counts", "count", "how often", layers, x_ticks=ticks)


def _zeros_apart(view: Mapping[str, Any]) -> bool:
    return bool(view["kind"] == "values" and "zeros" in view)


def _outside(band: Band) -> Any:
    slack = 1e-9 * np.ptp(band.observed)
    return (band.observed < band.lower - slack) | (band.observed > band.upper + slack)
