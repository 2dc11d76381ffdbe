"""A series at the public boundary, with the care that its dates call for."""

import inspect
import re
import sys
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gofcore._checks import MIN_LENGTH, as_series
from gofcore._types import Floats, Integers
from gofcore.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_ISO_DATE = r"\d{4}-\d{2}(-\d{2}([ T]\d{2}:\d{2}.*)?)?"
_COMPACT = {"year": "%Y", "date": "%Y%m%d"}  # Numbers are dates only under such a name.
_SPELLINGS = (
    *("%Y/%m/%d", "%m/%d/%Y", "%d/%m/%Y", "%d.%m.%Y", "%m-%d-%Y", "%d-%m-%Y"),
    *("%d-%b-%Y", "%d %b %Y", "%b %d, %Y", "%b %Y", "%B %Y"),
)


@dataclass(frozen=True, eq=False)
class DatedSeries:
    """Values in time order. `order` holds their positions as given, if they had to be moved."""

    values: Floats
    dates: "pd.DatetimeIndex | None" = None
    cautions: tuple[str, ...] = ()
    order: Integers | None = None

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.values, dtype, copy=copy)

    def place(self, i: int) -> str:
        """Where value i lies: "1898" or "2008-10-13", or "position 28" without dates."""
        if self.dates is None:
            return f"position {i}"
        return str(self.dates[int(i)].strftime(self.date_format))

    @property
    def wall_times(self) -> NDArray[np.datetime64] | None:
        """The dates by the clock on the wall, which a daily cycle follows."""
        return None if self.dates is None else self.dates.tz_localize(None).to_numpy()

    @cached_property
    def date_format(self) -> str:
        """The `strftime` format that shows the dates at their own precision."""
        dates = self.dates
        assert dates is not None
        if (dates != dates.normalize()).any():
            return "%Y-%m-%d %H:%M:%S" if np.any(dates.second) else "%Y-%m-%d %H:%M"
        if dates.is_year_start.all() or dates.is_year_end.all():
            return "%Y"
        return "%Y-%m" if dates.is_month_start.all() or dates.is_month_end.all() else "%Y-%m-%d"

    @contextmanager
    def naming_dates(self) -> Iterator[None]:
        """An error that names a position among these values names its date instead."""
        try:
            yield
        except InputError as error:
            error.args = (self.with_dates(str(error)),)
            raise

    def with_dates(self, message: str) -> str:
        return re.sub(r"position (\d+)", lambda at: self.place(int(at[1])), message)

    def dated_cautions(self, cautions: Iterable[str]) -> tuple[str, ...]:
        """Its own cautions, and then these with dates for positions."""
        return *self.cautions, *map(self.with_dates, cautions)

    def in_time_order(self, rows: NDArray[Any]) -> NDArray[Any]:
        """Move what came with the values, one row for each, as they were moved."""
        return rows if self.order is None else rows[self.order]

    def as_given(self, rows: NDArray[Any]) -> NDArray[Any]:
        """The inverse of `in_time_order`."""
        return rows if self.order is None else rows[np.argsort(self.order)]


def as_dated_series(
    x: ArrayLike | DatedSeries,
    name: str = "x",
    *,
    minimum: int = MIN_LENGTH,
    allow_constant: bool = False,
) -> DatedSeries:
    """`as_series`, which also puts a Series with dates in time order, with a warning."""
    if isinstance(x, DatedSeries):
        return x
    values = as_series(x, name, minimum=minimum, allow_constant=allow_constant)
    dates = dates_of(x)
    if dates is None:
        return DatedSeries(values)
    if dates.hasnans:
        caution = (
            f"{name} has {np.sum(dates.isna()):,} value(s) without a date, so its order could "
            "not be checked and was taken as given."
        )
        return DatedSeries(values, cautions=(caution,))
    order = _time_order(instants(dates))
    if order is not None:
        how = "newest first" if order[0] == values.size - 1 and order[-1] == 0 else "out of order"
        warn(f"{name} had its dates {how}, so its values were put in time order.")
        values, dates = values[order], dates[order]
    return DatedSeries(values, dates, _repeat_cautions(DatedSeries(values, dates), name), order)


