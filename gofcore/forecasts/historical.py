"""Rolling forecasts by historical simulation (Munk, Stockis, Valeinis and Giese, 2011, §5)."""

from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gofcore._checks import MIN_LENGTH, check_choice, check_integer, check_real
from gofcore._dated import DatedSeries, as_dated_series, warn
from gofcore._progress import reporting
from gofcore._types import Floats, Progress
from gofcore.errors import InputError
from gofcore.numerics.local_linear import LocalLinear

ForecastMethod = Literal["local linear", "plain"]
METHODS = get_args(ForecastMethod)
MIN_WINDOW = 20
MAX_SCENARIOS = 25_000_000

# A local line can dip below zero, so the variance is kept above this share of its average.
_VARIANCE_FLOOR = 0.25
_LARGEST_CHANGE = 1e30  # The fits take fourth powers of squares.


@dataclass(frozen=True, eq=False, repr=False)
class Forecasts:
    """One-step forecasts of a series' relative changes. Each array has a row for each day.

    Attributes
    ----------
    method : str
    index : pandas.Index
        The days that were forecast: dates if the levels had them, otherwise positions.
    changes : ndarray
        The relative changes that came about.
    scenarios : ndarray of shape (days, window)
        The equally likely changes that make up each forecast. Times the level of the day before,
        one plus a scenario is a forecast of the level.
    pit : ndarray
        The place of each change among its scenarios: uniform on (0, 1) if the forecasts are right.
    mean, scale : ndarray
        The estimated conditional mean and standard deviation.
    bandwidths : ndarray of shape (days, 2), or None
        Those chosen for the mean and the variance. Plain forecasts have none.

    Examples
    --------
    >>> import gofcore
    >>> gofcore.historical_simulation(gofcore.load_example("nile"), window=50)
    Forecasts(method='local linear', days=48, window=50)
    """

    method: str
    index: pd.Index
    changes: Floats
    scenarios: Floats
    pit: Floats
    mean: Floats
    scale: Floats
    bandwidths: Floats | None

    def __post_init__(self) -> None:
        for value in vars(self).values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

    def quantile(self, level: float) -> Floats:
        """Each day's forecast quantile of the change. At 0.01 it is minus the 99% value at risk."""
        level = check_real(level, "level", 0, 1)
        # This definition gives the k-th of w scenarios the level k / (w + 1), as the PIT does.
        return np.quantile(self.scenarios, level, axis=1, method="weibull")

    def __repr__(self) -> str:
        days, window = self.scenarios.shape
        return f"Forecasts(method={self.method!r}, days={days}, window={window})"


def historical_simulation(
    levels: ArrayLike,
    *,
    window: int = 254,
    method: ForecastMethod = "local linear",
    progress: Progress = True,
) -> Forecasts:
    """Forecast each day's relative change from the `window` days before it.

    The changes ``X[t] = Y[t] / Y[t-1] - 1`` are modelled as ``g(X[t-1]) + σ(X[t-1]) e[t]`` with
    independent e. Each day, g and σ² are estimated afresh by local linear regression with
    cross-validated bandwidths, and the window's residuals become the scenarios for the next day.

    Parameters
    ----------
    levels : array_like
        Positive values in time order, such as prices or implied volatilities. A Series with dates
        is put in time order.
    window : int
        The number of scenarios. The first ``window + 2`` levels get no forecast.
    method : {"local linear", "plain"}
        Plain historical simulation takes the window's changes themselves for scenarios.
    progress : bool or callable
        Whether slow work shows a bar, or a function to call with (done, total).

    Returns
    -------
    Forecasts
        Pass it to `forecast_test` or `risk_backtest` to check the forecasts.

    Notes
    -----
    Two things differ from the paper, so that a right model passes however long the series is.
    Each residual comes from a fit without its own day, as the next day's will. And the PIT, which
    could take only ``window + 1`` values, is spread evenly over its step. The draws for that are
    seeded by the first window, so the same levels always give the same PIT.

    References
    ----------
    Munk, Stockis, Valeinis and Giese (2011), Ann. Inst. Statist. Math. 63, 939-959, Section 5.

    Examples
    --------
    >>> import gofcore
    >>> oil = gofcore.load_example("wti").loc["2017":]
    >>> forecasts = gofcore.historical_simulation(oil, progress=False)
    >>> len(oil), forecasts.pit.shape, forecasts.scenarios.shape
    (501, (245,), (245, 254))
    """
    check_choice(method, "method", METHODS)
    window = check_integer(window, "window", MIN_WINDOW)
    series = as_dated_series(levels, "levels")
    values = series.values
    _check_size(values.size, window)
    changes = _relative_changes(series)
    for caution in series.cautions:
        warn(caution)
    observed = changes[window + 1 :]
    if method == "plain":
        scenarios = np.lib.stride_tricks.sliding_window_view(changes[1:-1], window)
        mean, scale, bandwidths = scenarios.mean(axis=1), scenarios.std(axis=1), None
    else:
        scenarios, estimates = _rolling_fits(changes, window, progress)
        mean, scale, bandwidths = estimates[:, 0], estimates[:, 1], estimates[:, 2:]
    index = levels.index if isinstance(levels, pd.Series | pd.DataFrame) else None
    if index is not None and series.order is not None:
        index = index[series.order]
    days = (pd.RangeIndex(values.size) if index is None else index)[window + 2 :]
    spread = np.random.default_rng(np.argsort(changes[:window], kind="stable")).random(len(days))
    pit = _spread_rank(observed, scenarios, spread)
    return Forecasts(method, days, observed, scenarios, pit, mean, scale, bandwidths)


