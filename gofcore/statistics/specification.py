"""Hsu and Kuan's tests that a conditional mean is zero, or linear, and their benchmarks."""

from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from scipy import special

from gofcore._checks import check_choice, check_flag, check_integer, check_real
from gofcore._types import Floats, Integers, Order, RegressorTransform, SpecificationKind, Weight
from gofcore.errors import InputError
from gofcore.numerics.adaptive_neyman import (
    adaptive_isf,
    adaptive_sf,
    adaptive_statistic,
    standardised_sums,
)
from gofcore.statistics.base import Statistic
from gofcore.statistics.marked_residuals import MarkedResiduals
from gofcore.statistics.smooth_components import (
    LEAST_SELECTED,
    Components,
    conventional_components,
    fourier_components,
)
from gofcore.statistics.wild_bootstrap import FUNCTIONALS, wild_pvalues

TRANSFORMS = ("ecdf", "logistic", "identity")
WEIGHTS = ("indicator", "exponential")
FOR_HITS = "For the hits of a value at risk, risk_backtest has exact tests."
MAX_COMPONENTS = 50
MAX_DRAWS = 1_000_000


@dataclass(frozen=True, kw_only=True)
class Specification(Statistic):
    """What the two tests share. They differ in the mean that they fit."""

    _kinds: ClassVar[tuple[str, ...]]

    kind: SpecificationKind = "smooth"
    m: Order = "select"
    d: int | None = None
    transform: RegressorTransform = "ecdf"
    weight: Weight = "indicator"
    replications: int = 999

    def __post_init__(self) -> None:
        check_choice(self.kind, "kind", self._kinds)
        if isinstance(self.m, str):
            check_choice(self.m, "m, unless it is a number,", ("select", "adaptive"))
        else:
            object.__setattr__(self, "m", check_integer(self.m, "m", 1, MAX_COMPONENTS))
        if self.d is not None:
            object.__setattr__(self, "d", check_integer(self.d, "d", 3, MAX_COMPONENTS))
        check_choice(self.transform, "transform", TRANSFORMS)
        check_choice(self.weight, "weight", WEIGHTS)
        check_integer(self.replications, "replications", 1, MAX_DRAWS)
        if self.kind != "smooth" and self.weight != "indicator":
            raise InputError(f"kind={self.kind!r} exists only with weight='indicator'.")

    @property
    def uniform(self) -> bool:
        return False

    def __call__(self, samples: Floats) -> Floats:
        marked, n = self._marked(samples[:, 1:], samples[:, :-1]), samples.shape[1]
        if self.kind in FUNCTIONALS:
            return 1 - wild_pvalues(marked, self.replications)[:, FUNCTIONALS.index(self.kind)]
        return smooth_statistic(self._components(marked, n), self.m, n)[0]

    def critical_value(self, n: int, level: float) -> float:
        level = check_real(level, "level", 0, 1)
        if self.kind in FUNCTIONALS:
            return 1 - level - 1e-12  # A bootstrap p-value can equal the level, and that rejects.
        if self.m == "adaptive":
            return adaptive_isf(level, self._most_components(n))
        return float(special.chdtri(_degrees_of_freedom(self.m), level))

    @abstractmethod
    def _marked(self, y: Floats, x: Floats) -> MarkedResiduals: ...

    @property
    def _projects(self) -> bool:
        return True

    def _most_components(self, n: int) -> int:
        """By default the paper's 5, 8 and 11 at n = 100, 200 and 300, and no more after that."""
        if isinstance(self.m, int):
            return self.m
        return self.d or min(11, max(LEAST_SELECTED, 2 + 3 * n // 100))

    def _components(self, marked: MarkedResiduals, n: int) -> Components:
        d = self._most_components(n)
        if self.kind == "conventional":
            components = conventional_components(marked, d)
        else:
            components = fourier_components(marked, d, self.transform, self.weight, self._projects)
        worst, needed = components.usable.argmin(), _degrees_of_freedom(self.m)
        if components.usable[worst] < needed:
            distinct = np.count_nonzero(marked.tie_sizes[worst])
            raise InputError(self._too_few(int(distinct), int(components.usable[worst]), needed))
        return components

    def _too_few(self, distinct: int, usable: int, needed: int) -> str:
        shortfall = f"only {usable} independent component(s), and m={self.m!r} needs {needed}"
        remedy = f"Use m={usable} or kind='cvm'." if usable else "There is nothing to test."
        if distinct == 2 and usable:  # The chi-square law fails where one of the two is rare.
            remedy = f"Use kind='cvm'. {FOR_HITS}"
        if distinct > needed + 2 and self.transform != "ecdf":
            return (
                f"After transform={self.transform!r} the regressor has too few distinct values, or "
                f"barely varies: it gives {shortfall}. Use transform='ecdf', which has no units."
            )
        if distinct > needed + 2 and self.weight == "exponential":
            return f"The exponential weight is so smooth that it gives {shortfall}. {remedy}"
        return (
            f"The regressor has too few distinct values with a residual: its {distinct} give "
            f"{shortfall}. {remedy}"
        )


@dataclass(frozen=True, kw_only=True)
class Martingale(Specification):
    """The statistic of `gofcore.martingale_test`, with the same options.

    For the kinds "cvm" and "ks" its value is 1 - p, from a wild bootstrap of each sample.

    Examples
    --------
    >>> import gofcore
    >>> garch = gofcore.processes.GARCH()
    >>> 0.02 < gofcore.size(Martingale(m=3), garch, 200, replications=500, rng=1).value < 0.08
    True
    """

    _kinds = ("smooth", "conventional", *FUNCTIONALS)

    demean: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        if check_flag(self.demean, "demean") and self.kind == "conventional":
            raise InputError(
                "kind='conventional' cannot allow for an estimated mean; use kind='smooth' with "
                "demean=True."
            )

    def _marked(self, y: Floats, x: Floats) -> MarkedResiduals:
        return MarkedResiduals.of(y, x, intercept=self.demean, slope=False)


@dataclass(frozen=True, kw_only=True)
class Linearity(Specification):
    """The statistic of `gofcore.linearity_test` of a series on its lag, with the same options.

    For the kinds "cvm" and "ks" its value is 1 - p, from a wild bootstrap of each sample.

    Examples
    --------
    >>> import gofcore
    >>> gofcore.size(Linearity(), gofcore.processes.SignAR(), 300, replications=100, rng=1).value
    1.0
    """

    _kinds = ("smooth", *FUNCTIONALS)

    intercept: bool = True
    projected: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        check_flag(self.intercept, "intercept")
        check_flag(self.projected, "projected")

    @property
    def _projects(self) -> bool:
        return self.projected

    def _marked(self, y: Floats, x: Floats) -> MarkedResiduals:
        return MarkedResiduals.of(y, x, intercept=self.intercept, slope=True)


def smooth_statistic(components: Components, m: int | str, n: int) -> tuple[Floats, Integers]:
    """Each row's statistic, and the number of components in it."""
    sums = components.sums
    if m == "adaptive":
        return adaptive_statistic(sums), standardised_sums(sums).argmax(axis=1) + 1
    orders = components.selected_order(n) if isinstance(m, str) else np.full(len(sums), m)
    return sums[np.arange(len(sums)), orders - 1], orders


def smooth_pvalue(statistic: float, m: int | str, d: int) -> float:
    if m == "adaptive":
        return adaptive_sf(statistic, d)
    return float(special.chdtrc(_degrees_of_freedom(m), statistic))


def _degrees_of_freedom(m: int | str) -> int:
    return LEAST_SELECTED if isinstance(m, str) else m
