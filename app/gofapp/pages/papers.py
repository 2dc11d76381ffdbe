"""The papers' tables, recomputed beside the printed figures."""

from functools import partial
from typing import Any

import pandas as pd
import param

from gofapp.experiments import paper_figures
from gofapp.parts.page import Page
from gofapp.plots.papers import agreement
from gofapp.work.jobs import Job, Outputs
from gofapp.work.tasks import task
from gofcore.papers.catalogue import PAPERS, compared, first_seed, recomputing
from gofcore.papers.labels import key_to
from gofcore.papers.table import Cell, Paper

_MOST_COLUMNS = 12
_PANELS = ("panel_1", "panel_2", "panel_3", "panel_4")
_SIGNS = {"agrees": "✓", "differs": "✗", "erratum": "E", "unexplained": "?", "other data": ""}
_MEANINGS = {
    "agrees": "in agreement (✓)",
    "erratum": "with a known erratum (E)",
    "unexplained": "known to differ, cause unknown (?)",
    "differs": "different (✗), as about 1 in 300 will be by chance",
    "other data": "from other data than the paper's, and not compared",
}
_ITEMS = {
    **{
        f"{paper.citation.split()[0].strip(',')} {key[-4:]}, Table {n}": f"{key}-table-{n}"
        for key, paper in PAPERS.items()
        for n in paper.tables
    },
    **{f"Valeinis 2012, Figure {n}": f"valeinis2012-figure-{n}" for n in paper_figures.NOTES},
}


@task("about", "summary", "agreement", "table", "key", "reasons", "cells", *_PANELS)
def _recompute(job: Job, item: str, quick: bool, seed: int) -> Outputs:
    key, kind, digits = item.split("-")
    paper, number = PAPERS[key], int(digits)
    if kind == "figure":
        shown: dict[str, Any] = {"about": [paper.citation, paper_figures.NOTES[number]]}
        for name, panel in zip(_PANELS, paper_figures.panels(job, number, seed), strict=False):
            shown[name] = panel
            job.show(shown.copy)
        return shown
    replications = 500 if quick else None

    def compute() -> pd.DataFrame:
        total = len(paper.printed(number))
        job.show(partial(_partial_outputs, paper, number, []))
        for cells in recomputing(paper, number, replications, first_seed(seed)):
            job.progress(len(cells), total)
            job.show(partial(_partial_outputs, paper, number, cells))
        return compared(paper, number, cells)

    return _outputs(paper, number, job.cached((item, quick, seed), compute))


def _partial_outputs(paper: Paper, number: int, cells: list[Cell]) -> Outputs:
    return {**dict.fromkeys(_PANELS), **_outputs(paper, number, compared(paper, number, cells))}


def _outputs(paper: Paper, number: int, cells: pd.DataFrame) -> Outputs:
    table, counts = paper.tables[number], cells["status"].value_counts()
    found = [
        f"**{counts[status]}** {text}" for status, text in _MEANINGS.items() if status in counts
    ]
    key = key_to(paper.key, [*cells["row"], *cells["column"]])
    known = cells[(cells["reason"] != "") & (cells["status"] != "agrees")]
    return {
        "cells": cells,
        "about": [paper.citation, f"**Table {number}: {table.title}.** {table.note}"],
        "summary": f"Of {len(cells)} cells, {'; '.join(found)}. Each reads printed → recomputed."
        if found
        else None,
        "agreement": agreement(cells) if cells["tolerance"].notna().any() else None,
        "table": _as_printed(cells) if found else None,
        "key": " ".join(f"**{label}:** {meaning}." for label, meaning in key.items()),
        "reasons": [
            *(
                f"**For {len(group)} of the cells:** {reason}"
                for reason, group in known.groupby("reason")
            ),
            *(f"**Erratum in the text:** {erratum}" for erratum in paper.errata),
        ],
    }


def _as_printed(cells: pd.DataFrame) -> pd.DataFrame:
    """A cell may break after its printed figure, and a very wide table is turned on its side."""
    down, across = "row", "column"
    if cells["column"].nunique() > _MOST_COLUMNS:
        down, across = across, down
    rows: dict[str, dict[str, str]] = {}
    for cell in cells.to_dict("records"):
        recomputed = f"{cell['recomputed']:.4g}\xa0{_SIGNS[cell['status']]}"
        row = rows.setdefault(cell[down], {"Row": _unbroken(cell[down])})
        row[_unbroken(cell[across])] = f"{cell['printed']:g}\xa0→ {recomputed}"
    return pd.DataFrame(list(rows.values()))


def _unbroken(label: str) -> str:
    return label.replace(" = ", "\xa0=\xa0")


class PapersPage(Page):
    """A table or figure of the five papers, recomputed.

    Examples
    --------
    >>> len(PapersPage(item="munk2011-table-3", quick=True).results()["cells"])
    30
    """

    slug, title = "papers", "Papers"
    question = "Do the papers' tables reproduce?"
    introduction = "Only the printed figures are stored. Everything else is computed as you watch."
    formulas = (
        r"A simulated cell agrees if $|\text{printed} - \text{recomputed}| \le 3\,\text{se}$ plus "
        "half a unit of the last printed digit, where se allows for both simulations.",
    )

    item = param.Selector(objects=_ITEMS, label="Table or figure", doc="What to recompute.")
    quick = param.Boolean(
        False,
        label="Quick look",
        doc="Use 500 series a cell in place of the paper's number. The tolerances grow to match.",
    )
    controls = ("item", "quick", "seed")
    tasks = (_recompute,)
    terms = ("Tₙ", "N", "Smod")

    def hidden(self) -> set[str]:
        return {"quick"} if "figure" in self.item else set()

    def layout(self) -> list[Any]:
        panels = self.grid(*(self.chart(name, 400, optional=True) for name in _PANELS))
        chart = self.chart("agreement", 240, optional=True)
        return [
            self.text("about"),
            panels,
            self.text("summary"),
            chart,
            *map(self.text, ("key", "table", "reasons")),
        ]

    def python(self) -> str:
        key, kind, number = self.item.split("-")
        if kind == "figure":
            return f'import gofapp\n\ngofapp.PapersPage(item="{self.item}")'
        quick = ", replications=500" if self.quick else ""
        call = f'gofcore.reproduce("{key}", {number}{quick}, rng={self.settings.seed})'
        return f"import gofcore\n\nprint({call})"
