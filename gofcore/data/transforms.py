"""The usual ways to turn levels into a stationary series."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gofcore._checks import check_choice
from gofcore._dated import as_dated_series, warn
from gofcore._types import Booleans, Floats
from gofcore.errors import InputError

TRANSFORMS = ("none", "log", "differences", "returns", "log returns")


def transform_series(series: ArrayLike, how: str) -> "pd.Series[float]":
    """Take the logarithm, the differences, the returns or the log returns of a series.

    Parameters
    ----------
    series : array_like
        Without gaps. A Series with dates is put in time order, with a warning if it was not.
    how : {"none", "log", "differences", "returns", "log returns"}
        Returns are ``x[t] / x[t-1] - 1`` and log returns ``log(x[t] / x[t-1])``, not in percent.

    Returns
    -------
    pandas.Series
        With the name and the index of `series`. A change is dated by its end, so the series of
        changes lacks the first date.

    Examples
    --------
    >>> import gofcore
    >>> gofcore.transform_series([100, 125, 62.5], "returns").tolist()
    [0.25, -0.5]
    """
    check_choice(how, "how", TRANSFORMS)
    dated = as_dated_series(series, "The series", minimum=2, allow_constant=True)
    values = dated.values
    for caution in dated.cautions:
        warn(caution)
    if isinstance(series, pd.DataFrame):
        series = series.iloc[:, 0]
    labelled = series if isinstance(series, pd.Series) else pd.Series(values)
    with np.errstate(over="ignore"), dated.naming_dates():
        transformed = _apply(values, how)
    if not np.isfinite(transformed).all():
        raise InputError(f"The {how} of this series are too large to hold; rescale it.")
    index = labelled.index if dated.order is None else labelled.index[dated.order]
    index = index[values.size - transformed.size :]
    return pd.Series(transformed, index=index, name=labelled.name)


def _apply(values: Floats, how: str) -> Floats:
    if how == "none":
        return values
    if how == "differences":
        return np.diff(values)
    if how == "returns":
        # The last value divides nothing, so a price may end at zero.
        _refuse(values, np.append(values[:-1] <= 0, values[-1] < 0), how)
        return np.diff(values) / values[:-1]
    _refuse(values, values <= 0, how)
    return np.log(values) if how == "log" else np.log(values[1:] / values[:-1])


def _refuse(values: Floats, unusable: Booleans, how: str) -> None:
    positions = np.flatnonzero(unusable)
    if positions.size:
        raise InputError(
            f"The transform {how!r} needs positive levels, and {positions.size:,} value(s) are "
            f"zero or negative, the first ({values[positions[0]]:g}) at position {positions[0]}. "
            "Use 'differences', or 'none' if the series holds changes already."
        )
