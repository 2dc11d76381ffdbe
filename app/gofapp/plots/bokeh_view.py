"""Draws a `Figure` with Bokeh, and redraws it by replacing data rather than models.

All layers of a kind share one glyph and one data source, which keeps a redraw to a few messages.
"""

from collections import defaultdict
from typing import Any

import numpy as np
from bokeh import models
from bokeh.models import ColumnDataSource, Legend, LegendItem, Range1d
from bokeh.plotting import figure as bokeh_plot

from gofapp.plots.figure import Area, Bars, Figure, Layer, Line, Points, Rule, columns
from gofapp.plots.limits import axis_range

HEIGHT = 320
_LEGEND_PIXELS = 500

_STROKE = {"line_color": "colour", "line_dash": "dash", "line_width": "width"}
_FILL = {"fill_color": "colour", "fill_alpha": "alpha"}
# Glyph method -> {its property: the column behind it}, from back to front.
_GLYPHS = {
    "patches": {"xs": "x", "ys": "y", **_FILL},
    "vbar": {"x": "x", "top": "y", "bottom": "base", "width": "width", **_FILL},
    "hspan": {"y": "at", **_STROKE},
    "vspan": {"x": "at", **_STROKE},
    "multi_line": {"xs": "x", "ys": "y", **_STROKE},
    "scatter": {"x": "x", "y": "y", "size": "size", "marker": "marker", **_FILL},
}
_DASHES = {"solid": "solid", "dashed": "9 5", "dotted": "2 4", "dashdot": "10 4 2 4"}
_Rows = dict[str, Any]


