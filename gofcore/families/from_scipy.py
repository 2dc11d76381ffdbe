"""Any continuous family of SciPy's, with numerical scores."""

import itertools
import math
from collections.abc import Callable, Mapping
from functools import cache, lru_cache
from types import SimpleNamespace
from typing import Any

import numpy as np
from scipy import optimize, special, stats
from scipy.stats import sampling

from gofcore._checks import check_real
from gofcore._types import Floats
from gofcore.errors import FitError
from gofcore.families.base import Family, Shapes, Solution
from gofcore.families.bounded_search import BoundedSearch, Found, Values
from gofcore.families.member import no_fit

_STEP = 1e-6
_RESTARTS = 5
_NEARLY_NORMAL = 0.01  # A skew below which the gamma form loses digits.
# Where a fitted end of the support has P(within d of it) ~ d^a, the information is finite for
# a > 2, though the limit is reached too slowly just above 2.
_REGULAR_EXPONENT = 2.5
_POSITIVE_AT_ZERO = {"expon", "genpareto", "halfcauchy", "halflogistic", "halfnorm", "lomax"}
_LOG_UNIFORM = ("loguniform", "reciprocal")
_WITH_ZEROS = {"lognorm": "lognormal", "weibull_min": "weibull"}

# Shapes to start from. SciPy's search adds nothing to these (benchmarks/fits.py).
_GUESSES: dict[str, tuple[Shapes, ...]] = {
    "gamma": ((1.2,), (2,), (5,), (20,)),
    "lognorm": ((0.2,), (0.5,), (1,), (2,)),
    "weibull_min": ((1.1,), (1.6,), (2.5,), (5,)),
    "fisk": ((1.2,), (2,), (4,), (10,)),
    "pearson3": ((-1.7,), (-1,), (-0.3,), (0,), (0.3,), (1,), (1.7,)),
    "genextreme": ((-0.7,), (-0.25,), (0,), (0.25,), (0.6,)),
    "genpareto": ((-0.6,), (-0.25,), (0,), (0.3,), (1,)),
    "beta": tuple(itertools.product((1.2, 2.5, 6), repeat=2)),
}
_ANY_SHAPE = (0.5, 2.0, 5.0, -1.0)


