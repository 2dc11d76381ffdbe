"""A column of dates, and the time order that it gives the series."""

import contextlib
import re
from collections.abc import Sequence
from datetime import date
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gofcore._types import Floats, Integers
from gofcore.data.reading.date_spellings import ORDERS, parse_day, parse_time, split_time
from gofcore.data.reading.messages import Note, UnsettledError, counted, quoted

Stamps: TypeAlias = NDArray[np.datetime64]

_ORDER_NAMES = {"dmy": "day/month/year", "mdy": "month/day/year", "ymd": "year/month/day"}
_DIGITS_TO_NINES = str.maketrans("012345678", "9" * 9)
_NO_DATE = np.datetime64("NaT", "us")


def parse_dates(
    cells: Sequence[str], lines: Sequence[int], order: str | None, notes: list[Note]
) -> Stamps:
    """Each distinct day and time is parsed once, which is what makes long files quick."""
    if (plain := _plain_iso(cells)) is not None:
        return plain
    halves = [split_time(cell.strip()) for cell in cells]
    day_codes, days = pd.factorize(np.array([day for day, _ in halves], dtype=object))
    time_codes, times = pd.factorize(np.array([time for _, time in halves], dtype=object))
    clock = _clock([parse_time(time) or (np.nan, 0) for time in times], notes)[time_codes]
    parsed = [parse_day(day) for day in days]
    readings = {
        name: _calendar([day.get(name, (2000, 0, 0)) for day in parsed])[day_codes] + clock
        for name in ([order] if order else ORDERS)
    }
    valid = {name: stamps for name, stamps in readings.items() if not np.isnat(stamps).any()}
    if not valid:
        best = min(readings.values(), key=lambda stamps: int(np.isnat(stamps).sum()))
        row = int(np.isnat(best).argmax())
        raise not_a_date(cells[row], lines[row])
    stamps = _one_reading(valid, cells, notes)
    if not (is_ordered(stamps) or re.search(r"\d{4}", days[0])):  # Jan 02 may have no year at all.
        raise without_dates(
            f"Dates such as {quoted(cells[0])} are out of order, and too short to sort safely. "
            "Write their years in full"
        )
    return stamps


def not_a_date(cell: object, line: int) -> UnsettledError:
    return without_dates(
        f"Line {line} has {quoted(cell)} where a date like the others is expected. Correct it"
    )


def without_dates(cause: str) -> UnsettledError:
    return UnsettledError(f"{cause}, or read the rows in the file's order.", "dates", [False])


def from_parts(years: Floats, months: Floats | int, days: Floats | int) -> Stamps:
    """Dates from their parts, with NaT for those that the calendar does not have."""
    parts = np.array(np.broadcast_arrays(years, months, days))
    whole = ((parts == np.round(parts)) & (parts > 0) & (parts < 10_000)).all(axis=0)
    year, month, day = np.where(whole, parts, 1).astype(np.int64)
    first = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    stamps = first.astype("datetime64[D]") + (day - 1)
    exists = whole & (month <= 12) & (stamps.astype("datetime64[M]") == first)
    return np.where(exists, stamps.astype("datetime64[us]"), _NO_DATE)


