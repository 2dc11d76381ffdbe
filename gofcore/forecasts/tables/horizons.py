"""How many rows ahead each series of a table looks, which is how far its forecasts overlap."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from gofcore._checks import check_integer
from gofcore.errors import InputError
from gofcore.forecasts.tables.guessing import ForecastTable
from gofcore.forecasts.tables.names import listed, named

_HOUR = pd.Timedelta(hours=1)
_HOURS = ("hour", "hours", "hr", "hrs", "fhour", "fhr")


@dataclass(frozen=True, eq=False)
class Horizons:
    """The user's word comes first, then the dates of making and of outcome, then a column."""

    table: ForecastTable

    @property
    def description(self) -> str:
        layout, stated = self.table.layout, self.table.choices.horizon
        if stated is not None and not isinstance(stated, str):
            return f"{stated} step(s), as stated"
        if self.from_dates:
            open_then = "on or after" if self._origin_is_open else "after"
            return (
                f"in steps, the number of outcomes from {listed([str(layout.origin)])} to "
                f"{listed([str(layout.date)])}; those {open_then} the first were not yet known"
            )
        if layout.horizon is None:
            return "1 step, since no column gives it; if the forecasts overlap, set `horizon`"
        column = listed([layout.horizon])
        if self._hours_a_step:
            return f"{column}, taken as hours, with {self._hours_a_step:g} to a step"
        offset = f", plus {self._offset:g}" if self._offset else ""
        return f"{column}, in rows{offset}; if it counts hours, put “hours” in its name"

    def steps(self, rows: pd.DataFrame) -> int:
        layout, stated = self.table.layout, self.table.choices.horizon
        if stated is not None and not isinstance(stated, str):
            return check_integer(stated, "horizon", 1)
        if self.from_dates:
            pairs = rows[[layout.origin, layout.date]].dropna().drop_duplicates().to_numpy()
            known = np.searchsorted(
                pairs[:, 1], pairs[:, 0], "left" if self._origin_is_open else "right"
            )
            return int((np.arange(1, len(pairs) + 1) - known).max(initial=1))
        if layout.horizon is None:
            return 1
        ahead = np.nan_to_num(self._numbers[rows.index].max())
        return max(1, math.ceil(ahead / (self._hours_a_step or 1) + self._offset))

    @property
    def from_dates(self) -> bool:
        return self.table.layout.origin is not None and self.table.choices.horizon is None

    @cached_property
    def _origin_is_open(self) -> bool:
        """Whether the outcome dated at the origin is itself still to come, as it is in a hub."""
        frame, layout = self.table.frame, self.table.layout
        origin = str(layout.origin)
        return origin == "reference_date" or bool((frame[layout.date] <= frame[origin]).any())

    @cached_property
    def _column(self) -> "pd.Series[Any]":
        return self.table.frame[str(self.table.layout.horizon)]

    @cached_property
    def _numbers(self) -> "pd.Series[float]":
        column = self._column
        if column.dtype.kind == "m":
            column = column.dt.total_seconds() / _HOUR.total_seconds()
        if column.dtype.kind not in "iuf":
            column = column.astype(str).str.extract(r"((?<!\w)-?\d+|\d+)", expand=False)
        numbers = column.astype(np.float64)
        if numbers.isna().all():
            raise InputError(
                f"The column {listed([str(column.name)])} holds no numbers. Set `horizon` to the "
                "number of steps ahead."
            )
        return numbers

    @cached_property
    def _hours_a_step(self) -> float | None:
        """Weather forecasts give their lead time in hours, and are made once or twice a day."""
        date = self.table.layout.date
        if date is None or self.table.frame[date].dtype.kind != "M":
            return None
        by_lead = self.table.frame[date].groupby(self._numbers)
        spacing = by_lead.apply(lambda dates: dates.drop_duplicates().sort_values().diff().min())
        hours, leads = float(spacing.min() / _HOUR), self._numbers.dropna()
        said = self._column.dtype.kind == "m" or named([str(self._column.name)], _HOURS)
        synoptic = hours <= 24 and (leads % 3 == 0).all() and leads.max() >= 24
        return hours if hours > 0 and (said or synoptic) else None

    @cached_property
    def _offset(self) -> float:
        """If the horizons start at 0 or below, the lowest is the first unknown outcome."""
        return 0.0 if self._hours_a_step else max(0.0, 1 - float(self._numbers.min()))
