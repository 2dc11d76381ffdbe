"""Families made from others: with extra zeros, or on the scale of the logarithm."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import optimize

from gofcore._checks import check_real
from gofcore._types import Floats
from gofcore.errors import FitError
from gofcore.families.base import Family, Shapes, Solution
from gofcore.families.counts import CountFamily
from gofcore.families.member import Member, estimate

WEIGHT = "zero_weight"

_FEWEST_POSITIVE = 5


@dataclass(frozen=True)
class Derived(Family):
    """It works in the data's own units, and its parameters begin with those of `base`."""

    base: Family
    located: ClassVar[bool] = False

    @property
    def parameters(self) -> tuple[str, ...]:
        return self.base.parameters

    def check_shape(self, name: str, value: object) -> float:
        return self.base.check_fixed(name, value)

    def trades_off(self, held: tuple[str, ...]) -> bool:
        return self.base.trades_off(held)


class ZeroInflated(Derived):
    """Zero with probability `zero_weight`, and otherwise a value of `base`, which is positive."""

    has_atoms: ClassVar[bool] = True

    @property
    def parameters(self) -> tuple[str, ...]:
        return *self.base.parameters, WEIGHT

    def held_for(self, x: Floats) -> Mapping[str, float]:
        return self.base.held_for(x)

    def check_shape(self, name: str, value: object) -> float:
        if name != WEIGHT:
            return self.base.check_fixed(name, value)
        return 0.0 if value == 0 else check_real(value, f"fixed[{name!r}]", 0, 1)

    def check_values(self, x: Floats, fixed: Mapping[str, float]) -> None:
        if (negative := np.flatnonzero(x < 0)).size:
            raise FitError(
                f"x has {negative.size:,} negative value(s), the first ({x[negative[0]]:g}) at "
                f"position {negative[0]}, and {self.description} has none. Correct them if they "
                "stand for missing values, or choose another family."
            )
        positive = x[x > 0]
        free = any(name not in fixed for name in self.base.parameters)
        if free and (positive.size < _FEWEST_POSITIVE or positive.min() == positive.max()):
            raise FitError(
                f"x has too few different positive values ({np.unique(positive).size}, among "
                f"{positive.size:,}) to fit {self.description}."
            )

    def maximise(self, z: Floats, fixed: Mapping[str, float]) -> Solution:
        """The likelihood splits into that of the zeros and that of the rest."""
        solution, _ = estimate(z[z > 0], self.base, _without_weight(fixed))
        if solution.values[0] < 0:
            raise FitError(
                f"The positive part of {self.description} may not start below 0; leave loc at 0."
            )
        return self._with_weight(solution, fixed.get(WEIGHT, float(np.mean(z == 0))), fixed)

    def support(self, shapes: Shapes) -> tuple[float, float]:
        return 0.0, math.inf

    def logpdf(self, z: Floats, shapes: Shapes) -> Floats:
        member, weight = self._parts(shapes)
        with np.errstate(divide="ignore"):
            at_zero = np.log(self._zero_probability(shapes))
        return np.where(z == 0, at_zero, math.log1p(-weight) + member.logpdf(z))

    def cdf(self, z: Floats, shapes: Shapes) -> Floats:
        member, weight = self._parts(shapes)
        return np.where(z < 0, 0, weight + (1 - weight) * member.cdf(z))

    def sf(self, z: Floats, shapes: Shapes) -> Floats:
        member, weight = self._parts(shapes)
        return np.where(z < 0, 1, (1 - weight) * member.sf(z))

    def ppf(self, u: Floats, shapes: Shapes) -> Floats:
        member, weight = self._parts(shapes)
        found, rest = np.zeros(u.size), u > weight
        found[rest] = member.ppf(np.minimum((u[rest] - weight) / (1 - weight), 1 - 1e-16))
        return found

    def jumps(self, shapes: Shapes) -> Floats:
        member, weight = self._parts(shapes)
        # A continuous part's scores diverge where it starts, so the quadrature is graded there.
        graded = np.append(0, 0.25 ** np.arange(1, 14))
        return weight + (1 - weight) * np.append(self.base.jumps(member.shapes), graded)

    def scores(self, z: Floats, shapes: Shapes) -> Floats:
        member, weight = self._parts(shapes)
        scores = np.column_stack([member.scores(z), np.full(z.size, -1 / (1 - weight))])
        total = max(self._zero_probability(shapes), 1e-300)
        own = (total - weight) / (1 - weight)
        scores[z == 0, :-1] *= (1 - weight) * own / total
        scores[z == 0, -1] = (1 - own) / total
        return scores

    def shape_slopes(self, shapes: Shapes) -> Shapes:
        return *self._parts(shapes)[0].slopes, 1.0

    def _parts(self, shapes: Shapes) -> tuple[Member, float]:
        return Member(self.base, shapes[:-1]), shapes[-1]

    def _zero_probability(self, shapes: Shapes) -> float:
        return float(self.cdf(np.zeros(1), shapes)[0])

    def _with_weight(self, base: Solution, weight: float, fixed: Mapping[str, float]) -> Solution:
        solution = base._replace(values=(*base.values, weight))
        if weight or WEIGHT in fixed:
            return solution
        caution = (
            f"The fit lies on the boundary {WEIGHT} = 0: there are no more zeros than "
            f"{self.base.description} gives, and a test of this fit is a test of that law."
        )
        return solution._replace(
            on_boundary=(*base.on_boundary, WEIGHT), cautions=(*base.cautions, caution)
        )


