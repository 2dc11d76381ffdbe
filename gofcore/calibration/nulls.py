"""From the argument `dist` to a null hypothesis and the data's probability integral transform."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import special, stats

from gofcore._checks import require_unit_interval
from gofcore._dated import DatedSeries, as_dated_series
from gofcore._types import Booleans, Distribution, Floats
from gofcore.calibration.cells import CellRefit, Cells, CellsOfEach
from gofcore.calibration.intervals import AppliedLaw, PitIntervals, is_discrete, own_stream
from gofcore.calibration.rounding import fit_rounded, on_lattice
from gofcore.dependence.fitted import normal_scores
from gofcore.dependence.ties import latent_scores
from gofcore.errors import InputError
from gofcore.families.fitting import Fit, estimation_cautions, family_of, fit
from gofcore.results.tie_advice import advised_ties

_UNIFORM = stats.uniform()
_REDRAWS = 19
_AGREEING = 0.9
_SAFELY_LARGE = 0.6
_FEWEST_EVENTS = 3  # Fewer say nothing of the dependence, and the imputation would invent some.


@dataclass(frozen=True, eq=False, kw_only=True)
class Null:
    """A null hypothesis applied to a series, with every array in time order.

    The values lie on a lattice of this `step` if they are `counts` or were rounded.
    `pit` lies within `intervals`, at random if `drawn`, and `cells` and `refit` give a simulated
    series its PIT in the same way. `scores` are the normal scores of the ranks, with those of ties
    imputed. `impossible` marks the values outside the null's support.
    """

    words: str
    series: DatedSeries
    law: AppliedLaw
    step: float | None
    counts: bool
    intervals: PitIntervals
    impossible: Booleans
    pit: Floats
    drawn: bool
    cells: Cells | CellsOfEach | None
    refit: CellRefit | None
    scores: Floats
    fit: Fit | None
    cautions: tuple[str, ...]


def resolve_null(
    x: ArrayLike | DatedSeries,
    dist: Distribution,
    resolution: float | None,
    rng: np.random.Generator,
    *,
    evenly: bool = True,
) -> Null:
    """With `evenly`, equal values are spread evenly over their interval, so that no draw matters.

    Such a PIT is flatter than a uniform sample, and only a bootstrap can judge it.
    """
    # Under a given law of counts, no event at all is an outcome like any other.
    series = as_dated_series(x, allow_constant=is_discrete(dist) and not needs_estimation(dist))
    step, fitted = None, None
    if dist is None:
        require_unit_interval(series.values)
    if resolution is not None:
        series, step = on_lattice(series, resolution)
    if isinstance(dist, str | Fit) and needs_estimation(dist):
        fitted = fit(series, dist) if step is None else fit_rounded(series, dist, step)
        _require_something_to_test(fitted)
    law = AppliedLaw(fitted or (_UNIFORM if dist is None else dist), series)
    intervals, values = law.intervals(step), series.values
    wide = intervals.upper > intervals.lower
    atoms = np.zeros(values.size, bool) if step else wide & (law.rounding_at_ends == 0)
    counts = (law.discrete or atoms.mean() > 0.9) and np.array_equal(values, np.rint(values))
    lattice = max(step or 1, 1) if counts else step
    drawn = bool(wide.any() and (law.varies or not evenly))
    cells = _cells(law, intervals, lattice) if evenly and wide.any() else None
    pit = _draw(intervals, values, cells, rng) if drawn else intervals.spread_evenly(values, rng)
    refit = None
    if fitted is not None and fitted.regular and isinstance(cells, Cells):
        refit = CellRefit.of(fitted, cells)
        if step is not None:  # The fit to rounded values stops just short of its limit.
            pit = cells.spread(pit[None], own_stream(rng), refit)[0]
    ranked = pit if law.varies else values
    return Null(
        words=f"the values follow {_estimated_name(fitted) if fitted else _name(dist, law)}",
        series=series,
        law=law,
        step=lattice,
        counts=bool(counts),
        intervals=intervals,
        impossible=np.zeros(values.size, bool) if fitted else law.impossible(step),
        pit=pit,
        drawn=drawn,
        cells=cells,
        refit=refit,
        scores=normal_scores(ranked if cells is None else _untied(law, intervals, pit, rng)),
        fit=fitted,
        cautions=(
            *series.cautions,
            *(() if counts else advised_ties(values[~atoms], step, uniform=dist is None)),
            *(estimation_cautions(fitted) if fitted else ()),
        ),
    )


def seed_cautions(
    null: Null, pvalue: float, pvalue_of: Callable[[Floats], float], rng: np.random.Generator
) -> tuple[str, ...]:
    """Where the PIT was drawn, whether other draws of it would give another verdict at 5%."""
    if not null.drawn or pvalue > _SAFELY_LARGE:
        return ()
    pits = (_draw(null.intervals, null.series.values, null.cells, rng) for _ in range(_REDRAWS))
    others = np.array([pvalue_of(pit) for pit in pits])
    if ((others <= 0.05) == (pvalue <= 0.05)).mean() >= _AGREEING:
        return ()
    low, middle, high = np.quantile(others, [0, 0.5, 1])
    return (
        "The verdict hangs on the seed. Each PIT is drawn at random within the probability of its "
        f"value, and {_REDRAWS} other draws gave p-values from {low:.2g} to {high:.2g}, with a "
        f"median of {middle:.2g}.",
    )


def needs_estimation(dist: Distribution) -> bool:
    return isinstance(dist, str) or (isinstance(dist, Fit) and len(dist.fixed) < len(dist.params))


def _draw(
    intervals: PitIntervals,
    values: Floats,
    cells: Cells | CellsOfEach | None,
    rng: np.random.Generator,
) -> Floats:
    """In the way that the simulated series will get their PITs."""
    return intervals.draw(rng) if cells is None else intervals.draw_apart(values, rng)


def _cells(
    law: AppliedLaw, intervals: PitIntervals, step: float | None
) -> Cells | CellsOfEach | None:
    if not law.varies:
        return Cells.of(law, intervals, step)
    return None if step is None else CellsOfEach.of(law, step)


def _untied(
    law: AppliedLaw, intervals: PitIntervals, pit: Floats, rng: np.random.Generator
) -> Floats:
    """Latent values, each within the ranks that its interval spans."""
    ranked = pit if law.varies else law.series.values
    low, high = (intervals.lower, intervals.upper) if law.varies else (ranked, ranked)
    ordered, wide = np.sort(ranked), intervals.upper > intervals.lower
    first, last = np.searchsorted(ordered, low, "left"), np.searchsorted(ordered, high, "right")
    tied, own = wide & (last - first > 1), special.ndtr(normal_scores(ranked))
    if not tied.any():
        return ranked
    if ranked.size - (last - first).max() < _FEWEST_EVENTS:
        return pit
    lower, upper = (np.where(tied, end / ranked.size, own) for end in (first, last))
    return latent_scores(lower, upper, law.series.wall_times, own_stream(rng))


def _require_something_to_test(fitted: Fit) -> None:
    low, high = fitted.support()
    if fitted.discrete and high - low <= len(fitted.params) - len(fitted.fixed):
        raise InputError(
            f"The fit of {fitted.description} matches any such series exactly, so nothing is left "
            "to test. Give its probability too, as in fixed={'p': 0.5}."
        )


def _estimated_name(fitted: Fit) -> str:
    if fitted.description != family_of(fitted).description:
        return f"{fitted.description}, and the other parameters estimated"
    return f"{fitted.description}, with estimated parameters"


def _name(dist: Any, law: AppliedLaw) -> str:
    if dist is None:
        return "the uniform distribution on [0, 1]"
    if isinstance(dist, Fit):
        return dist.description
    owner = law.owner
    old = isinstance(getattr(owner, "dist", None), stats.rv_continuous | stats.rv_discrete)
    new = type(owner).__module__.startswith("scipy.") and hasattr(owner, "icdf")
    if law.varies:
        kind = f"{owner.dist.name} " if old else f"{type(owner).__name__} " if new else ""
        return f"the given {kind}distributions, one for each value"
    if old:
        arguments = [*map(str, owner.args), *(f"{key}={at}" for key, at in owner.kwds.items())]
        return f"the distribution {owner.dist.name}({', '.join(arguments)})"
    return f"the distribution {' '.join(str(owner).split())}" if new else "the given distribution"
