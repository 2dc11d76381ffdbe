"""A column of dates, and the time order that it gives the series."""

import contextlib
import re
from collections.abc import Sequence
from datetime import date
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from gofcore._types import Floats, Integers
from gofcore.data.reading.date_shapes import DateCells, days_and_times
from gofcore.data.reading.date_spellings import ORDERS, Day, parse_day, parse_time, split_year
from gofcore.data.reading.messages import Note, UnsettledError, counted, quoted
from gofcore.data.reading.names import spelled
from gofcore.data.reading.numerals import Cell
from gofcore.errors import ReadError

Stamps: TypeAlias = NDArray[np.datetime64]

_ORDER_NAMES = {"dmy": "day/month/year", "mdy": "month/day/year", "ymd": "year/month/day"}
_NEWEST_FIRST = "The file runs newest first; it was put in time order."
_PLAIN_ISO = re.compile(r"1111-11-11([T ]11:11(:11(\.1{1,6})?)?)?")  # NumPy is trusted with these.
_NO_DATE = np.datetime64("NaT", "us")


def parse_dates(
    cells: DateCells, lines: Sequence[int], order: str | None, notes: list[Note]
) -> Stamps:
    """Each distinct day and time is parsed once, which is what makes long files quick."""
    shapes = cells.shapes.texts
    if len(shapes) == 1 and _PLAIN_ISO.fullmatch(shapes[0]):
        with contextlib.suppress(ValueError):
            return cells.cells.astype("datetime64[us]")
    (codes, days), (time_codes, times) = days_and_times(cells)
    clock = _clock([parse_time(time) or (np.nan, 0) for time in times], notes)[time_codes]
    parsed = _split_years(days, notes) or [parse_day(day) for day in days]
    readings = {
        name: _calendar([day.get(name, (2000, 0, 0)) for day in parsed])[codes] + clock
        for name in ([order] if order else ORDERS)
    }
    valid = {name: stamps for name, stamps in readings.items() if not np.isnat(stamps).any()}
    if not valid:
        best = min(readings.values(), key=lambda stamps: int(np.isnat(stamps).sum()))
        row = int(np.isnat(best).argmax())
        unread = np.isnat(best).all() and cells.all_differ()
        raise not_a_date(cells.text(row), lines[row], bool(unread) or run_forward(best))
    stamps = _one_reading(valid, cells, notes)
    if not (
        is_ordered(stamps) or re.search(r"\d{4}", cells.text(0))
    ):  # Jan 02 may have no year at all.
        raise without_dates(
            f"Dates such as {quoted(cells.text(0))} are out of order, and too short to sort "
            "safely. Write their years in full",
            safe=cells.all_differ(),
        )
    return stamps


def _split_years(days: list[str], notes: list[Note]) -> list[dict[str, Day]]:
    """2001-02 is a month, unless every date is a year and the next."""
    if len(days) < 2 or not all(map(split_year, days)):
        return []
    notes.append(Note(f"Years such as {quoted(days[0])} were dated by the first of the two."))
    return [dict.fromkeys(ORDERS, Day(int(day[:4]), 1, 1)) for day in days]


def parse_times(cells: Sequence[Cell], lines: Sequence[int]) -> NDArray[np.timedelta64]:
    """Times of day that stand in a column of their own."""
    codes, texts = pd.factorize(np.array(cells, dtype=object))
    padded = [text.zfill(4) if text else text for text in map(spelled, texts)]  # 30 is 00:30.
    clock = _clock([parse_time(text) or (np.nan, 0) for text in padded], [])[codes]
    if np.isnat(clock).any():
        row = int(np.isnat(clock).argmax())
        raise not_a_date(cells[row], lines[row], safe=False)
    return clock


def not_a_date(cell: object, line: int, safe: bool) -> ReadError:
    cause = f"Line {line} has {quoted(cell)} where a date like the others is expected. Correct it"
    return without_dates(cause, safe)


def without_dates(cause: str, safe: bool) -> ReadError:
    """Offers the file's order only where that is `safe`: one series, oldest first."""
    if not safe:
        return ReadError(f"{cause}.")
    return UnsettledError(f"{cause}, or read the rows in the file's order.", "dates", [False])


def run_forward(stamps: Stamps) -> bool:
    """Whether each date is later than the last, but for a few that are unknown."""
    known = stamps[~np.isnat(stamps)]
    few = stamps.size - known.size <= max(1, stamps.size / 20)
    return few and bool((known[1:] > known[:-1]).all())


