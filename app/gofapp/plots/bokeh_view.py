"""Draws a `Figure` with Bokeh: Python works out its marks, and chart.js builds the plot.

Bokeh's Python models would cost the server more than all else on a page, for every visitor.
"""

import base64
import json
from collections.abc import Iterator, Sequence
from itertools import chain, repeat
from pathlib import Path
from typing import Any

import numpy as np

from gofapp.plots.dates import DATES_SCRIPT
from gofapp.plots.description import describe
from gofapp.plots.figure import Area, Bars, Figure, Layer, Line, Points, Rule, columns
from gofapp.plots.limits import axis_range

HEIGHT = 320
CHART_SCRIPT = DATES_SCRIPT + Path(__file__).with_name("chart.js").read_text(encoding="utf-8")

_DASHES = {"solid": "solid", "dashed": "9 5", "dotted": "2 4", "dashdot": "10 4 2 4"}
_HATCHES = (" ", "/", ".", "\\", "x")

_Range = tuple[float, float]


def drawing(figure: Figure) -> str:
    """The JSON that a `Chart` of chart.js shows."""
    x_range, y_range = axis_range(figure, "x"), axis_range(figure, "y")
    base = y_range[0] if figure.y_log else 0.0
    # Colour is never the only cue, so each further kind of bar or area gets a pattern.
    hatches: dict[type[Layer], dict[str, str]]
    hatches = {kind: _hatches(figure, kind) for kind in (Bars, Area)}
    marks = [
        {
            "label": layer.label,
            "colour": layer.colour,
            "hatch": hatches.get(type(layer), {}).get(layer.label),
            **mark,
        }
        for layer in figure.layers
        for mark in _marks(layer, x_range, y_range, base)
    ]
    x = {"label": figure.x_label, "range": x_range, "log": figure.x_log, "ticks": figure.x_ticks}
    return json.dumps(
        {
            "title": figure.title,
            "description": describe(figure),
            "x": {**x, "dates": figure.date_unit},
            "y": {"label": figure.y_label, "range": y_range, "log": figure.y_log, "ticks": ()},
            "name_lines": figure.name_lines,
            "marks": marks,
        },
        default=_plain,
    )


def chart_script(figures: Sequence[Figure]) -> str:
    """For a page of its own that has loaded BokehJS. It draws into the element before it."""
    drawings = ",".join(map(drawing, figures)).replace("<", "\\u003c")
    return f"""<script>{{{CHART_SCRIPT}
const grid = document.currentScript.previousElementSibling, drawings = [{drawings}]
const cells = drawings.map(() => grid.appendChild(document.createElement("div")))
cells.forEach((cell, at) => new Chart(cell, {{name: "plot", height: {HEIGHT}}}).show(drawings[at]))
}}</script>"""


def _hatches(figure: Figure, kind: type[Layer]) -> dict[str, str]:
    labels = (layer.label for layer in figure.layers if isinstance(layer, kind) and layer.label)
    return dict(zip(dict.fromkeys(labels), chain(_HATCHES, repeat("+")), strict=False))


def _marks(layer: Layer, x_range: _Range, y_range: _Range, base: float) -> Iterator[dict[str, Any]]:
    """The glyph, place and style of each part of a layer."""
    data = columns(layer)
    match layer:
        case Area():
            x, y = np.r_[data["x"], data["x"][::-1]], np.r_[data["lower"], data["upper"][::-1]]
            yield {"glyph": "Patches", "kind": "Area", "x": x, "y": y, "alpha": layer.alpha}
        case Bars():  # One outline that returns to the base between bars.
            x = np.add.outer(data["x"], layer.width * np.array([-0.5, -0.5, 0.5, 0.5]))
            y = np.where([False, True, True, False], data["y"][:, None], base)
            yield {"glyph": "Patches", "kind": "Bars", "x": x, "y": y, "alpha": layer.alpha}
        case Rule():
            at = np.repeat(data["at"], 3)
            across = np.tile([*(y_range if layer.vertical else x_range), np.nan], at.size // 3)
            x, y, kind = (at, across, "Vertical") if layer.vertical else (across, at, "Horizontal")
            stroke = {"dash": _DASHES[layer.dash], "width": 2}
            yield {"glyph": "MultiLine", "kind": kind, "x": x, "y": y, **stroke}
        case Points():
            style = {"size": layer.size, "alpha": layer.alpha, "marker": layer.marker}
            yield {"glyph": "Scatter", "kind": "Points", **data, **style}
        case Line():
            shared = {**data, "alpha": layer.alpha, "marker": layer.marker}
            stroke = {"dash": _DASHES[layer.dash], "width": layer.width}
            yield {"glyph": "MultiLine", "kind": "Line", **shared, **stroke}
            if layer.marker:
                yield {"glyph": "Scatter", "kind": "Knots", **shared, "size": 8}


def _plain(value: Any) -> object:
    """Arrays travel as bytes, which keeps them exact and has room for NaN."""
    if isinstance(value, np.ndarray):
        return base64.b64encode(value.astype("<f8").tobytes()).decode()
    return value.item()
