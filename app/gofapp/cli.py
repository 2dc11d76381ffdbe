"""The `gofcore` command."""

import argparse
import io
import os
import sys
from collections.abc import Sequence
from importlib.metadata import version
from typing import NoReturn

from gofapp.commands import forecasts, reproduce, serve, testing
from gofcore.errors import InputError

_BAD_INPUT, _INTERRUPTED, _CLOSED_PIPE = 2, 130, 141


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command and return its exit status: 0 whatever the verdict, 2 for bad input."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # Not every console has Greek letters.
    try:
        arguments = _parser().parse_args(argv)
        arguments.run(arguments)
        sys.stdout.flush()
    except InputError as error:
        print(f"gofcore: {' '.join(str(error).splitlines())}", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        return _INTERRUPTED
    except BrokenPipeError:  # Python would complain once more as it flushes on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _CLOSED_PIPE
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="gofcore", description="Goodness-of-fit tests whose p-values hold for dependent data."
    )
    parser.add_argument("--version", action="version", version=f"gofcore {version('gofcore')}")
    parser.set_defaults(run=lambda _: parser.print_help())
    commands = parser.add_subparsers(title="commands")
    modules = {"test": testing, "forecasts": forecasts, "serve": serve, "reproduce": reproduce}
    for name, command in modules.items():
        summary = command.__doc__
        one = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        command.add_arguments(one)
        one.set_defaults(run=command.run)
    return parser


if __name__ == "__main__":
    sys.exit(main())
