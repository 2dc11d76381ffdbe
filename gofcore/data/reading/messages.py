"""What the reader tells its caller, in a form that each front end can word in its own terms."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from gofcore.errors import ReadError

#: How a front end writes an option with its value.
Setting: TypeAlias = Callable[[str, object], str]

LISTED = 12


class Note(NamedTuple):
    """Something done to the file. An `urgent` one casts doubt on the series.

    Setting `option` to one of `choices` would have it done otherwise.
    """

    text: str
    urgent: bool = False
    option: str = ""
    choices: tuple[object, ...] = ()

    def worded(self, setting: Setting) -> str:
        if not self.option:
            return self.text
        return f"{self.text} To change that, use {_ways(self.option, self.choices, setting)}."


class UnsettledError(ReadError):
    """The file can be read once `option` is set, probably to one of `choices`."""

    def __init__(self, cause: str, option: str, choices: Sequence[object]) -> None:
        super().__init__(cause, option, choices)
        self.cause, self.option, self.choices = cause, option, tuple(choices)

    def worded(self, setting: Setting) -> str:
        """The message, with `setting(option, choice)` for each way to settle it."""
        return f"{self.cause} Use {_ways(self.option, self.choices, setting)}."

    def __str__(self) -> str:
        return self.worded(in_python)


def in_python(option: str, choice: object) -> str:
    return f"{option}={choice!r}"


def _ways(option: str, choices: Sequence[object], setting: Setting) -> str:
    more = f" ({len(choices) - LISTED:,} more)" if len(choices) > LISTED else ""
    return " or ".join(setting(option, choice) for choice in choices[:LISTED]) + more


def quoted(cell: object) -> str:
    """A cell or a name, short and on one line."""
    text = str(cell)
    return repr(text if len(text) <= 60 else text[:59] + "…")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
