"""A paper's table: its printed cells, how to recompute them, and when the two agree."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from importlib import resources

import pandas as pd

from gofcore.simulation.rates import Estimate


@dataclass(frozen=True)
class Cell:
    """One recomputed figure. Without a tolerance it is shown but not compared."""

    row: str
    column: str
    value: float
    tolerance: float | None = None


@dataclass(frozen=True)
class Table:
    """`recompute(replications, seed)` yields the cells a few at a time, so progress can be shown.

    `replications` is the default number of samples behind a cell, or None if nothing is simulated.
    `note` gives the conventions the recomputation needs, or the public series that it runs on.
    """

    number: int
    title: str
    recompute: Callable[[int, int], Iterator[list[Cell]]]
    replications: int | None = None
    note: str = ""


@dataclass(frozen=True)
class Paper:
    """Its printed figures are in ``printed/<key>.csv``: table, row, column, printed, known, reason.

    `known` is empty, "erratum" or "unexplained", and `reason` explains it. `errata` lists the
    errors in the paper's text and formulas.
    """

    key: str
    citation: str
    tables: Mapping[int, Table]
    errata: tuple[str, ...] = field(default=())

    def printed(self, table: int) -> pd.DataFrame:
        """The printed cells as text, so that their number of digits is kept."""
        source = resources.files("gofcore.papers") / "printed" / f"{self.key}.csv"
        with source.open(encoding="utf-8") as file:
            cells = pd.read_csv(file, dtype=str, keep_default_na=False)
        return cells[cells["table"] == str(table)].drop(columns="table").reset_index(drop=True)


def monte_carlo_tolerance(estimate: Estimate, paper_replications: int, digit: float) -> float:
    """Three standard errors of the difference, plus half a unit of the last printed digit."""
    both = math.sqrt(1 + estimate.replications / paper_replications)
    return 3 * estimate.error * both + digit / 2
