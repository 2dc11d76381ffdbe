"""Draws a `Figure` with Bokeh, and redraws it by replacing data rather than models.

Bokeh's cost is in its models, so a plot has only three glyphs: shapes, curves and dots.
"""

from collections.abc import Iterator
from contextlib import nullcontext
from typing import Any, NamedTuple

import numpy as np
from bokeh import models, plotting

from gofapp.plots.bokeh_tools import add_tools, date_ticks
from gofapp.plots.dates import DateUnit
from gofapp.plots.figure import Area, Bars, Figure, Layer, Line, Points, Rule, columns
from gofapp.plots.limits import axis_range

HEIGHT = 320
_LEGEND_PIXELS = 500

_FILL = {"fill_color": "colour", "fill_alpha": "alpha"}
_STROKE = {"line_color": "colour", "line_dash": "dash", "line_width": "width"}
# Each glyph's properties, with the column behind each, from back to front.
_GLYPHS = {
    "Patches": {"xs": "x", "ys": "y", **_FILL},
    "MultiLine": {"xs": "x", "ys": "y", **_STROKE},
    "Scatter": {"x": "x", "y": "y", "size": "size", "marker": "marker", **_FILL},
}
# What the hover reads besides. A scatter's rows are all of one kind.
_NOTES = {"Patches": ("label", "kind"), "MultiLine": ("label", "kind"), "Scatter": ("label",)}
_COLUMNS = {glyph: (*fields.values(), *_NOTES[glyph]) for glyph, fields in _GLYPHS.items()}
_DASHES = {"solid": "solid", "dashed": "9 5", "dotted": "2 4", "dashdot": "10 4 2 4"}
_SWATCHES = 12
_UNUSED_SWATCH = {
    "colour": "grey",
    "alpha": 1,
    "dash": "solid",
    "width": 1,
    "size": 1,
    "marker": "circle",
    "label": "",
    "kind": "",
}

_Ranges = dict[str, tuple[float, float]]
_LegendEntry = tuple[str, str]  # Label, glyph.


class _Frame(NamedTuple):
    """The parts of a plot that take new models to change."""

    x_axis: tuple[bool, tuple[tuple[float, str], ...], DateUnit | None] = (False, (), None)
    y_log: bool = False
    legend: tuple[_LegendEntry, ...] = ()


