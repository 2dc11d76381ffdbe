"""The built-in families: the normal law and its heavy-tailed rivals."""

import math
from collections.abc import Callable, Mapping
from functools import lru_cache

import numpy as np
from scipy import optimize, special

from gofcore._types import Floats
from gofcore.families.base import Shapes, Solution
from gofcore.families.smooth import NormalLimit, Shape, SmoothFamily, normal_estimates
from gofcore.numerics.quantiles import quantile_function
from gofcore.numerics.stable import peak_width, stable_values

_LOG_ROOT_2PI = math.log(2 * math.pi) / 2


class _Symmetric(SmoothFamily):
    def sf(self, z: Floats, shapes: Shapes) -> Floats:
        return self.cdf(-z, shapes)


class Normal(_Symmetric):
    def maximise(self, z: Floats, fixed: Mapping[str, float]) -> Solution:
        return Solution(normal_estimates(z, fixed))

    def derivatives(self, z: Floats, shapes: Shapes) -> tuple[Floats, ...]:
        return -z * z / 2 - _LOG_ROOT_2PI, -z

    def cdf(self, z: Floats, shapes: Shapes) -> Floats:
        return np.asarray(special.ndtr(z))

    def ppf(self, u: Floats, shapes: Shapes) -> Floats:
        return np.asarray(special.ndtri(u))


class StudentT(SmoothFamily):
    """With a second shape, the two-piece t: stretched by 1 + skew on the right, 1 - skew left."""

    def derivatives(self, z: Floats, shapes: Shapes) -> tuple[Floats, ...]:
        df, skew = _with_skew(shapes)
        stretch = 1 + skew * np.sign(z)
        t, inverse = z / stretch, 1 / df
        square = t * t
        w = inverse * square
        # log(1 + w) / w and its derivative, by their series where they would cancel.
        small, safe = np.minimum(w, 1e-4), np.maximum(w, 1e-4)
        ratio = np.where(w < 1e-4, 1 - small * (1 / 2 - small / 3), np.log1p(safe) / safe)
        bend = np.where(
            w < 1e-4, small * (2 / 3 - 0.75 * small) - 0.5, (1 / (1 + w) - ratio) / safe
        )
        constant, constant_slope = _t_constant(df)
        by_t = -(1 + inverse) * t / (1 + w)
        return (
            constant - (1 + inverse) * square * ratio / 2,
            by_t / stretch,
            constant_slope - square * (ratio + (1 + inverse) * square * bend) / 2,
            -by_t * np.abs(t) / stretch,
        )[: 2 + len(shapes)]

    def cdf(self, z: Floats, shapes: Shapes) -> Floats:
        df, skew = _with_skew(shapes)
        stretch = np.where(z < 0, 1 - skew, 1 + skew)
        t = -np.abs(z) / stretch
        tail = stretch * (special.ndtr(t) if math.isinf(df) else special.stdtr(df, t))
        return np.asarray(np.where(z < 0, tail, 1 - tail))

    def sf(self, z: Floats, shapes: Shapes) -> Floats:
        df, skew = _with_skew(shapes)
        return self.cdf(-z, (df, -skew))

    def ppf(self, u: Floats, shapes: Shapes) -> Floats:
        df, skew = _with_skew(shapes)
        left = u < (1 - skew) / 2
        tail = np.where(left, u / (1 - skew), (1 - u) / (1 + skew))
        t = special.ndtri(tail) if math.isinf(df) else special.stdtrit(df, tail)
        return np.asarray(t * np.where(left, 1 - skew, -1 - skew))