def _check_size(length: int, window: int) -> None:
    days = length - window - 2
    if days < MIN_LENGTH:
        raise InputError(
            f"levels is too short: it has {length:,} values, and a window of {window:,} needs at "
            f"least {window + 2 + MIN_LENGTH:,}. Shorten the window or use a longer series."
        )
    if days * window > MAX_SCENARIOS:
        raise InputError(
            f"{days:,} days with a window of {window:,} make more scenarios than the limit of "
            f"{MAX_SCENARIOS:,}. Shorten the window or use a part of the series."
        )


def _relative_changes(series: DatedSeries) -> Floats:
    levels = series.values
    unusable = np.flatnonzero(levels <= 0)
    if unusable.size:
        raise InputError(
            f"levels has {unusable.size:,} zero or negative value(s), the first at "
            f"{series.place(unusable[0])}. Relative changes need positive levels, such as prices, "
            "not returns."
        )
    with np.errstate(over="ignore"):
        changes = np.diff(levels) / levels[:-1]
    if changes.max() > _LARGEST_CHANGE:
        raise InputError(
            f"levels grows more than {_LARGEST_CHANGE:g}-fold in one step, at "
            f"{series.place(int(changes.argmax()) + 1)}; correct that value."
        )
    return changes


def _rolling_fits(changes: Floats, window: int, progress: Progress) -> tuple[Floats, Floats]:
    days = changes.size - window - 1
    scenarios, estimates = np.empty((days, window)), np.empty((days, 4))
    with reporting(progress, days, "Forecasts") as report:
        for day in range(days):
            scenarios[day], estimates[day] = _forecast(changes[day : day + window + 1])
            if (day + 1) % 100 == 0 or day + 1 == days:
                report(day + 1)
    return scenarios, estimates


def _forecast(past: Floats) -> tuple[Floats, tuple[float, float, float, float]]:
    """The scenarios for the change after `past`, then the mean, the scale and both bandwidths."""
    # After a record move the lines would be extended far past their data, so they stop at its edge.
    smoother = LocalLinear(past[:-1], new=np.clip(past[-1], past[:-1].min(), past[:-1].max()))
    mean = smoother.smooth(past[1:])
    errors = past[1:] - mean.left_out
    variance = smoother.smooth(errors**2)
    floor = max(_VARIANCE_FLOOR * float(np.mean(errors**2)), np.finfo(float).tiny)
    residuals = errors / np.sqrt(np.maximum(variance.left_out, floor))
    scale = max(variance.prediction, floor) ** 0.5
    estimates = mean.prediction, scale, mean.bandwidth, variance.bandwidth
    return mean.prediction + scale * residuals, estimates


def _spread_rank(observed: Floats, scenarios: Floats, spread: Floats) -> Floats:
    """Exactly uniform when the observation and its scenarios are exchangeable, ties or not."""
    below = (scenarios < observed[:, None]).sum(axis=1)
    tied = (scenarios == observed[:, None]).sum(axis=1)
    return np.asarray((below + spread * (tied + 1)) / (scenarios.shape[1] + 1))