def dates_of(x: object) -> "pd.DatetimeIndex | None":
    """The dates in the index of a Series or a table, in any of the forms that pandas gives."""
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(x, pandas.Series | pandas.DataFrame):
        return None
    levels = (x.index.get_level_values(level) for level in range(x.index.nlevels))
    found = [dates for level in levels if (dates := _as_dates(level)) is not None]
    return max(found, key=lambda dates: dates.nunique(), default=None)


def instants(dates: "pd.DatetimeIndex") -> NDArray[np.datetime64]:
    """Dates as NumPy holds them; in UTC, if they have a time zone."""
    return (dates if dates.tz is None else dates.tz_convert(None)).to_numpy()


def warn(message: str) -> None:
    """A warning that points at the caller's line, however deep in the package it arises."""
    frame, level = inspect.currentframe(), 1
    while frame is not None and frame.f_globals.get("__name__", "").startswith("gofcore."):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, UserWarning, stacklevel=level)


def _as_dates(index: Any) -> "pd.DatetimeIndex | None":
    import pandas as pd

    if isinstance(index, pd.DatetimeIndex):
        return index
    try:
        if isinstance(index, pd.PeriodIndex):
            return index.to_timestamp()
        if index.dtype.kind in "iuf" and (compact := _COMPACT.get(str(index.name).lower())):
            return _spelt(index.astype(str).str.removesuffix(".0"), [compact])
        if index.dtype.kind == "M" or index.inferred_type in ("date", "datetime", "datetime64"):
            return pd.DatetimeIndex(pd.to_datetime(list(index)))
        if index.inferred_type == "string" and index.str.fullmatch(_ISO_DATE).all():
            zoned = bool(index.str.contains(r":\d\d(?:\.\d+)?(?:Z|[+-]\d\d)").any())
            return pd.DatetimeIndex(pd.to_datetime(index, format="ISO8601", utc=zoned))
        if index.inferred_type == "string":
            return _spelt(index, _SPELLINGS)
    except (ValueError, TypeError):  # They only looked like dates.
        return None
    return None


def _spelt(texts: Any, spellings: Iterable[str]) -> "pd.DatetimeIndex | None":
    """Where day and month could be swapped, the reading that leaves the shortest gaps."""
    import pandas as pd

    readings = []
    for spelling in spellings:
        with suppress(ValueError):
            readings.append(pd.DatetimeIndex(pd.to_datetime(texts, format=spelling)))
    gaps = [dates.to_series().sort_values().diff().max() for dates in readings]
    return readings[gaps.index(min(gaps))] if readings else None


def _time_order(times: NDArray[np.datetime64]) -> Integers | None:
    """None if nothing moves. Series stacked end to end stay whole, each in time order."""
    rises, falls = int((times[1:] > times[:-1]).sum()), int((times[1:] < times[:-1]).sum())
    if not falls:
        return None
    repeats = np.unique(times, return_counts=True)[1]
    stacked = repeats.size <= 0.75 * times.size and min(rises, falls) < repeats.max()
    if stacked or not rises:
        return None if rises > falls else np.arange(times.size)[::-1]
    return np.argsort(times, kind="stable")


def _repeat_cautions(series: DatedSeries, name: str) -> tuple[str, ...]:
    assert series.dates is not None
    repeated = np.flatnonzero(series.dates.duplicated())
    if not repeated.size:
        return ()
    return (
        f"{name} has repeated dates: {repeated.size:,} value(s) share theirs with an earlier one, "
        f"the first at {series.place(repeated[0])}. If it holds several series, the dependence "
        "between them is not allowed for and a p-value can be far too small; take one at a time.",
    )
