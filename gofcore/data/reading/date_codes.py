"""Dates that are written as numbers."""

import numpy as np

from gofcore._types import Floats
from gofcore.data.reading.dates import Stamps, duration, from_parts, is_ordered

FIRST_YEAR, LAST_YEAR = 1500, 2200

_CLOCK_UNITS = ((3600 * 10**6, 24), (60 * 10**6, 59), (10**6, 59))  # In µs, with the largest count.


def from_numbers(values: Floats, *, named: bool) -> Stamps | None:
    """The dates, or None if the numbers make no sense as dates.

    Digits are tried as a calendar first: 2024, 2024.01, 202401, 20240131, 202401310930. Only under
    a date's name may they also be 20241, 2024031, or count days or seconds from an epoch.
    """
    low, high = values.min(), values.max()
    if low >= 1000 and high < LAST_YEAR + 1:
        return _from_years(values)
    calendar = _from_digits(values, named)
    if calendar is not None and np.isnat(calendar).mean() < 0.2:  # The others are slips.
        return None if np.isnat(calendar).any() else calendar
    if named and low >= 10_000 and high <= 80_000:
        return np.datetime64("1899-12-30") + duration(np.round(values * 86_400))
    if named and low >= 1e8 and high <= 5e12:
        return np.datetime64("1970-01-01") + duration(values / (1000 if high > 5e9 else 1))
    return None


def from_day_of_year(years: Floats, days: Floats) -> Stamps:
    starts = from_parts(years, 1, 1)
    stamps = starts + duration((days - 1) * 86_400)
    within = stamps.astype("datetime64[Y]") == starts.astype("datetime64[Y]")
    return np.where(within, stamps, np.datetime64("NaT", "us"))


def _from_digits(values: Floats, named: bool) -> Stamps | None:
    usual = f"{np.median(values[:: 1 + values.size // 1000]):.0f}"
    extra = len(usual) - 4
    if not (0 < extra <= 10 and FIRST_YEAR <= int(usual[:4]) <= LAST_YEAR):
        return None
    rest = np.clip(values, 0, 1e15).astype(np.int64)
    valid = (rest == values) & (rest >= FIRST_YEAR * 10**extra) & (rest < LAST_YEAR * 10**extra)
    if extra % 2:
        years, part = np.divmod(values, 10**extra)
        if not named or extra > 3:
            return None
        return from_parts(years, 3 * part - 2, 1) if extra == 1 else from_day_of_year(years, part)
    pairs = []  # From the seconds up to the month.
    for _ in range(extra // 2):
        higher = rest // 100
        pairs.append(rest - 100 * higher)
        rest = higher
    month, *pairs = pairs[::-1]
    stamps = from_parts(rest, month, pairs[0] if pairs else 1)
    for count, (unit, most) in zip(pairs[1:], _CLOCK_UNITS, strict=False):
        stamps, valid = stamps + (count * unit).view("timedelta64[us]"), valid & (count <= most)
    return np.where(valid, stamps, np.datetime64("NaT", "us"))


def _from_years(values: Floats) -> Stamps | None:
    """Years; year.month, where 1871.1 is October; year.quarter; or years with their fractions."""
    years, fractions = np.floor(values), values % 1
    if not fractions.any():
        return from_parts(years, 1, 1)
    hundredths = np.round(fractions * 100)
    if np.allclose(fractions * 100, hundredths, atol=0.01, rtol=0):
        if hundredths.min() >= 1 and hundredths.max() <= 12:
            return from_parts(years, hundredths, 1)
        if set(hundredths) == {10, 20, 30, 40}:
            return from_parts(years, 3 * hundredths / 10 - 2, 1)
        if {11, 12, 20} <= set(hundredths) and not is_ordered(values):
            return None  # Here .1 is both January and October.
    step = np.median(np.diff(np.unique(values))) if np.ptp(values) else 1
    for months in (1, 3, 12):  # A fraction may mark the start or the middle of its period.
        if abs(step * 12 / months - 1) < 0.1:
            periods = np.floor(values * 12 / months + 0.1) * months
            return from_parts(periods // 12, periods % 12 + 1, 1)
    starts = from_parts(years, 1, 1)
    lengths = (from_parts(years + 1, 1, 1) - starts) / np.timedelta64(1, "s")
    return starts + duration(np.round(fractions * lengths))
