"""One date or time of day, as people write it."""

import re
import unicodedata
from collections.abc import Sequence
from datetime import date
from itertools import pairwise
from typing import NamedTuple

ORDERS = ("dmy", "mdy", "ymd")
FREQUENCIES = ("days", "weeks", "months", "quarters", "half years", "years")

# English, German, French, Spanish, Italian, Dutch and Portuguese, without accents.
_MONTH_NAMES = (
    "january januar janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_MONTHS = {
    name[:length]: number
    for number, names in enumerate(_MONTH_NAMES, 1)
    for name in names.split()
    for length in (3, 4, None)
}
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? +")
_NAME = r"(?P<name>[a-z]{3,10})\.?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_SPELLINGS = [
    re.compile(pattern)
    for pattern in (
        r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<year>\d{4})(?:[-/]|[- ]?mm?)(?P<month>\d\d?)",
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
        r"(?P<year>\d{4})年(?P<month>\d\d?)月(?:(?P<day>\d\d?)日)?",
        r"(?P<year>\d{4})[-:/ ]?[qtk](?P<quarter>[1-4])",
        rf"q(?P<quarter>[1-4])[-/ ]{_YEAR}",
        rf"(?P<quarter>[1-4])q[- ]?{_YEAR}",
        r"(?P<year>\d{4})[- ]?[hs](?P<half>[12])",
        r"(?P<year>\d{4})[- ]?w(?P<week>\d\d?)",
        r"(?P<year>\d{4})m(?P<month>\d\d)d(?P<day>\d\d)",
        rf"{_DAY}\.?[-/ ]?{_NAME},?[-/ ]?{_YEAR}",
        rf"{_NAME}[-/ ]{_DAY},?[-/ ]{_YEAR}",
        rf"{_NAME},?[-/ ]{_YEAR}",
        rf"(?P<year>\d{{4}})[-/ ]{_NAME}(?:[-/ ]{_DAY})?",
    )
]
_THREE_NUMBERS = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)\.?")
_TIME = re.compile(
    r"(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?(?:([ap])\.?m\.?)?"
    r" ?(?:z|[a-z]{3,4})?(?:([-+])(\d\d):?(\d\d)?)?"
)
# Without colons, a time is known by the mark before it: 20240131T0930, 2024-01-31T09.
_PACKED_DAY = re.compile(r"(\d{8}|\d{4}-\d\d-\d\d(?=T))[-T:_]((?:\d\d){1,3}Z?)")
_PACKED_TIME = re.compile(r"(\d\d)(\d\d)?(\d\d)?z?")
_END_OF_SPAN = re.compile(r"(?<=[\dz])(?:/\d{4}-\d\d-\d\d| [-–] \d+[-/.:]\d).*")
_SPLIT_YEAR = re.compile(r"((?:1[5-9]|2[01])\d\d)[-/–](\d\d|\d{4})")
_MONTH_INITIALS = "djfmamjjasondj"
_YEAR_NAME = re.compile(r"(?:[A-Z]{1,2}|YR)?((?:1[5-9]|2[01])\d\d)(?: \[.*\])?")
_DIGITS_TO_ONES = str.maketrans("023456789", "1" * 9)
_MAX_LABELS = 30


class Day(NamedTuple):
    """A calendar date, not yet checked. The year may have two digits."""

    year: int
    month: int
    day: int


def split_time(text: str) -> tuple[str, str]:
    """The date and the time of day, either of which may be empty."""
    if packed := _PACKED_DAY.fullmatch(text):
        return packed[1], packed[2]
    colon = text.find(":")
    if colon < 1 or not text[colon + 1 : colon + 2].isdigit():
        return text, ""
    start = colon - 2 if text[colon - 2 : colon].isdigit() else colon - 1
    return text[:start].rstrip("T ,_"), text[start:]


def parse_day(text: str) -> dict[str, Day]:
    """The date under each order of day, month and year that it can be read in."""
    text = _WEEKDAY.sub("", _END_OF_SPAN.sub("", _folded(text)))
    if match := _THREE_NUMBERS.fullmatch(text):
        first, second, third = int(match[1]), int(match[3]), int(match[4])
        days = {"dmy": Day(third, second, first), "mdy": Day(third, first, second)}
        days["ymd"] = Day(first, second, third)
    else:
        day = _spelled_day(text)
        days = dict.fromkeys(ORDERS, day) if day else {}
    return {order: day for order, day in days.items() if 0 < day.month < 13 and 0 < day.day < 32}


