"""Recompute the papers' tables beside the printed ones."""

import argparse
import sys
import textwrap
from typing import TYPE_CHECKING

from gofapp.commands.arguments import add_seed, output_path, whole_number, write_output

if TYPE_CHECKING:
    import pandas as pd

    from gofcore.papers.table import Paper

_WIDTH = 100
_SHOWN = ["row", "column", "printed", "recomputed", "tolerance", "status"]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "paper",
        metavar="PAPER",
        nargs="?",
        help="munk, valeinis, mcculloch, anderson or hsu (default: all)",
    )
    add("table", metavar="TABLE", nargs="?", type=int, help="its number in the paper")
    add("--replications", metavar="N", type=whole_number(100, 10**6), help="(default: the paper's)")
    add_seed(parser)
    add("--csv", metavar="OUT", type=output_path, help="also write every cell to this file")


def run(arguments: argparse.Namespace) -> None:
    from gofcore.papers.catalogue import PAPERS, agreement_counts, reproduce

    cells = reproduce(
        arguments.paper,
        arguments.table,
        replications=arguments.replications,
        rng=arguments.seed,
        progress=sys.stderr.isatty(),
    )
    for key, of_paper in cells.groupby("paper", sort=False):
        paper = PAPERS[str(key)]
        print(textwrap.fill(paper.citation, _WIDTH), end="\n\n")
        for number in of_paper["table"].unique():
            print(_table_text(paper, number, of_paper[of_paper["table"] == number]), end="\n\n")
    print(agreement_counts(cells).to_string(index=False))
    if arguments.csv:
        write_output(arguments.csv, cells.to_csv(index=False))


def _table_text(paper: "Paper", number: int, cells: "pd.DataFrame") -> str:
    from gofcore.papers.labels import key_to

    table = paper.tables[number]
    key = key_to(paper.key, [*cells["row"], *cells["column"]])
    reasons = cells.loc[cells["status"] != "agrees", "reason"].unique()
    body = cells[_SHOWN].to_string(index=False, na_rep="", float_format="{:.6g}".format)
    above = [f"Table {number}. {table.title}", table.note, *(f"{a}: {b}." for a, b in key.items())]
    wrapped = [[textwrap.fill(text, _WIDTH) for text in part if text] for part in (above, reasons)]
    return "\n".join([*wrapped[0], "", body, *wrapped[1]])
