"""From the argument `dist` to a null hypothesis and the data's probability integral transform."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from gofcore._checks import as_series, check_real, require_unit_interval
from gofcore._types import Distribution, Floats
from gofcore.dependence.fitted import normal_scores
from gofcore.errors import InputError
from gofcore.families.fitting import Fit, fit
from gofcore.results.cautions import tie_cautions

_IMPUTATIONS = 6
_SLACK = 1e-7  # Numerical cdfs overshoot and wobble by about this much.
_ALL_BUT_IMPOSSIBLE = 1e-6


@dataclass(frozen=True, eq=False)
class Null:
    """A null hypothesis applied to a series. `scores` are the normal scores of its ranks."""

    words: str
    pit: Floats
    scores: Floats
    fit: Fit | None
    cautions: tuple[str, ...]


def resolve_null(
    x: ArrayLike, dist: Distribution, resolution: float | None, rng: np.random.Generator
) -> Null:
    values = as_series(x)
    step = None if resolution is None else _checked_resolution(resolution, values)
    if isinstance(dist, str | Fit) and needs_estimation(dist):
        return _estimated(values, dist, step, rng)
    if dist is None:
        require_unit_interval(values)
    words, cdf = _specified(dist)
    if step is None:
        pit = _evaluate(cdf, values)
        ranked, cautions = values, tie_cautions(values)
    else:
        low, high = _evaluate(cdf, values - step / 2), _evaluate(cdf, values + step / 2)
        pit = np.clip(low + rng.random(values.size) * (high - low), 0, 1)
        ranked, cautions = values + step * (pit - 0.5), _resolution_cautions(values, step)
    if dist is not None:
        cautions += _range_cautions(values, pit)
    return Null(f"the values follow {words}", pit, normal_scores(ranked), None, cautions)


def needs_estimation(dist: Distribution) -> bool:
    return isinstance(dist, str) or (isinstance(dist, Fit) and len(dist.fixed) < len(dist.params))


def _estimated(
    values: Floats, family: str | Fit, step: float | None, rng: np.random.Generator
) -> Null:
    if step is None:
        fitted, cautions = fit(values, family), tie_cautions(values)
    else:
        cautions = _resolution_cautions(values, step)
        values, fitted = _undo_rounding(values, family, step, rng)
    pit = fitted.cdf(values)
    estimated = (
        "and the other parameters estimated" if fitted.fixed else "with estimated parameters"
    )
    words = f"the values follow {fitted.description}, {estimated}"
    cautions += fitted.cautions + (_range_cautions(values, pit) if fitted.regular else ())
    return Null(words, pit, normal_scores(values), fitted, cautions)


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


def _specified(dist: Any) -> tuple[str, Callable[[Floats], Any]]:
    """A fully specified null in words, and its cdf."""
    if dist is None:
        return "the uniform distribution on [0, 1]", lambda x: np.clip(x, 0, 1)
    if isinstance(dist, Fit):
        return dist.description, dist.cdf
    owner = getattr(dist, "__self__", dist)
    if _is_discrete(owner):
        raise InputError(
            "dist is a discrete distribution, and the test needs a continuous one. For rounded "
            "measurements, give the continuous law and state `resolution`."
        )
    if isinstance(dist, stats.rv_continuous) and not isinstance(dist, stats.rv_histogram):
        raise InputError(
            f"dist is the family {dist.name!r} without parameters. Give them, as in "
            f"scipy.stats.{dist.name}(...), or pass the name {dist.name!r} to estimate them."
        )
    if isinstance(dist, type):
        raise InputError(f"dist is the class {dist.__name__}; call it to make a distribution.")
    if owner is not dist and getattr(dist, "__name__", "") in ("pdf", "ppf", "icdf", "logcdf"):
        raise InputError(f"dist is a {dist.__name__}; pass the distribution itself, or its cdf.")
    cdf = getattr(dist, "cdf", dist)
    if not callable(cdf):
        raise InputError(
            "dist must be None (uniform), a frozen SciPy distribution, a cdf, or the name of a "
            f"family to fit, such as 'normal'; got {type(dist).__name__}."
        )
    return _name(owner), cdf


def _is_discrete(law: Any) -> bool:
    # SciPy's new distributions all have a pmf, and their base classes are private.
    bases = {base.__name__ for base in type(getattr(law, "dist", law)).__mro__}
    return bool(bases & {"rv_discrete", "DiscreteDistribution"})


def _name(law: Any) -> str:
    if isinstance(getattr(law, "dist", None), stats.rv_continuous):
        arguments = [*map(str, law.args), *(f"{key}={value}" for key, value in law.kwds.items())]
        return f"the distribution {law.dist.name}({', '.join(arguments)})"
    if type(law).__module__.startswith("scipy.") and hasattr(law, "icdf"):
        return f"the distribution {' '.join(str(law).split())}"
    return "the given distribution"


def _evaluate(cdf: Callable[[Floats], Any], values: Floats) -> Floats:
    """Apply a cdf that came from outside, and check that it behaves as one."""
    try:
        try:
            pit = np.array(cdf(values.copy()), dtype=np.float64)
        except (TypeError, ValueError):  # It may take one number at a time, as math.erf does.
            pit = np.array([cdf(value) for value in values], dtype=np.float64)
    except (TypeError, ValueError, IndexError) as error:
        raise InputError(f"dist could not be evaluated as a cdf at x: {error}") from error
    if pit.shape != values.shape:
        raise InputError(
            f"dist must give one probability for each value: it got shape {values.shape} and "
            f"returned shape {pit.shape}."
        )
    wrong = np.flatnonzero(~(np.abs(pit - 0.5) <= 0.5 + _SLACK))
    if wrong.size:
        raise InputError(
            f"dist gave {pit[wrong[0]]:g} at x = {values[wrong[0]]:g}, and a cdf lies in [0, 1]. "
            "Check its parameters."
        )
    ordered = pit[np.argsort(values)]
    if (np.maximum.accumulate(ordered) - ordered).max() > 100 * _SLACK:
        raise InputError("dist decreases between values of x, so it is not a cdf.")
    return np.clip(pit, 0, 1)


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


def _range_cautions(values: Floats, pit: Floats) -> tuple[str, ...]:
    """The tests give one value a bounded say, so a value that refutes the null is pointed out."""
    beyond = np.flatnonzero(np.minimum(pit, 1 - pit) < _ALL_BUT_IMPOSSIBLE / pit.size)
    if not beyond.size:
        return ()
    return (
        f"{beyond.size} value(s) lie outside the null's support or all but impossibly far in its "
        f"tail, the first ({values[beyond[0]]:g}) at position {beyond[0]}. Unless they are errors "
        "or rounded, they refute the null whatever the p-value.",
    )
