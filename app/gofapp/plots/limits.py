"""Axis ranges, rounded so that they stay put while a simulation refines."""

import math
from typing import Literal

import numpy as np

from gofapp.plots.figure import Bars, Figure, Rule, columns


def axis_range(figure: Figure, axis: Literal["x", "y"]) -> tuple[float, float]:
    given, log = (figure.x_range, figure.x_log) if axis == "x" else (figure.y_range, figure.y_log)
    if given is not None and given[0] < given[1]:
        return float(given[0]), float(given[1])
    values = _values_along(figure, axis)
    values = values[np.isfinite(values) & ((values > 0) | (not log))]
    if not values.size:
        return (1.0, 10.0) if log else (0.0, 1.0)
    low, high = float(values.min()), float(values.max())
    if log:
        return low / 1.1, high * 1.1
    span = (high - low) or abs(high) or 1.0
    if axis == "x":
        return low - 0.02 * span, high + 0.02 * span
    step = 10 ** math.floor(math.log10(span / 2)) / 2
    bottom = 0.0 if low == 0 else step * math.floor((low - 0.02 * span) / step)
    return bottom, step * math.ceil((high + 0.02 * span) / step)


def _values_along(figure: Figure, axis: str) -> np.typing.NDArray[np.float64]:
    found = [np.empty(0)]
    for layer in figure.layers:
        data = columns(layer)
        if isinstance(layer, Rule):
            found += [data["at"]] if layer.vertical == (axis == "x") else []
        elif axis == "x":
            half = layer.width / 2 if isinstance(layer, Bars) else 0
            found += [data["x"] - half, data["x"] + half]
        else:
            found += [values for name, values in data.items() if name != "x"]
            found += [np.zeros(1)] if isinstance(layer, Bars) else []
    return np.concatenate(found)
