"""A user's table of forecasts, evaluated and put into words, for the page and the command."""

import json
import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from gofapp.own_data.selection import WholeTable
from gofcore._types import Progress
from gofcore.errors import InputError
from gofcore.forecasts.backtests import backtested
from gofcore.forecasts.cases import Cases, QuantileCases
from gofcore.forecasts.comparison import Comparison, Judgement
from gofcore.forecasts.hits import BASEL_DAYS
from gofcore.forecasts.tables.laws import LAWS
from gofcore.forecasts.tables.layout import RISK_KINDS, Choices
from gofcore.results.result import TestResult

LEVEL = 0.05
REPLICATIONS = 999

_READERS_DATES = "The dates were taken from"  # The layout picks its own column of dates.
_TAILS = (0.05, 0.01)
_BACKTEST_VALUES = 5_000_000
_SETTING = re.compile(r"\b(?P<name>kind)='(?P<value>[\w-]+)'|`(?P<bare>\w+)`")
# One number for each case or each simulated series; the Python code gives them.
_BULK = ("pit", "null_distribution", "fan")
_HEADINGS = {
    "left_out": "left out",
    "crps": "CRPS",
    "wis": "WIS",
    "pvalue": "p",
    "adjusted_pvalue": "adjusted p",
    "uniformity_pvalue": "p uniform",
    "independence_pvalue": "p independent",
}


