"""Dates on an axis: as milliseconds since 1970 to draw, and at their own precision to read."""

from collections.abc import Iterable
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from gofcore._types import Floats

DateUnit = Literal["year", "quarter", "month", "day", "minute", "second"]
Dates = NDArray[np.datetime64]

DATES_SCRIPT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")

_NUMPY_UNITS: dict[DateUnit, Literal["Y", "M", "D", "m", "s"]] = {
    "year": "Y",
    "quarter": "M",
    "month": "M",
    "day": "D",
    "minute": "m",
    "second": "s",
}


def as_dates(values: object) -> Dates | None:
    """The local times of datetimes or periods, or None if the values are something else."""
    if isinstance(values, pd.Timestamp | pd.Period):
        values = pd.Index([values])
    dtype = getattr(values, "dtype", None)
    if isinstance(values, pd.Index | pd.Series):
        if isinstance(dtype, pd.PeriodDtype):
            return as_dates(pd.PeriodIndex(values).to_timestamp())
        if isinstance(dtype, pd.DatetimeTZDtype):
            return as_dates(pd.DatetimeIndex(values).tz_localize(None))
    if getattr(dtype, "kind", None) != "M":
        return None
    return np.atleast_1d(np.asarray(values)).astype("datetime64[ms]")


def positions(values: ArrayLike) -> Floats:
    """Where numbers or dates lie along an axis."""
    dates = as_dates(values)
    if dates is None:
        return np.atleast_1d(np.asarray(values, dtype=float))
    return np.where(np.isnat(dates), np.nan, dates.astype(np.int64))


def date_unit(groups: Iterable[object]) -> DateUnit | None:
    """The coarsest unit that loses nothing of any dates in the groups; None if there are none."""
    found = [dates for dates in map(as_dates, groups) if dates is not None and dates.size]
    if not found:
        return None
    dates = np.concatenate(found)
    dates = dates[~np.isnat(dates)]
    if not _whole(dates, "D"):
        return "minute" if _whole(dates, "m") else "second"
    # Agencies date a period by its first day or by its last.
    for starts in (dates, dates + np.timedelta64(1, "D")):
        if _whole(starts, "Y"):
            return "year"
        if _whole(starts, "M"):
            return "month" if (starts.astype("datetime64[M]").astype(int) % 3).any() else "quarter"
    return "day"


def date_labels(at: Floats, unit: DateUnit) -> list[str]:
    """Positions on a date axis as text, such as 1871, 1871-Q2 or 1871-04-30."""
    dates = np.where(np.isfinite(at), at, 0).astype(np.int64).astype("datetime64[ms]")
    texts = np.datetime_as_string(dates, _NUMPY_UNITS[unit]).tolist()
    if unit == "quarter":
        texts = [f"{text[:-2]}Q{(int(text[-2:]) + 2) // 3}" for text in texts]
    return [
        text.replace("T", " ") if known else ""
        for text, known in zip(texts, np.isfinite(at), strict=True)
    ]


def _whole(dates: Dates, unit: str) -> bool:
    return bool((dates.astype(f"datetime64[{unit}]") == dates).all())
