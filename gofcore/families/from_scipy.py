"""Any continuous family of SciPy's, with numerical scores."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import optimize, stats
from scipy.stats import sampling

from gofcore._checks import check_real
from gofcore._types import Floats
from gofcore.errors import FitError
from gofcore.families.base import Family, Shapes, Solution

_STEP = 1e-6
_RESTARTS = 5
# Where a fitted end of the support has P(within d of it) ~ d^a, the information is finite for
# a > 2, though the limit is reached too slowly just above 2. For a < 1 the likelihood is unbounded.
_REGULAR_EXPONENT = 2.5
_BOUNDED_EXPONENT = 0.99
# SciPy's own starting shape can put data outside the support, from where its search gets lost.
_FIRST_SHAPE = {"genextreme": 0.0, "genpareto": 0.1}
_POSITIVE_AT_ZERO = {"expon", "genpareto", "halfcauchy", "halflogistic", "halfnorm", "lomax"}


class ScipyFamily(Family):
    """`name` is SciPy's, and so are the names and meanings of the parameters."""

    @property
    def _law(self) -> Any:
        return getattr(stats, self.name)

    @property
    def parameters(self) -> tuple[str, ...]:
        return "loc", "scale", *(self._law.shapes or "").replace(",", " ").split()

    @property
    def usually_fixed(self) -> Mapping[str, float]:
        if self.name == "beta":
            return {"loc": 0.0, "scale": 1.0}
        return {"loc": 0.0} if self._law.a >= 0 and self._law.b == math.inf else {}

    def check_shape(self, name: str, value: object) -> float:
        return check_real(value, f"fixed[{name!r}]")

    def logpdf(self, z: Floats, shapes: Shapes) -> Floats:
        return self._call("logpdf", z, shapes)

    def cdf(self, z: Floats, shapes: Shapes) -> Floats:
        if self._lacks("_cdf"):
            return np.asarray(_inversion(self, shapes).cdf(z))
        return np.clip(self._call("cdf", z, shapes), 0, 1)

    def sf(self, z: Floats, shapes: Shapes) -> Floats:
        return np.clip(self._call("sf", z, shapes), 0, 1)

    def ppf(self, u: Floats, shapes: Shapes) -> Floats:
        if self._lacks("_ppf"):
            return np.asarray(_inversion(self, shapes).ppf(u))
        return self._call("ppf", u, shapes)

    def support(self, shapes: Shapes) -> tuple[float, float]:
        with np.errstate(all="ignore"):
            low, high = self._law.support(*shapes)
        return float(low), float(high)

    def scores(self, z: Floats, shapes: Shapes) -> Floats:
        """Central differences, and 0 for a point within a step of the edge of the support."""
        with np.errstate(invalid="ignore"):
            columns = [
                (self._nudged(z, shapes, index, 1) - self._nudged(z, shapes, index, -1))
                / (2 * _step(shapes, index))
                for index in range(len(self.parameters))
            ]
        return np.nan_to_num(np.column_stack(columns), nan=0, posinf=0, neginf=0)

    def maximise(self, z: Floats, fixed: Mapping[str, float]) -> Solution:
        if "loc" in fixed and self._law.a == 0:
            self._require_positive(z)
        values = self._search(z, fixed)
        shapes, free = values[2:], [name for name in self.parameters if name not in fixed]
        exponent = self._edge_exponent(shapes, free)
        if exponent < _BOUNDED_EXPONENT:
            raise FitError(
                f"The likelihood of {self.description} grows without limit as an end of its "
                "support nears the most extreme value, so it has no maximum. Hold that end where "
                "you know it to be, as in fixed={'loc': 0}, or choose another family."
            )
        stuck = tuple(name for name in free if self._is_stuck(shapes, name))
        if exponent > _REGULAR_EXPONENT and not stuck:
            return Solution(values)
        cause = f"{stuck[0]} lies on the boundary" if stuck else "an extreme value sets its range"
        caution = (
            f"The fit of {self.description} is not regular: {cause}, so the usual standard errors "
            "do not exist and tests use a bootstrap."
        )
        return Solution(values, stuck, (caution,), regular=False)

    def _lacks(self, hook: str) -> bool:
        """Whether SciPy would integrate or search afresh for every point, slowly and roughly."""
        return getattr(type(self._law), hook) is getattr(stats.rv_continuous, hook)

    def _call(self, method: str, points: Floats, shapes: Shapes) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(getattr(self._law, method)(points, *shapes), dtype=np.float64)

    def _require_positive(self, z: Floats) -> None:
        outside = np.flatnonzero(z < 0 if self.name in _POSITIVE_AT_ZERO else z <= 0)
        if outside.size:
            raise FitError(
                f"x has {outside.size} value(s) at or below the lower bound of {self.description}, "
                f"the first at position {outside[0]}. The bound, loc, is 0 unless you move it: "
                "estimate it with fit(x, family, fixed={'loc': None}), or choose another family."
            )

    def _search(self, z: Floats, fixed: Mapping[str, float]) -> tuple[float, ...]:
        """(loc, scale, *shapes) from SciPy's fit, which has closed forms for many families."""
        if len(fixed) == len(self.parameters):
            return tuple(fixed[name] for name in self.parameters)
        options: dict[str, Any] = {f"f{name}": value for name, value in fixed.items()}
        first = []
        if self.name in _FIRST_SHAPE and "c" not in fixed:
            first, options = [_FIRST_SHAPE[self.name]], {"loc": 0.0, "scale": 1.5, **options}
        try:
            with np.errstate(all="ignore"):  # A search visits impossible parameters on purpose.
                *shapes, loc, scale = self._law.fit(z, *first, optimizer=_simplex, **options)
        except (ValueError, RuntimeError, ArithmeticError) as error:
            raise FitError(
                f"SciPy could not fit {self.description} to this series. Check that the values "
                "and any fixed parameters lie in its range, or choose another family."
            ) from error
        return float(loc), float(scale), *map(float, shapes)

    def _nudged(self, z: Floats, shapes: Shapes, index: int, sign: int) -> Floats:
        step = sign * _step(shapes, index)
        if index == 0:
            return self.logpdf(z - step, shapes)
        if index == 1:
            return self.logpdf(z * math.exp(-step), shapes) - step
        return self.logpdf(z, _moved(shapes, index, step))

    def _is_stuck(self, shapes: Shapes, name: str) -> bool:
        """Whether a shape lies at an end of its range, beyond which SciPy gives no support."""
        index = self.parameters.index(name)
        steps = (sign * 100 * _step(shapes, index) for sign in (-1, 1))
        return index > 1 and any(
            math.isnan(self.support(_moved(shapes, index, s))[0]) for s in steps
        )

    def _edge_exponent(self, shapes: Shapes, free: list[str]) -> float:
        """The least a over the ends of the support that move with a free parameter."""
        exponents = [math.inf]
        indices = [self.parameters.index(name) for name in free]
        others = [self.support(_moved(shapes, i, _step(shapes, i))) for i in indices if i > 1]
        for side, end in enumerate(self.support(shapes)):
            moves = "loc" in free or ("scale" in free and end != 0)
            if math.isfinite(end) and (moves or any(other[side] != end for other in others)):
                quantiles = self._call(("ppf", "isf")[side], np.array([1e-6, 1e-8]), shapes)
                far, near = np.abs(quantiles - end)
                if not near > 0:
                    return 0.0
                exponents.append(math.log(100) / max(math.log(far / near), 1e-12))
        return min(exponents)


