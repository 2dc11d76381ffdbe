"""One date or time of day, as people write it."""

import re
import unicodedata
from datetime import date
from typing import NamedTuple

ORDERS = ("dmy", "mdy", "ymd")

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
        r"(?P<year>\d{4})(?:[-/]|[- ]?m)(?P<month>\d\d?)",
        r"(?P<month>\d\d?)[-/](?P<year>\d{4})",
        r"(?P<year>\d{4})年(?P<month>\d\d?)月(?:(?P<day>\d\d?)日)?",
        r"(?P<year>\d{4})[-:/ ]?q(?P<quarter>[1-4])",
        rf"q(?P<quarter>[1-4])[-/ ]{_YEAR}",
        r"(?P<year>\d{4})-?w(?P<week>\d\d?)",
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


class Day(NamedTuple):
    """A calendar date, not yet checked. The year may have two digits."""

    year: int
    month: int
    day: int


def split_time(text: str) -> tuple[str, str]:
    """The date and the time of day, either of which may be empty."""
    colon = text.find(":")
    if colon < 1 or not text[colon + 1 : colon + 2].isdigit():
        return text, ""
    start = colon - 2 if text[colon - 2 : colon].isdigit() else colon - 1
    return text[:start].rstrip("T ,_"), text[start:]


def parse_day(text: str) -> dict[str, Day]:
    """The date under each order of day, month and year that it can be read in."""
    text = _WEEKDAY.sub("", _folded(text))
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
    match = _TIME.fullmatch(text.strip().lower() or "0:00")
    if not match:
        return None
    hour, minute, second, half, sign, zone_hours, zone_minutes = match.groups("0")
    hours = int(hour) if half == "0" else int(hour) % 12 + 12 * (half == "p")
    if hours > 24 or int(minute) > 59:
        return None
    offset = (-60 if sign == "-" else 60) * (60 * int(zone_hours) + int(zone_minutes))
    return 3600 * hours + 60 * int(minute) + float(second.replace(",", ".")), offset


def month_number(text: str) -> int | None:
    return _MONTHS.get(_folded(text).rstrip("."))


def is_date(text: str) -> bool:
    day, time = split_time(text.strip())
    return len(day) < 40 and bool(parse_day(day)) and parse_time(time) is not None


def is_time(text: str) -> bool:
    return ":" in text and parse_time(text) is not None


def _spelled_day(text: str) -> Day | None:
    match = next(filter(None, (spelling.fullmatch(text) for spelling in _SPELLINGS)), None)
    if not match:
        return None
    parts = match.groupdict()
    year = int(parts["year"])
    if "week" in parts:
        try:
            return Day(*date.fromisocalendar(year, int(parts["week"]), 1).timetuple()[:3])
        except ValueError:
            return None
    if "quarter" in parts:
        return Day(year, 3 * int(parts["quarter"]) - 2, 1)
    month = _MONTHS.get(parts["name"], 0) if "name" in parts else int(parts["month"])
    return Day(year, month, int(parts.get("day") or 1))


def _folded(text: str) -> str:
    if not text.isascii():
        text = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return text.strip().lower()
