"""A plot as plain data, which the dashboards, HoloViews, the report and CSV export all read."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from gofapp.plots.dates import DateUnit, date_unit, positions

# Okabe and Ito's palette, which colour-blind readers can tell apart, with grey in place of black
# so that it also shows on a dark page. Curves that share a plot differ in dash or marker too.
BLUE = "#0f7fc0"
ORANGE = "#e69f00"
GREEN = "#009e73"
RED = "#d55e00"
PURPLE = "#cc79a7"
SKY = "#56b4e9"
GREY = "#8a8a8a"

Dash = Literal["solid", "dashed", "dotted", "dashdot"]
Marker = Literal["circle", "square", "triangle", "diamond", "inverted_triangle", "x"]

#: For any number of curves in one plot.
STYLES: tuple[tuple[str, Dash, Marker], ...] = (
    (GREEN, "solid", "circle"),
    (BLUE, "dashed", "square"),
    (SKY, "dashdot", "diamond"),
    (RED, "dotted", "triangle"),
    (GREY, "solid", "inverted_triangle"),
    (ORANGE, "dashed", "circle"),
    (PURPLE, "dashdot", "square"),
    (BLUE, "solid", "triangle"),
)


@dataclass(frozen=True)
class Line:
    """A curve. As for every layer, an empty label keeps it out of the legend."""

    label: str
    x: ArrayLike
    y: ArrayLike
    colour: str = BLUE
    dash: Dash = "solid"
    width: float = 2.5
    marker: Marker | None = None
    alpha: float = 1.0


@dataclass(frozen=True)
class Points:
    label: str
    x: ArrayLike
    y: ArrayLike
    colour: str = BLUE
    size: float = 6
    alpha: float = 0.7
    marker: Marker = "circle"


@dataclass(frozen=True)
class Bars:
    """Bars centred on x, from zero to y."""

    label: str
    x: ArrayLike
    y: ArrayLike
    width: float
    colour: str = SKY
    alpha: float = 0.8


@dataclass(frozen=True)
class Area:
    """The region between two curves."""

    label: str
    x: ArrayLike
    lower: ArrayLike
    upper: ArrayLike
    colour: str = GREY
    alpha: float = 0.2


@dataclass(frozen=True)
class Rule:
    """Straight lines across the whole plot, at one position or several."""

    label: str
    at: ArrayLike
    vertical: bool = False
    colour: str = GREY
    dash: Dash = "dashed"


Layer = Line | Points | Bars | Area | Rule


@dataclass(frozen=True)
class Figure:
    """Layers on labelled axes. A range of None fits the data.

    A layer's x, or a vertical rule, may hold dates: NumPy's, or a pandas index or series of
    datetimes or periods. They are shown at their own precision, unless `x_dates` names another.
    `x_range` and the width of bars are then in milliseconds; see `dates.positions`.
    """

    title: str
    x_label: str
    y_label: str
    layers: tuple[Layer, ...]
    x_range: tuple[float, float] | None = None
    y_range: tuple[float, float] | None = None
    x_log: bool = False
    y_log: bool = False
    x_ticks: tuple[tuple[float, str], ...] = ()
    x_dates: DateUnit | None = None
    #: Write each line's label at its end, in place of a legend.
    name_lines: bool = False

    @property
    def date_unit(self) -> DateUnit | None:
        """The precision of the dates along x, or None if it holds numbers."""
        along = (layer.at if isinstance(layer, Rule) else layer.x for layer in self.layers)
        return self.x_dates or date_unit(along)


def columns(layer: Layer) -> dict[str, np.typing.NDArray[np.float64]]:
    """A layer's numbers by name."""
    names = {Area: ("x", "lower", "upper"), Rule: ("at",)}.get(type(layer), ("x", "y"))
    return {name: positions(getattr(layer, name)) for name in names}
