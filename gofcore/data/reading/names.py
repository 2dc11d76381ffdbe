"""What a column's name says that it holds."""

import re
import unicodedata
from typing import Literal

from gofcore.data.reading.numerals import Cell

Part = Literal["year", "quarter", "month", "week", "day", "hour", "minute"]

PARTS: dict[Part, str] = {
    "year": "year|yr|yyyy|yy|jahr|annee|ano|anno|jaar|rok|год|年",
    "quarter": "quarter|qtr|quartal|trimestre",
    "month": "month|mon|mo|monat|mois|mes|mese|maand|manad|maned|月",
    "week": "week|wk|woche",
    "day": "day|dy|dd|tag|jour|dia|dag|日"
    "|doy|[jy]day|(julian|year)[ _]?day|day[ _]?of[ _]?(the )?year",
    "hour": "hour|hr|hh|stunde|heure|hora|uur",
    "minute": "minute",
}
#: Parts of a date only beside other parts: "mm" may be millimetres, and "min" a minimum.
SHORT_PARTS = r"mm|mn|min|m|d|h|da|mth|per|period"
DATE = r"(.*[ _.])?(dates?|datum|fecha|datetime|timestamp|yyyymm(dd(hh(mm)?)?)?)([ _.(].*)?"
TIME = r"(time|period|epoch|zeit|decimal|year[ _./]?(month|mon|frac)).*"
CLOCK = r"|hh_?mm|hr_?mn|(.*[ _.])?(time|zeit)([ _.(].*)?"
PLACE_OR_CODE = (
    r"(.*[ _.])?(id|location|place|site|station|region|county|country|code|fips|zip)"
    r"([ _.](no|nr|number))?"
)
ROW_LABEL = r"(.*[ _.])?id|#|weekday|row|rownames|unnamed: ?\d+"
# These may also name a measurement, such as a waiting time or a stock index.
COUNTER = (
    r"|(time|zeit|t|period|epoch|step|index|idx|i|n|no|nr|num|number|obs|observation|sample|trial)"
    r"\.?( ?[(\[_].*)?"
)


def is_calendar_name(cell: Cell) -> bool:
    name = fold(str(cell)).lstrip("#")
    return bool(re.fullmatch("|".join([r"dates?|datum|time.*|period", *PARTS.values()]), name))


def fold(name: str) -> str:
    """Without case, accents or surplus spaces."""
    return " ".join(
        re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", name)).split()
    ).casefold()


def spelled(cell: Cell) -> str:
    """A name or a label as text, which a workbook may hold as a number."""
    return " ".join(cell.split()) if isinstance(cell, str) else f"{cell:.15g}"
