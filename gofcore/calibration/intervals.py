"""The one way from a law to a probability integral transform (PIT).

Each observation y occupies an interval of [0, 1], and its PIT is drawn uniformly in it (Brockwell
2007, "Universal residuals: a multivariate transformation"). A continuous law gives the point F(y),
an atom gives F(y-) to F(y), and rounding to a step gives F(y - step/2) to F(y + step/2).
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import special, stats

from gofcore._dated import DatedSeries, dates_of, instants
from gofcore._types import Booleans, Floats
from gofcore.errors import InputError
from gofcore.families.fitting import Fit, family_of

_SLACK = 1e-7  # Numerical cdfs overshoot and wobble by about this much.
_NOT_A_CDF = ("pdf", "pmf", "logpdf", "logpmf", "ppf", "icdf", "isf", "logcdf", "sf", "ccdf", "rvs")
_NEIGHBOURS = 20
_MOST_DECIMALS = 12
_FEWEST_STEPS = 10


@dataclass(frozen=True, eq=False)
class PitIntervals:
    """The part of [0, 1] that each observation occupies."""

    lower: Floats
    upper: Floats

    def draw(self, rng: np.random.Generator) -> Floats:
        """The PITs. Intervals that are all points take nothing from `rng`."""
        if np.array_equal(self.lower, self.upper):
            return self.lower.copy()
        position = own_stream(rng).random(self.lower.shape)
        return np.asarray(self.lower + position * (self.upper - self.lower))

    def draw_apart(self, values: Floats, rng: np.random.Generator) -> Floats:
        """As `draw`, but m equal values take different m-ths of their intervals, which may differ.

        That is a Latin hypercube sample, and leaves much less to chance.
        """
        stream = own_stream(rng)
        _, group, counts = np.unique(values, return_inverse=True, return_counts=True)
        jitter = (stream.random(values.size) - 0.5) / counts[group]
        position = even_positions(values, stream) + jitter
        return np.asarray(self.lower + position * (self.upper - self.lower))

    def spread_evenly(self, values: Floats, rng: np.random.Generator) -> Floats:
        """PITs that leave to chance only the order of equal values, which share an interval."""
        if np.array_equal(self.lower, self.upper):
            return self.lower.copy()
        return self.lower + even_positions(values, own_stream(rng)) * (self.upper - self.lower)


def own_stream(rng: np.random.Generator) -> np.random.Generator:
    """Draws unrelated to `rng`'s own, which may be the very ones that made the data."""
    return np.random.default_rng(rng.integers(2**63, size=2))


def even_positions(values: Floats, rng: np.random.Generator | None = None) -> Floats:
    """(k + 1/2) / m for each of m equal values, in a random order if `rng` is given."""
    shuffle = np.arange(values.size) if rng is None else rng.permutation(values.size)
    order = shuffle[np.argsort(values[shuffle], kind="stable")]
    _, starts, counts = np.unique(values[order], return_index=True, return_counts=True)
    positions = np.empty(values.size)
    positions[order] = (np.arange(values.size) - starts.repeat(counts) + 0.5) / counts.repeat(
        counts
    )
    return positions


def law_intervals(
    law: Any, values: Floats | DatedSeries, step: float | None = None
) -> PitIntervals:
    """The intervals under a cdf, a `Fit` or any SciPy law, for values rounded to `step`.

    Array parameters have one entry for each value. With a `DatedSeries` they are in the order in
    which its values were given, the result is in time order, and errors name dates.
    """
    return AppliedLaw(law, values).intervals(step)


def is_discrete(law: Any) -> bool:
    # SciPy's new distributions all have a pmf, and their base classes are private.
    owner = getattr(law, "__self__", law)
    if isinstance(owner, Fit):
        return owner.discrete
    bases = {base.__name__ for base in type(getattr(owner, "dist", owner)).__mro__}
    return bool(bases & {"rv_discrete", "DiscreteDistribution"})


