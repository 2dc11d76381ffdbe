"""Signs in the data that a p-value cannot be trusted. Each check returns a tuple of sentences."""

import math
from dataclasses import replace

import numpy as np

from gofcore._dated import DatedSeries
from gofcore._types import Floats
from gofcore.dependence.fitted import FittedDependence, normal_scores
from gofcore.dependence.level import LinearPosterior
from gofcore.dependence.seasonal_lag import SeasonalLag

_FEW_EFFECTIVE_VALUES = 15
_UNIT_ROOT = 14.1  # The 5% point of Dickey and Fuller's n (1 - rho), with a mean.
_DRIFT = 18.0  # About the 0.1% point of the largest Wald statistic for a step.
_WALK = 0.75  # Below this lag-1 correlation, even a short series is no random walk.
_TRIM = 0.1
_SHORT = 20


def tie_cautions(x: Floats) -> tuple[str, ...]:
    """Ties that a continuous law would not give. `tie_advice` adds the remedy."""
    values, counts = np.unique(x, return_counts=True)
    root = math.sqrt(x.size)
    coarse = values.size < min(0.75 * x.size, 20 * root)
    if not coarse and counts.max() <= max(3, root / 2):
        return ()
    return (
        f"The series has heavy ties: {values.size:,} distinct values among {x.size:,}, and "
        f"{values[counts.argmax()]:g} occurs {counts.max():,} times. The null is continuous, so "
        "ties alone can reject it.",
    )


def stationarity_cautions(x: Floats | DatedSeries) -> tuple[str, ...]:
    """A trend, a level shift, a random walk or too much persistence, judged from the ranks."""
    series = x if isinstance(x, DatedSeries) else DatedSeries(x)
    scores = normal_scores(series.values)
    return _level_cautions(series, scores, LinearPosterior.fit(scores, long=False))


def dependence_cautions(
    series: DatedSeries, scores: Floats, dependence: FittedDependence, *, rescalable: bool
) -> tuple[str, ...]:
    """`stationarity_cautions` and a fixed cycle, for scores whose dependence is already fitted.

    Counts and zeros are not `rescalable`: they would no longer be counts or zeros.
    """
    cycle = dependence.cycle
    rest = scores if cycle is None else cycle.removed_from(scores)
    level = _level_cautions(series, rest, dependence.linear) or _long_memory_cautions(dependence)
    if cycle is None:
        return level
    # Standardising each day by its own few years would bound the values, and reject any law.
    rescale = ", or first subtract a smooth seasonal mean, such as a fit of a few sines and cosines"
    return (
        f"The series has a fixed seasonal cycle of {cycle.words}, which makes up {cycle.share:.0%} "
        "of its variation. The p-value allows for it, but is about all seasons mixed, which seldom "
        f"follow a simple law. Test one season at a time{rescale * rescalable}.",
        *level,
    )


def _level_cautions(
    series: DatedSeries, scores: Floats, linear: LinearPosterior
) -> tuple[str, ...]:
    if scores.size < _SHORT:
        return (f"{scores.size} values are too few to show how the series depends on its past.",)
    if linear.memory.long:  # A shift, a trend or a random walk passes for long memory.
        linear = replace(linear, memory=linear.memory.assuming("short"))
    return _drift_cautions(series, scores, linear.season) + _persistence_cautions(linear)


def _long_memory_cautions(dependence: FittedDependence) -> tuple[str, ...]:
    linear = dependence.linear
    if not linear.memory.long or dependence.effective_n >= _FEW_EFFECTIVE_VALUES:
        return ()
    return (
        f"With long memory (d = {linear.d:.2f}), these {linear.n:,} values fix the level no better "
        f"than {dependence.effective_n:.0f} independent one(s) would. The p-value allows for that, "
        "so the test is weak against a wrong level or spread.",
    )


def _persistence_cautions(linear: LinearPosterior) -> tuple[str, ...]:
    n, model = linear.n, linear.most_probable
    effective, correlation = model.effective_n(n), float(model.short_correlations[0])
    if effective < min(_FEW_EFFECTIVE_VALUES, n / 5):
        walk = (
            " It may be a random walk, which has no marginal distribution; if so, test its changes."
        )
        return (
            f"The series is too persistent for its length: its {n:,} values are worth about "
            f"{effective:.0f} independent one(s), so the p-value is rough and the test weak."
            + (walk if model.autocorrelations(n)[1] > _WALK else ""),
        )
    if correlation < -0.75 and n * (1 + correlation) < _UNIT_ROOT:
        return (
            f"The series alternates too persistently for its length (lag-1 correlation "
            f"{correlation:.2f}), so the p-value is rough.",
        )
    return ()


def _drift_cautions(
    series: DatedSeries, scores: Floats, season: SeasonalLag | None
) -> tuple[str, ...]:
    """Fit a line and a single step, and judge the better against its residuals' dependence."""
    n, centred = scores.size, scores - scores.mean()
    time = np.arange(n) - (n - 1) / 2
    line = time * (time @ centred) / (time @ time)
    splits = np.arange(math.ceil(_TRIM * n), math.floor((1 - _TRIM) * n) + 1)
    sums = np.cumsum(centred)[splits - 1]
    best = int((sums**2 / (splits * (n - splits))).argmax())
    split = int(splits[best])
    step = np.where(np.arange(n) < split, sums[best] / split, -sums[best] / (n - split))
    drift = step if step @ step > line @ line else line
    residuals = centred - drift
    if drift @ drift <= _DRIFT * residuals.var():  # Spares most series the fit.
        return ()
    model = LinearPosterior.fit(residuals, long=False, season=season).most_probable
    factor = model.long_run_variances[0]
    if season is not None:
        factor *= (1 + season.coefficient) / (1 - season.coefficient)
    if drift @ drift <= _DRIFT * residuals.var() * max(factor, 1):
        return ()
    direction = "up" if drift[-1] > drift[0] else "down"
    seen = (
        f"a level shift, {direction} near {series.place(split)}"
        if drift is step
        else f"a trend, {direction}ward"
    )
    return (
        f"The series seems to have {seen}. The test assumes one distribution throughout; remove "
        "the change, or test the parts separately.",
    )
