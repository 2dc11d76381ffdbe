"""Rejection rates against a setting, with their Monte Carlo bands."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import cycle

import numpy as np

from gofapp.plots.figure import (
    STYLES,
    Area,
    Figure,
    Layer,
    Line,
    Rule,
)
from gofcore.simulation.rates import Estimate


def rejection_curves(
    title: str,
    x_label: str,
    x: Sequence[float],
    curves: Mapping[str, Sequence[Estimate]],
    *,
    level: float,
    current: float | None = None,
    x_log: bool = False,
    top: float | None = 100,
) -> Figure:
    """Bands are two standard errors wide on each side. An empty curve keeps its colour free."""
    layers: list[Layer] = [Rule("level", 100 * level)]
    if current is not None:
        layers.append(Rule("your setting", current, vertical=True, dash="dotted"))
    for (label, rates), (colour, dash, marker) in zip(curves.items(), cycle(STYLES)):
        value = 100 * np.array([rate.value for rate in rates])
        reach = 200 * np.array([rate.error for rate in rates])
        at = x[: len(rates)]
        layers.append(Area("", at, (value - reach).clip(0), (value + reach).clip(0, 100), colour))
        layers.append(Line(label, at, value, colour, dash, 2, marker))
    y_range = None if top is None else (0, 1.02 * top)
    ticks = tuple((float(value), f"{value:g}") for value in x) if x_log else ()
    return Figure(title, x_label, "rejected, %", tuple(layers), None, y_range, x_log, x_ticks=ticks)


def with_named_lines(curves: Figure, picked: str) -> Figure:
    """Name each of `rejection_curves` at its end. If one is `picked`, the others fade."""
    rules = [layer for layer in curves.layers if isinstance(layer, Rule)]
    bands = [layer for layer in curves.layers if isinstance(layer, Area)]
    lines = [layer for layer in curves.layers if isinstance(layer, Line)]
    labels = [line.label for line in lines]
    if picked in labels:
        at = labels.index(picked)
        faint = [replace(line, alpha=0.3) for line in lines if line.label != picked]
        bands, lines = [bands[at]], [*faint, replace(lines[at], width=4)]
    return replace(curves, layers=(*rules, *bands, *lines), name_lines=True)
