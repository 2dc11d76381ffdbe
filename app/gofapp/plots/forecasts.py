"""Rolling forecasts against what came about."""

from dataclasses import replace

import numpy as np

from gofapp.plots.figure import BLUE, GREY, RED, Area, Figure, Points
from gofapp.plots.series import autocorrelation_plot
from gofcore._types import Booleans, Floats

_MAX_POINTS = 2600


def forecast_band(
    title: str, changes: Floats, lower: Floats, upper: Floats, outside: Booleans
) -> Figure:
    """Every day outside the band is drawn; a long series shows only some of those inside."""
    days = np.arange(1, changes.size + 1)
    inside = ~outside & (days % -(-changes.size // _MAX_POINTS) == 0)
    layers = (
        Area("1% to 99% of the forecast", days, 100 * lower, 100 * upper, BLUE, 0.3),
        Points("", days[inside], 100 * changes[inside], GREY, 2.5, 0.6),
        Points("outside", days[outside], 100 * changes[outside], RED, 7, 0.9, "triangle"),
    )
    reach = 110 * float(np.abs(changes).max()) or 1  # The same for every method of forecasting.
    span = (max(-reach, -100), reach)
    return Figure(title, "day of the forecast", "change in percent", layers, y_range=span)


def surprise_autocorrelations(title: str, distance: Floats) -> Figure:
    """They are small even when they matter, so the axis fits them."""
    return replace(autocorrelation_plot(distance, title), y_range=None)