class GeneralisedError(_Symmetric):
    """The density is proportional to exp(-|z|^power)."""

    def derivatives(self, z: Floats, shapes: Shapes) -> tuple[Floats, ...]:
        (power,) = shapes
        log_size = np.log(np.maximum(np.abs(z), 1e-300))
        lower_power = np.exp(np.minimum((power - 1) * log_size, 300))
        powered = lower_power * np.abs(z)
        return (
            -powered - math.log(2) - math.lgamma(1 + 1 / power),
            -power * np.sign(z) * lower_power,
            power * power * powered * log_size - special.digamma(1 + 1 / power),
        )

    def descend(self, z: Floats, start: Floats, bounds: Floats) -> tuple[Floats, float]:
        """Near power 1 the likelihood has kinks in loc, so loc is then found by bisection."""
        point, loss = super().descend(z, start, bounds)
        if bounds[0, 0] == bounds[0, 1]:
            return point, loss
        held = math.inf
        for _ in range(10):
            if (power := 1 / point[2]) > 1.3:
                break
            loc = _least_power_location(z, power)
            if abs(loc - held) < 1e-7:
                break
            held = loc
            point, loss = super().descend(z, point, np.vstack([(loc, loc), bounds[1:]]))
        return point, loss

    def cdf(self, z: Floats, shapes: Shapes) -> Floats:
        (power,) = shapes
        tail = special.gammaincc(1 / power, np.minimum(np.abs(z), 1e3) ** power) / 2
        return np.asarray(np.where(z < 0, tail, 1 - tail))

    def ppf(self, u: Floats, shapes: Shapes) -> Floats:
        (power,) = shapes
        powered = special.gammainccinv(1 / power, 2 * np.minimum(u, 1 - u))
        return np.asarray(np.sign(u - 0.5) * powered ** (1 / power))


class Stable(SmoothFamily):
    """Symmetric with one shape; with two, skewed in Nolan's S0 form."""

    def derivatives(self, z: Floats, shapes: Shapes) -> tuple[Floats, ...]:
        law = stable_values(z, *_with_skew(shapes))
        return (law.logpdf, law.by_z, law.by_alpha, law.by_beta)[: 2 + len(shapes)]

    def cdf(self, z: Floats, shapes: Shapes) -> Floats:
        return stable_values(z, *_with_skew(shapes)).cdf

    def sf(self, z: Floats, shapes: Shapes) -> Floats:
        return stable_values(z, *_with_skew(shapes)).sf

    def ppf(self, u: Floats, shapes: Shapes) -> Floats:
        if shapes[0] == 2:
            return np.asarray(math.sqrt(2) * special.ndtri(u))
        return _stable_quantiles(*_with_skew(shapes))(u)


class StableS1(Stable):
    """The skewed stable law in SciPy's default form, S1, which is S0 shifted."""

    def derivatives(self, z: Floats, shapes: Shapes) -> tuple[Floats, ...]:
        logpdf, by_z, by_alpha, by_beta = super().derivatives(z - _s1_shift(shapes), shapes)
        tangent = math.tan(math.pi * shapes[0] / 2)
        shift_by_alpha = shapes[1] * math.pi / 2 * (1 + tangent**2)
        return logpdf, by_z, by_alpha - by_z * shift_by_alpha, by_beta - by_z * tangent

    def cdf(self, z: Floats, shapes: Shapes) -> Floats:
        return super().cdf(z - _s1_shift(shapes), shapes)

    def sf(self, z: Floats, shapes: Shapes) -> Floats:
        return super().sf(z - _s1_shift(shapes), shapes)

    def ppf(self, u: Floats, shapes: Shapes) -> Floats:
        return super().ppf(u, shapes) + _s1_shift(shapes)


class Mixture(_Symmetric):
    """N(0, 1), and with probability `weight` a normal law that is `ratio` times as wide."""

    def derivatives(self, z: Floats, shapes: Shapes) -> tuple[Floats, ...]:
        ratio, weight = shapes
        square = z * z
        odds = math.log((1 - weight) * ratio / weight) - square * (1 - ratio**-2) / 2
        narrow_to_wide = np.exp(odds)
        wide = 1 / (1 + narrow_to_wide)  # The chance that a point came from the wide component.
        return (
            math.log(weight / ratio) - _LOG_ROOT_2PI - square / (2 * ratio**2) - np.log(wide),
            -z * (1 - wide + wide / ratio**2),
            wide * (ratio - square / ratio),
            (wide - weight) / (weight * (1 - weight)),
        )

    def cdf(self, z: Floats, shapes: Shapes) -> Floats:
        ratio, weight = shapes
        return np.asarray((1 - weight) * special.ndtr(z) + weight * special.ndtr(z / ratio))

    def ppf(self, u: Floats, shapes: Shapes) -> Floats:
        def law(z: Floats) -> tuple[Floats, Floats, Floats]:
            return self.logpdf(z, shapes), self.cdf(z, shapes), self.sf(z, shapes)

        return quantile_function(law)(u)


