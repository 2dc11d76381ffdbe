"""Forecasts that are not laws: ensembles and quantiles."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from gofcore._types import Floats
from gofcore.errors import InputError

_ROUNDING = 1e-9  # Quantiles that cross by this share of their size are taken as equal.


class Ensemble:
    """Forecasts as equally likely values: ensemble members, posterior draws or scenarios.

    Parameters
    ----------
    members : array_like of shape (n, m)
        One row for each outcome. A DataFrame's dates are checked against those of the outcomes.

    Examples
    --------
    >>> Ensemble([[1.2, 0.7, 1.9], [0.4, 0.1, 0.8]])
    Ensemble(cases=2, members=3)
    """

    def __init__(self, members: ArrayLike) -> None:
        self.members = _as_table(members, "members")
        self._index = _index_of(members)
        if self.members.ndim != 2:
            raise InputError(
                f"members must have one row for each outcome and one column for each member; got "
                f"the shape {self.members.shape}."
            )

    def __repr__(self) -> str:
        cases, members = self.members.shape
        return f"Ensemble(cases={cases}, members={members})"


class Quantiles:
    """Forecasts as quantiles. A value at risk is a quantile of the return, at one low level.

    Parameters
    ----------
    values : array_like of shape (n, k)
        One row for each outcome. With one level, a flat series will do.
    levels : array_like of shape (k,)
        The probability below each column's quantile, between 0 and 1.

    Examples
    --------
    >>> Quantiles([[8, 10, 13], [9, 12, 16]], [0.1, 0.5, 0.9])
    Quantiles(cases=2, levels=[0.1, 0.5, 0.9])
    """

    def __init__(self, values: ArrayLike, levels: ArrayLike) -> None:
        given = _checked_levels(levels)
        table = _as_table(values, "values")
        if table.ndim == 1 and given.size == 1:
            table = table[:, None]
        if table.shape[1:] != given.shape:
            raise InputError(
                f"values must have one row for each outcome and one column for each of the "
                f"{given.size} level(s); got the shape {table.shape}."
                + " Transpose them."
                * (table.shape[:1] == given.shape and table.ndim == 2)
            )
        order = np.argsort(given)
        self._index = _index_of(values)
        self.levels = given[order]
        self.values = self._uncrossed(table[:, order])

    def __repr__(self) -> str:
        return f"Quantiles(cases={len(self.values)}, levels={self.levels.tolist()})"

    def _uncrossed(self, values: Floats) -> Floats:
        with np.errstate(invalid="ignore"):
            crossed = np.diff(values, axis=1) < -_ROUNDING * np.abs(values[:, 1:])
        if not crossed.any():
            return np.maximum.accumulate(values, axis=1)
        row, j = np.argwhere(crossed)[0]
        as_losses = self.levels[-1] < 0.5 and (values < 0).mean() < 0.1 and crossed.mean() > 0.5
        remedy = (
            "If they are values at risk given as positive losses, change their sign."
            if as_losses
            else "Check that the levels match the columns. If the model lets its quantiles cross, "
            "sort each row, as np.sort(values, axis=1) does."
        )
        raise InputError(
            f"The quantiles cross in {crossed.any(axis=1).sum():,} row(s), the first at "
            f"{row_name(self._index, row)}: {values[row, j]:g} at the level {self.levels[j]:g}, "
            f"but {values[row, j + 1]:g} at {self.levels[j + 1]:g}. {remedy}"
        )


def row_name(index: pd.Index | None, row: int) -> str:
    """A row by its date, by its label in a named index, or else by its position."""
    if isinstance(index, pd.DatetimeIndex):
        return str(index[row]).removesuffix(" 00:00:00")
    if index is None or (index.name is None and index.dtype.kind in "iu"):
        return f"position {row}"
    return f"{index.name or ''} {index[row]}".strip()


def _index_of(table: object) -> pd.Index | None:
    return table.index if isinstance(table, pd.Series | pd.DataFrame) else None


def _as_table(table: Any, name: str) -> Floats:
    """Every gap becomes NaN."""
    try:
        if isinstance(table, pd.Series | pd.DataFrame):
            kinds = {dtype.kind for dtype in pd.DataFrame(table).dtypes}
        else:
            kinds = {np.asarray(table).dtype.kind}
        if not kinds <= set("biufO"):
            raise TypeError("it holds text or dates")
        if isinstance(table, pd.Series | pd.DataFrame):
            table = table.to_numpy(dtype=np.float64, na_value=np.nan)
        if isinstance(table, np.ma.MaskedArray):
            table = np.ma.filled(table.astype(np.float64), np.nan)
        values = np.asarray(table, dtype=np.float64, order="C")
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} must be a table of numbers with rows of equal length ({error})."
        ) from None
    if not values.size:
        raise InputError(f"{name} is empty.")
    return values


def _checked_levels(levels: ArrayLike) -> Floats:
    given = _as_table(levels, "levels").ravel()
    wrong = np.flatnonzero(~((given > 0) & (given < 1)))
    if wrong.size:
        remedy = "Give each column the probability below its quantile."
        if given.min() >= 0 and 2 <= given.max() <= 100:
            remedy = "Divide percentages by 100."
        elif given[wrong[0]] in (0, 1):
            remedy = "Leave out a minimum (0) or a maximum (1), with its column."
        raise InputError(
            f"levels must lie strictly between 0 and 1; got {given[wrong[0]]:g} at position "
            f"{wrong[0]}. {remedy}"
        )
    distinct, counts = np.unique(given, return_counts=True)
    if distinct.size < given.size:
        raise InputError(
            f"levels has {distinct[counts.argmax()]:g} more than once; give each column its own."
        )
    return given
