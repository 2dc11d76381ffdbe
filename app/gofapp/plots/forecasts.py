"""Forecasts against what came about: the fan, the PITs, coverage and dependence."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from gofapp.plots.density import pit_histogram
from gofapp.plots.figure import BLUE, GREY, ORANGE, RED, Area, Bars, Figure, Layer, Line, Points
from gofcore._types import Booleans, Integers
from gofcore.results.result import TestResult

_MAX_POINTS = 3000
_FEW_POINTS = 150
_MOST_TICKS = 12


def forecast_figures(result: TestResult) -> dict[str, Figure]:
    """By name. PITs alone have no fan, and a lone quantile has no central intervals."""
    fan = result.details["fan"]
    figures = {
        "fan": fan and fan_plot(fan),
        "histogram": forecast_histogram(result),
        "coverage": result.details["coverage"] and coverage_plot(result),
        "correlations": correlation_plot(result),
    }
    return {name: figure for name, figure in figures.items() if figure}


def fan_plot(fan: Mapping[str, Any], title: str = "Forecasts and outcomes") -> Figure:
    """`fan` is as in a forecast test's details. A miss lies outside the widest interval, or beyond
    a lone quantile. A long series shows only some of its cases, and misses first."""
    y, line, level = fan["observed"], fan["line"], fan["line_level"]
    dated = fan["times"] is not None
    x = fan["times"].astype("int64").astype("datetime64[ms]") if dated else np.arange(1, y.size + 1)
    shown = _some(np.ones(y.size, dtype=bool))
    layers: list[Layer] = [
        Area(
            f"{band['coverage']:.0%} interval",
            x[shown],
            band["lower"][shown],
            band["upper"][shown],
            BLUE,
            alpha,
        )
        for band, alpha in zip(fan["intervals"], (0.25, 0.45), strict=False)
    ]
    if line is not None:
        name = "median" if level == 0.5 else f"{100 * level:g}% quantile"
        layers.append(Line(name, x[shown], line[shown], BLUE, width=1.5 if y.size < 500 else 0.7))
    if fan["intervals"]:
        widest = fan["intervals"][0]
        missed = (y < widest["lower"]) | (y > widest["upper"])
    else:
        missed = y < line if level <= 0.5 else y > line
    inside, outside = _some(~missed), _some(missed)
    size, miss_size = (
        (5 if y.size <= _FEW_POINTS else 2.5),
        (7 if outside.size <= _FEW_POINTS else 3),
    )
    layers += [
        Points("outcome", x[inside], y[inside], GREY, size, 0.8),
        Points("miss", x[outside], y[outside], RED, miss_size, 0.8, "triangle"),
    ]
    return Figure(title, "date" if dated else "case", "outcome", tuple(layers))


def forecast_histogram(result: TestResult, title: str | None = None) -> Figure:
    assert result.pit is not None
    assert result.histogram is not None
    figure = pit_histogram(result.pit, band=result.histogram, title=title or "PIT histogram")
    counts, bins = result.details["rank_counts"], result.histogram.x.size
    if counts is None or counts.size != bins:
        return replace(figure, x_label="PIT: the outcome's place in its forecast")
    ranks = range(0, bins, -(-bins // _MOST_TICKS))
    return replace(
        figure,
        title=title or "Rank histogram",
        x_label="rank of the outcome among the members",
        x_ticks=tuple(((rank + 0.5) / bins, str(rank + 1)) for rank in ranks),
    )


def coverage_plot(result: TestResult) -> Figure:
    band = result.details["coverage"]
    # Every forecast's empty interval holds no outcome, which gives a lone interval a band too.
    nominal, lower, upper = (100 * np.append(0, v) for v in (band.x, band.lower, band.upper))
    layers = (
        Area(f"{band.coverage:.0%} band", nominal, lower, upper),
        Line("right forecasts", [0, 100], [0, 100], GREY, "dotted", 1.5),
        Line("these forecasts", nominal[1:], 100 * band.observed, BLUE, marker="circle"),
    )
    return Figure(
        "Coverage of the central intervals",
        "nominal coverage in percent",
        "outcomes inside, in percent",
        layers,
        (0, 100),
        (0, 100),
    )


def correlation_plot(result: TestResult, title: str = "Autocorrelations of the PITs") -> Figure:
    """The limits start at the horizon: before it, right forecasts may have any correlation."""
    found, horizon = result.details["autocorrelations"], result.details["horizon"]
    lags = np.arange(1, found["level"].size + 1)
    ends = [horizon - 0.5, lags.size + 0.5]
    level, spread = (np.full(2, found[name]) for name in ("level_limit", "spread_limit"))
    layers = (
        Area("95% range", ends, -level, level, BLUE, 0.12),
        Area("", ends, -spread, spread, GREY, 0.15),
        Bars("PITs", lags - 0.2, found["level"], 0.38, BLUE),
        Bars("their squares about ½", lags + 0.2, found["spread"], 0.38, ORANGE),
    )
    return Figure(title, "lag", "autocorrelation", layers, (0.5, ends[1]))


def _some(chosen: Booleans) -> Integers:
    positions = np.flatnonzero(chosen)
    return positions[:: 1 + (positions.size - 1) // _MAX_POINTS] if positions.size else positions
