"""A fixed seasonal cycle, as in temperature: a mean and a spread for each point of the period."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import special

from gofcore._types import Floats, Integers
from gofcore.dependence.seasonal_lag import MIN_CYCLES, USUAL_PERIODS
from gofcore.numerics.compiled import compiled
from gofcore.numerics.tilting import GRID, INNER, move

_CALENDAR = {"a day": 86_400.0, "a week": 7 * 86_400.0, "a year": 365.2425 * 86_400}
_HARMONICS = 24
_ODDS = 0.02  # For each period; a cycle is then seen in under 1 in 1,000 series that have none.
_MOST_CYCLES = 2
_SMALLEST_SHARE = 0.03
_SMALLEST_SPREAD = 0.02
_MIXTURE_POINTS = 200


@dataclass(frozen=True, eq=False)
class Period:
    """`turns` counts the cycles up to each value. `searched` periods were read off the data."""

    turns: Floats
    steps: float
    name: str | None = None
    searched: bool = False

    @classmethod
    def of_steps(cls, steps: float, n: int, *, searched: bool) -> Self:
        return cls(np.arange(n) / steps, steps, searched=searched)

    def named_by(self, calendar: Sequence[Self]) -> Self:
        """365 daily steps are a year."""
        near = (other.name for other in calendar if abs(other.steps / self.steps - 1) < 0.01)
        return replace(self, name=next(near, None))

    @property
    def words(self) -> str:
        return self.name or f"{self.steps:.4g} steps"


def calendar_periods(dates: NDArray[np.datetime64] | None) -> list[Period]:
    """The day, the week and the year, where the dates resolve them and cover a few."""
    if dates is None:
        return []
    seconds = (dates - dates[0]) / np.timedelta64(1, "s")
    spacing, periods = float(np.median(np.diff(seconds))), []
    for name, length in _CALENDAR.items():
        if 0 < spacing < length / 3 and seconds[-1] + 2 * spacing >= MIN_CYCLES * length:
            steps = (dates.size - 1) * length / seconds[-1]
            periods.append(Period(seconds / length, steps, name))
    return periods


def spectral_line_periods(periodogram: Floats, n: int) -> list[Period]:
    """Periods of which the highest peak of a padded, prewhitened periodogram is a harmonic."""
    length = 2 * (periodogram.size - 1)
    first = math.floor(MIN_CYCLES * length / n) - 1
    peak = first + int(periodogram[first:-1].argmax())
    if periodogram[peak] < (math.log(n) + 2) * periodogram.mean():
        return []
    left, top, right = np.log(periodogram[peak - 1 : peak + 2] + 1e-300)
    offset = min(max((left - right) / (2 * min(left + right - 2 * top, -1e-9)), -0.5), 0.5)
    frequency = (peak + offset) / length
    usual = [
        Period.of_steps(steps, n, searched=False)
        for steps in USUAL_PERIODS
        if MIN_CYCLES * steps <= n
        and 1 <= (harmonic := round(frequency * steps)) <= _HARMONICS
        and abs(frequency - harmonic / steps) < 0.25 / n
    ]
    if frequency > 0.45:  # Alternation is the autoregression's business.
        return usual
    whole = round(1 / frequency)
    steps = {1 / frequency, whole} if abs(frequency - 1 / whole) < 0.25 / n else {1 / frequency}
    return [*usual, *(Period.of_steps(one, n, searched=True) for one in sorted(steps))]


@dataclass(frozen=True, eq=False)
class FixedCycle:
    """Normal scores as `means` + `spreads` × a stationary series of unit variance."""

    periods: tuple[Period, ...]
    means: Floats
    spreads: Floats
    log_penalty: float
    to_normal: Floats

    @classmethod
    def candidate(cls, z: Floats, coefficient: float, periods: Sequence[Period]) -> Self | None:
        """Harmonics that Schwarz's rule admits, after prewhitening by this AR(1) coefficient."""
        chosen: list[Period] = []
        columns, means, penalty = [np.ones(z.size)], np.zeros(z.size), 0.0
        for _ in range(_MOST_CYCLES):
            errors = _prewhitened(z - means, coefficient)
            trials = [(_harmonics(errors, period), period) for period in periods]
            trials = [trial for trial in trials if trial[1] not in chosen]
            if not trials:
                break
            (gain, cost, orders), period = max(trials, key=lambda trial: trial[0][0])
            if gain <= 0:
                break
            more = [
                wave(2 * math.pi * k * period.turns) for k in orders for wave in (np.cos, np.sin)
            ]
            better = _regression(np.column_stack([*columns, *more]), z, coefficient)
            if better.var() - means.var() < _SMALLEST_SHARE * z.var():
                periods = [other for other in periods if other is not period]
                continue
            chosen.append(period)
            columns, means, penalty = [*columns, *more], better, penalty + cost
        if not chosen:
            return None
        spreads = _spreads(z - means, chosen[0], len(columns))
        # The null is the law of whole cycles, though the series may stop within one.
        turns = max(chosen, key=lambda period: period.steps).turns
        whole = turns < math.floor(turns[-1] + turns[-1] / (z.size - 1) + 1e-9)
        return cls(tuple(chosen), means, spreads, penalty, _to_normal(means[whole], spreads[whole]))

    @property
    def share(self) -> float:
        """Of the variance of the normal scores."""
        return float(self.means.var() / (self.means.var() + (self.spreads**2).mean()))

    @property
    def words(self) -> str:
        return " and of ".join(dict.fromkeys(period.words for period in self.periods))

    def removed_from(self, scores: Floats) -> Floats:
        return (scores - self.means) / self.spreads

    def add_to(self, paths: Floats) -> None:
        """Give N(0, 1) paths the cycle. Over all seasons together they are N(0, 1) again."""
        paths *= self.spreads[: paths.shape[1]]
        paths += self.means[: paths.shape[1]]
        move(paths, np.tile(self.to_normal, (len(paths), 1)))


