"""The options that settle what a file leaves open."""

from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Real

from gofcore._checks import check_choice, check_integer
from gofcore.data.reading.date_spellings import ORDERS
from gofcore.data.reading.delimited import SEPARATOR_NAMES
from gofcore.errors import InputError


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """As `read_series` takes them."""

    member: str | None = None
    sheet: str | int | None = None
    table: int | None = None
    where: Mapping[str, str | float] | None = None
    header: int | None = None
    separator: str | None = None
    decimal: str | None = None
    dates: str | bool = True
    date_order: str | None = None
    missing: tuple[str, ...] = ()
    encoding: str | None = None

    def check(self) -> None:
        check_name_or_position(self.sheet, "sheet")
        for name, number in (("header", self.header), ("table", self.table)):
            if number is not None:
                check_integer(number, name, 0)
        if self.decimal is not None:
            check_choice(self.decimal, "decimal", (".", ","))
        if self.date_order is not None:
            check_choice(self.date_order, "date_order", ORDERS)
        if not isinstance(self.dates, str | bool):
            raise InputError(f"dates must be a column's name, True or False; got {self.dates!r}.")
        if not isinstance(self.encoding, str | None):
            raise InputError(f"encoding must be a name such as 'cp1252'; got {self.encoding!r}.")
        if not isinstance(self.member, str | None):
            raise InputError(f"member must be the name of a file; got {self.member!r}.")
        if not (self.where is None or _are_labels(self.where)):
            raise InputError(
                "where must give one label for each column that it names, as in "
                f"{{'country': 'Peru'}}; got {self.where!r}."
            )
        separator = self.separator
        is_character = isinstance(separator, str) and len(separator) == 1
        is_mark = is_character and separator not in ('"', "\r", "\n")
        if not (separator is None or is_mark or str(separator) in SEPARATOR_NAMES):
            raise InputError(
                f"separator must be one character, 'tab', 'space' or 'none'; got {separator!r}."
            )


def check_name_or_position(value: object, name: str) -> None:
    if value is not None and not isinstance(value, str):
        check_integer(value, f"{name}, unless it is a name,", -1_000_000)


def _are_labels(where: object) -> bool:
    return isinstance(where, Mapping) and all(
        isinstance(name, str) and isinstance(label, str | Real) for name, label in where.items()
    )
