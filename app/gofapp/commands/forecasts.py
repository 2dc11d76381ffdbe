"""Test and score the forecasts in a file."""

import argparse
import secrets
import sys
from collections.abc import Iterator
from dataclasses import fields

from gofapp.commands.arguments import add_seed, output_path, whole_number, write_output
from gofapp.commands.file_options import add_file_options, named_document, questions_in_shell_terms
from gofapp.commands.printing import labelled_lines, paragraph, table_lines
from gofapp.own_data.forecast_file import (
    REPLICATIONS,
    Evaluation,
    Typed,
    backtest_sentence,
    backtest_table,
    halves,
    with_settings_as,
)
from gofcore.errors import InputError
from gofcore.forecasts.tables.layout import KINDS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="forecasts with their outcomes, or - for standard input")
    add("--by", metavar="A,B", default="", help="the columns to have a row for, or none")
    add("--tail", metavar="P", type=float, help="backtest the value at risk here, such as 0.01")
    add("--sort-quantiles", action="store_true", help="sort quantiles that cross")
    add("--replications", metavar="N", type=whole_number(1, 10**9), default=REPLICATIONS)
    add_seed(parser)
    add("--json", action="store_true", help="print the results as JSON")
    add("--report", metavar="OUT.html", type=output_path, help="write a self-contained report")
    add = parser.add_argument_group("to correct what is guessed of the table").add_argument
    add("--kind", metavar="NAME", default="", choices=["", *KINDS], help=", ".join(KINDS))
    add("--observed", metavar="NAME", default="", help="the column of outcomes")
    add(
        "--forecast", metavar="A,B", default="", help="the forecast's columns; A:Z is a run of them"
    )
    add("--levels", metavar="P,Q", default="", help="the level of each column of quantiles")
    add("--horizon", metavar="N", default="", help="steps ahead, from 1; or the column of them")
    add_file_options(parser)


def run(arguments: argparse.Namespace) -> None:
    # Here --dates says which column orders the outcomes, and that may be a mere count of cases.
    given = {option.name: getattr(arguments, option.name) for option in fields(Typed)}
    given["dates"] = arguments.dates if isinstance(arguments.dates, str) else ""
    typed = Typed(**given)
    reading = argparse.Namespace(**vars(arguments) | {"dates": bool(arguments.dates)})
    with questions_in_shell_terms():
        data = named_document(reading).whole()
    seed = secrets.randbelow(10**6) if arguments.seed is None else arguments.seed
    tails = () if arguments.tail is None else (arguments.tail,)
    try:
        choices = typed.choices(list(data.frame.columns))
        evaluation = Evaluation.of(data, choices, seed, sys.stderr.isatty(), arguments.replications)
        text = evaluation.json(tails) if arguments.json else "\n".join(_summary(evaluation, tails))
    except InputError as error:
        raise InputError(_in_shell_terms(str(error))) from None
    print(text)
    if arguments.report:
        from gofapp.own_data.forecast_report import forecast_report

        write_output(arguments.report, forecast_report(evaluation, tails, _in_shell_terms))


def _summary(evaluation: Evaluation, tails: tuple[float, ...]) -> Iterator[str]:
    said = [("finding", text) for text in evaluation.findings()]
    said += [("caution", text) for text in evaluation.cautions()]
    yield paragraph(evaluation.headline())
    if not evaluation.several:
        yield from (paragraph(halves(result)) for _, result in evaluation.worst_first)
    yield from _block([*evaluation.facts(), ("seed", str(evaluation.seed))])
    yield from ("", *table_lines(evaluation.table()), "", paragraph(evaluation.legend()))
    yield from _block(said)
    for one in evaluation.comparison.judgements:
        if tables := evaluation.backtests(one, tails):
            yield from ("", paragraph(f"Backtests for {one.series.name or 'the series'}"))
            yield from (paragraph(backtest_sentence(table)) for table in tables)
            yield from table_lines(backtest_table(tables))
            yield from _block([("caution", text) for t in tables for text in t.attrs["cautions"]])


def _block(rows: list[tuple[str, str]]) -> list[str]:
    lines = labelled_lines((label, _in_shell_terms(text)) for label, text in rows)
    return ["", *lines] if lines else []


def _in_shell_terms(message: str) -> str:
    def option(name: str, value: object) -> str:
        return f"--{name.replace('_', '-')}" + ("" if value is True else f" {value}")

    return with_settings_as(message, option)
