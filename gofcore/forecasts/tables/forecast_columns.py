"""Which kind of forecast a table holds, and in which columns."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from gofcore.errors import InputError
from gofcore.forecasts.tables import names
from gofcore.forecasts.tables.laws import LAWS
from gofcore.forecasts.tables.layout import KINDS, LONG_KINDS, RISK_KINDS, Choices, Forecast, roles
from gofcore.forecasts.tables.levels import Stated, quantile_levels, risk_levels
from gofcore.forecasts.tables.names import listed, named

_SAME_PIT = 1e-3
_FEWEST_MEMBERS = 3


class NoForecastsError(InputError):
    """No columns of the table look like forecasts."""


@dataclass(frozen=True, eq=False)
class Candidates:
    """`columns` are the numeric ones that have no other role yet."""

    frame: pd.DataFrame
    columns: list[str]
    observed: str | None

    def forecast(self, choices: Choices) -> Forecast:
        if choices.forecast:
            return self._in_columns(choices)
        guesses = list(self._guesses())
        if choices.kind:
            return self._of_kind(choices, guesses)
        if not guesses:
            return self._unnamed_ensemble()
        return _with_levels(self._best(guesses), choices.levels)

    def _guesses(self) -> Iterator[Forecast]:
        """The readings that the names allow, the most telling first."""
        yield from self._long()
        at_risk = risk_levels(self.columns)
        stated = quantile_levels([column for column in self.columns if column not in at_risk])
        if len(stated) > 1:
            yield _from_names("quantiles", stated)
        if members := self._numbered(exclude=[*stated, *at_risk]):
            yield Forecast(kind="ensemble", columns=members)
        yield from self._laws()
        if pits := named(self.columns, names.PIT):
            yield Forecast(kind="pit", columns=tuple(pits), models=_each_a_model(pits))
        if at_risk:
            yield _from_names("value-at-risk", at_risk)
        if len(stated) == 1:
            yield _from_names("quantiles", stated)
        if unlabelled := named(self.columns, ["var", "value_at_risk"]):
            yield Forecast(kind="value-at-risk", columns=tuple(unlabelled[:1]))
        if all(
            ends := [named(self.columns, side.split()) for side in ("lower lwr lo", "upper upr hi")]
        ):
            yield Forecast(kind="quantiles", columns=(ends[0][0], ends[1][0]))
        yield from self._long(any_name=True)
        if (
            self.observed is None
            and len(self.columns) == 1
            and _like_pits(self.frame[self.columns[0]])
        ):
            caution = (
                f"{listed(self.columns)} scatters between 0 and 1, so it was taken to hold PITs. "
                "If it holds outcomes, add their forecasts."
            )
            yield Forecast(kind="pit", columns=tuple(self.columns), cautions=(caution,))

    def _best(self, guesses: list[Forecast]) -> Forecast:
        """Column names seldom settle a law, so the table's own PITs or quantiles come first."""
        laws = [guess for guess in guesses if guess.kind in LAWS]
        if guesses[0] not in laws:
            return guesses[0]
        others = [guess for guess in guesses if guess not in laws]
        if others and others[0].kind == "pit":
            matching = (law for law in laws if self._gives(law, others[0].columns[0]))
            return next(matching, others[0])
        if others and others[0].levels:
            return others[0]
        return self._only_law(laws)

    def _only_law(self, laws: list[Forecast]) -> Forecast:
        first = laws[0]
        shapes = [c for c in named(self.columns, names.SHAPE) if self.frame[c].any()]
        rivals = [law.kind for law in laws if set(law.columns) == set(first.columns)]
        if rivals[:2] == ["johnson-su", "skew-t"] or not set(shapes) <= set(first.columns):
            raise InputError(
                f"The columns {listed([*dict.fromkeys([*first.columns, *shapes])])} hold the "
                "parameters of a law, and their names do not say which. Set `kind`, such as "
                "kind='johnson-su' or kind='skew-t', or add a column of PITs."
            )
        if first.kind in ("fan-chart", "bernoulli"):
            return first
        caution = f"The columns' names do not state a law, so one was assumed: {KINDS[first.kind]}."
        return replace(first, cautions=(f"{caution} If that is wrong, set `kind`.",))

    def _of_kind(self, choices: Choices, guesses: list[Forecast]) -> Forecast:
        kind = str(choices.kind)
        alike = (*RISK_KINDS, "quantiles") if kind in RISK_KINDS else (kind,)
        found = [guess for like in alike for guess in guesses if guess.kind == like]
        if found:
            return _with_levels(replace(found[0], kind=kind), choices.levels)
        return self._in_columns(replace(choices, forecast=tuple(self._all_for(kind))))

    def _all_for(self, kind: str) -> list[str]:
        """Without telling names, the columns that are left must be just those that it needs."""
        if kind in LAWS and (found := LAWS[kind].columns_in(self.columns)):
            return list(found)
        left = [c for c in self.columns if c not in named(self.columns, names.NOT_A_MEMBER)]
        needed = 1 if kind == "pit" else len(roles(kind))
        if not left or (needed and len(left) != needed):
            parts = f": {', '.join(roles(kind))}, in that order" if roles(kind) else ""
            raise InputError(
                f"It is not clear which columns hold {KINDS[kind]}. Name them in `forecast`{parts}."
            )
        return left

    def _in_columns(self, choices: Choices) -> Forecast:
        columns, kind = choices.forecast, choices.kind
        if kind is None:
            guesses = list(replace(self, columns=list(columns))._guesses())
            whole = [guess for guess in guesses if set(guess.columns) == set(columns)]
            if whole:
                return _with_levels(self._best(whole), choices.levels)
            if not choices.levels:
                raise InputError(f"Set `kind` to say what {listed(columns)} hold.")
            kind = "quantiles"
        if roles(kind) and len(columns) != len(roles(kind)):
            raise InputError(
                f"kind='{kind}' needs {len(roles(kind))} column(s) in `forecast`: "
                f"{', '.join(roles(kind))}, in that order; got {listed(columns)}."
            )
        stated = (risk_levels(columns) if kind in RISK_KINDS else {}) or quantile_levels(columns)
        if kind in (*RISK_KINDS, "quantiles") and len(stated) == len(columns):
            return _with_levels(_from_names(kind, stated), choices.levels)
        models = _each_a_model(columns) if kind == "pit" else ()
        return _with_levels(Forecast(kind=kind, columns=columns, models=models), choices.levels)

    def _long(self, *, any_name: bool = False) -> Iterator[Forecast]:
        """With `any_name`, the one column that is left holds the values, as "t2m" may."""
        for kind, labels in zip(LONG_KINDS, (names.LEVEL, names.MEMBER), strict=True):
            for label in named(self.frame.columns, labels, in_part=False):
                others = [c for c in self.columns if c != label]
                values = named(others, names.VALUE)
                if any_name and self.observed:
                    left = [
                        c for c in others if not named([c], (*names.NOT_A_MEMBER, *names.SERIES))
                    ]
                    values = left if len(left) == 1 else []
                if values and label != self.observed and self._labels_rows(label, kind):
                    yield Forecast(kind=kind, columns=(label, values[0]))

    def _labels_rows(self, label: str, kind: str) -> bool:
        """The hubs use one column for levels and for members, and say which in another."""
        types = named(self.frame.columns, names.ROW_TYPE, in_part=False)
        held = set(self.frame[types[0]].astype(str).str.lower().unique()) if types else set()
        if held & {"quantile", "sample"}:
            return ("quantile" if kind == "long-quantiles" else "sample") in held
        numbers = pd.to_numeric(self.frame[label], errors="coerce").dropna()
        if kind == "long-ensemble":
            repeats = 1 < self.frame[label].nunique() <= len(self.frame) / 2
            return bool(repeats and (numbers % 1 == 0).all())
        return bool(0 < numbers.nunique() <= len(numbers) / 2 and numbers.between(0, 100).all())

    def _numbered(self, exclude: Sequence[str]) -> tuple[str, ...]:
        """The largest set of columns whose names differ only in a number, and a control run."""
        stems = defaultdict(list)
        for column in self.columns:
            if column not in exclude and re.search(r"\d", column):
                stems[re.sub(r"\d+(?=\D*$)", "#", column.lower())].append(column)
        members = max(stems.values(), key=len, default=[])
        if len(members) < _FEWEST_MEMBERS:
            return ()
        controls = named([c for c in self.columns if c not in members], names.CONTROL_MEMBER)
        return (*controls[:1], *members)

    def _laws(self) -> Iterator[Forecast]:
        """R writes a shape of 0 for a law that has none."""
        unused = [c for c in named(self.columns, names.SHAPE) if not self.frame[c].any()]
        for kind, law in LAWS.items():
            usable = [c for c in self.columns if c not in unused or kind == "fan-chart"]
            if (columns := law.columns_in(usable)) and self._admits(kind, columns):
                yield Forecast(kind=kind, columns=columns)

    def _admits(self, kind: str, columns: Sequence[str]) -> bool:
        """Whether most rows are possible: a skewed t needs a positive skew, and an event 0 or 1."""
        if kind == "bernoulli" and not (
            self.observed and self.frame[self.observed].dropna().isin([0, 1]).all()
        ):
            return False
        rows = self.frame[list(columns)].dropna().to_numpy(np.float64)
        try:
            with np.errstate(all="ignore"):
                lowest = LAWS[kind].make(*rows.T).support()[0]
        except InputError:  # The same error will name its row.
            return True
        return bool(2 * np.isnan(lowest).sum() <= len(rows))

    def _gives(self, law: Forecast, pit: str) -> bool:
        if self.observed is None:
            return False
        rows = self.frame[[self.observed, pit, *law.columns]].dropna().to_numpy(np.float64)
        try:
            with np.errstate(all="ignore"):
                found = LAWS[law.kind].make(*rows[:, 2:].T).cdf(rows[:, 0])
        except InputError:
            return False
        return bool(len(rows) and (np.abs(found - rows[:, 1]) < _SAME_PIT).all())

    def _unnamed_ensemble(self) -> Forecast:
        """Members may be named after the models that made them; they then track the outcome."""
        left = [c for c in self.columns if c not in named(self.columns, names.NOT_A_MEMBER)]
        if self.observed and len(left) >= _FEWEST_MEMBERS:
            variable = set(names.words(self.observed)) - set(names.OBSERVED)  # As in "T2.obs".
            alike = [column for column in left if variable <= set(names.words(column))]
            left = alike if len(alike) >= _FEWEST_MEMBERS else left
            outcome = self.frame[self.observed]
            members = [c for c in left if _tracks(self.frame[c], outcome)]
            if len(members) >= _FEWEST_MEMBERS:
                caution = (
                    f"{listed(members)} follow the outcome, so they were taken as the members of "
                    "an ensemble. If that is wrong, set `kind`."
                )
                return Forecast(kind="ensemble", columns=tuple(members), cautions=(caution,))
        raise NoForecastsError(
            f"None of the columns {listed(list(self.frame.columns), 12)} has a name that marks a "
            "forecast distribution. Set `kind` (such as kind='ensemble', kind='quantiles', "
            "kind='normal' or kind='pit'), and if need be name the columns in `forecast`. Point "
            "forecasts alone cannot be tested."
        )