class AppliedLaw:
    """A law that came from outside, checked against the series that it is to describe."""

    def __init__(self, law: Any, values: Floats | DatedSeries) -> None:
        self.series = values if isinstance(values, DatedSeries) else DatedSeries(values)
        self._law = law
        self.owner = getattr(law, "__self__", law)
        self._cdf = _checked_cdf(law, self.owner)
        self.discrete = is_discrete(law)
        self._shape = self.series.values.shape
        self.support = self._checked_support()
        self._require_same_dates()

    def intervals(self, step: float | None) -> PitIntervals:
        y = self.series.values
        if self.discrete:
            mass = self.masses()
            if step is None or step <= 1:
                upper = self.cdf(y)
                return PitIntervals(np.clip(upper - mass, 0, upper), upper)
        if step is not None:
            lower, upper = self.cdf(y - step / 2), self.cdf(y + step / 2)
            return PitIntervals(np.minimum(lower, upper), upper)
        upper = self.cdf(y)
        lower, half = self.left_limits(upper), self.rounding_at_ends / 2
        if half.any():
            lower = np.where(half > 0, self.cdf(y - half), lower)
            upper = np.where(half > 0, self.cdf(y + half), upper)
        return PitIntervals(lower, upper)

    def impossible(self, step: float | None) -> Booleans:
        y, (low, high) = self.series.values, self.support
        half = (self.rounding_at_ends if step is None else step) / 2
        outside = (y + half < low) | (y - half > high)
        if self.discrete:  # A hole, as opposed to a tail whose mass underflows.
            empty = self.masses() == 0
            outside |= empty.any() and empty & (np.abs(self.cdf(y) - 0.5) < 0.5 - 1e-12)
        on_end = ((y == low) | (y == high)) & (half == 0)
        if on_end.any() and hasattr(self.owner, "pdf"):
            outside |= on_end & (self.at(self.owner.pdf, y) == 0)
        return np.asarray(outside)

    @cached_property
    def varies(self) -> bool:
        """Whether each value has a law of its own."""
        if self._from_scipy or isinstance(self.owner, Fit):
            return bool(np.size(self.owner.support()[0]) > 1)
        y = self.series.values
        return bool(np.ptp(self.at(self._cdf, np.full(y.size, np.sort(y)[y.size // 2]))) > _SLACK)

    @property
    def has_atom_at_zero(self) -> bool:
        if self._from_scipy or self.varies:
            return self.discrete
        return bool(np.diff(self.unchecked_cdf(np.array([-1e-300, 0.0])))[0] > _SLACK)

    def unchecked_cdf(self, points: Floats) -> Floats:
        """At any points, or at one for each value if the law `varies`. NaN where it fails."""
        try:
            applied = self if self.varies else AppliedLaw(self._law, points)
            return applied.at(self._raw_cdf, points)
        except InputError:  # A formula need not hold outside its support.
            return np.full(points.size, np.nan)

    def quantiles(self, levels: Floats) -> Floats:
        """For a law that does not vary. Without a quick formula they are read from the cdf."""
        kind = type(getattr(self.owner, "dist", self.owner))
        searches = getattr(kind, "_ppf", None) in (stats.rv_continuous._ppf, stats.rv_discrete._ppf)
        if isinstance(self.owner, Fit) or (self._from_scipy and not searches):
            inverse = getattr(self.owner, "ppf", None) or self.owner.icdf
            with np.errstate(all="ignore"):
                return np.asarray(inverse(levels), dtype=np.float64).ravel()
        y = self.series.values
        outwards = np.ptp(y) * np.geomspace(0.02, 1000, 40)
        inside = np.quantile(y, special.ndtr(np.linspace(-3, 3, 60)))
        grid = np.unique([*(y.min() - outwards), *inside, *(y.max() + outwards)])
        grid = np.union1d(grid, np.linspace(y.min(), y.max(), 60))
        if self.discrete:
            grid = np.unique(np.rint(grid))
        cdf = self.unchecked_cdf(grid + self.discrete / 2)
        known = (cdf > 0) & (cdf < 1)
        if not known.any():
            return np.full(levels.size, np.nan)
        scores = np.maximum.accumulate(special.ndtri(cdf[known]))
        return np.asarray(np.interp(special.ndtri(levels), scores, grid[known]) + self.discrete / 2)

    def _raw_cdf(self, points: Any) -> Any:
        return self._cdf(np.floor(points) if self._on_integers else points)

    def at(self, function: Callable[[Any], Any], points: Floats) -> Floats:
        """One of the law's functions, at one point for each value."""
        given = self.series.as_given(points).reshape(self._shape)
        try:
            with np.errstate(all="ignore"):
                try:
                    found = np.array(function(given.copy()), dtype=np.float64)
                except (TypeError, ValueError):  # It may take one number at a time, as math.erf.
                    found = np.array([function(point) for point in given], dtype=np.float64)
        except (TypeError, ValueError, IndexError) as error:
            raise InputError(f"dist could not be evaluated as a cdf at x: {error}") from error
        if found.shape != given.shape:
            raise InputError(
                f"dist must give one probability for each value: it got shape {given.shape} and "
                f"returned shape {found.shape}."
            )
        return self.series.in_time_order(found.ravel())

    def cdf(self, points: Floats) -> Floats:
        found = self.at(self._raw_cdf, points)
        wrong = np.flatnonzero(~(np.abs(found - 0.5) <= 0.5 + _SLACK))
        if wrong.size:
            raise InputError(
                f"dist gave {found[wrong[0]]:g} at x = {points[wrong[0]]:g} "
                f"({self.series.place(wrong[0])}), and a cdf lies in [0, 1]. Check its parameters."
            )
        if not self._from_scipy:
            self._require_increasing(points, found)
        return np.clip(found, 0, 1)

    def masses(self) -> Floats:
        """The probability of each value under a discrete law, which must be able to count it."""
        y = self.series.values
        mass = self.at(self.owner.pdf if isinstance(self.owner, Fit) else self.owner.pmf, y)
        negative = (y < 0) & (self.support[0] >= 0)
        wrong = np.flatnonzero((mass == 0) & ((y != np.rint(y)) | negative))
        if wrong.size:
            raise InputError(
                f"dist is a law of counts, but {wrong.size:,} value(s) are negative or not whole "
                f"numbers, the first ({y[wrong[0]]:.12g}) at {self.series.place(wrong[0])}. Pass "
                "the counts themselves, or name a continuous law."
            )
        return mass

    def left_limits(self, cdf: Floats) -> Floats:
        """F(y-), which falls short of F(y) at an atom."""
        if self._from_scipy or (
            isinstance(self.owner, Fit) and not family_of(self.owner).has_atoms
        ):
            return cdf
        try:
            left = self.at(self._cdf, np.nextafter(self.series.values, -np.inf))
        except InputError:  # A formula need not hold below its support.
            return cdf
        return np.where(cdf - left > _SLACK, np.maximum(left, 0), cdf)

    @cached_property
    def rounding_at_ends(self) -> Floats:
        """The step to which a value on an end of the support seems rounded, and 0 elsewhere.

        A PIT printed as 1.000 stands for anything above 0.9995, not for a certainty.
        """
        y, steps = self.series.values, np.zeros(self.series.values.size)
        for end in self.support if self._from_scipy and not self.discrete else ():
            if (on_end := y == end).any():
                distinct = np.unique(y)
                nearest = np.argsort(np.abs(distinct - y[on_end][0]))[:_NEIGHBOURS]
                step = decimal_step(distinct[nearest])
                steps[on_end] = step if step <= np.ptp(y) / _FEWEST_STEPS else 0
        return steps

    @property
    def _from_scipy(self) -> bool:
        """Whether the law is known to be either continuous or discrete, and a true cdf."""
        kinds = type(getattr(self.owner, "dist", self.owner)).__mro__
        return hasattr(self.owner, "support") and any(
            kind.__module__.startswith("scipy.") for kind in kinds
        )

    @cached_property
    def _on_integers(self) -> bool:
        """Between the integers, the cdfs of some of SciPy's laws interpolate, or are NaN."""
        y, listed = self.series.values, hasattr(getattr(self.owner, "dist", self.owner), "xk")
        whole = hasattr(self.owner, "icdf") or np.array_equal(y, np.rint(y))
        return self.discrete and whole and not listed

    def _checked_support(self) -> tuple[Floats, Floats]:
        n = self.series.values.size
        if not callable(getattr(self.owner, "support", None)):
            return np.full(n, -np.inf), np.full(n, np.inf)
        try:
            with np.errstate(all="ignore"):
                low, high = np.broadcast_arrays(*map(np.asarray, self.owner.support()))
        except (TypeError, ValueError) as error:
            given = (*getattr(self.owner, "args", ()), *getattr(self.owner, "kwds", {}).values())
            if sizes := {np.size(parameter) for parameter in given} - {1, n}:
                raise _wrong_length(f"{min(sizes):,} entries", n) from error
            raise InputError(f"dist could not be evaluated with its parameters: {error}") from error
        if low.size == 1:
            low, high = np.full(n, low.item()), np.full(n, high.item())
        elif low.shape in ((n,), (n, 1)):
            self._shape = low.shape
        else:
            held = f"{low.size:,} entries" if low.ndim == 1 else f"the shape {low.shape}"
            raise _wrong_length(held, n)
        low, high = (self.series.in_time_order(end.ravel().astype(float)) for end in (low, high))
        if (wrong := np.flatnonzero(np.isnan(low) | np.isnan(high))).size:
            where = "" if wrong.size == n else f" at {self.series.place(wrong[0])}"
            raise InputError(
                f"dist has a parameter that is missing or out of range{where}, such as a scale "
                "that is not positive. Check its parameters."
            )
        return low, high

    def _require_same_dates(self) -> None:
        """Parameters are paired with the values by position, which their own dates may belie."""
        if self.series.dates is None or not hasattr(self.owner, "kwds"):
            return
        given = self.series.as_given(instants(self.series.dates))
        for dates in map(dates_of, (*self.owner.args, *self.owner.kwds.values())):
            if dates is None or np.array_equal(instants(dates), given):
                continue
            if np.array_equal(np.sort(instants(dates)), np.sort(given)):
                raise InputError(
                    "The parameters of dist have the dates of the values, but in another order. "
                    "Put both in time order, with .sort_index()."
                )

    def _require_increasing(self, points: Floats, found: Floats) -> None:
        ordered = found[np.argsort(points)]
        if (np.maximum.accumulate(ordered) - ordered).max() <= 100 * _SLACK:
            return
        # A function may hold one law for each value, and then each must rise by itself.
        first, last = (self.at(self._cdf, np.full(points.size, f(points))) for f in (min, max))
        if not self.varies or (np.maximum(first - found, found - last) > 100 * _SLACK).any():
            raise InputError("dist decreases between values of x, so it is not a cdf.")


def decimal_step(values: Floats) -> float:
    """The last decimal place that the values use, or 0 if they use all that there are."""
    for decimals in range(_MOST_DECIMALS):
        rounded = values.round(decimals)
        if np.array_equal(rounded, values) or np.array_equal(rounded.astype(np.float32), values):
            return 10.0**-decimals
    return 0.0


def _wrong_length(held: str, n: int) -> InputError:
    return InputError(
        f"A parameter of dist has {held}, and there are {n:,} values. Give one number for all of "
        "them, or one for each value."
    )


def _checked_cdf(law: Any, owner: Any) -> Callable[[Any], Any]:
    complete = isinstance(law, stats.rv_histogram) or hasattr(law, "xk")
    if isinstance(law, stats.rv_continuous | stats.rv_discrete) and not complete:
        estimated = ""
        with suppress(InputError):
            family_of(law.name)
            estimated = f", or pass the name {law.name!r} to estimate them"
        raise InputError(
            f"dist is the family {law.name!r} without parameters. Give them, as in "
            f"scipy.stats.{law.name}(...){estimated}."
        )
    if isinstance(law, type):
        raise InputError(f"dist is the class {law.__name__}; call it to make a distribution.")
    if owner is not law and getattr(law, "__name__", "") in _NOT_A_CDF:
        raise InputError(f"dist is a {law.__name__}, not a cdf; pass the distribution itself.")
    cdf = getattr(law, "cdf", law)
    if not callable(cdf):
        raise InputError(
            "dist must be None (uniform), a frozen SciPy distribution, a cdf, or the name of a "
            f"family to fit, such as 'normal'; got {type(law).__name__}."
        )
    return cdf  # type: ignore[no-any-return]