def _step(shapes: Shapes, index: int) -> float:
    return _STEP if index < 2 else 10 * _STEP * max(abs(shapes[index - 2]), 0.01)


def _moved(shapes: Shapes, index: int, step: float) -> Shapes:
    return tuple(value + step * (at == index) for at, value in enumerate(shapes, start=2))


def _simplex(loss: Callable[..., float], start: Floats, args: tuple[Any, ...], disp: int) -> Floats:
    """Nelder-Mead as SciPy's `fit` calls it, but more exact, and restarted if it stalls."""
    point, least = np.asarray(start, dtype=np.float64), math.inf
    for _ in range(_RESTARTS):
        corners = point + np.vstack([0 * point, np.diag(0.1 * np.maximum(np.abs(point), 0.5))])
        options = {"xatol": 1e-7, "fatol": 1e-8, "initial_simplex": corners}
        found = optimize.minimize(loss, point, args, "Nelder-Mead", options=options)
        point, gain, least = found.x, least - found.fun, found.fun
        if gain < 1e-6 or (found.success and point.size < 3):
            break
    return point


@lru_cache(maxsize=16)
def _inversion(family: ScipyFamily, shapes: Shapes) -> Any:
    """The cdf and its inverse from the density alone, to 1e-12 in probability."""
    z = np.sinh(np.linspace(-12, 12, 481))
    mode = z[np.nanargmax(np.nan_to_num(family.logpdf(z, shapes), nan=-math.inf, posinf=-math.inf))]
    density = SimpleNamespace(pdf=lambda at: np.nan_to_num(np.exp(family.logpdf(at, shapes))))
    try:
        return sampling.NumericalInversePolynomial(
            density, center=mode, domain=family.support(shapes), u_resolution=1e-12
        )
    except sampling.UNURANError as error:
        raise FitError(
            f"The density of {family.description} cannot be integrated at the fitted parameters; "
            "hold some of them fixed, or choose another family."
        ) from error
