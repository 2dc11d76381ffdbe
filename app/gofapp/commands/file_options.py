"""The options that say how to read a file, for every command that takes one."""

import argparse
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import fields, replace
from pathlib import Path

from gofapp.commands.arguments import as_option, whole_number
from gofapp.own_data.selection import Document
from gofcore.data.reading.date_spellings import ORDERS
from gofcore.data.reading.messages import UnsettledError
from gofcore.data.reading.options import ReadOptions
from gofcore.errors import InputError, ReadError


def add_file_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("for a file that can be read in more than one way").add_argument
    add(
        "--where",
        metavar="COLUMN=LABEL",
        action="append",
        type=_condition,
        help="picks one of several series, as in country=Peru",
    )
    add(
        "--table",
        metavar="N",
        type=lambda text: whole_number(1, 10**6)(text) - 1,
        help="one of several tables or frequencies, from 1",
    )
    add("--member", metavar="NAME", help="one of several files in a zip archive")
    add("--sheet", metavar="NAME", help="its name, or its number from 1")
    add("--header", metavar="LINE", type=whole_number(0, 10**9), help="the names' line; 0 for none")
    add("--separator", metavar="MARK", help="a character, tab, space, or none for one column")
    add("--decimal", metavar="MARK", choices=[".", ","], help="a point or a comma")
    add("--dates", metavar="NAME", default=True, help="the column of dates")
    add("--no-dates", dest="dates", action="store_false", help="keep the file's order")
    add("--date-order", choices=ORDERS, help="for dates like 01/02/2024")
    add("--missing", metavar="TEXT", action="append", default=[], help="marks a gap, as -999 may")
    add("--encoding", metavar="NAME", help="such as cp1250")


def named_document(arguments: argparse.Namespace) -> Document:
    """The file in `arguments.file`, to be read as the options above say."""
    given = {option.name: getattr(arguments, option.name) for option in fields(ReadOptions)}
    where = dict(arguments.where) if arguments.where else None
    options = replace(ReadOptions(**given), where=where, missing=tuple(arguments.missing))
    if arguments.file == "-":
        return Document("standard input", sys.stdin.buffer, "open(0, 'rb')", options, as_option)
    path = Path(arguments.file)
    report = getattr(arguments, "report", None)
    if report and report.resolve() == path.resolve():
        raise InputError("The report would overwrite the data; give --report another name.")
    return Document(path.name, path, repr(arguments.file), options, as_option)


@contextmanager
def questions_in_shell_terms() -> Iterator[None]:
    """Name the command's options, where the reader's question names Python's arguments."""
    try:
        yield
    except UnsettledError as ambiguity:
        raise ReadError(ambiguity.worded(as_option)) from None


def _condition(text: str) -> tuple[str, str]:
    name, equals, label = text.partition("=")
    if not (name and equals):
        raise argparse.ArgumentTypeError(f"needs COLUMN=LABEL, not {text!r}")
    return name, label