class BokehView:
    """`plot` is the Bokeh figure."""

    def __init__(self, figure: Figure, height: int = HEIGHT) -> None:
        self.plot = _empty_plot(figure, height)
        self._legend = Legend(
            location="center", border_line_color=None, padding=0, margin=2, spacing=4,
            label_text_font_size="12px", glyph_width=26, label_height=14, glyph_height=14,
        )  # fmt: skip
        self.plot.add_layout(self._legend, "below")
        self._renderers = {kind: _add_glyph(self.plot, kind) for kind in _GLYPHS}
        self._shown: dict[str, Any] = {"x_axis": (False, ()), "y_axis": False}
        self.show(figure)

    def show(self, figure: Figure) -> None:
        self.plot.title.text = figure.title
        self.plot.xaxis.axis_label, self.plot.yaxis.axis_label = figure.x_label, figure.y_label
        ranges = {"x_range": axis_range(figure, "x"), "y_range": axis_range(figure, "y")}
        for name, limits in ranges.items():
            if self._changed(name, limits):
                getattr(self.plot, name).update(start=limits[0], end=limits[1])
        if self._changed("x_axis", (figure.x_log, figure.x_ticks)):
            self.plot.x_scale = _set_axis(self.plot.xaxis[0], figure.x_log, dict(figure.x_ticks))
        if self._changed("y_axis", figure.y_log):
            self.plot.y_scale = _set_axis(self.plot.yaxis[0], figure.y_log, {})
        data, entries = _glyph_data(figure, ranges["y_range"][0] if figure.y_log else 0.0)
        for kind, renderer in self._renderers.items():
            if self._changed(kind, data[kind]):
                renderer.data_source.data = data[kind]
        if self._changed("legend", entries):
            self._show_legend(entries)

    def _changed(self, name: str, value: Any) -> bool:
        before, self._shown[name] = self._shown.get(name), value
        return not _same(before, value)

    def _show_legend(self, entries: tuple[tuple[str, str, int], ...]) -> None:
        widest = max((len(label) for label, _, _ in entries), default=0)
        self._legend.update(
            items=[
                LegendItem(label={"value": label}, renderers=[self._renderers[kind]], index=index)
                for label, kind, index in entries
            ],
            ncols=max(1, min(len(entries), _LEGEND_PIXELS // (6 * widest + 36))),
        )


def bokeh_figure(figure: Figure, height: int = HEIGHT) -> Any:
    return BokehView(figure, height).plot


def _empty_plot(figure: Figure, height: int) -> Any:
    plot = bokeh_plot(
        height=height,
        sizing_mode="stretch_width",
        x_range=Range1d(1, 2),
        y_range=Range1d(1, 2),
        title=figure.title or " ",
        tools="save",
        toolbar_location="right",
        min_border_left=58,
    )
    plot.toolbar.logo = None
    plot.title.text_font_size = "15px"
    plot.axis.axis_label_text_font_style = "normal"
    plot.axis.major_label_text_font_size = "12px"
    return plot


def _set_axis(axis: Any, log: bool, ticks: dict[float, str]) -> Any:
    """Give the axis its ticks, and return the scale that goes with them."""
    automatic = models.LogTicker() if log else models.BasicTicker()
    axis.update(
        ticker=models.FixedTicker(ticks=list(ticks)) if ticks else automatic,
        formatter=models.LogTickFormatter(min_exponent=4) if log else models.BasicTickFormatter(),
        major_label_overrides=ticks,
    )
    return models.LogScale() if log else models.LinearScale()


def _add_glyph(plot: Any, kind: str) -> Any:
    fields = {prop: {"field": column} for prop, column in _GLYPHS[kind].items()}
    outline = {} if "line_color" in fields else {"line_color": None}
    source = ColumnDataSource({column: [] for column in _GLYPHS[kind].values()})
    renderer = getattr(plot, kind)(source=source, **fields, **outline)
    renderer.update(nonselection_glyph=None, muted_glyph=None, selection_glyph=None)
    return renderer


def _glyph_data(
    figure: Figure, base: float
) -> tuple[dict[str, _Rows], tuple[tuple[str, str, int], ...]]:
    """The columns of each glyph, and for each legend entry its label, glyph and row."""
    data: dict[str, _Rows] = {kind: defaultdict(list) for kind in _GLYPHS}
    entries: dict[str, tuple[str, str, int]] = {}
    for layer in figure.layers:
        for kind, count, rows in _rows(layer, base):
            if layer.label and count:
                entries.setdefault(layer.label, (layer.label, kind, len(data[kind]["colour"])))
            for column, value in rows.items():
                data[kind][column] += [value] * count if np.isscalar(value) else list(value)
    packed = {
        kind: {column: _packed(data[kind][column]) for column in fields.values()}
        for kind, fields in _GLYPHS.items()
    }
    return packed, tuple(entries.values())


def _rows(layer: Layer, base: float) -> list[tuple[str, int, _Rows]]:
    data, style = columns(layer), {"colour": layer.colour}
    count = len(next(iter(data.values())))
    match layer:
        case Area():
            outline = {
                "x": [np.r_[data["x"], data["x"][::-1]]],
                "y": [np.r_[data["lower"], data["upper"][::-1]]],
            }
            return [("patches", 1, {**outline, **style, "alpha": layer.alpha})] if count else []
        case Bars():
            shape = {"width": layer.width, "base": base, "alpha": layer.alpha}
            return [("vbar", count, {**data, **style, **shape})]
        case Rule():
            kind = "vspan" if layer.vertical else "hspan"
            return [(kind, count, {**data, **style, "dash": _DASHES[layer.dash], "width": 2})]
        case Points():
            shape = {"size": layer.size, "alpha": layer.alpha}
            return [("scatter", count, {**data, **style, **shape, "marker": layer.marker})]
        case Line():
            path = {
                "x": [data["x"]],
                "y": [data["y"]],
                "dash": _DASHES[layer.dash],
                "width": layer.width,
            }
            dots = Points("", layer.x, layer.y, layer.colour, 8, 1, layer.marker or "circle")
            curve = [("multi_line", 1, {**path, **style})] if count else []
            return curve + (_rows(dots, base) if layer.marker else [])


def _packed(values: list[Any]) -> Any:
    """Numbers travel as one binary array; colours and curves stay a list."""
    return (
        np.array(values, dtype=float) if values and isinstance(values[0], float | int) else values
    )


def _same(a: Any, b: Any) -> bool:
    if isinstance(a, dict) and isinstance(b, dict):
        return all(_same(a[key], b[key]) for key in b)
    if isinstance(a, np.ndarray) or isinstance(b, np.ndarray):
        return np.array_equal(a, b)
    if isinstance(a, list) and isinstance(b, list) and b and isinstance(b[0], np.ndarray):
        return len(a) == len(b) and all(map(np.array_equal, a, b))
    return bool(a == b)
