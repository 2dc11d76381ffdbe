"""From the argument `dist` to a null hypothesis and the data's probability integral transform."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from gofcore._checks import check_real, require_unit_interval
from gofcore._dated import DatedSeries, as_dated_series
from gofcore._types import Booleans, Distribution, Floats
from gofcore.calibration.intervals import (
    PitIntervals,
    impossible_values,
    is_discrete,
    law_intervals,
    own_stream,
)
from gofcore.dependence.fitted import normal_scores
from gofcore.errors import InputError
from gofcore.families.fitting import Fit, fit
from gofcore.results.cautions import tie_cautions

_IMPUTATIONS = 6
_UNIFORM = stats.uniform()


@dataclass(frozen=True, eq=False, kw_only=True)
class Null:
    """A null hypothesis applied to a series, with every array in time order.

    `pit` is drawn within `intervals`, `scores` are the normal scores of the ranks, and
    `impossible` marks the values outside the null's support.
    """

    words: str
    series: DatedSeries
    intervals: PitIntervals
    impossible: Booleans
    pit: Floats
    scores: Floats
    fit: Fit | None
    cautions: tuple[str, ...]


def resolve_null(
    x: ArrayLike, dist: Distribution, resolution: float | None, rng: np.random.Generator
) -> Null:
    series = as_dated_series(x)
    values = series.values
    step = None if resolution is None else _checked_resolution(resolution, values)
    if isinstance(dist, str | Fit) and needs_estimation(dist):
        return _estimated(series, dist, step, rng)
    if dist is None:
        require_unit_interval(values)
    law = _UNIFORM if dist is None else dist
    intervals = law_intervals(law, series, step)
    pit = intervals.draw(rng)
    cautions = tie_cautions(values) if step is None else _resolution_cautions(values, step)
    return Null(
        words=f"the values follow {_name(dist)}",
        series=series,
        intervals=intervals,
        impossible=impossible_values(law, series, step),
        pit=pit,
        scores=normal_scores(pit if _varies(law) else values + (step or 0) * (pit - 0.5)),
        fit=None,
        cautions=series.cautions + (() if is_discrete(law) else cautions),
    )


def _varies(law: Any) -> bool:
    return is_discrete(law) or (hasattr(law, "support") and np.size(law.support()[0]) > 1)


def needs_estimation(dist: Distribution) -> bool:
    return isinstance(dist, str) or (isinstance(dist, Fit) and len(dist.fixed) < len(dist.params))


def _estimated(
    series: DatedSeries, family: str | Fit, step: float | None, rng: np.random.Generator
) -> Null:
    values = series.values
    if step is None:
        fitted, cautions = fit(values, family), tie_cautions(values)
    else:
        cautions = _resolution_cautions(values, step)
        values, fitted = _undo_rounding(values, family, step, own_stream(rng))
    estimated = (
        "and the other parameters estimated" if fitted.fixed else "with estimated parameters"
    )
    return Null(
        words=f"the values follow {fitted.description}, {estimated}",
        series=series,
        intervals=law_intervals(fitted, series, step),
        impossible=np.zeros(values.size, dtype=bool),
        pit=fitted.cdf(values),
        scores=normal_scores(values),
        fit=fitted,
        cautions=series.cautions + cautions + fitted.cautions,
    )


def _undo_rounding(
    rounded: Floats, family: str | Fit, step: float, rng: np.random.Generator
) -> tuple[Floats, Fit]:
    """Draw each value from the fitted law within its rounding interval, refit, and repeat.

    A fit to the rounded values alone would be too wide, by a variance of step² / 12.
    """
    low, high = rounded - step / 2, rounded + step / 2
    position = rng.random(rounded.size)
    # A 0 or a 1 that ends the data's range may end the family's too, so the first guess stays in.
    floor = 0 if rounded.min() == 0 else -np.inf
    ceiling = 1 if rounded.max() == 1 else np.inf
    start, stop = np.maximum(low, floor), np.minimum(high, ceiling)
    values = start + position * (stop - start)
    fitted = fit(values, family)
    for _ in range(_IMPUTATIONS):
        below, above = fitted.cdf(low), fitted.cdf(high)
        drawn = fitted.ppf(np.clip(below + position * (above - below), 0, 1))
        values = np.where((drawn >= low) & (drawn <= high), drawn, values)
        fitted = fitted.refit(values)
    return values, fitted


def _name(dist: Any) -> str:
    if dist is None:
        return "the uniform distribution on [0, 1]"
    if isinstance(dist, Fit):
        return dist.description
    law = getattr(dist, "__self__", dist)
    old = isinstance(getattr(law, "dist", None), stats.rv_continuous | stats.rv_discrete)
    if not old and not (type(law).__module__.startswith("scipy.") and hasattr(law, "icdf")):
        return "the given distribution"
    if np.size(law.support()[0]) > 1:
        return f"the given {law.dist.name if old else type(law).__name__} distributions, one each"
    if not old:
        return f"the distribution {' '.join(str(law).split())}"
    arguments = [*map(str, law.args), *(f"{key}={value}" for key, value in law.kwds.items())]
    return f"the distribution {law.dist.name}({', '.join(arguments)})"


def _checked_resolution(resolution: float, values: Floats) -> float:
    step = check_real(resolution, "resolution", 0)
    gap = float(np.diff(np.unique(values)).min())
    if gap < 0.99 * step and np.median(np.diff(np.unique(values))) < 0.99 * step:
        raise InputError(
            f"resolution is {step:g}, but x has values only {gap:.3g} apart, so it was not rounded "
            "that coarsely. State the step between the values that x can take."
        )
    return step


def _resolution_cautions(values: Floats, step: float) -> tuple[str, ...]:
    gap = float(np.diff(np.unique(values)).min())
    if gap < 1.5 * step or not tie_cautions(values):
        return ()
    return (
        f"The values have many ties and lie at least {gap:.3g} apart, so resolution={step:g} "
        "seems too fine to undo their rounding.",
    )
