"""One series over time, and its autocorrelations."""

import numpy as np

from gofapp.plots.dates import as_dates, date_unit
from gofapp.plots.figure import BLUE, Area, Bars, Figure, Line
from gofcore._types import Floats
from gofcore.numerics.autocovariance import autocorrelations

_MAX_POINTS = 2000


def series_plot(
    values: Floats, title: str = "The series", y_label: str = "value", *, dates: object = None
) -> Figure:
    """A long series keeps the lowest and highest value of each stretch, so no spike is lost.

    `dates` may be any index; one that holds no dates is replaced by positions.
    """
    shown = np.arange(values.size)
    if values.size > _MAX_POINTS:
        step = -(-2 * values.size // _MAX_POINTS)
        stretches = np.pad(values, (0, -values.size % step), "edge").reshape(-1, step)
        extremes = np.c_[stretches.argmin(axis=1), stretches.argmax(axis=1)]
        shown = np.unique(extremes + shown[::step, None])
    times, unit = as_dates(dates), date_unit([dates])
    along = shown + 1 if times is None else times[shown]
    line = Line("", along, values[shown], width=1.5 if values.size <= 300 else 1)
    label = "position in the series" if unit is None else "year" if unit == "year" else "date"
    return Figure(title, label, y_label, (line,), x_dates=unit)


def autocorrelation_plot(values: Floats, title: str = "Autocorrelations") -> Figure:
    lags = max(1, min(30, values.size // 4))
    bound = np.full(2, 1.96 / np.sqrt(values.size))
    found = autocorrelations(values, lags) if values.min() < values.max() else np.zeros(lags)
    layers = (
        Area("95% range if independent", [0.4, lags + 0.6], -bound, bound),
        Bars("", np.arange(1, lags + 1), found, 0.6, BLUE),
    )
    return Figure(title, "lag", "autocorrelation", layers, (0.4, lags + 0.6), (-1, 1))
