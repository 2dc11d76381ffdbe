"""One member of a family, in the data's own units, and how it is estimated."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from gofcore._types import Floats
from gofcore.errors import FitError
from gofcore.families.base import Family, Shapes, Solution

# The furthest standardised value whose fourth power is finite.
FARTHEST = 1e70


@dataclass(frozen=True)
class Member:
    """`values` are those of the family's `parameters`. Every array of points is flat."""

    family: Family
    values: tuple[float, ...]

    @property
    def loc(self) -> float:
        return self.values[0] if self.family.located else 0.0

    @property
    def scale(self) -> float:
        return self.values[1] if self.family.located else 1.0

    @property
    def shapes(self) -> Shapes:
        return self.values[2:] if self.family.located else self.values

    @property
    def support(self) -> tuple[float, float]:
        low, high = self.family.support(self.shapes)
        return self.loc + self.scale * low, self.loc + self.scale * high

    @property
    def slopes(self) -> Shapes:
        """How fast each parameter changes with the coordinate of its score."""
        return (self.scale,) * (2 * self.family.located) + self.family.shape_slopes(self.shapes)

    def logpdf(self, x: Floats) -> Floats:
        return self.family.logpdf(self._standardised(x), self.shapes) - math.log(self.scale)

    def cdf(self, x: Floats) -> Floats:
        return self.family.cdf(self._standardised(x), self.shapes)

    def sf(self, x: Floats) -> Floats:
        return self.family.sf(self._standardised(x), self.shapes)

    def ppf(self, u: Floats) -> Floats:
        return self.loc + self.scale * self.family.ppf(u, self.shapes)

    def scores(self, x: Floats) -> Floats:
        return self.family.scores(self._standardised(x), self.shapes)

    def _standardised(self, x: Floats) -> Floats:
        z = (x - self.loc) / self.scale
        return np.clip(z, -FARTHEST, FARTHEST) if self.family.located else z


def estimate(x: Floats, family: Family, fixed: Mapping[str, float]) -> tuple[Solution, float]:
    """The estimates and their log-likelihood. A location-scale family is fitted without units."""
    family.check_values(x, fixed)
    if not family.located:
        solution = family.maximise(x, fixed)
        return solution, _loglik(family, x, solution.values)
    centre = fixed.get("loc", float(np.median(x)))
    distances = np.abs(x - centre)
    spread = fixed.get("scale", float(np.median(distances) or distances.mean()))
    if not distances.max() / FARTHEST < spread:
        raise FitError(
            f"x has a value ({x[distances.argmax()]:g}, at position {distances.argmax()}) more "
            f"than {FARTHEST:g} times further out than is typical; check it, or take logarithms."
        )
    z = (x - centre) / spread
    standard = {name: {"loc": 0.0, "scale": 1.0}.get(name, at) for name, at in fixed.items()}
    solution = family.maximise(z, standard)
    loc, scale, *shapes = solution.values
    loglik = _loglik(family, (z - loc) / scale, tuple(shapes)) - z.size * math.log(scale * spread)
    found = zip(family.parameters, (centre + spread * loc, spread * scale, *shapes), strict=True)
    values = tuple(float(fixed.get(name, value)) for name, value in found)
    return solution._replace(values=values), loglik


def _loglik(family: Family, z: Floats, shapes: Shapes) -> float:
    inside = np.clip(z, *family.support(shapes))  # Rounding can push an end just past its value.
    logpdf = family.logpdf(np.where(np.abs(z - inside) < 1e-12, inside, z), shapes)
    if not np.isfinite(logpdf).all():
        raise no_fit(family)
    return float(logpdf.sum())


def no_fit(family: Family) -> FitError:
    return FitError(
        f"No fit of {family.description} was found that gives every value a positive, finite "
        "density. Check that the values and any fixed parameters lie in its range, or choose "
        "another family."
    )
