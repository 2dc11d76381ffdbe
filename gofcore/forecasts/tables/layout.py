"""What each column of a table of forecasts holds."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from gofcore.forecasts.tables.laws import LAWS
from gofcore.forecasts.tables.names import listed

_MOST_LEVELS = 12

LONG_KINDS = ("long-quantiles", "long-ensemble")
RISK_KINDS = ("value-at-risk", "value-at-risk-as-loss")
#: Each kind of forecast, in words.
KINDS = {
    "ensemble": "an ensemble, with a column for each member",
    "long-ensemble": "an ensemble, with a row for each member",
    "quantiles": "quantiles, with a column for each level",
    "long-quantiles": "quantiles, with a row for each level",
    "value-at-risk": "value at risk, as a quantile of the outcome",
    "value-at-risk-as-loss": "value at risk, as a positive loss",
    "pit": "PITs",
    **{kind: law.words for kind, law in LAWS.items()},
}


@dataclass(frozen=True, kw_only=True)
class Choices:
    """What the user has said of a table; see `compare_forecasts`. The rest is guessed."""

    kind: str | None = None
    observed: str | None = None
    forecast: tuple[str, ...] = ()
    levels: tuple[float, ...] = ()
    dates: str | None = None
    horizon: int | str | None = None
    by: tuple[str, ...] | None = None
    sort_quantiles: bool = False

    def given(self) -> dict[str, Any]:
        """The arguments of `compare_forecasts` that say the same."""
        usual = vars(Choices())
        return {name: value for name, value in vars(self).items() if value != usual[name]}


@dataclass(frozen=True, kw_only=True)
class Forecast:
    """The columns that hold the forecasts. A wide table may hold several: `models` then names the
    one that each column belongs to."""

    kind: str
    columns: tuple[str, ...]
    levels: tuple[float, ...] = ()
    models: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()

    @property
    def description(self) -> str:
        if self.kind in LAWS or self.kind in LONG_KINDS:
            pairs = zip(roles(self.kind), self.columns, strict=True)
            return ", ".join(f"{role} {listed([column])}" for role, column in pairs)
        each = [f"{level:g}" for level in sorted(set(self.levels))]
        levels = ", ".join(each if len(each) <= _MOST_LEVELS else [*each[:3], "…", *each[-2:]])
        return listed(self.columns) + (f" at the level(s) {levels}" if levels else "")


@dataclass(frozen=True, kw_only=True)
class Layout:
    """`keys` are the columns that tell one series of forecasts from another."""

    forecast: Forecast
    observed: str | None
    date: str | None
    origin: str | None
    horizon: str | None
    keys: tuple[str, ...]
    unused: tuple[str, ...]

    def facts(self) -> Iterator[tuple[str, str]]:
        yield "kind", f"{self.forecast.kind}: {KINDS[self.forecast.kind]}"
        yield "forecast", self.forecast.description
        if self.observed:
            yield "observed", listed([self.observed])
        made = f", forecast at {listed([self.origin])}" if self.origin else ""
        yield "date", listed([self.date]) + made if self.date else "none, so the rows' own order"
        if self.keys:
            yield "series", f"one for each {listed(self.keys)}"
        if self.unused:
            yield "not used", listed(self.unused, 12)


def roles(kind: str) -> tuple[str, ...]:
    """What the forecast's columns hold, in order, for a kind that has a fixed number of them."""
    if kind in LONG_KINDS:
        return ("level" if kind == "long-quantiles" else "member", "value")
    return tuple(LAWS[kind].parameters) if kind in LAWS else ()
