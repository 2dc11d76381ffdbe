"""Families of counts, with SciPy's parameters."""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from typing import ClassVar

import numpy as np
from scipy import optimize, special

from gofcore._checks import check_real
from gofcore._types import Floats
from gofcore.errors import FitError, InputError
from gofcore.families.base import Family, Shapes, Solution

_ATOMS = 512
# A negative binomial whose variance exceeds its mean by a smaller share is the Poisson law.
_LEAST_EXCESS = 1e-6
_LOG_SIZES = (-14.0, 30.0)


class CountFamily(Family):
    """A subclass gives its formulas for whole numbers within the support."""

    located: ClassVar[bool] = False
    discrete: ClassVar[bool] = True
    has_atoms: ClassVar[bool] = True

    @abstractmethod
    def log_mass(self, k: Floats, shapes: Shapes) -> Floats: ...

    @abstractmethod
    def tail(self, k: Floats, shapes: Shapes, *, upper: bool) -> Floats:
        """P(X > k) if `upper`, and else P(X <= k)."""

    @abstractmethod
    def estimates(self, k: Floats, weights: Floats, fixed: Mapping[str, float]) -> Solution:
        """The maximum of the likelihood, for distinct counts with shares that sum to 1."""

    def check_shape(self, name: str, value: object) -> float:
        return check_real(value, f"fixed[{name!r}]", 0, 1 if name == "p" else math.inf)

    def check_values(self, x: Floats, fixed: Mapping[str, float]) -> None:
        wrong = np.flatnonzero((x < 0) | (x != np.rint(x)))
        if wrong.size:
            raise FitError(
                f"x has {wrong.size:,} value(s) that are negative or not whole numbers, the first "
                f"({x[wrong[0]]:.12g}) at position {wrong[0]}, and {self.description} is a law of "
                "counts. Pass the counts themselves, or name a continuous family."
            )

    def maximise(self, z: Floats, fixed: Mapping[str, float]) -> Solution:
        k, counts = np.unique(z, return_counts=True)
        return self.estimates(k, counts / z.size, fixed)

    def support(self, shapes: Shapes) -> tuple[float, float]:
        return 0.0, math.inf

    def logpdf(self, z: Floats, shapes: Shapes) -> Floats:
        low, high = self.support(shapes)
        possible = (z >= low) & (z <= high) & (z == np.rint(z)) & np.isfinite(z)
        return np.where(possible, self.log_mass(np.where(possible, z, low), shapes), -np.inf)

    def cdf(self, z: Floats, shapes: Shapes) -> Floats:
        return self._tail_anywhere(z, shapes, upper=False)

    def sf(self, z: Floats, shapes: Shapes) -> Floats:
        return self._tail_anywhere(z, shapes, upper=True)

    def ppf(self, u: Floats, shapes: Shapes) -> Floats:
        """From a table where the law is short enough for one, and else by bisection."""
        low, span = self.support(shapes)[0], 64.0
        while span < 2**52 and self.cdf(np.array([low + span]), shapes)[0] < u.max(initial=0):
            span *= 2
        if span <= 16 * max(u.size, 64):
            table = self.cdf(low + np.arange(span), shapes)
            return np.asarray(low + np.searchsorted(table, u), dtype=np.float64)
        short = np.full(u.size, low - 1)
        while span >= 1:
            short += span * (self.cdf(short + span, shapes) < u)
            span /= 2
        return np.asarray(short + 1)

    def jumps(self, shapes: Shapes) -> Floats:
        levels = special.ndtr(np.linspace(-6, 6, _ATOMS))
        k = np.unique(self.ppf(levels, shapes))
        return self.cdf(np.union1d(k - 1, k), shapes)

    def _tail_anywhere(self, z: Floats, shapes: Shapes, *, upper: bool) -> Floats:
        (low, high), k = self.support(shapes), np.floor(z)
        found = self.tail(np.where((k >= low) & (k < high), k, low), shapes, upper=upper)
        return np.where(k < low, float(upper), np.where(k >= high, float(not upper), found))


