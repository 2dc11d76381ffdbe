"""Draws a `Figure` with HoloViews, for notebooks."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np

from gofapp.plots.figure import Area, Bars, Figure, Layer, Line, Points, Rule, columns
from gofapp.plots.limits import axis_range


def holoviews_figure(figure: Figure) -> Any:
    x_range, y_range = axis_range(figure, "x"), axis_range(figure, "y")
    base = y_range[0] if figure.y_log else 0.0
    drawn = [layer for layer in figure.layers if next(iter(columns(layer).values())).size]
    overlay = hv.Overlay([element for layer in drawn for element in _elements(layer, base)])
    return overlay.opts(
        # HoloViews treats a title as a format string.
        title=figure.title.replace("{", "{{").replace("}", "}}"),
        xlabel=figure.x_label,
        ylabel=figure.y_label,
        xlim=x_range,
        ylim=y_range,
        logx=figure.x_log,
        logy=figure.y_log,
        xticks=list(figure.x_ticks) or None,
        width=480,
        height=360,
        legend_position="bottom",
        legend_cols=2,
        backend="bokeh",
    )


def _elements(layer: Layer, base: float) -> list[Any]:
    data, label = columns(layer), layer.label
    style = {"color": layer.colour, "show_legend": bool(label), "backend": "bokeh"}
    match layer:
        case Area():
            area = hv.Area(data, "x", ["lower", "upper"], label=label)
            return [area.opts(alpha=layer.alpha, line_alpha=0, **style)]
        case Bars():
            x, half = data["x"], layer.width / 2
            boxes = hv.Rectangles(
                (x - half, np.full(x.size, base), x + half, data["y"]), label=label
            )
            return [boxes.opts(alpha=layer.alpha, line_alpha=0, **style)]
        case Rule():
            rules = (hv.VLines if layer.vertical else hv.HLines)(data["at"], label=label)
            return [rules.opts(line_dash=layer.dash, line_width=2, **style)]
        case Points():
            points = hv.Scatter(data, "x", "y", label=label)
            return [points.opts(size=layer.size, alpha=layer.alpha, marker=layer.marker, **style)]
        case Line():
            curve = hv.Curve(data, "x", "y", label=label)
            dots = Points("", layer.x, layer.y, layer.colour, 8, 1, layer.marker or "circle")
            styled = curve.opts(line_dash=layer.dash, line_width=layer.width, **style)
            return [styled, *(_elements(dots, base) if layer.marker else [])]
