"""The Bickel-Rosenblatt test for dependent data."""

from dataclasses import replace

from numpy.typing import ArrayLike
from scipy import special

from gofcore._types import Distribution, KernelName, Memory, Method, Progress, Seed
from gofcore.calibration.problem import AboutTest, Problem
from gofcore.dependence.fitted import FittedDependence
from gofcore.results.result import TestResult
from gofcore.statistics.bickel_rosenblatt import BickelRosenblatt


def bickel_rosenblatt_test(
    x: ArrayLike,
    dist: Distribution = None,
    *,
    h0: float = 0.05,
    delta: float = 0.25,
    h: float | None = None,
    kernel: KernelName = "uniform",
    method: Method = "bootstrap",
    memory: Memory = "auto",
    resolution: float | None = None,
    replications: int = 999,
    rng: Seed = None,
    progress: Progress = True,
) -> TestResult:
    """Test a stationary series' marginal distribution by a kernel estimate of its PIT's density.

    Parameters
    ----------
    x, dist, memory, resolution, replications, rng, progress
        As for `marginal_test`.
    h0, delta : float
        The bandwidth, on the scale of the PIT, is h0 n^(-delta).
    h : float, optional
        The bandwidth itself, in place of `h0` and `delta`.
    kernel : {"uniform", "gaussian", "epanechnikov"}
    method : {"bootstrap", "asymptotic"}
        "bootstrap" calibrates T_n as `marginal_test` does. "asymptotic" is the test as published,
        for a fully specified null: the upper tail of a normal limit that ignores dependence.

    Returns
    -------
    TestResult
        ``statistic`` is T_n, not standardised. ``details`` holds the ``centre`` and ``sd`` of its
        normal limit, and ``z``, the statistic standardised by them.

    References
    ----------
    Valeinis and Locmelis (2012), "Bickel-Rosenblatt test for weakly dependent data", Mathematical
    Modelling and Analysis 17, 383-395.

    Examples
    --------
    >>> import gofcore
    >>> u = gofcore.processes.AR1(0.3).sample(625, rng=1)
    >>> result = bickel_rosenblatt_test(u**2, rng=1)
    >>> round(result.bandwidth, 6), result.pvalue
    (0.01, 0.001)
    """
    statistic = BickelRosenblatt(h0, delta=delta, h=h, kernel=kernel)
    problem = Problem.checked(
        x,
        dist,
        resolution=resolution,
        memory=memory,
        replications=replications,
        rng=rng,
        method=method,
    )
    pit = problem.null.pit
    observed, centre = float(statistic(pit[None])[0]), statistic.centre(pit.size)
    z = (observed - centre) / statistic.sd
    about = AboutTest(
        name="Bickel-Rosenblatt test",
        bandwidth=statistic.bandwidth(pit.size),
        details={"kernel": kernel, "centre": centre, "sd": statistic.sd, "z": z},
    )
    if method == "bootstrap":
        return problem.calibrate(statistic, progress=progress).result(about)
    return problem.result(
        replace(about, cautions=_limit_cautions(problem.dependence)),
        statistic=observed,
        pvalue=float(special.ndtr(-z)),
        method="asymptotic, from the normal limit",
    )


def _limit_cautions(dependence: FittedDependence) -> tuple[str, ...]:
    correlation = dependence.linear.most_probable.short_correlations[0]
    mild = correlation > -0.6 and dependence.effective_n > 0.6 * dependence.linear.n
    if mild and dependence.volatility.probability < 0.9:
        return ()
    return (
        "The published limit ignores dependence, and this series has enough to make it reject true "
        "nulls too often. Use method='bootstrap'.",
    )
