"""Recomputing the papers' tables, and comparing them with what was printed."""

from collections.abc import Iterator, Mapping
from types import MappingProxyType

import numpy as np
import pandas as pd

from gofcore._checks import as_generator, check_choice, check_integer
from gofcore._progress import reporting
from gofcore._types import Progress, Seed
from gofcore.errors import InputError
from gofcore.papers import anderson1994, hsu2014, mcculloch2011, munk2011, valeinis2012
from gofcore.papers.table import Cell, Paper

PAPERS: Mapping[str, Paper] = MappingProxyType(
    {
        module.PAPER.key: module.PAPER
        for module in (munk2011, valeinis2012, mcculloch2011, anderson1994, hsu2014)
    }
)
STATUSES = ("agrees", "differs", "erratum", "unexplained", "other data")
_REPLICATIONS = (100, 1_000_000)
_COLUMNS = ["paper", "table", "row", "column", "printed", "recomputed", "tolerance", "status"]


def reproduce(
    paper: str | None = None,
    table: int | None = None,
    *,
    replications: int | None = None,
    rng: Seed = None,
    progress: Progress = True,
) -> pd.DataFrame:
    """Recompute the papers' tables and set each cell beside the printed one.

    Parameters
    ----------
    paper : str, optional
        "munk2011", "valeinis2012", "mcculloch2011", "anderson1994" or "hsu2014"; the year may be
        left out. All five by default, which takes minutes.
    table : int, optional
        The table's number in that paper.
    replications : int, optional
        Samples behind each simulated cell; by default as many as the paper used.
    rng : int or Generator, optional
    progress : bool or callable
        True draws a bar; a function is called with (done, total).

    Returns
    -------
    DataFrame
        One row a cell: paper, table, row, column, printed, recomputed, tolerance, status, reason.
        The status is "agrees" within the tolerance, which is three Monte Carlo errors plus the
        rounding. Beyond it, a cell is a known "erratum", a known "unexplained" one, or "differs",
        as about 1 in 300 will by chance. "other data" marks an analysis of private data that was
        run on a public series.

    Examples
    --------
    >>> cells = reproduce("anderson", 1)
    >>> cells["status"].value_counts().to_dict()
    {'agrees': 102}
    """
    chosen = _chosen_tables(paper, table)
    if replications is not None:
        check_integer(replications, "replications", *_REPLICATIONS)
    seed = first_seed(rng)
    frames: list[pd.DataFrame] = []
    with reporting(progress, sum(len(p.printed(t)) for p, t in chosen), "Recomputing") as report:
        for one_paper, number in chosen:
            for cells in recomputing(one_paper, number, replications, seed):
                report(sum(map(len, frames)) + len(cells))
            frames.append(compared(one_paper, number, cells))
    return pd.concat(frames, ignore_index=True)


def first_seed(rng: Seed) -> int:
    return int(as_generator(rng).integers(2**32))


def recomputing(
    paper: Paper, number: int, replications: int | None, seed: int
) -> Iterator[list[Cell]]:
    """Yield all the cells of a table that are done so far."""
    table, cells = paper.tables[number], []
    for batch in table.recompute(replications or table.replications or 0, seed):
        cells += batch
        yield cells


def compared(paper: Paper, number: int, cells: list[Cell]) -> pd.DataFrame:
    """The recomputed cells beside the printed ones, in the printed order."""
    found = pd.DataFrame(
        [(cell.row, cell.column, cell.value, cell.tolerance) for cell in cells],
        columns=["row", "column", "recomputed", "tolerance"],
    ).astype({"recomputed": float, "tolerance": float})
    both = paper.printed(number).merge(found, on=["row", "column"], validate="1:1")
    both["printed"] = both["printed"].astype(float)
    close = (both["printed"] - both["recomputed"]).abs() <= both["tolerance"]
    both["status"] = np.select(
        [both["tolerance"].isna(), close, both["known"] != ""],
        ["other data", "agrees", both["known"].to_numpy(dtype=str)],
        "differs",
    )
    return both.assign(paper=paper.key, table=number)[[*_COLUMNS, "reason"]]


def agreement_counts(cells: pd.DataFrame) -> pd.DataFrame:
    """How many cells of each table have each status."""
    statuses = pd.get_dummies(cells["status"]).reindex(columns=STATUSES, fill_value=0).astype(int)
    statuses.insert(0, "cells", 1)
    return statuses.groupby([cells["paper"], cells["table"]], sort=False).sum().reset_index()


def _chosen_tables(paper: str | None, table: int | None) -> list[tuple[Paper, int]]:
    if paper is None:
        if table is not None:
            raise InputError(f"Say which paper's table {table!r} is meant: {', '.join(PAPERS)}.")
        return [(one, number) for one in PAPERS.values() for number in one.tables]
    name = str(paper).lower()
    key = next((key for key in PAPERS if name == key.rstrip("0123456789")), name)
    one = PAPERS[check_choice(key, "paper", PAPERS)]
    if table is None:
        return [(one, number) for number in one.tables]
    return [(one, check_integer(table, f"The table of {key}", 1, max(one.tables)))]
