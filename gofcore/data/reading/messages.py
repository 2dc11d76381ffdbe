"""What the reader tells its caller, in a form that each front end can word in its own terms."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from gofcore.errors import ReadError

_LISTED = 12


class Note(NamedTuple):
    """Something done to the file. An `urgent` one casts doubt on the series."""

    text: str
    urgent: bool = False


class UnsettledError(ReadError):
    """The file can be read once `option` is set, probably to one of `choices`."""

    def __init__(self, cause: str, option: str, choices: Sequence[object]) -> None:
        super().__init__(cause, option, choices)
        self.cause, self.option, self.choices = cause, option, tuple(choices)

    def worded(self, setting: Callable[[str, object], str]) -> str:
        """The message, with `setting(option, choice)` for each way to settle it."""
        ways = [setting(self.option, choice) for choice in self.choices[:_LISTED]]
        more = f" ({len(self.choices) - _LISTED:,} more)" if len(self.choices) > _LISTED else ""
        return f"{self.cause} Use {' or '.join(ways)}{more}."

    def __str__(self) -> str:
        return self.worded(lambda option, choice: f"{option}={choice!r}")


def quoted(cell: object) -> str:
    """A cell or a name, short and on one line."""
    text = str(cell)
    return repr(text if len(text) <= 60 else text[:59] + "…")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
