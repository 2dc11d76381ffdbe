"""Maximum likelihood with exact gradients, for families on the whole line with bounded shapes."""

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import optimize

from gofcore._checks import check_real
from gofcore._types import Floats
from gofcore.errors import FitError
from gofcore.families.base import Family, Shapes, Solution

_LOG_SCALE_RANGE = (-14.0, 100.0)
_NEGLIGIBLE_LOGLIK = 1e-6
_RESTARTS = 4


@dataclass(frozen=True)
class Shape:
    """A shape parameter and its range. The search stops `margin` short of `high`."""

    name: str
    low: float
    high: float
    reciprocal: bool = False
    margin: float = 0.0

    def flip(self, value: float) -> float:
        """From the parameter to its search coordinate, or back."""
        if not self.reciprocal:
            return value
        return 1 / value if value else math.inf

    @property
    def search_range(self) -> tuple[float, float]:
        ends = self.flip(self.low), self.flip(self.high - self.margin)
        return min(ends), max(ends)


class NormalLimit(NamedTuple):
    """The shapes at which a family is the normal law, and its standard deviation there."""

    shapes: Shapes
    sd: float


@dataclass(frozen=True)
class SmoothFamily(Family):
    """Each of `starts` is (scale, *shapes), for data whose median absolute deviation is 1."""

    shapes: tuple[Shape, ...] = ()
    starts: tuple[tuple[float, ...], ...] = ()
    normal_limit: NormalLimit | None = None

    @abstractmethod
    def derivatives(self, z: Floats, shapes: Shapes) -> tuple[Floats, ...]:
        """The log density, then its derivatives in z and in each shape's search coordinate."""

    @property
    def parameters(self) -> tuple[str, ...]:
        return "loc", "scale", *(shape.name for shape in self.shapes)

    def check_shape(self, name: str, value: object) -> float:
        shape = self.shapes[self.parameters.index(name) - 2]
        if value == shape.high:  # It may be infinite.
            return shape.high
        return check_real(value, f"fixed[{name!r}]", shape.low, shape.high, closed=True)

    def logpdf(self, z: Floats, shapes: Shapes) -> Floats:
        return self.derivatives(z, shapes)[0]

    def scores(self, z: Floats, shapes: Shapes) -> Floats:
        _, by_z, *by_shape = self.derivatives(z, shapes)
        return np.column_stack([-by_z, -1 - z * by_z, *by_shape])

    def shape_slopes(self, shapes: Shapes) -> Shapes:
        pairs = zip(self.shapes, shapes, strict=True)
        return tuple(value * value if shape.reciprocal else 1.0 for shape, value in pairs)

    def maximise(self, z: Floats, fixed: Mapping[str, float]) -> Solution:
        bounds = self._bounds(fixed)
        point, loss = min(
            (self.descend(z, self._start(start), bounds) for start in self.starts),
            key=lambda found: found[1],
        )
        if point[1] <= _LOG_SCALE_RANGE[0] + 1:
            raise FitError(
                f"The likelihood of {self.description} grows without limit as its scale shrinks "
                "around a value that the series repeats. A continuous law cannot describe so many "
                "ties: model the repeated value apart from the rest."
            )
        return self._as_normal(z, fixed, loss) or self._solution(point, bounds, fixed)

    def descend(self, z: Floats, start: Floats, bounds: Floats) -> tuple[Floats, float]:
        """A local minimum of the mean negative log-likelihood, and its value."""
        point = np.clip(start, *bounds.T)
        loss, slope = self._loss(point, z)
        movable = bounds[:, 0] < bounds[:, 1]
        for _ in range(_RESTARTS if movable.any() else 0):
            options = {"ftol": 1e-15, "gtol": 1e-8, "maxfun": 300}
            point = optimize.minimize(
                self._damped_loss,
                point,
                (z, loss),
                "L-BFGS-B",
                True,
                bounds=bounds,
                options=options,
            ).x
            before, (loss, slope) = loss, self._loss(point, z)
            stationary = np.abs(np.clip(point - slope, *bounds.T) - point).max() < 1e-6
            if stationary or before - loss < 1e-13:
                break
        return point, loss

    def _loss(self, point: Floats, z: Floats) -> tuple[float, Floats]:
        precision = math.exp(-point[1])
        residuals = (z - point[0]) * precision
        logpdf, by_z, *by_shape = self.derivatives(residuals, self._shapes_at(point))
        slope = [by_z.mean() * precision, 1 + (residuals * by_z).mean()]
        return point[1] - logpdf.mean(), np.array(slope + [-by.mean() for by in by_shape])

    def _damped_loss(self, point: Floats, z: Floats, origin: float) -> tuple[float, Floats]:
        """The same minimum, but a wild trial step no longer derails the line search."""
        loss, slope = self._loss(point, z)
        excess = max(loss - origin, 0.0)
        return min(loss, origin) + math.asinh(excess), slope / math.hypot(1, excess)

    def _shapes_at(self, point: Floats) -> Shapes:
        return tuple(s.flip(float(at)) for s, at in zip(self.shapes, point[2:], strict=True))

    def _start(self, start: tuple[float, ...]) -> Floats:
        shapes = (shape.flip(value) for shape, value in zip(self.shapes, start[1:], strict=True))
        return np.array([0.0, math.log(start[0]), *shapes])

    def _bounds(self, fixed: Mapping[str, float]) -> Floats:
        """The range of each search coordinate, which is one point for a fixed parameter."""
        return np.array(
            [
                (0.0, 0.0) if "loc" in fixed else (-math.inf, math.inf),
                (0.0, 0.0) if "scale" in fixed else _LOG_SCALE_RANGE,
                *(
                    (shape.flip(fixed[shape.name]),) * 2
                    if shape.name in fixed
                    else shape.search_range
                    for shape in self.shapes
                ),
            ]
        )

    def _as_normal(self, z: Floats, fixed: Mapping[str, float], loss: float) -> Solution | None:
        """The normal limit, if the search found nothing better."""
        if self.normal_limit is None or self.shapes[0].name in fixed:
            return None
        loc, sd = normal_estimates(z, fixed)
        scale = 1.0 if "scale" in fixed else sd / self.normal_limit.sd
        names = self.parameters[2:]
        shapes = tuple(map(fixed.get, names, self.normal_limit.shapes))
        normal_loss = math.log(scale) - self.logpdf((z - loc) / scale, shapes).mean()
        if z.size * (normal_loss - loss) > _NEGLIGIBLE_LOGLIK:
            return None
        caution = (
            f"The fit lies on the boundary {names[0]} = {shapes[0]:g}, where {self.description} is "
            "the normal law: these data show no heavier tails than that. The shape has no "
            "standard error, and a test of this fit is a test of normality."
        )
        lost = tuple(name for name in names if name not in fixed)
        return Solution((loc, scale, *shapes), lost, (caution,))

    def _solution(self, point: Floats, bounds: Floats, fixed: Mapping[str, float]) -> Solution:
        values = (float(point[0]), math.exp(point[1]), *self._shapes_at(point))
        on_edge = np.abs(bounds - point[:, None]).min(axis=1) < 1e-9
        stuck = {
            name: value
            for name, value, edge in zip(self.parameters, values, on_edge, strict=True)
            if edge and name not in fixed
        }
        cautions = tuple(
            f"The fit lies on the boundary {name} = {value:g} of the range searched for "
            f"{self.description}, so {name} has no standard error."
            for name, value in stuck.items()
        )
        return Solution(values, tuple(stuck), cautions)


def normal_estimates(z: Floats, fixed: Mapping[str, float]) -> tuple[float, float]:
    """The mean, and the standard deviation with divisor n."""
    loc = 0.0 if "loc" in fixed else float(z.mean())
    return loc, 1.0 if "scale" in fixed else math.sqrt(np.mean((z - loc) ** 2))
