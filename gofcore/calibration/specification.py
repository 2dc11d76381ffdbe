"""The p-value and the result that the martingale and the linearity test share."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np

from gofcore._checks import as_generator
from gofcore._progress import reporting
from gofcore._types import Floats, Progress, Seed
from gofcore.errors import InputError
from gofcore.results import dynamics_cautions as checks
from gofcore.results.regression_view import largest_gap, regression_view
from gofcore.results.result import TestResult, simulated_pvalue
from gofcore.statistics.marked_residuals import MarkedResiduals
from gofcore.statistics.smooth_components import Components
from gofcore.statistics.specification import (
    FOR_HITS,
    Specification,
    smooth_pvalue,
    smooth_statistic,
)
from gofcore.statistics.wild_bootstrap import FUNCTIONALS, functionals, wild_draws

_FEW_VALUES = 5
_KIND_NAMES = {
    "smooth": "smooth, J",
    "conventional": "conventional smooth, T",
    "cvm": "Cramér-von Mises",
    "ks": "Kolmogorov-Smirnov",
}


@dataclass(frozen=True, eq=False)
class Regression:
    """A response and its regressor, which is the response's previous value if `lagged`."""

    y: Floats
    x: Floats
    lagged: bool

    @classmethod
    def on_previous(cls, series: Floats) -> Self:
        return cls(series[1:], series[:-1], lagged=True)

    @property
    def n(self) -> int:
        """The length of the series that it came from."""
        return self.y.size + self.lagged

    @property
    def regressor_name(self) -> str:
        return "the previous value" if self.lagged else "x"


@dataclass(frozen=True, eq=False, kw_only=True)
class _Calibrated:
    statistic: float
    pvalue: float
    method: str
    pvalue_error: float = 0.0
    order: int | None = None
    components: Floats | None = None
    sums: Floats | None = None
    null_distribution: Floats | None = None


def specification_result(
    name: str, null: str, test: Specification, regression: Regression, rng: Seed, progress: Progress
) -> TestResult:
    marked, generator = test._marked(regression.y[None], regression.x[None]), as_generator(rng)
    view = {"regressor": regression.regressor_name, **regression_view(marked, regression.y)}
    if test.kind in FUNCTIONALS:
        found = _bootstrapped(test, marked, generator, progress)
    else:
        found = _smooth(test, test._components(marked, regression.n), regression.n)
        view["sums"] = found.sums
    return TestResult(
        test=f"{name} test ({_KIND_NAMES[test.kind]})",
        null=null,
        statistic=found.statistic,
        pvalue=found.pvalue,
        n=regression.n,
        method=found.method,
        pvalue_error=found.pvalue_error,
        cautions=tuple(_cautions(test, marked, regression)),
        findings=tuple(largest_gap(view, regression.regressor_name))
        if found.pvalue <= 0.05
        else (),
        order=found.order,
        components=found.components,
        null_distribution=found.null_distribution,
        details=view,
    )


def _smooth(test: Specification, found: Components, n: int) -> _Calibrated:
    d = int(found.usable[0])
    components = Components(found.scores[:, :d], found.usable, found.factor)
    values, orders = smooth_statistic(components, test.m, n)
    methods: dict[int | str, str] = {
        "select": f"chi-square with 3 degrees of freedom; the order selected from 3 to {d}",
        "adaptive": f"the law of the largest standardised sum of 1 to {d} components",
    }
    method = methods.get(test.m, f"chi-square with {d} degree(s) of freedom")
    return _Calibrated(
        statistic=float(values[0]),
        pvalue=smooth_pvalue(float(values[0]), test.m, d),
        method=f"asymptotic: {method}",
        order=int(orders[0]),
        components=components.principal(int(orders[0]), np.arange(1))[0],
        sums=components.sums[0],
    )


def _bootstrapped(
    test: Specification, marked: MarkedResiduals, rng: np.random.Generator, progress: Progress
) -> _Calibrated:
    if np.count_nonzero(marked.tie_sizes) <= np.count_nonzero(marked.design.any(axis=2)):
        raise InputError(
            "The regressor has too few distinct values: with two, a straight line always fits."
        )
    which, blocks = FUNCTIONALS.index(test.kind), []
    with reporting(progress, test.replications, "Wild bootstrap") as report:
        for block in wild_draws(marked, 0, test.replications, rng):
            blocks.append(block[:, which])
            report(sum(map(len, blocks)))
    observed, simulated = float(functionals(marked)[0, which]), np.concatenate(blocks)
    pvalue, error = simulated_pvalue(observed, simulated)
    return _Calibrated(
        statistic=observed,
        pvalue=pvalue,
        pvalue_error=error,
        method=f"wild bootstrap: {test.replications:,} draws with Mammen's weights",
        null_distribution=simulated,
    )


def _cautions(
    test: Specification, marked: MarkedResiduals, regression: Regression
) -> Iterator[str]:
    x = regression.x
    if regression.lagged:
        yield from checks.not_stationary(x)
    consequence = (
        "The conventional test assumes none and can reject too often; use kind='smooth'."
        if test.kind == "conventional"
        else "The test holds, but it can compare only the means at those values."
    )
    residuals = np.empty(x.size)
    residuals[marked.times[0]] = marked.residuals[0]
    # A fitted level takes away most of what skewness does to the sums, unless the values are few.
    exposed = not marked.design[0, 0].any() or np.count_nonzero(marked.tie_sizes) <= _FEW_VALUES
    if exposed and test.kind not in FUNCTIONALS and checks.lopsided(residuals):
        consequence = "The test can compare only the means at those values."
        yield (
            "The values are strongly skewed for their number, and this test then rejects true "
            "nulls too often. Use kind='cvm'"
            + (f". {FOR_HITS}" if np.unique(regression.y).size == 2 else ", which holds its level.")
        )
    yield from checks.ties(x, "The regressor", consequence)
    yield from checks.dominant_value(residuals)
    yield from checks.correlated_residuals(residuals - residuals.mean())
    if x.size < 50:
        yield f"With only {x.size} pairs of values the p-value is rough and the power low."
