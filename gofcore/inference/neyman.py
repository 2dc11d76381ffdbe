"""Neyman's smooth test for dependent data."""

from dataclasses import replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from gofcore._types import Basis, Distribution, Floats, Memory, Method, Progress, Rule, Seed
from gofcore.calibration.problem import AboutTest, Problem
from gofcore.numerics.bases import basis_values
from gofcore.numerics.weighted_chi_square import WeightedChiSquare
from gofcore.results.result import TestResult
from gofcore.statistics.neyman import Neyman, NeymanValues


def neyman_test(
    x: ArrayLike,
    dist: Distribution = None,
    *,
    d: int = 10,
    q: int | Literal["auto"] = 3,
    k: int | None = None,
    rule: Rule = "smod",
    basis: Basis = "legendre",
    sigma2: float | None = None,
    method: Method = "bootstrap",
    memory: Memory = "auto",
    resolution: float | None = None,
    replications: int = 999,
    rng: Seed = None,
    progress: Progress = True,
) -> TestResult:
    """Neyman's smooth test of the marginal distribution of a stationary series.

    Parameters
    ----------
    x, dist, memory, resolution, replications, rng, progress
        As for `marginal_test`.
    d : int
        The largest order that the rule may choose.
    q : int or "auto"
        The last lag in the estimate of the long-run variance σ².
    k : int, optional
        A fixed order, in place of the rule.
    rule : {"smod", "smod2"}
        Schwarz's rule on R_k, the sum of squared components, or on N_k = R_k / (12 σ²).
    basis : {"legendre", "cosine"}
    sigma2 : float, optional
        A known σ²: that of the PIT u, or of sqrt(2) cos(πu) for the cosine basis.
    method : {"bootstrap", "asymptotic"}
        "bootstrap" calibrates N as `marginal_test` does. "asymptotic" is the test as published,
        for a fully specified null: χ²(1) for a chosen order, and for a fixed one the weighted
        chi-square limit, with weights estimated from the same q lags. It rejects too often.

    Returns
    -------
    TestResult
        ``statistic`` is N at ``order``, ``components`` are not scaled by σ², and ``details`` holds
        ``sigma2``, ``q`` and ``unscaled`` (R). If the estimate of σ² is not positive, N is 0 and
        the p-value is 1, with a caution.

    References
    ----------
    Munk, Stockis, Valeinis and Giese (2011), "Neyman smooth goodness-of-fit tests for the marginal
    distribution of dependent data", Annals of the Institute of Statistical Mathematics 63, 939-959.

    Examples
    --------
    >>> import gofcore
    >>> u = gofcore.processes.AR1(0.3).sample(300, rng=1)
    >>> result = neyman_test(u**2, k=2, rng=1)
    >>> result.order, result.pvalue
    (2, 0.001)
    """
    statistic = Neyman(d, q, rule, k=k, basis=basis, sigma2=sigma2)
    problem = Problem.checked(
        x,
        dist,
        resolution=resolution,
        memory=memory,
        replications=replications,
        rng=rng,
        method=method,
    )
    values = statistic.evaluate(problem.null.pit[None])
    lag = None if values.q is None else int(values.q[0])
    about = AboutTest(
        name="Neyman smooth test",
        order=int(values.order[0]),
        components=values.components[0],
        details={
            "sigma2": float(values.sigma2[0]),
            "q": lag,
            "unscaled": float(values.unscaled[0]),
        },
        cautions=_variance_cautions(values),
    )
    if method == "bootstrap":
        return problem.calibrate(statistic, progress=progress).result(about)
    pvalue, limit = _limit_pvalue(statistic, values, problem.null.pit)
    return problem.result(
        replace(about, cautions=about.cautions or _limit_cautions(statistic, pvalue)),
        statistic=float(values.statistic[0]),
        pvalue=pvalue,
        method=f"asymptotic, from {limit}",
    )


def _limit_pvalue(statistic: Neyman, values: NeymanValues, pit: Floats) -> tuple[float, str]:
    observed, k = float(values.statistic[0]), statistic.k or 1
    if k == 1:
        return float(special.chdtrc(1, observed)), "chi-square(1)"
    if not values.positive[0]:
        return 1.0, "a weighted chi-square law"
    # A known sigma2 says nothing of the other components, so they are estimated all the same.
    lags = values.q if values.q is not None else Neyman(q=statistic.q).evaluate(pit[None]).q
    assert lags is not None
    covariance = _long_run_covariance(basis_values(pit, k, statistic.basis), int(lags[0]))
    covariance[0, 0] = first = values.sigma2[0] * (12 if statistic.basis == "legendre" else 1)
    weights = np.linalg.eigvalsh(covariance) / first
    law = WeightedChiSquare(weights[weights > 1e-9 * weights.max()])
    return float(law.sf(observed)), f"a weighted chi-square law, estimated from {lags[0]} lag(s)"


def _long_run_covariance(columns: Floats, lags: int) -> Floats:
    n, centred = len(columns), columns - columns.mean(axis=0)
    covariance = centred.T @ centred / n
    for lag in range(1, lags + 1):
        lagged = centred[lag:].T @ centred[:-lag] / (n - lag)
        covariance += lagged + lagged.T
    return np.asarray(covariance)


def _variance_cautions(values: NeymanValues) -> tuple[str, ...]:
    if values.positive[0]:
        return ()
    return (
        f"The estimate of the long-run variance is not positive ({values.sigma2[0]:.3g}), as is "
        "common under negative dependence, so the test says nothing and the p-value is set to 1. "
        "Use marginal_test, or another q.",
    )


def _limit_cautions(statistic: Neyman, pvalue: float) -> tuple[str, ...]:
    if pvalue > 0.05 or statistic.sigma2 is not None:
        return ()
    return (
        "The published limit rejects true nulls too often unless the series is long and its "
        "dependence ends by lag q. Confirm the rejection with method='bootstrap'.",
    )
