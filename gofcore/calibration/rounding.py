"""Values that were rounded to a stated step."""

from dataclasses import replace

import numpy as np

from gofcore._checks import check_real
from gofcore._dated import DatedSeries, as_dated_series
from gofcore._types import Floats
from gofcore.calibration.intervals import even_positions
from gofcore.errors import InputError
from gofcore.families.fitting import Fit, family_of, fit

_IMPUTATIONS = 6
_OFF_LATTICE = 0.25


def on_lattice(series: DatedSeries, resolution: float) -> tuple[DatedSeries, float]:
    """The checked step, and the values as its exact multiples if they are nearly so.

    Hundredths of an inch, printed in tenths of a millimetre, lie near multiples of 0.254.
    """
    step, distinct = check_real(resolution, "resolution", 0), np.unique(series.values)
    multiples = np.rint(distinct / step)
    if np.abs(distinct / step - multiples).max() < _OFF_LATTICE and np.diff(multiples).all():
        return replace(series, values=step * np.rint(series.values / step)), step
    gaps = np.diff(distinct)
    if np.median(gaps) < 0.99 * step:
        raise InputError(
            f"resolution is {step:g}, but x has values only {gaps.min():.3g} apart, so it was not "
            "rounded that coarsely. State the step between the values that x can take."
        )
    return series, step


def fit_rounded(series: DatedSeries, family: str | Fit, step: float) -> Fit:
    """Spread the values over their rounding intervals as the fit would, refit, and repeat.

    A fit to the rounded values alone would be too wide, by a variance of step² / 12.
    """
    rounded, law = series.values, family_of(family)
    if law.discrete:
        if step != 1:
            raise InputError(
                f"resolution is {step:g}, but {law.description} is fitted to exact counts. Leave "
                "it out, or name a continuous family."
            )
        return fit(series, family)
    low, high, position = rounded - step / 2, rounded + step / 2, even_positions(rounded)
    # A 0 or a 1 that ends the data's range may end the family's too, so the first guess stays in.
    floor = 0 if rounded.min() == 0 else -np.inf
    ceiling = 1 if rounded.max() == 1 else np.inf
    start, stop = np.maximum(low, floor), np.minimum(high, ceiling)
    values: Floats = start + position * (stop - start)
    if law.has_atoms:
        values[rounded == 0] = 0
    fitted = fit(replace(series, values=values), family)
    for _ in range(_IMPUTATIONS):
        below, above = fitted.cdf(low), fitted.cdf(high)
        drawn = fitted.ppf(np.clip(below + position * (above - below), 0, 1))
        values = np.where((drawn >= low) & (drawn <= high), drawn, values)
        fitted = fitted.refit(values)
    return fitted


def rounded_aic(values: Floats, family: str, resolution: float) -> float:
    """From the probabilities of the rounding intervals, and not the density at their middles."""
    series, step = on_lattice(as_dated_series(values), resolution)
    fitted = fit_rounded(series, family, step)
    low, high = series.values - step / 2, series.values + step / 2
    # Each tail is precise from its own side only.
    masses = np.maximum(fitted.cdf(high) - fitted.cdf(low), fitted.sf(low) - fitted.sf(high))
    loglik = float(np.log(masses.clip(1e-300)).sum())
    return fitted.aic + 2 * (fitted.loglik - loglik)