def _with_skew(shapes: Shapes) -> tuple[float, float]:
    return shapes[0], shapes[1] if len(shapes) > 1 else 0.0


def _s1_shift(shapes: Shapes) -> float:
    return shapes[1] * math.tan(math.pi * shapes[0] / 2)


def _t_constant(df: float) -> tuple[float, float]:
    """The t law's log density at 0, and its derivative in 1 / df."""
    if df > 100:
        v = 1 / df
        return -_LOG_ROOT_2PI - v / 4 + v**3 / 24 - v**5 / 20, -1 / 4 + v**2 / 8 - v**4 / 4
    by_df = (special.digamma((df + 1) / 2) - special.digamma(df / 2) - 1 / df) / 2
    return -special.betaln(df / 2, 0.5) - math.log(df) / 2, -df * df * by_df


def _least_power_location(z: Floats, power: float) -> float:
    if power == 1:
        return float(np.median(z))

    def pull(loc: float) -> float:
        return float(np.sum(np.sign(z - loc) * np.abs(z - loc) ** (power - 1)))

    return float(optimize.brentq(pull, z.min(), z.max(), maxiter=1000))


@lru_cache(maxsize=16)
def _stable_quantiles(alpha: float, beta: float) -> Callable[[Floats], Floats]:
    def law(z: Floats) -> tuple[Floats, Floats, Floats]:
        values = stable_values(z, alpha, beta)
        return values.logpdf, values.cdf, values.sf

    return quantile_function(law, peak_width(alpha))


_DF = Shape("df", 0.5, math.inf, reciprocal=True)
_SKEW_STABLE = Shape("alpha", 1.05, 2, margin=1e-4), Shape("beta", -0.999, 0.999)

SCIPY_STABLE = StableS1(
    "levy_stable",
    "a skewed stable distribution in SciPy's form (S1)",
    _SKEW_STABLE,
    ((1, 1.7, 0),),
    NormalLimit((2, 0), math.sqrt(2)),
)

BUILT_IN = (
    Normal("normal", "a normal distribution"),
    StudentT("t", "a Student t distribution", (_DF,), ((1.35, 5),), NormalLimit((math.inf,), 1)),
    StudentT(
        "skew-t",
        "a skewed t distribution",
        (_DF, Shape("skew", -0.99, 0.99)),
        ((1.35, 5, 0),),
    ),
    GeneralisedError(
        "ged",
        "a generalised error distribution",
        (Shape("power", 1, 50, reciprocal=True),),
        ((1.9, 1.5),),
    ),
    Stable(
        "stable",
        "a symmetric stable distribution",
        (Shape("alpha", 0.5, 2, margin=1e-4),),
        ((1, 1.7),),
        NormalLimit((2,), math.sqrt(2)),
    ),
    Stable(
        "skew-stable",
        "a skewed stable distribution",
        _SKEW_STABLE,
        ((1, 1.7, 0),),
        NormalLimit((2, 0), math.sqrt(2)),
    ),
    Mixture(
        "mixture",
        "a mixture of two normal distributions with one mean",
        (Shape("ratio", 1, 10, reciprocal=True), Shape("weight", 0.02, 0.98)),
        ((1.35, 2.5, 0.1), (1.1, 2, 0.5), (0.4, 4, 0.9)),
        NormalLimit((1, 0.5), 1),
    ),
)
