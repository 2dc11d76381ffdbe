"""Tests that a conditional mean is zero, or a straight line."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gofcore._checks import as_generator, as_series
from gofcore._progress import reporting
from gofcore._types import Floats, Progress, Seed
from gofcore.errors import InputError
from gofcore.results import dynamics_cautions as checks
from gofcore.results.regression_view import largest_gap, regression_view
from gofcore.results.result import TestResult, simulated_pvalue
from gofcore.statistics.marked_residuals import Marks
from gofcore.statistics.smooth_components import Components
from gofcore.statistics.specification import (
    Linearity,
    Martingale,
    Specification,
    smooth_pvalue,
    smooth_statistic,
)
from gofcore.statistics.wild_bootstrap import FUNCTIONALS, functionals, wild_draws

_KIND_NAMES = {
    "smooth": "smooth, J",
    "conventional": "conventional smooth, T",
    "cvm": "Cramér-von Mises",
    "ks": "Kolmogorov-Smirnov",
}
_LAG = "the previous value"


def martingale_test(
    y: ArrayLike,
    *,
    m: int | str = "select",
    transform: str = "ecdf",
    kind: str = "smooth",
    weight: str = "indicator",
    d: int | None = None,
    demean: bool = False,
    replications: int = 999,
    rng: Seed = None,
    progress: Progress = True,
) -> TestResult:
    """Test that a series has mean zero whatever its previous value: a martingale difference.

    The test sees nonlinear predictability as well as linear, and allows for changing volatility.

    Parameters
    ----------
    y : array_like
        Changes or returns, in time order; not levels.
    m : int, "select" or "adaptive"
        How many components to sum: a fixed number, the best of 3 to `d` by a penalty, or the best
        of 1 to `d` by Fan's adaptive Neyman rule.
    transform : {"ecdf", "logistic", "identity"}
        What the weight is applied to. "ecdf" takes ranks, so units do not matter. "logistic" takes
        1 / (1 + exp(-x)), as the paper's tables do; "identity" takes x itself.
    kind : {"smooth", "conventional", "cvm", "ks"}
        Hsu and Kuan's J; Escanciano and Mayoral's T, which needs no transform; or the Cramér-von
        Mises or Kolmogorov-Smirnov functional with a wild bootstrap, which need no `m` either.
    weight : {"indicator", "exponential"}
        J expands 1(x <= τ) or exp(xτ) in a Fourier series in τ.
    d : int, optional
        The most components that a rule may choose. By default 2 + 3n/100, from 3 to 11.
    demean : bool
        True tests that the mean is the same whatever the previous value, though it may not be zero.
    replications, rng, progress
        The wild bootstrap's number of draws, its seed, and whether a slow one shows a bar.

    Returns
    -------
    TestResult
        ``order`` is the number of ``components``. ``details`` hold the statistic at each order
        (``sums``), the points ``x``, ``y`` and ``fitted``, their means in bins (``bin_x``,
        ``bin_y``, ``bin_gap`` to the null, ``bin_error``), and the marked ``process`` with its
        ``process_sd`` at each ``process_share`` of the sorted regressor.

    See Also
    --------
    linearity_test : The same test of the residuals from a straight line.
    spectral_test : A test of the autocorrelations at all lags.

    Notes
    -----
    Only the previous value is looked at. A rule's p-value is meant for the usual levels: after a
    rule has chosen many components, a tiny p-value overstates the evidence.

    References
    ----------
    Hsu, S.-H. and Kuan, C.-M. (2014). Constructing smooth tests without estimating the eigenpairs
    of the limiting process. Journal of Econometrics 178, 71-79.

    Examples
    --------
    >>> import gofcore
    >>> clustered = gofcore.processes.GARCH().sample(500, uniform=False, rng=1)
    >>> predictable = gofcore.processes.ExponentialAR().sample(500, uniform=False, rng=1)
    >>> martingale_test(clustered).pvalue > 0.05, martingale_test(predictable).pvalue < 0.001
    (True, True)
    """
    series = as_series(y, "y")
    test = Martingale(
        kind=kind,
        m=m,
        d=d,
        transform=transform,
        weight=weight,
        replications=replications,
        demean=demean,
    )
    outcome = _outcome(test, series[1:], series[:-1], series.size, _LAG, rng, progress)
    if outcome["findings"] and not demean and abs(checks.mean_z(series)) > 3:
        explanation = (
            "The mean of y is not zero, which is enough to reject. To ask only whether the "
            "previous value predicts the next, pass demean=True."
        )
        outcome["findings"] = (explanation, *outcome["findings"])
    mean = "the same mean" if demean else "mean zero"
    return TestResult(
        test=f"Martingale difference test ({_KIND_NAMES[kind]})",
        null=f"the series has {mean} whatever its previous value",
        **outcome,
    )


def linearity_test(
    y: ArrayLike,
    x: ArrayLike | None = None,
    *,
    m: int | str = "select",
    transform: str = "ecdf",
    intercept: bool = True,
    projected: bool = True,
    kind: str = "smooth",
    weight: str = "indicator",
    d: int | None = None,
    replications: int = 999,
    rng: Seed = None,
    progress: Progress = True,
) -> TestResult:
    """Test that the mean of y is a straight line in x, fitted by least squares.

    The errors may change in variance, but the past must not predict them.

    Parameters
    ----------
    y : array_like
    x : array_like, optional
        One regressor, paired with y by position. By default the previous value of y.
    intercept : bool
        False forces the line through the origin, as the paper does.
    projected : bool
        Allow for the fitted line in the variance of J. False is the published test, which rejects
        too rarely. The wild bootstrap always fits the line again.
    kind : {"smooth", "cvm", "ks"}
    m, transform, weight, d, replications, rng, progress
        As in `martingale_test`.

    Returns
    -------
    TestResult
        As from `martingale_test`.

    References
    ----------
    Hsu, S.-H. and Kuan, C.-M. (2014). Constructing smooth tests without estimating the eigenpairs
    of the limiting process. Journal of Econometrics 178, 71-79.

    Examples
    --------
    >>> import gofcore
    >>> linear = gofcore.processes.AR1(0.5).sample(300, uniform=False, rng=1)
    >>> threshold = gofcore.processes.BandThresholdAR().sample(300, uniform=False, rng=1)
    >>> linearity_test(linear).pvalue > 0.05, linearity_test(threshold).pvalue < 0.001
    (True, True)
    """
    series = as_series(y, "y")
    test = Linearity(
        kind=kind,
        m=m,
        d=d,
        transform=transform,
        weight=weight,
        replications=replications,
        intercept=intercept,
        projected=projected,
    )
    if x is None:
        name, response, regressor = _LAG, series[1:], series[:-1]
    else:
        name, response, regressor = "x", series, _regressor(x, series.size)
    outcome = _outcome(test, response, regressor, series.size, name, rng, progress)
    outcome["cautions"] += tuple(_linearity_cautions(test, y, x))
    line = "a straight line" if intercept else "a straight line through the origin"
    return TestResult(
        test=f"Linearity test ({_KIND_NAMES[kind]})",
        null=f"the mean of y is {line} in {name}",
        **outcome,
    )


def _regressor(x: ArrayLike, n: int) -> Floats:
    regressor = as_series(x, "x", minimum=0, allow_constant=True)
    if regressor.size != n:
        raise InputError(
            f"y and x differ in length: y has {n:,} values and x has {regressor.size:,}. Pass one "
            "x for each y, or leave x out to use the previous value of y."
        )
    return regressor


def _outcome(
    test: Specification, y: Floats, x: Floats, n: int, name: str, rng: Seed, progress: Progress
) -> dict[str, Any]:
    """The fields of the result that the two tests share."""
    marks, generator = test._marks(y[None], x[None]), as_generator(rng)
    view = {"regressor": name, **regression_view(marks, y)}
    if test.kind in FUNCTIONALS:
        fields = _bootstrapped(test, marks, generator, progress)
    else:
        fields, view["sums"] = _smooth(test, test._components(marks, n), n)
    return {
        **fields,
        "n": n,
        "cautions": tuple(_cautions(test, marks, x, name)),
        "findings": tuple(largest_gap(view, name)) if fields["pvalue"] <= 0.05 else (),
        "details": view,
    }


def _smooth(test: Specification, found: Components, n: int) -> tuple[dict[str, Any], Floats]:
    d = int(found.usable[0])
    components = Components(found.scores[:, :d], found.usable, found.factor)
    values, orders = smooth_statistic(components, test.m, n)
    methods: dict[int | str, str] = {
        "select": f"chi-square with 3 degrees of freedom; the order selected from 3 to {d}",
        "adaptive": f"the law of the largest standardised sum of 1 to {d} components",
    }
    method = methods.get(test.m, f"chi-square with {d} degree(s) of freedom")
    fields = {
        "statistic": float(values[0]),
        "pvalue": smooth_pvalue(float(values[0]), test.m, d),
        "method": f"asymptotic: {method}",
        "order": int(orders[0]),
        "components": components.principal(int(orders[0]), np.arange(1))[0],
    }
    return fields, components.sums[0]


def _bootstrapped(
    test: Specification, marks: Marks, rng: np.random.Generator, progress: Progress
) -> dict[str, Any]:
    if np.count_nonzero(marks.tie_sizes) <= np.count_nonzero(marks.design.any(axis=2)):
        raise InputError(
            "The regressor has too few distinct values: with two, a straight line always fits."
        )
    which, blocks = FUNCTIONALS.index(test.kind), []
    with reporting(progress, test.replications, "Wild bootstrap") as report:
        for block in wild_draws(marks, 0, test.replications, rng):
            blocks.append(block[:, which])
            report(sum(map(len, blocks)))
    observed, simulated = float(functionals(marks)[0, which]), np.concatenate(blocks)
    pvalue, error = simulated_pvalue(observed, simulated)
    return {
        "statistic": observed,
        "pvalue": pvalue,
        "pvalue_error": error,
        "method": f"wild bootstrap: {test.replications:,} draws with Mammen's weights",
        "null_distribution": simulated,
    }


def _cautions(test: Specification, marks: Marks, x: Floats, name: str) -> Iterator[str]:
    if name == _LAG:
        yield from checks.not_stationary(x)
    consequence = (
        "The conventional test assumes none and can reject too often; use kind='smooth'."
        if test.kind == "conventional"
        else "The test holds, but it can compare only the means at those values."
    )
    yield from checks.ties(x, "The regressor", consequence)
    residuals = np.empty(x.size)
    residuals[marks.times[0]] = marks.residuals[0]
    yield from checks.dominant_value(residuals)
    yield from checks.correlated_residuals(residuals - residuals.mean())
    if x.size < 50:
        yield f"With only {x.size} pairs of values the p-value is rough and the power low."


def _linearity_cautions(test: Linearity, y: Any, x: Any) -> Iterator[str]:
    if test.kind == "smooth" and not test.projected:
        yield (
            "projected=False ignores that the line was fitted, so the test rejects too rarely "
            "however long the series."
        )
    indexes = [values.index for values in (y, x) if hasattr(values, "iloc")]
    if len(indexes) == 2 and not indexes[0].equals(indexes[1]):
        yield "y and x have different indexes. They were paired by position, not by label."
