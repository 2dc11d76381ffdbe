"""Test one series from a file."""

import argparse
import re
import secrets
import sys
from typing import get_args

from gofapp.commands.arguments import add_seed, as_option, output_path, whole_number, write_output
from gofapp.commands.file_options import add_file_options, named_document, questions_in_shell_terms
from gofapp.commands.printing import labelled_lines, paragraph
from gofapp.own_data.analysis import LEVEL, TESTS, Analysis, Plan, analyse
from gofapp.own_data.exports import results_json
from gofapp.own_data.selection import Selection
from gofapp.own_data.typed import parse_settings, reworded
from gofcore._types import Memory
from gofcore.data.examples import EXAMPLES
from gofcore.data.transforms import TRANSFORMS
from gofcore.errors import InputError, ReadError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    origin = parser.add_mutually_exclusive_group(required=True)
    origin.add_argument("file", metavar="FILE", nargs="?", help="a table, or - for standard input")
    origin.add_argument("--example", choices=list(EXAMPLES), help="a public series instead")
    add = parser.add_argument
    add("--column", metavar="NAME", help="its name in any case, or its number from 1")
    add("--drop-gaps", action="store_true", help="close up missing values")
    add(
        "--transform",
        choices=[how.replace(" ", "-") for how in TRANSFORMS],
        default="none",
        type=lambda how: how.replace(" ", "-"),
        help="applied before the test",
    )
    add(
        "--dist",
        metavar="NAME",
        help="a family such as normal, t, gamma or poisson (default: uniform on [0, 1])",
    )
    add(
        "--fix",
        metavar="NAME=VALUE",
        action="append",
        default=[],
        help="give parameters instead of estimating them, as in loc=0,scale=1; the name of a "
        "column gives one for each value",
    )
    add(
        "--test",
        metavar="NAME",
        choices=TESTS,
        default="marginal",
        type=lambda name: name.lower().replace("_", "-").removesuffix("-test"),
        help=f"{', '.join(TESTS)} (default: marginal)",
    )
    add(
        "--option",
        metavar="NAME=VALUE",
        action="append",
        default=[],
        help="an option of the test, named as in Python: q=auto, ar=0.5,0.2",
    )
    add("--resolution", metavar="STEP", type=float, help="the step that values were rounded to")
    add("--memory", choices=get_args(Memory), help="assume short or long memory (default: auto)")
    add("--level", metavar="SHARE", type=float, default=LEVEL, help="(default: 0.05)")
    add("--replications", metavar="N", type=whole_number(1, 10**9), help="(default: 999)")
    add_seed(parser)
    add("--json", action="store_true", help="print the result as JSON")
    add("--report", metavar="OUT.html", type=output_path, help="write a self-contained report")
    add_file_options(parser)


def run(arguments: argparse.Namespace) -> None:
    analysis = _analyse(arguments)
    print(results_json(analysis) if arguments.json else _summary(analysis))
    if arguments.report:
        from gofapp.own_data.report import html_report

        write_output(arguments.report, html_report(analysis))


def _analyse(arguments: argparse.Namespace) -> Analysis:
    progress = sys.stderr.isatty()
    try:
        plan = _plan(arguments)
        with questions_in_shell_terms():
            selection = _selection(arguments)
            selection.prepare()
        analysis = analyse(selection, plan, progress)
        return analysis.with_rivals(progress) if arguments.report else analysis
    except ReadError:
        raise
    except InputError as error:
        raise InputError(_in_shell_terms(str(error))) from None


def _plan(arguments: argparse.Namespace) -> Plan:
    named = {name: getattr(arguments, name) for name in ("resolution", "memory", "replications")}
    options = parse_settings(arguments.option) | {k: v for k, v in named.items() if v is not None}
    seed = secrets.randbelow(10**6) if arguments.seed is None else arguments.seed
    return Plan(
        seed,
        arguments.test,
        arguments.dist,
        parse_settings(arguments.fix),
        options,
        arguments.level,
    )


def _selection(arguments: argparse.Namespace) -> Selection:
    origin = arguments.example or named_document(arguments)
    transform = arguments.transform.replace("-", " ")
    return Selection(origin, arguments.column, arguments.drop_gaps, transform)


def _summary(analysis: Analysis) -> str:
    result = analysis.result
    outcome = [(label, _in_shell_terms(text)) for label, text in result.summary_rows()]
    rows = [*analysis.data.facts(), ("test", result.test), *outcome, ("seed", analysis.plan.seed)]
    lines = labelled_lines((label, text) for label, text in rows if label not in ("n", "null"))
    return "\n".join([paragraph(result.verdict(analysis.plan.level)), "", *lines])


def _in_shell_terms(message: str) -> str:
    message = re.sub(r"\b(forecast_test|risk_backtest)\b", "gofcore forecasts", message)
    return re.sub(r"\b([a-z]+)_test\b", r"--test \1", reworded(message, as_option))