class Poisson(CountFamily):
    @property
    def parameters(self) -> tuple[str, ...]:
        return ("mu",)

    def estimates(self, k: Floats, weights: Floats, fixed: Mapping[str, float]) -> Solution:
        return Solution((fixed.get("mu", float(k @ weights)),))

    def log_mass(self, k: Floats, shapes: Shapes) -> Floats:
        return np.asarray(special.xlogy(k, shapes[0]) - shapes[0] - special.gammaln(k + 1))

    def tail(self, k: Floats, shapes: Shapes, *, upper: bool) -> Floats:
        return np.asarray((special.pdtrc if upper else special.pdtr)(k, shapes[0]))

    def scores(self, z: Floats, shapes: Shapes) -> Floats:
        return (z / shapes[0] - 1)[:, None]


class Binomial(CountFamily):
    """The number of trials, n, is never estimated."""

    @property
    def parameters(self) -> tuple[str, ...]:
        return "n", "p"

    def check_shape(self, name: str, value: object) -> float:
        checked = super().check_shape(name, value)
        if name == "n" and not checked.is_integer():
            raise InputError(f"fixed['n'] is a number of trials, so must be whole; got {value!r}.")
        return checked

    def held_for(self, x: Floats) -> Mapping[str, float]:
        return {"n": 1.0} if self.name == "bernoulli" else {}

    def check_values(self, x: Floats, fixed: Mapping[str, float]) -> None:
        super().check_values(x, fixed)
        if "n" not in fixed:
            raise FitError(
                "A binomial distribution needs its number of trials, n, which counts hardly "
                "reveal. For 10 trials, give it with fit(x, family, fixed={'n': 10})."
            )
        if (over := np.flatnonzero(x > fixed["n"])).size:
            raise FitError(
                f"x has {over.size:,} count(s) above the {fixed['n']:g} trial(s), the first "
                f"({x[over[0]]:g}) at position {over[0]}. Check n, or choose another family."
            )

    def estimates(self, k: Floats, weights: Floats, fixed: Mapping[str, float]) -> Solution:
        return Solution((fixed["n"], fixed.get("p", float(k @ weights) / fixed["n"])))

    def support(self, shapes: Shapes) -> tuple[float, float]:
        return 0.0, shapes[0]

    def log_mass(self, k: Floats, shapes: Shapes) -> Floats:
        n, p = shapes
        ways = -math.log1p(n) - special.betaln(k + 1, n - k + 1)
        return np.asarray(ways + k * math.log(p) + (n - k) * math.log1p(-p))

    def tail(self, k: Floats, shapes: Shapes, *, upper: bool) -> Floats:
        n, p = shapes
        return np.asarray((special.betainc if upper else special.betaincc)(k + 1, n - k, p))

    def scores(self, z: Floats, shapes: Shapes) -> Floats:
        n, p = shapes
        return np.column_stack([0 * z, (z - n * p) / (p * (1 - p))])