def _like_pits(column: "pd.Series[float]") -> bool:
    """A price or a rate may lie in [0, 1] too, but it moves slowly."""
    values = column.dropna()
    spans = 0 <= values.min() < 0.2 and 0.8 < values.max() <= 1 and values.nunique() > 2
    return bool(spans and values.diff().std() > values.std() / 2)


def _tracks(column: "pd.Series[float]", outcome: "pd.Series[float]") -> bool:
    near = (column - outcome).abs().mean() < 2 * outcome.std()
    return bool(near and column.std() > 0 and column.corr(outcome) > 0.3)


def _from_names(kind: str, stated: dict[str, Stated]) -> Forecast:
    levels, models = zip(*stated.values(), strict=True)
    several = max(Counter(levels).values()) > 1
    return Forecast(kind=kind, columns=tuple(stated), levels=levels, models=models * several)


def _each_a_model(columns: Sequence[str]) -> tuple[str, ...]:
    return tuple(columns) if len(columns) > 1 else ()


def _with_levels(forecast: Forecast, levels: tuple[float, ...]) -> Forecast:
    if forecast.kind not in (*RISK_KINDS, "quantiles"):
        if levels:
            raise InputError(f"`levels` plays no part for {KINDS[forecast.kind]}; leave it out.")
        return forecast
    if forecast.kind in RISK_KINDS:
        levels = tuple(round(min(p, 1 - p), 9) if 0 < p < 1 else p for p in levels)
    if not levels and forecast.levels:
        return forecast
    if len(levels) != len(forecast.columns):
        raise InputError(
            f"Each of {listed(forecast.columns)} needs its level, the probability below it. Give "
            f"{len(forecast.columns)} in `levels`: 0.01 for a 99% value at risk, or 0.1 and 0.9 "
            "for the ends of an 80% interval."
        )
    several = len(set(levels)) < len(levels)
    return replace(forecast, levels=levels, models=(forecast.models or forecast.columns) * several)