class ZeroInflatedCounts(ZeroInflated):
    """`base` gives zeros of its own, so `zero_weight` is the probability of an extra one."""

    base: CountFamily
    discrete: ClassVar[bool] = True

    def check_values(self, x: Floats, fixed: Mapping[str, float]) -> None:
        self.base.check_values(x, fixed)
        super().check_values(x, fixed)

    def maximise(self, z: Floats, fixed: Mapping[str, float]) -> Solution:
        """Given how many of the zeros are the base's own, its fit is a plain one.

        That leaves one unknown, which is the fixed point of the EM algorithm.
        """
        k, counts = np.unique(z, return_counts=True)
        held, zeros = _without_weight(fixed), float(np.mean(z == 0))

        def given(log_own_share: float) -> tuple[Solution, float]:
            shares = np.where(k == 0, math.exp(log_own_share), 1) * counts / z.size
            solution = self.base.estimates(k, shares / shares.sum(), held)
            own = math.exp(self.base.log_mass(np.zeros(1), solution.values)[0])
            return solution, fixed.get(WEIGHT, max(0.0, (zeros - own) / (1 - own)))

        def misfit(log_own_share: float) -> float:
            solution, weight = given(log_own_share)
            own = self.base.log_mass(np.zeros(1), solution.values)[0] + math.log1p(-weight)
            return float(own - np.logaddexp(own, math.log(weight or 1e-300))) - log_own_share

        root = 0.0
        if zeros and misfit(0.0) < -1e-12:
            lowest = next((at for at in (-4.0, -40.0) if misfit(at) > 0), None)
            root = -40.0 if lowest is None else optimize.brentq(misfit, lowest, 0, xtol=1e-10)
        return self._with_weight(*given(root), fixed)


class OfLogarithms(Derived):
    """The natural logarithms of the values follow `base`, whose parameters these are."""

    def check_values(self, x: Floats, fixed: Mapping[str, float]) -> None:
        if (wrong := np.flatnonzero(x <= 0)).size:
            raise FitError(
                f"x has {wrong.size:,} value(s) that are zero or negative, the first "
                f"({x[wrong[0]]:g}) at position {wrong[0]}, and {self.description} needs their "
                "logarithms. Choose another family, such as 'zero-inflated-lognormal' for zeros."
            )

    def maximise(self, z: Floats, fixed: Mapping[str, float]) -> Solution:
        return estimate(np.log(z), self.base, fixed)[0]

    def support(self, shapes: Shapes) -> tuple[float, float]:
        with np.errstate(over="ignore"):
            low, high = np.exp(Member(self.base, shapes).support)
        return float(low), float(high)

    def logpdf(self, z: Floats, shapes: Shapes) -> Floats:
        logs = _logs(z)
        return np.where(z > 0, Member(self.base, shapes).logpdf(logs) - logs, -np.inf)

    def cdf(self, z: Floats, shapes: Shapes) -> Floats:
        return np.where(z > 0, Member(self.base, shapes).cdf(_logs(z)), 0)

    def sf(self, z: Floats, shapes: Shapes) -> Floats:
        return np.where(z > 0, Member(self.base, shapes).sf(_logs(z)), 1)

    def ppf(self, u: Floats, shapes: Shapes) -> Floats:
        return np.exp(np.minimum(Member(self.base, shapes).ppf(u), 700))

    def scores(self, z: Floats, shapes: Shapes) -> Floats:
        return Member(self.base, shapes).scores(_logs(z))

    def shape_slopes(self, shapes: Shapes) -> Shapes:
        return Member(self.base, shapes).slopes


def _logs(z: Floats) -> Floats:
    return np.log(np.where(z > 0, z, 1))


def _without_weight(fixed: Mapping[str, float]) -> dict[str, float]:
    return {name: value for name, value in fixed.items() if name != WEIGHT}