def parse_time(text: str) -> tuple[float, int] | None:
    """Seconds since midnight, and the seconds by which that clock is ahead of UTC."""
    text = _END_OF_SPAN.sub("", text.strip().lower())
    if packed := _PACKED_TIME.fullmatch(text):
        text = ":".join(packed.groups("00"))
    match = _TIME.fullmatch(text or "0:00")
    if not match:
        return None
    hour, minute, second, half, sign, zone_hours, zone_minutes = match.groups("0")
    hours = int(hour) if half == "0" else int(hour) % 12 + 12 * (half == "p")
    if hours > 24 or int(minute) > 59:
        return None
    offset = (-60 if sign == "-" else 60) * (60 * int(zone_hours) + int(zone_minutes))
    return 3600 * hours + 60 * int(minute) + float(second.replace(",", ".")), offset


def month_number(text: str) -> int | None:
    text = _folded(text).rstrip(".")
    return int(text[1:]) if re.fullmatch(r"m(0[1-9]|1[0-2])", text) else _MONTHS.get(text)


def quarter_number(text: str) -> int | None:
    match = re.fullmatch(r"(?:q|qtr ?)0?([1-4])", _folded(text))
    return int(match[1]) if match else None


def season_number(text: str) -> int | None:
    """The middle one of three months, such as DJF."""
    return _MONTH_INITIALS.find(_folded(text)) + 1 or None if len(text.strip()) == 3 else None


def split_year(text: str) -> int | None:
    """The first of two years, such as 1999/00."""
    match = _SPLIT_YEAR.fullmatch(text.strip())
    return int(match[1]) if match and str(int(match[1]) + 1).endswith(match[2]) else None


def is_date(text: str) -> bool:
    day, time = split_time(text.strip())
    if not time and day.isdecimal():
        return False  # Only its column can tell whether 20240131 is a date.
    is_day = len(day) < 40 and bool(parse_day(day) or split_year(day))
    return is_day and parse_time(time) is not None


def is_time(text: str) -> bool:
    return ":" in text and parse_time(text) is not None


def period_columns(names: Sequence[str]) -> dict[int, str]:
    """The positions and dates of the names that are a run of years, or other periods."""
    found = {}
    for position, name in enumerate(names):
        if year := _YEAR_NAME.fullmatch(name):
            found[position] = year[1]
        elif is_date(name):
            found[position] = name
        elif not found and position > _MAX_LABELS:
            break
    years = [int(date) for date in found.values() if date.isdecimal()]
    if len(years) > 10 and max(years) - min(years) < len(years):
        years.sort()  # Every year of a span, in whatever order.
    steps = {later - year for year, later in pairwise(years)}
    runs = not years or (bool(steps) and 0 not in steps and max(map(abs, steps)) <= 10)
    one_way = len({step > 0 for step in steps}) < 2
    after_labels = 0 not in found or len(found) == len(names)
    most = len(found) >= 3 and 2 * len(found) > len(names) - min(found)
    distinct = len(set(found.values())) == len(found)
    return found if runs and one_way and after_labels and most and distinct else {}


def frequency(text: str) -> str | None:
    """Which of FREQUENCIES a date is spelled for, whatever its digits. None if it is no date."""
    shape = text.strip().translate(_DIGITS_TO_ONES)
    if shape == "1111":
        return "years"
    if not is_date(shape):
        return None
    parts = _spelled_parts(_folded(shape))
    if not parts or parts.get("day"):
        return "days"
    marked = {"week": "weeks", "quarter": "quarters", "half": "half years"}
    return next((name for part, name in marked.items() if part in parts), "months")


def _spelled_parts(text: str) -> dict[str, str]:
    match = next(filter(None, (spelling.fullmatch(text) for spelling in _SPELLINGS)), None)
    return match.groupdict() if match else {}


def _spelled_day(text: str) -> Day | None:
    parts = _spelled_parts(text)
    if not parts:
        return None
    year = int(parts["year"])
    if "week" in parts:
        try:
            return Day(*date.fromisocalendar(year, int(parts["week"]), 1).timetuple()[:3])
        except ValueError:
            return None
    if "half" in parts:
        return Day(year, 6 * int(parts["half"]) - 5, 1)
    if "quarter" in parts:
        return Day(year, 3 * int(parts["quarter"]) - 2, 1)
    month = _MONTHS.get(parts["name"], 0) if "name" in parts else int(parts["month"])
    return Day(year, month, int(parts.get("day") or 1))


def _folded(text: str) -> str:
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return text.strip().lower()
