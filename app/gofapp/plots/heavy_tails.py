"""Fitted families against a series, and the extended Neyman test at work."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from gofapp.plots import figure as f
from gofcore._types import Floats
from gofcore.families.fitting import Fit
from gofcore.numerics.perturbations import MAX_M, Perturbations

FAMILY_NAMES = {
    "normal": "normal",
    "t": "Student t",
    "skew-t": "skewed t",
    "ged": "GED",
    "stable": "stable",
    "skew-stable": "skewed stable",
    "mixture": "normal mixture",
}
BASIS_NAMES = {
    "step": "step (Pearson)",
    "legendre": "Legendre",
    "linear": "linear spline",
    "quadratic": "quadratic spline",
    "cubic": "cubic spline",
}
_STYLES = tuple(f.STYLES[at] for at in (0, 1, 6, 5, 4))  # The five that differ most in hue.
_M_RANGE = (0.5, MAX_M + 0.5)
M_LABEL = "number of basis functions m"
_REACH = 25  # Median absolute deviations; one wild value would flatten everything else.
_SMALLEST_P = 1e-6


def fitted_densities(x: Floats, fits: Mapping[str, Fit]) -> f.Figure:
    """On a log scale, over a histogram whose cells widen towards the tails."""
    centre = float(np.median(x))
    spread = float(np.median(np.abs(x - centre)) or x.std())
    ends = np.clip(1.05 * (np.array([x.min(), x.max()]) - centre) / spread, -_REACH, _REACH)
    cells = int(np.clip(2.5 * x.size ** (1 / 3), 8, 40))
    low, high = np.arcsinh(ends / 2)
    edges = centre + 2 * spread * np.sinh(np.linspace(low, high, cells + 1))
    heights = np.histogram(x, edges)[0] / (x.size * np.diff(edges))
    middles, seen = (edges[1:] + edges[:-1]) / 2, heights > 0
    grid, floor = np.linspace(edges[0], edges[-1], 241), heights[seen].min() / 30
    curves = {label: np.maximum(fitted.pdf(grid), floor / 1e6) for label, fitted in fits.items()}
    layers: tuple[f.Layer, ...] = (
        *(f.Line(label, grid, curves[label], *_STYLES[i][:2]) for i, label in enumerate(curves)),
        f.Points("the series", middles[seen], heights[seen], f.GREY, 8, 0.9),
    )
    top = 2 * max(heights.max(), *(curve.max() for curve in curves.values()))
    return f.Figure(
        "The fitted densities",
        "value",
        "density (log scale)",
        layers,
        None,
        (floor, top),
        y_log=True,
    )


def quantile_plot(x: Floats, fits: Mapping[str, Fit]) -> f.Figure:
    """A QQ plot of each fit. A long series is thinned in the middle and kept whole in the tails."""
    lower = np.unique(np.geomspace(1, x.size / 2, 120).round().astype(int)) - 1
    ranks = np.union1d(lower, x.size - 1 - lower)
    observed, u = np.sort(x)[ranks], (ranks + 0.5) / x.size
    points = [
        f.Points(label, fitted.ppf(u), observed, _STYLES[i][0], 7, marker=_STYLES[i][2])
        for i, (label, fitted) in enumerate(fits.items())
    ]
    ends = [float(pick([layer.x for layer in points])) for pick in (np.min, np.max)]
    diagonal = f.Line("perfect fit", ends, ends, f.GREY, "dashed", 1.5)
    return f.Figure("QQ plots", "fitted quantile", "observed quantile", (diagonal, *points))


def pvalues_by_order(name: str, pvalues: pd.DataFrame, level: float) -> f.Figure:
    """`pvalues` has a row for each m and a column for each basis."""
    layers: list[f.Layer] = [f.Rule(f"{100 * level:g}% level", level, colour=f.RED)]
    bases = ["legendre", "cubic", "quadratic", "linear", "step"]
    for basis, (colour, dash, marker) in zip(bases, _STYLES, strict=True):
        column = pvalues[basis].dropna().clip(lower=_SMALLEST_P)
        layers.append(f.Line(BASIS_NAMES[basis], column.index, column, colour, dash, 1.5, marker))
    least = float(pvalues.min().min())
    y_label = "p-value (log scale" + (", cut at 10⁻⁶)" if least < _SMALLEST_P else ")")
    y_range = (max(min(least, level), _SMALLEST_P) / 2, 1.4)
    title = f"P-values of the {name} null"
    return f.Figure(title, M_LABEL, y_label, tuple(layers), _M_RANGE, y_range, y_log=True)


def basis_functions(space: Perturbations) -> f.Figure:
    inner = space.knots[1:-1]
    u = np.union1d(np.linspace(0, 1, 201), np.r_[inner - 1e-9, inner + 1e-9])
    layers = tuple(
        f.Line("", u, values, *_STYLES[j % len(_STYLES)][:2], 2.5 if space.m <= 6 else 1.5)
        for j, values in enumerate(space.plain(u).T)
    )
    title = f"The {BASIS_NAMES[space.basis]} basis, m = {space.m}"
    return f.Figure(title, "u, the value under the fitted cdf", "φ(u)", layers, (0, 1))


def size_distortion(title: str, pvalues: Mapping[str, Floats]) -> f.Figure:
    """The real size less the nominal one, at every level."""
    levels = np.linspace(0, 1, 101)
    samples = len(next(iter(pvalues.values())))
    reach = 196 * np.sqrt(levels * (1 - levels) / samples)
    layers: list[f.Layer] = [f.Area("95% chance range", 100 * levels, -reach, reach)]
    for (label, values), style in zip(pvalues.items(), _STYLES, strict=False):
        sizes = np.searchsorted(np.sort(values), levels, side="right") / samples
        layers.append(f.Line(label, 100 * levels, 100 * (sizes - levels), *style[:2]))
    return f.Figure(
        title, "nominal level, %", "real size less level, points", tuple(layers), (0, 100)
    )
