"""Draws a `Figure` with HoloViews, for notebooks."""

from typing import Any

import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
from bokeh import models

from gofapp.plots.dates import DATES_SCRIPT, DateUnit, date_labels
from gofapp.plots.figure import Area, Bars, Figure, Layer, Line, Points, Rule, columns
from gofapp.plots.limits import axis_range


def holoviews_figure(figure: Figure) -> Any:
    x_range, y_range = axis_range(figure, "x"), axis_range(figure, "y")
    base = y_range[0] if figure.y_log else 0.0
    drawn = [layer for layer in figure.layers if next(iter(columns(layer).values())).size]
    unit = figure.date_unit
    overlay = hv.Overlay([element for layer in drawn for element in _elements(layer, base, unit)])
    ticker, formatter = _date_ticks(unit) if unit else (None, None)
    return overlay.opts(
        # HoloViews treats a title as a format string.
        title=figure.title.replace("{", "{{").replace("}", "}}"),
        xlabel=figure.x_label,
        ylabel=figure.y_label,
        xlim=x_range,
        ylim=y_range,
        logx=figure.x_log,
        logy=figure.y_log,
        xticks=list(figure.x_ticks) or ticker,
        xformatter=formatter,
        active_tools=["box_zoom"],
        width=480,
        height=360,
        legend_position="bottom",
        legend_cols=2,
        backend="bokeh",
    )


def _date_ticks(unit: DateUnit) -> tuple[Any, Any]:
    code = f"{DATES_SCRIPT}\nreturn dateTick(tick, ticks, unit)"
    formatter = models.CustomJSTickFormatter(args={"unit": unit}, code=code)
    return models.DatetimeTicker(desired_num_ticks=4), formatter


def _elements(layer: Layer, base: float, unit: DateUnit | None) -> list[Any]:
    data: dict[str, Any] = dict(columns(layer))
    label = layer.label
    style = {"color": layer.colour, "show_legend": bool(label), "backend": "bokeh"}
    if isinstance(layer, Rule):
        rules = (hv.VLines if layer.vertical else hv.HLines)(data["at"], label=label)
        return [rules.opts(line_dash=layer.dash, line_width=2, **style)]
    if isinstance(layer, Area):
        area = hv.Area(data, "x", ["lower", "upper"], label=label)
        return [area.opts(alpha=layer.alpha, line_alpha=0, **style)]
    # Copies, since HoloViews renames or drops the columns that it draws.
    data["across"] = date_labels(data["x"], unit) if unit else data["x"]
    data["value"] = data["y"]
    style["hover_tooltips"] = [("date" if unit else "x", "@across"), ("y", "@value")]
    read = ["across", "value"]
    match layer:
        case Bars():
            x, half = data["x"], layer.width / 2
            corners = {"x0": x - half, "y0": np.full(x.size, base), "x1": x + half, "y1": data["y"]}
            boxes = hv.Rectangles(data | corners, list(corners), read, label=label)
            return [boxes.opts(alpha=layer.alpha, line_alpha=0, **style)]
        case Points():
            points = hv.Scatter(data, "x", ["y", *read], label=label)
            return [points.opts(size=layer.size, alpha=layer.alpha, marker=layer.marker, **style)]
        case Line():
            curve = hv.Curve(data, "x", ["y", *read], label=label)
            dots = Points(
                "", layer.x, layer.y, layer.colour, 8, layer.alpha, layer.marker or "circle"
            )
            styled = curve.opts(
                line_dash=layer.dash, line_width=layer.width, alpha=layer.alpha, **style
            )
            return [styled, *(_elements(dots, base, unit) if layer.marker else [])]