class Geometric(CountFamily):
    """It starts at 1 + loc: at 1 as in SciPy, or at 0 as in R if the counts include zeros."""

    @property
    def parameters(self) -> tuple[str, ...]:
        return "loc", "p"

    def held_for(self, x: Floats) -> Mapping[str, float]:
        return {"loc": -1.0 if x.min() == 0 else 0.0}

    def check_shape(self, name: str, value: object) -> float:
        if name == "p":
            return super().check_shape(name, value)
        loc = check_real(value, "fixed['loc']", -1, closed=True)
        if not loc.is_integer():
            raise InputError(f"fixed['loc'] must be a whole number; got {value!r}.")
        return loc

    def check_values(self, x: Floats, fixed: Mapping[str, float]) -> None:
        super().check_values(x, fixed)
        if x.min() <= fixed.get("loc", math.inf):
            raise FitError(
                f"A geometric distribution starts at 1 + loc, and x at {x.min():g}. Hold loc "
                f"below that, as in fixed={{'loc': {x.min() - 1:g}}}."
            )

    def estimates(self, k: Floats, weights: Floats, fixed: Mapping[str, float]) -> Solution:
        return Solution((fixed["loc"], fixed.get("p", 1 / (float(k @ weights) - fixed["loc"]))))

    def support(self, shapes: Shapes) -> tuple[float, float]:
        return shapes[0] + 1, math.inf

    def log_mass(self, k: Floats, shapes: Shapes) -> Floats:
        loc, p = shapes
        return (k - loc - 1) * math.log1p(-p) + math.log(p)

    def tail(self, k: Floats, shapes: Shapes, *, upper: bool) -> Floats:
        log_tail = (k - shapes[0]) * math.log1p(-shapes[1])
        return np.exp(log_tail) if upper else -np.expm1(log_tail)

    def scores(self, z: Floats, shapes: Shapes) -> Floats:
        loc, p = shapes
        return np.column_stack([0 * z, (1 - p * (z - loc)) / (p * (1 - p))])


class NegativeBinomial(CountFamily):
    """The mean is n (1 - p) / p, and the variance is the mean over p."""

    @property
    def parameters(self) -> tuple[str, ...]:
        return "n", "p"

    def trades_off(self, held: tuple[str, ...]) -> bool:
        return not {"n", "p"} & set(held)

    def estimates(self, k: Floats, weights: Floats, fixed: Mapping[str, float]) -> Solution:
        mean = float(k @ weights)

        def shapes_at(n: float) -> Shapes:
            return n, fixed.get("p", n / (n + mean))

        if "n" in fixed:
            return Solution(shapes_at(fixed["n"]))
        largest = math.exp(_LOG_SIZES[1]) if "p" in fixed else mean / _LEAST_EXCESS
        if "p" in fixed or (k - mean) ** 2 @ weights > mean * (1 + 100 * _LEAST_EXCESS):
            n = _root(lambda n: float(weights @ self.scores(k, shapes_at(n))[:, 0]), largest)
            if n is not None:
                return Solution(shapes_at(n))
        caution = (
            "The fit lies on the boundary where a negative binomial distribution is the Poisson "
            "law: these counts vary no more than that. Its n has no standard error, and a test of "
            "this fit is a test of the Poisson law."
        )
        return Solution(shapes_at(largest), ("n",), (caution,))

    def log_mass(self, k: Floats, shapes: Shapes) -> Floats:
        n, p = shapes
        ways = -np.log(n + k) - special.betaln(n, k + 1)
        return np.asarray(ways + n * math.log(p) + k * math.log1p(-p))

    def tail(self, k: Floats, shapes: Shapes, *, upper: bool) -> Floats:
        n, p = shapes
        return np.asarray((special.betaincc if upper else special.betainc)(n, k + 1, p))

    def scores(self, z: Floats, shapes: Shapes) -> Floats:
        n, p = shapes
        by_n = special.digamma(n + z) - special.digamma(n) + math.log(p)
        return np.column_stack([by_n, n / p - z / (1 - p)])


def _root(score: Callable[[float], float], largest: float) -> float | None:
    """Where a score that starts positive turns negative, stepping up before rounding can tell."""
    for log_n in np.arange(_LOG_SIZES[0], math.log(largest), 2.0):
        if score(math.exp(log_n + 2)) < 0:
            return math.exp(
                optimize.brentq(lambda at: score(math.exp(at)), _LOG_SIZES[0], log_n + 2)
            )
    return None


COUNTS = (
    Poisson("poisson", "a Poisson distribution"),
    NegativeBinomial("negative-binomial", "a negative binomial distribution"),
    Binomial("binomial", "a binomial distribution"),
    Binomial("bernoulli", "a Bernoulli distribution"),
    Geometric("geometric", "a geometric distribution"),
)
