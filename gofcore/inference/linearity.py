"""The test that a conditional mean is a straight line."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from numpy.typing import ArrayLike

from gofcore._checks import as_series
from gofcore._dated import as_dated_series
from gofcore._types import (
    Floats,
    Order,
    Progress,
    RegressorTransform,
    Seed,
    SpecificationKind,
    Weight,
)
from gofcore.calibration.specification import Regression, specification_result
from gofcore.errors import InputError
from gofcore.results.result import TestResult
from gofcore.statistics.specification import Linearity


def linearity_test(
    y: ArrayLike,
    x: ArrayLike | None = None,
    *,
    m: Order = "select",
    transform: RegressorTransform = "ecdf",
    intercept: bool = True,
    projected: bool = True,
    kind: SpecificationKind = "smooth",
    weight: Weight = "indicator",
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
    dated = as_dated_series(y, "y")
    series = dated.values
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
        regression = Regression.on_previous(series)
    else:
        regressor = dated.in_time_order(_regressor(x, series.size))
        regression = Regression(series, regressor, lagged=False)
    line = "a straight line" if intercept else "a straight line through the origin"
    null = f"the mean of y is {line} in {regression.regressor_name}"
    result = specification_result("Linearity", null, test, regression, rng, progress)
    cautions = dated.dated_cautions((*result.cautions, *_linearity_cautions(test, y, x)))
    return replace(result, cautions=cautions)


def _regressor(x: ArrayLike, n: int) -> Floats:
    regressor = as_series(x, "x", minimum=0, allow_constant=True)
    if regressor.size != n:
        raise InputError(
            f"y and x differ in length: y has {n:,} values and x has {regressor.size:,}. Pass one "
            "x for each y, or leave x out to use the previous value of y."
        )
    return regressor


def _linearity_cautions(test: Linearity, y: Any, x: Any) -> Iterator[str]:
    if test.kind == "smooth" and not test.projected:
        yield (
            "projected=False ignores that the line was fitted, so the test rejects too rarely "
            "however long the series."
        )
    indexes = [values.index for values in (y, x) if hasattr(values, "iloc")]
    if len(indexes) == 2 and not indexes[0].equals(indexes[1]):
        yield "y and x have different indexes. They were paired by position, not by label."