def _prewhitened(values: Floats, coefficient: float) -> Floats:
    return values[1:] - coefficient * values[:-1]


def _harmonics(errors: Floats, period: Period) -> tuple[float, float, Integers]:
    """The gain in log evidence, the penalty in it, and the harmonics that earn their place."""
    n = errors.size
    count = max(1, min(_HARMONICS, int(period.steps / 2 + 0.1)))
    gains = _powers(errors - errors.mean(), period.turns[1:], count) / (n * errors.var() + 1e-12)
    orders = np.flatnonzero(gains > math.log(n))
    # A searched period costs one parameter of precision n^1.5; a longer one has more to pick from.
    cost = math.log(n) * (orders.size + 1.5 * period.searched)
    cost += math.log(period.steps) / 2 - math.log(_ODDS)
    return float(gains[orders].sum() - cost), cost, orders + 1


@compiled
def _powers(values: Floats, turns: Floats, count: int) -> Floats:
    sums = np.zeros(count, np.complex128)
    for t in range(values.size):
        step, wave = np.exp(2j * math.pi * turns[t]), values[t] + 0j
        for k in range(count):
            wave *= step
            sums[k] += wave
    return np.abs(sums) ** 2


def _regression(design: Floats, z: Floats, coefficient: float) -> Floats:
    """Fitted values, by Cochrane and Orcutt's generalised least squares."""
    filtered = _prewhitened(design, coefficient)
    fitted = design @ np.linalg.lstsq(filtered, _prewhitened(z, coefficient), rcond=1e-6)[0]
    return np.asarray(fitted + (z - fitted).mean())


def _spreads(residuals: Floats, period: Period, fitted: int) -> Floats:
    """A smooth seasonal standard deviation, from two harmonics of the absolute residuals."""
    angles = 2 * math.pi * np.outer(period.turns, [1, 2])
    design = np.column_stack([np.ones(residuals.size), np.cos(angles), np.sin(angles)])
    sizes = np.abs(residuals) + 1e-9
    shape = _regression(design, sizes, 0).clip(0.3 * sizes.mean())
    variance = (residuals**2).sum() / max(1, residuals.size - fitted)
    return np.asarray(shape * math.sqrt(variance / (shape**2).mean())).clip(_SMALLEST_SPREAD)


def _to_normal(means: Floats, spreads: Floats) -> Floats:
    """On the tilting grid, the move from the mixture of all seasons to N(0, 1)."""
    picks = np.linspace(0, means.size, 2 * _MIXTURE_POINTS + 1)[1::2].astype(np.int64)
    typical = np.argsort(means)[picks]
    standard = (GRID[INNER, None] - means[typical]) / spreads[typical]
    below, above = special.ndtr(standard).mean(axis=1), special.ndtr(-standard).mean(axis=1)
    scores = np.sign(above - below) * special.ndtri(np.minimum(below, above).clip(1e-15))
    return np.asarray(scores - GRID[INNER])
