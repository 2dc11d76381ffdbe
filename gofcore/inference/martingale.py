"""The test that a conditional mean is zero."""

from dataclasses import replace

from numpy.typing import ArrayLike

from gofcore._dated import as_dated_series
from gofcore._types import Order, Progress, RegressorTransform, Seed, SpecificationKind, Weight
from gofcore.calibration.specification import Regression, specification_result
from gofcore.results.dynamics_cautions import mean_z
from gofcore.results.result import TestResult
from gofcore.statistics.specification import Martingale


def martingale_test(
    y: ArrayLike,
    *,
    m: Order = "select",
    transform: RegressorTransform = "ecdf",
    kind: SpecificationKind = "smooth",
    weight: Weight = "indicator",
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
    dated = as_dated_series(y, "y")
    series = dated.values
    test = Martingale(
        kind=kind,
        m=m,
        d=d,
        transform=transform,
        weight=weight,
        replications=replications,
        demean=demean,
    )
    mean = "the same mean" if demean else "mean zero"
    null = f"the series has {mean} whatever its previous value"
    regression = Regression.on_previous(series)
    result = specification_result("Martingale difference", null, test, regression, rng, progress)
    result = replace(result, cautions=dated.dated_cautions(result.cautions))
    if result.findings and not demean and abs(mean_z(series)) > 3:
        explanation = (
            "The mean of y is not zero, which is enough to reject. To ask only whether the "
            "previous value predicts the next, pass demean=True."
        )
        return replace(result, findings=(explanation, *result.findings))
    return result
