"""What the subcommands' arguments have in common."""

import argparse
import shlex
from collections.abc import Callable, Mapping
from pathlib import Path

from gofcore.errors import InputError

_FLAGS = {"fixed": "--fix"}
_TEST_OPTIONS = ("method", "kind", "demean")


def whole_number(low: int, high: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and len(text) < 30 and low <= int(text) <= high):
            raise argparse.ArgumentTypeError(
                f"needs a whole number from {low:,} to {high:,}, not {text!r}"
            )
        return int(text)

    return parse


def add_seed(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--seed", metavar="N", type=whole_number(0, 2**64), help="makes the simulation repeatable"
    )


def output_path(text: str) -> Path:
    """Checked before the work starts, so that a slip does not cost the result."""
    path = Path(text)
    if path.is_dir() or not path.absolute().parent.is_dir():
        raise argparse.ArgumentTypeError(f"needs a file in a folder that exists, not {text!r}")
    return path


def write_output(path: Path, text: str) -> None:
    try:
        path.write_text(text, encoding="utf-8", errors="replace", newline="")
    except OSError as error:
        raise InputError(f"Cannot write {str(path)!r}: {error.strerror}.") from None


def as_option(name: str, value: object) -> str:
    """How a Python argument is written on the command line."""
    flag = _FLAGS.get(name, f"--{name.replace('_', '-')}")
    if name in _TEST_OPTIONS:
        return f"--option {name}={value}"
    if isinstance(value, bool):
        return flag if value else f"--no-{name}"
    if isinstance(value, Mapping):
        return " ".join(as_option(name, f"{column}={label}") for column, label in value.items())
    if isinstance(value, list):
        return " ".join(as_option(name, item) for item in value)
    text = str(value + 1 if name == "table" and isinstance(value, int) else value)
    joint = "=" if text.startswith("-") else " "
    return flag + joint + (shlex.quote(text) if text.isprintable() else ascii(text))