class BokehView:
    """`plot` is the Bokeh plot."""

    def __init__(self, figure: Figure, height: int = HEIGHT) -> None:
        self._renderers = {glyph: _renderer(glyph) for glyph in _GLYPHS}
        self._x_axis, self._y_axis = (
            models.LinearAxis(axis_label_text_font_style="normal", axis_label_standoff=4)
            for _ in "xy"
        )
        self._legend = models.Legend(
            location="center",
            border_line_color=None,
            padding=0,
            margin=2,
            spacing=4,
            glyph_width=26,
            label_height=14,
            glyph_height=14,
        )
        # A figure rather than a bare Plot, whose background the dark theme would leave white.
        self.plot = plotting.figure(
            x_axis_type=None,
            y_axis_type=None,
            tools=[],
            height=height,
            sizing_mode="stretch_width",
            min_border_left=58,
            x_range=models.Range1d(),
            y_range=models.Range1d(),
            renderers=list(self._renderers.values()),
            below=[self._x_axis, self._legend],
            left=[self._y_axis],
            center=[
                models.Grid(dimension=0, axis=self._x_axis),
                models.Grid(dimension=1, axis=self._y_axis),
            ],
            title=models.Title(text_font_size="15px"),
        )
        add_tools(self.plot, self._renderers, self._x_axis)
        self._ranges: _Ranges = {}
        self._frame = _Frame()
        self.show(figure)

    def show(self, figure: Figure) -> None:
        self.plot.title.text = _plain(figure.title)
        self._x_axis.axis_label = _plain(figure.x_label)
        self._y_axis.axis_label = _plain(figure.y_label)
        ranges = {"x_range": axis_range(figure, "x"), "y_range": axis_range(figure, "y")}
        for name, (start, end) in ranges.items():
            if (start, end) != self._ranges.get(name):  # Otherwise the visitor's zoom stays.
                ends = {"start": start, "end": end, "reset_start": start, "reset_end": end}
                getattr(self.plot, name).update(**ends)
        self._ranges = ranges
        data, entries = _glyph_data(figure, ranges)
        frame = _Frame((figure.x_log, figure.x_ticks, figure.date_unit), figure.y_log, entries)
        # Each new model makes Bokeh list all of the document's again, unless it is frozen.
        freeze = frame != self._frame and self.plot.document is not None
        with self.plot.document.models.freeze() if freeze else nullcontext():
            self._replace(frame, data)

    def _replace(self, frame: _Frame, data: dict[str, dict[str, Any]]) -> None:
        before, self._frame = self._frame, frame
        if frame.x_axis != before.x_axis:
            log, ticks, dates = frame.x_axis
            self.plot.x_scale = _set_axis(self._x_axis, log, dict(ticks), dates)
        if frame.y_log != before.y_log:
            self.plot.y_scale = _set_axis(self._y_axis, frame.y_log, {})
        for glyph, renderer in self._renderers.items():
            if not _same_columns(renderer.data_source.data, data[glyph]):
                renderer.data_source.data = data[glyph]
        if frame.legend != before.legend:
            self._show_legend(frame.legend)

    def _show_legend(self, entries: tuple[_LegendEntry, ...]) -> None:
        widest = max((len(label) for label, _ in entries), default=0)
        self._legend.update(
            items=[
                models.LegendItem(
                    label={"value": label}, renderers=[self._renderers[glyph]], index=row
                )
                for row, (label, glyph) in enumerate(entries)
            ],
            ncols=max(1, min(len(entries), _LEGEND_PIXELS // (6 * widest + 36))),
        )


def bokeh_figure(figure: Figure, height: int = HEIGHT) -> Any:
    return BokehView(figure, height).plot


def _plain(text: str) -> str:
    """Bokeh reads a label as TeX if it has such delimiters, and labels may be a user's text."""
    for delimiter in ("$$", "\\[", "\\("):
        text = text.replace(delimiter, f"{delimiter[0]}\u200b{delimiter[1]}\u200b")
    return text


def _renderer(glyph: str) -> Any:
    fields = {name: {"field": column} for name, column in _GLYPHS[glyph].items()}
    return models.GlyphRenderer(
        glyph=getattr(models, glyph)(**{"line_color": None, **fields}),
        data_source=models.ColumnDataSource({column: [] for column in _COLUMNS[glyph]}),
    )


def _set_axis(axis: Any, log: bool, ticks: dict[float, str], dates: DateUnit | None = None) -> Any:
    """Give the axis its ticks, and return the scale that goes with them."""
    if dates:
        ticker, formatter = date_ticks(dates)
        axis.major_label_policy = models.NoOverlap(min_distance=8)
    elif log:
        ticker, formatter = models.LogTicker(), models.LogTickFormatter(min_exponent=5)
    else:
        ticker, formatter = models.BasicTicker(), models.BasicTickFormatter()
    axis.update(
        ticker=models.FixedTicker(ticks=list(ticks)) if ticks else ticker,
        formatter=formatter,
        major_label_overrides=ticks,
    )
    return models.LogScale() if log else models.LinearScale()


def _glyph_data(
    figure: Figure, ranges: _Ranges
) -> tuple[dict[str, dict[str, Any]], tuple[_LegendEntry, ...]]:
    base = ranges["y_range"][0] if figure.y_log else 0.0
    marks = [(layer, *mark) for layer in figure.layers for mark in _marks(layer, ranges, base)]
    swatches: dict[str, tuple[str, dict[str, Any]]] = {}
    for layer, glyph, x, _, style in marks:
        if layer.label and x.size:
            swatches.setdefault(layer.label, (glyph, {"colour": layer.colour, **style}))
    data = {glyph: _swatch_rows(glyph, list(swatches.values())) for glyph in _GLYPHS}
    for layer, glyph, x, y, style in marks:
        target = data[glyph]
        xs, ys = (list(x), list(y)) if glyph == "Scatter" else ([x], [y])
        target["x"] += xs
        target["y"] += ys
        for column, value in {"colour": layer.colour, "label": layer.label, **style}.items():
            target[column] += [value] * len(xs)
    for column in ("x", "y", "size", "alpha"):  # As arrays, they travel in binary.
        data["Scatter"][column] = np.array(data["Scatter"][column], dtype=float)
    return data, tuple((label, glyph) for label, (glyph, _) in swatches.items())


def _swatch_rows(glyph: str, swatches: list[tuple[str, dict[str, Any]]]) -> dict[str, Any]:
    """Rows that draw nothing, from which the legend takes its styles.

    Every figure has them: the browser may paint a new legend from the old data, and fails if the
    legend's row is missing there.
    """
    nowhere: object = np.nan if glyph == "Scatter" else []
    styles = [style for _, style in swatches] + [{}] * (_SWATCHES - len(swatches))
    rows = [{**_UNUSED_SWATCH, **style, "x": nowhere, "y": nowhere} for style in styles]
    return {column: [row[column] for row in rows] for column in _COLUMNS[glyph]}


def _marks(layer: Layer, ranges: _Ranges, base: float) -> Iterator[tuple[str, Any, Any, Any]]:
    """The glyph, x, y and style of each part of a layer."""
    data = columns(layer)
    match layer:
        case Area():
            x, y = np.r_[data["x"], data["x"][::-1]], np.r_[data["lower"], data["upper"][::-1]]
            yield "Patches", x, y, {"alpha": layer.alpha, "kind": "Area"}
        case Bars():  # One outline that returns to the base between bars.
            x = np.add.outer(data["x"], layer.width * np.array([-0.5, -0.5, 0.5, 0.5]))
            y = np.where([False, True, True, False], data["y"][:, None], base)
            yield "Patches", x.ravel(), y.ravel(), {"alpha": layer.alpha, "kind": "Bars"}
        case Rule():
            at = np.repeat(data["at"], 3)
            across = np.tile(
                [*ranges["y_range" if layer.vertical else "x_range"], np.nan], at.size // 3
            )
            x, y = (at, across) if layer.vertical else (across, at)
            kind = "Vertical" if layer.vertical else "Horizontal"
            yield "MultiLine", x, y, {"dash": _DASHES[layer.dash], "width": 2, "kind": kind}
        case Points():
            style = {"size": layer.size, "alpha": layer.alpha, "marker": layer.marker}
            yield "Scatter", data["x"], data["y"], style
        case Line():
            stroke = {"dash": _DASHES[layer.dash], "width": layer.width, "kind": "Line"}
            yield "MultiLine", data["x"], data["y"], stroke
            if layer.marker:
                yield (
                    "Scatter",
                    data["x"],
                    data["y"],
                    {"size": 8, "alpha": 1, "marker": layer.marker},
                )


def _same_columns(old: dict[str, Any], new: dict[str, Any]) -> bool:
    def same(a: Any, b: Any) -> bool:
        if isinstance(b, np.ndarray):
            return np.array_equal(a, b, equal_nan=True)
        if len(a) == len(b) > 0 and isinstance(b[0], list):
            return all(np.array_equal(p, q, equal_nan=True) for p, q in zip(a, b, strict=True))
        return np.array_equal(a, b)

    return all(same(old[column], values) for column, values in new.items())
