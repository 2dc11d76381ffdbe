"""Simulated null distributions, and what the Neyman test chooses and estimates on the way."""

from collections.abc import Callable, Mapping

import numpy as np

from gofapp.plots.figure import (
    BLUE,
    GREEN,
    ORANGE,
    PURPLE,
    RED,
    SKY,
    Area,
    Bars,
    Dash,
    Figure,
    Layer,
    Line,
    Rule,
)
from gofcore._types import Floats, Integers

_BINS = 50


def null_distribution(
    title: str,
    symbol: str,
    values: Floats,
    *,
    span: tuple[float, float],
    cut_off: float,
    simulated_cut_off: float | None = None,
    limits: Mapping[str, Callable[[Floats], Floats]] | None = None,
    observed: float | None = None,
    counts: bool = False,
) -> Figure:
    """A histogram with the rejection region shaded. The last bar gathers all that lies beyond."""
    low, high = span
    width = (high - low) / _BINS
    # An edge falls on the cut-off, so that no bar is partly rejected.
    edges = cut_off + width * (np.arange(_BINS + 1) + np.floor((low - cut_off) / width))
    heights = np.histogram(values.clip(*edges[[0, -1]]), edges)[0].astype(float)
    heights /= 1 if counts else values.size * width
    centres, fine = edges[:-1] + width / 2, np.linspace(low, high, 161)[1:]
    rejected = centres > cut_off
    curves = {label: density(fine) for label, density in (limits or {}).items()}
    # χ²(1) is unbounded at 0. Its first bars may leave the frame, so that the tail can be seen.
    peak = max(
        heights[2:].max(),
        5 if counts else 0.2 / (high - low),
        *(c[8:].max() for c in curves.values()),
    )
    top = float(2 ** (np.ceil(2 * np.log2(1.05 * peak)) / 2))
    styles: list[tuple[str, Dash]] = [(BLUE, "solid"), (GREEN, "dashdot")]
    layers: list[Layer] = [
        Area("", [cut_off, high], [0, 0], [top, top], RED, 0.08),
        Bars("not rejected", centres[~rejected], heights[~rejected], 0.92 * width, SKY),
        Bars("rejected", centres[rejected], heights[rejected], 0.92 * width, RED),
        *(Line(label, fine, curves[label], *styles[i]) for i, label in enumerate(curves)),
    ]
    if simulated_cut_off is not None:
        layers.append(Rule("critical value", simulated_cut_off, vertical=True))
    if observed is not None:
        at = np.clip(observed, centres[0], centres[-1])
        layers.append(Rule("this series", at, vertical=True, colour=PURPLE, dash="solid"))
    x_label = f"{symbol} (the last bar holds all larger values)"
    return Figure(title, x_label, "series" if counts else "density", tuple(layers), span, (0, top))


def span_around(values: Floats, low: float, high: float) -> tuple[float, float]:
    """At least (low, high), widened in coarse steps until it holds 96% of the values."""
    reach = float(np.quantile(values, 0.96, method="higher")) - low if values.size else 0.0
    steps = np.ceil(np.log(max(reach / (high - low), 1)) / np.log(1.5))
    return low, low + (high - low) * float(1.5**steps)


def order_counts(smod: Integers, smod2: Integers, d: int) -> Figure:
    orders = np.arange(1, d + 1)
    counts = [np.bincount(chosen, minlength=d + 1)[1:] for chosen in (smod, smod2)]
    layers = tuple(
        Bars(label, orders[count > 0] + shift, count[count > 0], 0.38, colour)
        for label, count, shift, colour in zip(
            ("Smod", "Smod2"), counts, (-0.2, 0.2), (BLUE, ORANGE), strict=True
        )
    )
    return Figure(
        "The order that each rule chooses",
        "order",
        "series (log scale)",
        layers,
        (0.4, d + 0.6),
        (0.5, 2.0 * smod.size),
        y_log=True,
        x_ticks=tuple((float(order), str(order)) for order in orders),
    )


def variance_estimates(estimates: Floats, true: float) -> Figure:
    """Estimates of 12σ², which is 1 for independent values."""
    low, high = np.quantile(estimates, [0.002, 0.998])
    edges = np.linspace(min(low, 0), max(high, 1.1 * true), _BINS + 1)
    width = edges[1] - edges[0]
    edges = np.r_[edges, edges[-1] + width] - edges[0] % width
    heights = np.histogram(estimates, edges)[0] / (estimates.size * width)
    centres = edges[:-1] + width / 2
    layers = (
        Bars("positive", centres[centres > 0], heights[centres > 0], 0.92 * width, SKY),
        Bars("not positive", centres[centres < 0], heights[centres < 0], 0.92 * width, RED),
        Rule("true value", true, vertical=True, colour=GREEN),
    )
    return Figure("The estimated long-run variance", "12σ², 1 if independent", "density", layers)