@dataclass(frozen=True, eq=False)
class Evaluation:
    data: WholeTable
    choices: Choices
    seed: int
    replications: int
    comparison: Comparison

    @classmethod
    def of(
        cls,
        data: WholeTable,
        choices: Choices,
        seed: int,
        progress: Progress,
        replications: int = REPLICATIONS,
    ) -> Self:
        rng = np.random.default_rng(seed)
        comparison = Comparison.of(data.frame, choices, replications, rng, progress)
        return cls(data, choices, seed, replications, comparison)

    @property
    def several(self) -> bool:
        return len(self.comparison.judgements) > 1

    @property
    def worst_first(self) -> list[tuple[Judgement, TestResult]]:
        """The series that were tested, with their results."""
        tested = [(one, one.result) for one in self.comparison.judgements if one.result]
        return sorted(tested, key=lambda pair: pair[1].pvalue)

    def headline(self) -> str:
        table, tested = self.comparison.table, self.worst_first
        if not tested:
            return "There are too few cases for a test, so the forecasts are only scored."
        if not self.several:
            return headline(tested[0][1])
        rows, alone, adjusted = (
            table["pvalue"].count(),
            *((table[name] <= LEVEL).sum() for name in ("pvalue", "adjusted_pvalue")),
        )
        if rows == 1:
            outcome = "are rejected" if alone else "are not rejected"
            return f"Taken together, the forecasts {outcome} (p = {table['pvalue'].min():.3g})."
        return (
            f"At the 5% level the forecasts are rejected in {alone:,} of {rows:,} rows, where "
            f"chance would give {LEVEL * rows:.1f}; in {adjusted or 'none'} after adjusting for "
            "the number of rows."
        )

    def facts(self) -> list[tuple[str, str]]:
        """How the file was understood."""
        notes = [
            ("caution" if note.urgent else "note", note.text)
            for note in self.data.notes
            if not note.text.startswith(_READERS_DATES)
        ]
        rows = f"{self.data.name}, {len(self.data.frame):,} rows"
        return [("file", rows), *self.comparison.facts, *notes]

    def table(self) -> pd.DataFrame:
        """The comparison as text, without its findings."""
        table = self.comparison.table.drop(columns="finding")
        dropped = ["left_out"] * (not table["left_out"].any())
        table = table.drop(columns=dropped + ["adjusted_pvalue"] * (len(table) == 1))
        first = list(table.columns).index("cases")
        shown = table.iloc[:, :first].astype(str)
        early = [name for name in ("cases", "pvalue", "adjusted_pvalue") if name in table]
        late = [name for name in ("steps", "left_out") if name in table]
        for name in [*early, *table.columns[first:].drop(early + late), *late]:
            heading = re.sub(r"coverage_(\d+)", r"in \1%", _HEADINGS.get(name, name))
            cells = [_cell(name, value) for value in table[name]]
            shown.insert(len(shown.columns), heading, cells, allow_duplicates=True)
        return shown

    def legend(self) -> str:
        """What the table's headings mean."""
        table = self.comparison.table
        meanings = {
            "pvalue": "p is for the PITs being both uniform and independent",
            "adjusted_pvalue": "adjusted p allows for the number of rows" * (len(table) > 1),
            "crps": "CRPS is the mean continuous ranked probability score, where lower is better",
            "wis": "WIS is the mean weighted interval score, where lower is better",
            "steps": "steps is the horizon that the test allowed for",
        }
        return "; ".join(text for name, text in meanings.items() if text and name in table) + "."

    def findings(self) -> Iterator[str]:
        """All that is wrong with a lone series, or the main fault of each rejected row."""
        if not self.several:
            yield from (finding for _, result in self.worst_first for finding in result.findings)
            return
        table = self.comparison.table
        keys = table.columns[: list(table.columns).index("cases")]
        for _, row in table[table["pvalue"] <= LEVEL].iterrows():
            name = ", ".join(f"{key} {row[key]}" for key in keys)
            yield f"{name}: {row['finding']}" if name else row["finding"]

    def cautions(self) -> Iterator[str]:
        """Of cautions that differ only in their numbers, one is shown."""
        yield from self.comparison.cautions
        alike = defaultdict(list)
        for one, result in self.worst_first:
            for caution in result.cautions:
                alike[re.sub(r"\d[\d.,e+-]*", "", caution)].append((one.series.name, caution))
        for (name, caution), *others in alike.values():
            more = f" (and likewise {len(others):,} more)" if others else ""
            yield f"{name}{more}: {caution}" if self.several else caution

    def backtests(self, judgement: Judgement, tails: Sequence[float] = ()) -> list[pd.DataFrame]:
        """At the `tails` asked for, or else at those that the forecasts seem to be made for."""
        series = judgement.series
        if tails and all(one.series.steps > 1 for one in self.comparison.judgements):
            raise InputError(
                "The backtests are for one-step forecasts, and these overlap. Leave `tail` out: "
                "the forecast test allows for the overlap."
            )
        if series.cases is None or judgement.result is None or series.steps > 1:
            return []
        return [
            backtest(series.cases, tail, self.seed) for tail in tails or self._tails(series.cases)
        ]

    def python(self) -> str:
        given = self.choices.given()
        given |= {"replications": self.replications} if self.replications != REPLICATIONS else {}
        options = "".join(f", {name}={value!r}" for name, value in given.items())
        return (
            f"import gofcore\n\n{self.data.code}\n"
            f"comparison = gofcore.compare_forecasts(table{options}, rng={self.seed})\n"
            'print(comparison.attrs["layout"])\nprint(comparison.to_string())'
        )

    def json(self, tails: Sequence[float] = ()) -> str:
        document = {
            "file": self.data.name,
            "verdict": self.headline(),
            "layout": [{"about": label, "text": text} for label, text in self.facts()],
            "cautions": self.comparison.cautions,
            "seed": self.seed,
            "table": _records(self.comparison.table),
            "series": [self._series_json(one, tails) for one in self.comparison.judgements],
        }
        return json.dumps(document, indent=2, allow_nan=False)

    def _tails(self, cases: Cases) -> Sequence[float]:
        layout = self.comparison.layout
        if isinstance(cases, QuantileCases):
            for_risk = layout.forecast.kind in RISK_KINDS or cases.levels.size == 1
            tails = {round(min(level, 1 - level), 9) for level in cases.levels}
            return sorted(tails, reverse=True) if for_risk else ()
        densities = layout.forecast.kind in ("pit", *LAWS) and cases.cells is None
        return _TAILS if densities and not self.several else ()

    def _series_json(self, judgement: Judgement, tails: Sequence[float]) -> dict[str, Any]:
        result = judgement.result and _without_bulk(judgement.result.to_dict())
        backtests = [
            {**table.attrs, "tests": _records(table.reset_index())}
            for table in self.backtests(judgement, tails)
        ]
        return {"key": judgement.series.key, "result": result, "backtests": backtests}


def headline(result: TestResult, name: str = "The forecasts") -> str:
    if result.pvalue > LEVEL:
        return f"{name} show no clear fault (p = {result.pvalue:.3g})."
    return f"{name} are rejected at the 5% level (p = {result.pvalue:.3g})."


