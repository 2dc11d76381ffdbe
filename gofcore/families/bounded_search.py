"""The search for a SciPy family whose support ends where its parameters say.

The likelihood may then grow without limit as an end nears the most extreme value, or keep rising as
the end runs away. The estimate is the likelihood's interior maximum where there is one (Smith 1985,
Biometrika 72, 67-90), and else the maximum product of spacings (Cheng and Amin 1983, Journal of the
Royal Statistical Society B 45, 394-403), which always exists and is consistent.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
from scipy import optimize

from gofcore._types import Floats
from gofcore.families.base import Shapes

Values = tuple[float, ...]

# Distances from the data to an end, as shares of the data's range.
_TOUCHING = 1e-9
_NEAREST = 1e-13
_FARTHEST = 100.0

_RESTARTS = 4
_EVALUATIONS = 400  # For each parameter, in each restart.
_QUARTILES = np.array([0.25, 0.5, 0.75])


class Shaped(Protocol):
    """What the search needs of a family, on its standard scale and without checks."""

    @property
    def parameters(self) -> tuple[str, ...]: ...

    @property
    def fixed_ends(self) -> tuple[bool, bool]: ...

    def raw(self, hook: str, points: Floats, shapes: Shapes) -> Floats: ...

    def support(self, shapes: Shapes) -> tuple[float, float]: ...

    def is_positive(self, shapes: Shapes, index: int) -> bool: ...

    def end_exponent(self, shapes: Shapes, side: int) -> float: ...


class Found(NamedTuple):
    """`runaway` names the sides, 0 or 1, on which the end left for infinity."""

    values: Values
    by_spacings: bool = False
    runaway: tuple[int, ...] = ()


class _UnboundedError(Exception):
    """The search has found the spike of the likelihood at an end."""


@dataclass(eq=False)
class BoundedSearch:
    """Values are (loc, scale, *shapes), with a fixed loc at 0 and a fixed scale at 1."""

    family: Shaped
    z: Floats
    fixed: Mapping[str, float]

    def __post_init__(self) -> None:
        self._distinct, self._repeats = np.unique(self.z, return_counts=True)
        self._extremes = float(self._distinct[0]), float(self._distinct[-1])
        self._range = self._extremes[1] - self._extremes[0]
        self._free = [
            at for at, name in enumerate(self.family.parameters) if name not in self.fixed
        ]
        self._least = math.inf

    def run(self, guesses: Iterable[Shapes], candidates: Iterable[Values]) -> Found | None:
        """Search from the likeliest of the `guesses` at the shapes, and from each candidate."""
        with np.errstate(all="ignore"):  # A search visits impossible parameters on purpose.
            placed = sorted(map(self._placed, guesses), key=self._likelihood_loss)
            starts = [v for v in (*placed[:1], *candidates) if self._likelihood_loss(v) < math.inf]
            if not starts:
                return None
            maxima = [found for start in starts if (found := self._interior_maximum(start, 0.1))]
            if maxima:
                return self._found(min(maxima, key=self._likelihood_loss), by_spacings=False)
            spaced = self._descend(self._spacings_loss, starts[0], 0.1)
            nearby = self._interior_maximum(spaced, 0.02)
            return self._found(nearby or spaced, by_spacings=nearby is None)

    def _found(self, values: Values, *, by_spacings: bool) -> Found:
        gaps = zip(self._gaps(values), self._by_gap(), strict=True)
        sides = [side for side, (gap, used) in enumerate(gaps) if used and gap > _FARTHEST / 2]
        return Found(values, by_spacings, tuple(sides))

    def _interior_maximum(self, start: Values, step: float) -> Values | None:
        self._least = math.inf
        try:
            return self._descend(self._watched_loss, start, step)
        except _UnboundedError:
            return None

    def _watched_loss(self, values: Values) -> float:
        loss = self._likelihood_loss(values)
        if loss < self._least:
            self._least = loss
            for side, gap in enumerate(self._gaps(values)):
                # Only a density that is flat at its end has its maximum with the end on a value.
                touching = gap < _TOUCHING and self._moves(side)
                if touching and not 0.99 < self.family.end_exponent(values[2:], side) < 1.5:
                    raise _UnboundedError
        return loss

    def _likelihood_loss(self, values: Values) -> float:
        if not self._covers(values):
            return math.inf
        logpdf = self.family.raw("logpdf", self._standardised(values), values[2:])
        return _finite_or_inf(self.z.size * math.log(values[1]) - float(logpdf @ self._repeats))

    def _spacings_loss(self, values: Values) -> float:
        """Repeated values share their spacing, and one lost to rounding comes from the density."""
        if not self._covers(values):
            return math.inf
        z = self._standardised(values)
        cdf = self.family.raw("cdf", z, values[2:])
        spacings = np.diff(cdf, prepend=0, append=1)
        spacings[-1] = self.family.raw("sf", z[-1:], values[2:])[0]
        if (lost := np.flatnonzero(spacings[1:-1] < 1e-12)).size:
            density = np.exp(self.family.raw("logpdf", z[lost + 1], values[2:]))
            spacings[lost + 1] = density * (z[lost + 1] - z[lost])
        weights = np.append(self._repeats, 1)
        weights[:2] += (1 - weights[0]) * np.array([1, -1])  # Ties at the least count upwards.
        return _finite_or_inf(-float(np.log(spacings) @ weights))

    def _standardised(self, values: Values) -> Floats:
        return np.clip((self._distinct - values[0]) / values[1], *self.family.support(values[2:]))

    def _covers(self, values: Values) -> bool:
        return 0 < values[1] < math.inf and all(gap > -1e-15 for gap in self._gaps(values))

    def _gaps(self, values: Values) -> tuple[float, float]:
        low, high = (values[0] + values[1] * end for end in self.family.support(values[2:]))
        return (self._extremes[0] - low) / self._range, (high - self._extremes[1]) / self._range

    def _moves(self, side: int) -> bool:
        return bool(side or "loc" not in self.fixed or not self.family.fixed_ends[0])

    def _by_gap(self) -> tuple[bool, bool]:
        """The ends that are searched for by their distance from the data."""
        lower, upper = self.family.fixed_ends
        if "scale" in self.fixed:
            return lower and "loc" not in self.fixed, False
        return lower and "loc" not in self.fixed, lower and upper

    def _placed(self, guess: Shapes) -> Values:
        """The guess with the data's quartiles, and then moved or widened to cover all of them."""
        names = self.family.parameters[2:]
        shapes = tuple(self.fixed.get(name, at) for name, at in zip(names, guess, strict=True))
        low, high = self.family.support(shapes)
        if math.isnan(low):
            return 0.0, math.nan, *shapes
        q, data = self.family.raw("ppf", _QUARTILES, shapes), np.quantile(self.z, _QUARTILES)
        scale = float((data[2] - data[0] or self._range) / (q[2] - q[0]))
        margin = self._range / self.z.size / 10
        least, most = self._extremes[0] - margin, self._extremes[1] + margin
        if "loc" in self.fixed:
            needs = [least / low if low < 0 else 0, most / high if high > 0 else 0]
            scale = max(float(data[1] / q[1]) if low >= 0 else scale, 1e-300, *needs)
            scale = min(scale, 0.999 * self._extremes[0] / low) if low > 0 else scale
            return 0.0, self.fixed.get("scale", scale), *shapes
        scale = self.fixed.get("scale", max(scale, (most - least) / (high - low)))
        loc = max(float(data[1] - scale * q[1]), most - scale * high)
        return min(loc, least - scale * low), scale, *shapes

    def _descend(self, loss: Callable[[Values], float], start: Values, step: float) -> Values:
        """Nelder-Mead, restarted until it gains nothing."""
        logged = [self.family.is_positive(start[2:], at) for at in range(len(start) - 2)]
        whole = self._coordinates(start, logged)

        def values_at(point: Floats) -> tuple[Values, float]:
            whole[self._free] = point
            return self._values(whole, logged)

        def objective(point: Floats) -> float:
            values, excess = values_at(point)
            return min(loss(values) + excess, 1e300)

        point, least = whole[self._free], math.inf
        for _ in range(_RESTARTS):
            options = {
                "xatol": math.inf,
                "fatol": 1e-9,
                "maxfev": _EVALUATIONS * point.size,
                "initial_simplex": point + np.vstack([0 * point, step * np.eye(point.size)]),
            }
            found = optimize.minimize(objective, point, method="Nelder-Mead", options=options)
            point, gain, least = found.x, least - found.fun, found.fun
            clear_of_the_ends = 1e-4 < min(self._gaps(values_at(point)[0])) < 2
            if gain < 1e-5 or (found.success and clear_of_the_ends and point.size < 4):
                break
        return min(values_at(point)[0], start, key=loss)

    def _coordinates(self, values: Values, logged: list[bool]) -> Floats:
        """A free end is the log of its distance from the data, and the median then sets the scale.

        That keeps every value inside the support, and straightens the ridge along which the end
        and the shape trade off.
        """
        loc, scale, *shapes = values
        (lower, upper), gaps = self._by_gap(), np.log(np.maximum(self._gaps(values), _NEAREST))
        second = gaps[1] if upper else math.log(scale)
        if lower and not upper and "scale" not in self.fixed:
            second = loc + scale * self._median(tuple(shapes))
        flipped = (math.log(at) if log else at for at, log in zip(shapes, logged, strict=True))
        return np.array([gaps[0] if lower else loc, second, *flipped])

    def _values(self, point: Floats, logged: list[bool]) -> tuple[Values, float]:
        """The inverse of `_coordinates`, and a penalty for leaving the range of the search."""
        names, rest = self.family.parameters[2:], np.where(logged, np.exp(point[2:]), point[2:])
        shapes = tuple(
            self.fixed.get(name, float(at)) for name, at in zip(names, rest, strict=True)
        )
        (lower, upper), (low, high) = self._by_gap(), self.family.support(shapes)
        if math.isnan(low):
            return (0.0, math.nan, *shapes), 0.0
        logs = np.clip(point[:2], math.log(_NEAREST), math.log(_FARTHEST))
        excess = float((point[:2] - logs) ** 2 @ (lower, upper))
        gaps = self._range * np.exp(logs)
        start = self._extremes[0] - gaps[0]
        if "scale" in self.fixed:
            scale = 1.0
        elif upper:
            stop = self._extremes[1] + gaps[1]
            scale = (stop - start) / (high - low) if lower else stop / high
        elif lower:
            scale = (point[1] - start) / (self._median(shapes) - low)
        else:
            scale = np.exp(point[1])
        loc = start - scale * low if lower else point[0]
        return (float(loc), float(scale), *shapes), excess

    def _median(self, shapes: Shapes) -> np.float64:
        return np.float64(self.family.raw("ppf", _QUARTILES[1:2], shapes)[0])


def _finite_or_inf(loss: float) -> float:
    return loss if math.isfinite(loss) else math.inf
