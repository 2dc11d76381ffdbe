"""How a recomputed table agrees with the printed one, and the figures of Valeinis and Locmelis."""

from collections.abc import Callable, Mapping

import numpy as np
import pandas as pd
from scipy import stats

from gofapp.plots.figure import (
    BLUE,
    GREY,
    ORANGE,
    PURPLE,
    RED,
    STYLES,
    Area,
    Figure,
    Line,
    Marker,
    Points,
)
from gofcore._types import Floats

_MARKS: dict[str, tuple[str, Marker]] = {
    "agrees": (BLUE, "circle"),
    "differs": (RED, "square"),
    "erratum": (ORANGE, "triangle"),
    "unexplained": (PURPLE, "diamond"),
}
_REACH = 4


def agreement(cells: pd.DataFrame) -> Figure:
    gaps = ((cells["printed"] - cells["recomputed"]) / cells["tolerance"]).clip(-_REACH, _REACH)
    position = cells.index + 1
    points = (
        Points(status, position[chosen], gaps[chosen], colour, 7, 0.9, marker)
        for status, (colour, marker) in _MARKS.items()
        for chosen in [(cells["status"] == status).to_numpy()]
    )
    band = Area("within tolerance", [0, len(cells) + 1], [-1, -1], [1, 1])
    return Figure(
        f"Printed less recomputed, cut off at ±{_REACH}",
        "cell, row by row",
        "tolerances",
        (band, *points),
        y_range=(-_REACH - 0.3, _REACH + 0.3),
    )


def centred_statistics(title: str, by_bandwidth: Mapping[float, Floats], sd: float) -> Figure:
    x = np.linspace(
        -4 * sd, max(4 * sd, *(np.quantile(v, 0.95) for v in by_bandwidth.values())), 200
    )
    curves = (
        Line(f"h = {h}", x, stats.gaussian_kde(values)(x), colour, dash)
        for (h, values), (colour, dash, _) in zip(by_bandwidth.items(), STYLES[1:], strict=False)
    )
    limit = Line("normal limit", x, stats.norm.pdf(x, scale=sd), GREY)
    return Figure(title, "Tₙ less its centring", "density", (limit, *curves))


def densities(title: str, named: Mapping[str, Callable[[Floats], Floats]]) -> Figure:
    x = np.linspace(0, 1, 201)
    curves = tuple(
        Line(label, x, pdf(x), colour, dash)
        for (label, pdf), (colour, dash, _) in zip(named.items(), STYLES, strict=False)
    )
    return Figure(title, "x", "density", curves, (0, 1), (0, 2))