def halves(result: TestResult) -> str:
    """The two questions apart."""
    uniform, independent = (
        result.details[f"{half}_pvalue"] for half in ("uniformity", "independence")
    )
    horizon = result.details["horizon"]
    beyond = f" from lag {horizon} on" if horizon > 1 else ""
    return (
        f"Taken apart, the {result.n:,} PITs give p = {uniform:.3g} for being uniform and "
        f"p = {independent:.3g} for being independent{beyond}."
    )


def backtest(cases: Cases, tail: float, seed: int) -> pd.DataFrame:
    """A long series gets fewer replications, to keep the wait short."""
    replications = int(np.clip(_BACKTEST_VALUES // cases.observed.size, 1000, 10_000)) - 1
    return backtested(cases, tail, replications, np.random.default_rng(seed))


def backtest_sentence(table: pd.DataFrame) -> str:
    n, tail, zone = (table.attrs[name] for name in ("n", "tail", "traffic_light"))
    light = f" Basel traffic light, on the latest {min(n, BASEL_DAYS)}: {zone}." if zone else ""
    return (
        f"The {100 * tail:g}% value at risk was breached {table.attrs['hits']:,} time(s) in {n:,}, "
        f"where {n * tail:.1f} are expected.{light}"
    )


def backtest_table(tables: Sequence[pd.DataFrame]) -> pd.DataFrame:
    rows = [
        (name, f"{100 * table.attrs['tail']:g}%", f"{value:.4g}", f"{p:.3g}", f"{textbook:.3g}")
        for table in tables
        for name, value, p, textbook in table.itertuples()
    ]
    return pd.DataFrame(rows, columns=["backtest", "tail", "statistic", "p", "textbook p"])


def with_settings_as(message: str, setting: Callable[[str, object], str]) -> str:
    """Replace the arguments of `compare_forecasts` by `setting(name, value)`."""
    return _SETTING.sub(lambda m: setting(m["name"] or m["bare"], m["value"] or True), message)


@dataclass(frozen=True)
class Typed:
    """The arguments of `compare_forecasts` as a user types them. Empty ones are to be guessed."""

    kind: str = ""
    observed: str = ""
    forecast: str = ""
    levels: str = ""
    dates: str = ""
    horizon: str = ""
    by: str = ""
    sort_quantiles: bool = False

    def choices(self, columns: Sequence[str]) -> Choices:
        by = _columns(self.by, columns)
        return Choices(
            kind=self.kind or None,
            observed=self.observed or None,
            forecast=_columns(self.forecast, columns),
            levels=_levels(self.levels),
            dates=self.dates or None,
            horizon=parse_horizon(self.horizon),
            by=() if by == ("none",) and "none" not in columns else by or None,
            sort_quantiles=self.sort_quantiles,
        )


def _columns(text: str, columns: Sequence[str]) -> tuple[str, ...]:
    """Names between commas, where "first:last" stands for a run of columns."""
    names, found = list(columns), []
    for part in [text] if text in names else filter(None, map(str.strip, text.split(","))):
        first, _, last = map(str.strip, part.partition(":"))
        is_run = part not in names and first in names and last in names[names.index(first) :]
        found += names[names.index(first) : names.index(last) + 1] if is_run else [part]
    return tuple(found)


def _levels(text: str) -> tuple[float, ...]:
    try:
        return tuple(map(float, re.findall(r"[^,;\s]+", text)))
    except ValueError:
        raise InputError("Write `levels` as numbers, such as 0.05,0.5,0.95.") from None


def parse_horizon(text: str) -> int | str | None:
    """A number of steps, or the name of a column."""
    return int(text) if re.fullmatch(r"\s*-?\d{1,9}\s*", text) else text.strip() or None


def _cell(name: str, value: float) -> str:
    if math.isnan(value):
        return "-"
    if name.startswith("coverage"):
        return f"{value:.0%}" if 0.01 <= value <= 0.99 else f"{value:.1%}"
    if name.endswith("pvalue"):
        return f"{value:.1g}" if value < 0.001 else f"{value:.3f}"
    return f"{value:,.0f}" if value >= 1000 or isinstance(value, int) else f"{value:#.4g}"


def _records(table: pd.DataFrame) -> list[Any]:
    return table.astype(object).where(table.notna(), None).to_dict("records")


def _without_bulk(fields: dict[str, Any]) -> dict[str, Any]:
    kept = {name: value for name, value in fields.items() if name not in _BULK}
    return kept | ({"details": _without_bulk(kept["details"])} if "details" in kept else {})