class ScipyFamily(Family):
    """`name` is SciPy's, and so are the names and meanings of the parameters."""

    @property
    def _law(self) -> Any:
        return getattr(stats, self.name)

    @property
    def parameters(self) -> tuple[str, ...]:
        return "loc", "scale", *(self._law.shapes or "").replace(",", " ").split()

    @property
    def fixed_ends(self) -> tuple[bool, bool]:
        """Which ends of the standard support are finite, and the same for every shape."""
        return _fixed_ends(self)

    def held_for(self, x: Floats) -> Mapping[str, float]:
        if self.name in ("beta", *_LOG_UNIFORM):
            return {"loc": 0.0, "scale": 1.0}
        return {"loc": 0.0} if self._law.a >= 0 and self._law.b == math.inf else {}

    def trades_off(self, held: tuple[str, ...]) -> bool:
        lower, upper = self.fixed_ends
        shaped = any(name not in held for name in self.parameters[2:])
        return shaped and ((lower and "loc" not in held) or (upper and "scale" not in held))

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
        """NaN for impossible shapes."""
        arguments = [np.float64(shape) for shape in shapes]
        with np.errstate(all="ignore"):
            if not self._law._argcheck(*arguments):
                return math.nan, math.nan
            low, high = self._law._get_support(*arguments)
        return float(low), float(high)

    def raw(self, hook: str, points: Floats, shapes: Shapes) -> Floats:
        """One of the hooks that SciPy's families define, without the checks that cost the time."""
        if hook == "ppf" and self._lacks("_ppf"):  # The search needs only a rough placing.
            low, high = self.support(shapes)
            start = low if math.isfinite(low) else min(high, 1) - 2
            return start + points * (high - start if math.isfinite(high) else 2)
        arguments = (np.full(points.size, float(shape)) for shape in shapes)
        try:
            return np.asarray(getattr(self._law, f"_{hook}")(points, *arguments), dtype=np.float64)
        except (ValueError, ArithmeticError):
            return np.full(points.size, math.nan)

    def is_positive(self, shapes: Shapes, index: int) -> bool:
        """Whether this shape must be positive."""
        negated = _moved(shapes, index + 2, -shapes[index] - 1e-9)
        return shapes[index] > 0 and math.isnan(self.support(negated)[0])

    def end_exponent(self, shapes: Shapes, side: int) -> float:
        """The a for which the probability within d of a finite end falls like d^a."""
        end = self.support(shapes)[side]
        reach = abs(self._call("ppf", np.array([(0.01, 0.99)[side]]), shapes)[0] - end)
        distances = np.maximum(reach * np.array([1e-2, 1e-3]), abs(end) * np.array([1e-9, 1e-10]))
        far, near = self.logpdf(end + (1 - 2 * side) * distances, shapes)
        return 1 + float(far - near) / math.log(10) if near > -math.inf else math.inf

    def scores(self, z: Floats, shapes: Shapes) -> Floats:
        """Central differences, and 0 for a point within a step of the edge of the support."""
        with np.errstate(invalid="ignore"):
            columns = [
                (self._nudged(z, shapes, index, 1) - self._nudged(z, shapes, index, -1))
                / (2 * _step(shapes, index))
                for index in range(len(self.parameters))
            ]
        return np.nan_to_num(np.column_stack(columns), nan=0, posinf=0, neginf=0)

    def check_values(self, x: Floats, fixed: Mapping[str, float]) -> None:
        if "loc" not in fixed or not self.fixed_ends[0] or self._law.a != 0:
            return
        low = fixed["loc"]
        self._check_upper_bound(x, low + fixed.get("scale", math.inf) * self._law.b)
        outside = np.flatnonzero(x < low if self.name in _POSITIVE_AT_ZERO else x <= low)
        if outside.size and x.min() == low == 0:
            inflated = f"zero-inflated-{_WITH_ZEROS.get(self.name, 'gamma')}"
            remedy = "" if self.name == "beta" else f"If they are true zeros, name {inflated!r}. "
            raise FitError(
                f"x has {outside.size:,} zero(s), the first at position {outside[0]}, and "
                f"{self.description} gives none. {remedy}If they are small values rounded down, "
                "state their `resolution` when you test."
            )
        if outside.size:
            raise FitError(
                f"x has {outside.size:,} value(s) at or below the lower bound of "
                f"{self.description}, the first ({x[outside[0]]:g}) at position {outside[0]}. The "
                f"bound, loc, is held at {low:g}: estimate it with fit(x, family, "
                "fixed={'loc': None}), or choose another family."
            )

    def maximise(self, z: Floats, fixed: Mapping[str, float]) -> Solution:
        found = self._search(z, fixed)
        shapes, free = found.values[2:], [name for name in self.parameters if name not in fixed]
        cautions = [self._runaway_caution(side) for side in found.runaway]
        lost = tuple(("loc", "scale")[side] for side in found.runaway)
        if found.by_spacings:
            cautions.append(
                f"The likelihood of {self.description} grows without limit as an end of its "
                "support nears the most extreme value, so these estimates maximise the product of "
                "spacings instead. They have no standard errors, their AIC is rough, and tests use "
                "a bootstrap."
            )
            return Solution(found.values, lost, tuple(cautions), regular=False)
        stuck = tuple(name for name in free if not lost and self._is_stuck(shapes, name))
        sides = set(self._moving_ends(shapes, free)) - set(found.runaway)
        regular = not stuck and all(self.end_exponent(shapes, s) > _REGULAR_EXPONENT for s in sides)
        if not regular:
            why = f"{stuck[0]} lies on the boundary" if stuck else "an extreme value sets its range"
            cautions.append(
                f"The fit of {self.description} is not regular: {why}, so the usual standard "
                "errors do not exist and tests use a bootstrap."
            )
        return Solution(found.values, lost + stuck, tuple(cautions), regular)

    def _check_upper_bound(self, x: Floats, high: float) -> None:
        outside = np.flatnonzero(x >= high if self.name == "beta" else x > high)
        if not self.fixed_ends[1] or not outside.size:
            return
        remedy = (
            "If they are rounded up to it, state their `resolution` when you test."
            if x.max() == high
            else "Give the range, as in fixed={'scale': 100} for percentages, or estimate it with "
            "fixed={'scale': None}."
        )
        raise FitError(
            f"x has {outside.size:,} value(s) at or above the upper bound of {self.description}, "
            f"which is held at {high:g}; the first ({x[outside[0]]:g}) is at position "
            f"{outside[0]}. {remedy}"
        )

    def _runaway_caution(self, side: int) -> str:
        return (
            f"The fit lies on the boundary: the likelihood keeps rising as the "
            f"{('lower', 'upper')[side]} bound moves away from the data, which show no such bound. "
            "The search stopped far out, so the parameters mean nothing one by one. A family that "
            "can lean either way, such as 'pearson3' or 'gev', has no such trouble."
        )

    def _lacks(self, hook: str) -> bool:
        """Whether SciPy would integrate or search afresh for every point, slowly and roughly."""
        return getattr(type(self._law), hook) is getattr(stats.rv_continuous, hook)

    def _call(self, method: str, points: Floats, shapes: Shapes) -> Floats:
        with np.errstate(all="ignore"):
            return np.asarray(getattr(self._law, method)(points, *shapes), dtype=np.float64)

    def _search(self, z: Floats, fixed: Mapping[str, float]) -> Found:
        free = [name for name in self.parameters if name not in fixed]
        if not free:
            return Found(tuple(fixed[name] for name in self.parameters))
        if self.name in _LOG_UNIFORM and not {"loc", "scale"} & set(free):
            return Found((0.0, 1.0, fixed.get("a", z.min()), fixed.get("b", z.max())))
        guesses = _GUESSES.get(self.name, ())
        known = bool(guesses and self._moving_ends(guesses[0], free))
        scipys = None if known else self._scipy_fit(z, fixed)
        if scipys is not None and self._needs_no_search(z, scipys, free):
            return Found(scipys)
        count = len(self.parameters) - 2
        guesses = guesses or (*itertools.product(_ANY_SHAPE, repeat=count), *self._spanning(z))
        found = BoundedSearch(self, z, fixed).run(guesses, [scipys] if scipys else [])
        if found is None:
            raise no_fit(self)
        return found

    def _needs_no_search(self, z: Floats, values: Values, free: list[str]) -> bool:
        """SciPy's fit stands if it covers the data, unless an end and a shape move together."""
        loc, scale, *shapes = values
        low, high = self.support(tuple(shapes))
        inside = np.clip((z - loc) / scale, low, high)
        if not (scale > 0 and np.abs(inside - (z - loc) / scale).max() < 1e-12):
            return False
        if not np.isfinite(self.logpdf(inside, tuple(shapes))).all():
            return False
        closed_form = not shapes and type(self._law).fit is not stats.rv_continuous.fit
        return closed_form or not self._moving_ends(tuple(shapes), free)

    def _spanning(self, z: Floats) -> list[Shapes]:
        """A guess for a truncated family, whose last shapes are the ends of its support."""
        ends = (float(z.min()) - 0.01 * abs(z.min()), float(z.max()) + 0.01 * abs(z.max()))
        count = len(self.parameters) - 2
        ratio = 1.1 * ends[1] / ends[0] if ends[0] > 0 else 2.0
        return [(1.0, 1.0, 1.0, *last)[-count:] for last in (ends, (ratio,))] if count else []

    def _scipy_fit(self, z: Floats, fixed: Mapping[str, float]) -> Values | None:
        """(loc, scale, *shapes) from SciPy's fit, which has closed forms for many families."""
        options = {f"f{name}": value for name, value in fixed.items()}
        try:
            with np.errstate(all="ignore"):  # A search visits impossible parameters on purpose.
                *shapes, loc, scale = self._law.fit(z, optimizer=_simplex, **options)
        except (ValueError, RuntimeError, ArithmeticError):
            return None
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

    def _moving_ends(self, shapes: Shapes, free: list[str]) -> list[int]:
        """The sides, 0 or 1, on which a finite end of the support moves with a free parameter."""
        indices = [self.parameters.index(name) for name in free]
        others = [self.support(_moved(shapes, i, _step(shapes, i))) for i in indices if i > 1]
        return [
            side
            for side, end in enumerate(self.support(shapes))
            if math.isfinite(end)
            and (
                "loc" in free
                or ("scale" in free and end != 0)
                or any(other[side] != end for other in others)
            )
        ]