def from_parts(years: NDArray[Any], months: ArrayLike, days: ArrayLike) -> Stamps:
    """Dates from their parts, with NaT for those that the calendar does not have."""
    given = np.broadcast_arrays(years, months, days)
    changes = np.any([part[1:] != part[:-1] for part in given], axis=0)
    starts = np.flatnonzero(np.append(True, changes))  # A day's many rows are worked out once.
    parts = np.array([part[starts] for part in given])
    whole = ((parts == np.round(parts)) & (parts > 0) & (parts < 10_000)).all(axis=0)
    year, month, day = np.where(whole, parts, 1).astype(np.int64)
    first = ((year - 1970) * 12 + month - 1).astype("datetime64[M]")
    stamps = first.astype("datetime64[D]") + (day - 1)
    exists = whole & (month <= 12) & (stamps.astype("datetime64[M]") == first)
    stamps = np.where(exists, stamps.astype("datetime64[us]"), _NO_DATE)
    return np.repeat(stamps, np.diff(starts, append=years.size))


def time_order(stamps: Stamps, lines: Sequence[int], notes: list[Note]) -> Integers:
    """The rows from oldest to newest."""
    rows = np.arange(stamps.size)
    steps = np.diff(stamps).astype(np.int64)
    if (repeats := repeated(stamps)).size:
        _check_repeats(stamps, repeats, lines, notes)
    if (steps >= 0).all():
        return rows
    if (steps <= 0).all():
        notes.append(Note(_NEWEST_FIRST, urgent=True))
        return rows[::-1]
    stray = lines[int((steps * np.sign(np.median(steps)) <= 0).argmax()) + 1]
    text = f"The dates are out of order, first at line {stray}; the rows were put in time order."
    notes.append(Note(text, urgent=True))
    return np.argsort(stamps)


def table_order(stamps: Stamps, lines: Sequence[int], notes: list[Note]) -> Integers:
    """As for a series. Where dates repeat, the rows move only if they run backwards."""
    if not repeated(stamps).size:
        return time_order(stamps, lines, notes)
    steps = np.diff(stamps).astype(np.int64)
    if (steps < 0).sum() <= 2 * (steps > 0).sum():
        return np.arange(stamps.size)
    notes.append(Note(_NEWEST_FIRST, urgent=True))
    return np.argsort(stamps, kind="stable")


def repeated(stamps: Stamps) -> Integers:
    """The rows that repeat an earlier row's date."""
    if is_ordered(stamps):
        return np.flatnonzero(stamps[1:] == stamps[:-1]) + 1
    return np.flatnonzero(pd.Index(stamps).duplicated())


def with_centuries(years: Floats) -> Floats:
    """99 next to 00 is a step of one year, and the series ends no later than soon."""
    years, short = years.copy(), years < 100
    if short.any():
        run = np.unwrap(years[short], period=100)
        years[short] = run + 100 * ((date.today().year + 10 - run.max()) // 100)
    return years


def is_ordered(values: NDArray[Any]) -> bool:
    return bool((values[1:] >= values[:-1]).all() or (values[1:] <= values[:-1]).all())


def _check_repeats(
    stamps: Stamps, repeats: Integers, lines: Sequence[int], notes: list[Note]
) -> None:
    fact = f"An earlier date is repeated on {counted(repeats.size, 'row')}"
    fact += f", first at line {lines[repeats[0]]}"
    if is_ordered(stamps) and repeats.size <= stamps.size / 3:
        notes.append(Note(f"{fact}; all were kept.", urgent=True))
        return
    # Events fall on some days more often than on others; interleaved series do not.
    rows_a_date = np.unique(stamps, return_counts=True)[1]
    irregular = np.bincount(rows_a_date).max() < rows_a_date.size / 2 and rows_a_date.max() > 3
    cause = f"{fact}, so the table may hold several series. Keep one of them, or label them"
    raise without_dates(cause, safe=bool(irregular and (stamps[1:] >= stamps[:-1]).all()))


def _calendar(days: Sequence[tuple[int, int, int]]) -> Stamps:
    year, month, day = np.array(days, dtype=float).T
    return from_parts(with_centuries(year), month, day)


def _clock(times: Sequence[tuple[float, int]], notes: list[Note]) -> NDArray[np.timedelta64]:
    seconds, offsets = np.array(times, dtype=float).T
    if np.ptp(offsets):
        notes.append(Note("The times have several offsets from UTC, and were converted to UTC."))
        seconds = seconds - offsets
    return duration(seconds)


def duration(seconds: Floats) -> NDArray[np.timedelta64]:
    return np.round(seconds * 1e6).astype("timedelta64[us]")


def _one_reading(readings: dict[str, Stamps], cells: DateCells, notes: list[Note]) -> Stamps:
    """Where 01/02/2024 can be read in two ways, take the only one that makes a calendar."""
    if _all_alike(readings):
        return next(iter(readings.values()))
    for test in (is_ordered, _is_regular):
        readings = {name: stamps for name, stamps in readings.items() if test(stamps)} or readings
    readings = {name: stamps for name, stamps in readings.items() if name != "ymd"} or readings
    if not _all_alike(readings):
        row = int((readings["dmy"] != readings["mdy"]).argmax())
        cause = f"Dates such as {quoted(cells.text(row))} could be day first or month first."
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