def from_numbers(values: Floats, *, named: bool) -> Stamps | None:
    """Read 2024, 202401 or 20240131; under a date's name, also spreadsheet and Unix times."""
    low, high = values.min(), values.max()
    stamps = None
    if low >= 1000 and high <= 2200:
        stamps = from_parts(values, 1, 1)
    elif low >= 1500_01 and high <= 2200_12:
        stamps = from_parts(values // 100, values % 100, 1)
    elif low >= 1500_01_01 and high <= 2200_12_31:
        stamps = from_parts(values // 10_000, values // 100 % 100, values % 100)
    elif named and low >= 10_000 and high <= 80_000:
        stamps = np.datetime64("1899-12-30") + _duration(np.round(values * 86_400))
    elif named and low >= 1e8 and high <= 5e12:
        stamps = np.datetime64("1970-01-01") + _duration(values / (1000 if high > 5e9 else 1))
    return None if stamps is None or np.isnat(stamps).any() else stamps


def time_order(stamps: Stamps, lines: Sequence[int], notes: list[Note]) -> Integers:
    """The rows from oldest to newest."""
    rows = np.arange(stamps.size)
    steps = np.diff(stamps).astype(np.int64)
    _check_repeats(stamps, lines, notes)
    if (steps >= 0).all():
        return rows
    if (steps <= 0).all():
        notes.append(Note("The file runs newest first; it was put in time order.", urgent=True))
        return rows[::-1]
    stray = lines[int((steps * np.sign(np.median(steps)) <= 0).argmax()) + 1]
    text = f"The dates are out of order, first at line {stray}; the rows were put in time order."
    notes.append(Note(text, urgent=True))
    return np.argsort(stamps)


def is_ordered(values: NDArray[Any]) -> bool:
    return bool((values[1:] >= values[:-1]).all() or (values[1:] <= values[:-1]).all())


def _check_repeats(stamps: Stamps, lines: Sequence[int], notes: list[Note]) -> None:
    repeats = np.flatnonzero(pd.Index(stamps).duplicated())
    if not repeats.size:
        return
    fact = f"An earlier date is repeated on {counted(repeats.size, 'row')}"
    fact += f", first at line {lines[repeats[0]]}"
    if not is_ordered(stamps) or repeats.size > stamps.size / 3:
        raise without_dates(f"{fact}, so the table may hold several series. Keep one of them")
    notes.append(Note(f"{fact}; all were kept.", urgent=True))


def _plain_iso(cells: Sequence[str]) -> Stamps | None:
    """NumPy reads ISO dates far faster, and is trusted with them when all have one shape."""
    shapes = set("\n".join(cells).translate(_DIGITS_TO_NINES).split("\n"))
    if len(shapes) == 1 and re.fullmatch(r"9999-99-99([T ]99:99(:99(\.9{1,6})?)?)?", shapes.pop()):
        with contextlib.suppress(ValueError):
            return np.array(cells, dtype="datetime64[us]")
    return None


def _calendar(days: Sequence[tuple[int, int, int]]) -> Stamps:
    year, month, day = np.array(days, dtype=float).T
    short = year < 100
    if short.any():
        # 99 next to 00 is a step of one year, and the series ends no later than soon.
        run = np.unwrap(year[short], period=100)
        year[short] = run + 100 * ((date.today().year + 10 - run.max()) // 100)
    return from_parts(year, month, day)


def _clock(times: Sequence[tuple[float, int]], notes: list[Note]) -> NDArray[np.timedelta64]:
    seconds, offsets = np.array(times, dtype=float).T
    if np.ptp(offsets):
        notes.append(Note("The times have several offsets from UTC, and were converted to UTC."))
        seconds = seconds - offsets
    return _duration(seconds)


def _duration(seconds: Floats) -> NDArray[np.timedelta64]:
    return np.round(seconds * 1e6).astype("timedelta64[us]")


def _one_reading(readings: dict[str, Stamps], cells: Sequence[str], notes: list[Note]) -> Stamps:
    """Where 01/02/2024 can be read in two ways, take the only one that makes a calendar."""
    if _all_alike(readings):
        return next(iter(readings.values()))
    for test in (is_ordered, _is_regular):
        readings = {name: stamps for name, stamps in readings.items() if test(stamps)} or readings
    readings = {name: stamps for name, stamps in readings.items() if name != "ymd"} or readings
    if not _all_alike(readings):
        row = int((readings["dmy"] != readings["mdy"]).argmax())
        cause = f"Dates such as {quoted(cells[row])} could be day first or month first."
        raise UnsettledError(cause, "date_order", list(readings))
    name, stamps = next(iter(readings.items()))
    notes.append(Note(f"Dates were read as {_ORDER_NAMES[name]}, which spaces them best."))
    return stamps


def _all_alike(readings: dict[str, Stamps]) -> bool:
    first, *others = readings.values()
    return all(np.array_equal(first, other) for other in others)


def _is_regular(stamps: Stamps) -> bool:
    steps = np.abs(np.diff(stamps).astype(np.int64))
    return bool(steps.size and steps.max() <= 6 * np.median(steps))