class PearsonIII(ScipyFamily):
    """A standardised gamma law or its mirror image. SciPy gives it the whole line as support."""

    def support(self, shapes: Shapes) -> tuple[float, float]:
        (skew,) = shapes
        if not skew:
            return -math.inf, math.inf
        return (-2 / skew, math.inf) if skew > 0 else (-math.inf, -2 / skew)

    def end_exponent(self, shapes: Shapes, side: int) -> float:
        return 4 / shapes[0] ** 2

    def raw(self, hook: str, points: Floats, shapes: Shapes) -> Floats:
        """SciPy's hooks go through all the checks of its gamma law, which slows a bootstrap."""
        (skew,) = shapes
        if hook == "ppf" or not _NEARLY_NORMAL < abs(skew) < 1e6:
            return super().raw(hook, points, shapes)
        a, y = 4 / skew**2, np.maximum(2 / skew * (points + 2 / skew), 0)
        if hook == "logpdf":
            return np.asarray(special.xlogy(a - 1, y) - y - special.gammaln(a) + math.log(a) / 2)
        below = (hook == "cdf") == (skew > 0)
        return np.asarray((special.gammainc if below else special.gammaincc)(a, y))


@cache
def _fixed_ends(family: ScipyFamily) -> tuple[bool, bool]:
    shapes = itertools.product(_ANY_SHAPE, repeat=len(family.parameters) - 2)
    supports = [ends for ends in map(family.support, shapes) if not math.isnan(ends[0])]
    lower, upper = ({ends[side] for ends in supports} for side in (0, 1))
    return len(lower) == 1 and math.isfinite(*lower), len(upper) == 1 and math.isfinite(*upper)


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
