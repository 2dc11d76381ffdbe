"""Were these forecasts right?"""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gofcore._checks import as_generator, check_integer
from gofcore._types import Floats, Progress, Seed
from gofcore.calibration.bootstrap import check_replications
from gofcore.errors import InputError
from gofcore.forecasts.cases import Cases
from gofcore.forecasts.findings import dependence_findings, marginal_findings
from gofcore.forecasts.historical import Forecasts
from gofcore.forecasts.null import RightForecasts
from gofcore.forecasts.pairing import paired
from gofcore.forecasts.uniformity import uniformity
from gofcore.forecasts.views import Bands, Correlations, fan, rank_counts
from gofcore.results.result import TestResult, simulated_pvalue

MAX_HORIZON = 1000

_BY_CHANCE = (
    "Errors that depend on each other like these could look so by chance (uniformity alone: "
    "p = {:.2g})."
)
_DIFFUSE = "The forecasts are off in fine detail, or a little in several ways; see the histogram."
_LEVEL = 0.05
# Standard errors. The simulated series also scale the statistic, which adds to their noise.
_UNSETTLED = 3
_WORTH_A_WORD = 0.25
_FEW_EFFECTIVE_CASES = 8


def forecast_test(
    observed: ArrayLike | Forecasts,
    forecast: Any = None,
    *,
    horizon: int = 1,
    replications: int = 999,
    rng: Seed = None,
    progress: Progress = True,
) -> TestResult:
    """Test whether forecast distributions were right.

    An outcome's place in its forecast is its probability integral transform (PIT). The null is that
    the PITs are uniform, and independent at lags of `horizon` and beyond.

    Parameters
    ----------
    observed : array_like
        The outcomes in time order. Missing ones are left out and counted.
    forecast : optional
        A frozen SciPy distribution with one entry of each parameter for each outcome, an
        `Ensemble`, `Quantiles`, or the result of `historical_simulation`, whose outcomes are its
        ``changes``. None means that `observed` holds PITs.
    horizon : int
        How many rows ahead each forecast looked: 1 if the previous outcome was known when it was
        made. Forecasts that look further overlap, so even right ones have correlated errors.
    replications : int
        How many series are simulated; at least 19.
    rng : int or Generator, optional
    progress : bool or callable
        True draws a bar once the work takes a second; a function is called with (done, total).

    Returns
    -------
    TestResult
        ``pvalue`` is for both halves of the null together, and ``findings`` name the faults.
        ``details`` has ``uniformity_pvalue``, which holds whatever the dependence, and
        ``independence_pvalue``, which holds whatever the PITs' distribution.

    See Also
    --------
    risk_backtest, compare_forecasts

    Notes
    -----
    A moving average of order ``horizon - 1`` is fitted to the PITs' ranks, and series of right
    forecasts are simulated from it. An ensemble, quantiles or a law of counts give only an interval
    for each PIT. The simulated PITs are coarsened to such intervals too, so ``pvalue`` rests on no
    random draw within them; ``pit`` holds one such draw.

    Examples
    --------
    >>> from scipy import stats
    >>> rng = np.random.default_rng(1)
    >>> mean = rng.normal(size=200)
    >>> observed = mean + 1.5 * rng.normal(size=200)
    >>> result = forecast_test(observed, stats.norm(mean, 1), rng=1)
    >>> result.pvalue, result.findings[0][:32]
    (0.001, 'The forecasts are too confident:')
    """
    return judged(paired(observed, forecast), horizon, replications, as_generator(rng), progress)


class Sharpening(NamedTuple):
    """A p-value up to `below` is simulated again, with this many `replications`."""

    below: float
    replications: int


def judged(
    cases: Cases,
    horizon: int,
    replications: int,
    rng: np.random.Generator,
    progress: Progress,
    sharpening: Sharpening | None = None,
) -> TestResult:
    """`forecast_test`, for cases that are already paired."""
    n = cases.observed.size
    horizon = _checked_horizon(horizon, n)
    replications = check_replications(replications, n)
    null = RightForecasts.of(cases, horizon)
    evidence = null.evidence(replications, rng, progress)
    if sharpening and _rank(evidence.against_both)[0] <= sharpening.below:
        evidence = null.evidence(sharpening.replications, rng, progress)
    statistics = evidence.against_both
    (pvalue, error), (independence, _) = _rank(statistics), _rank(evidence.against_independence)
    uniform = uniformity(cases.intervals, replications, rng)
    bands, correlations = Bands.of(cases, null.overlap, replications, rng), Correlations.of(null)
    findings: tuple[str, ...] = ()
    if pvalue <= _LEVEL:
        alone = independence > _LEVEL
        dependent = [] if alone else dependence_findings(cases, evidence, correlations, horizon)
        marginal = marginal_findings(cases, evidence, alone=alone)
        if marginal and dependent and uniform.pvalue > _LEVEL:
            hedged = " ".join([*marginal, _BY_CHANCE.format(uniform.pvalue)])
            marginal = [hedged] if uniform.pvalue <= _WORTH_A_WORD else []
        ordered = dependent + marginal if independence < uniform.pvalue else marginal + dependent
        findings = tuple(ordered) or (_DIFFUSE,)
    return TestResult(
        test="Forecast test",
        null="the forecasts are right: their PITs are uniform and independent"
        + (f" at lags of {horizon} and beyond" if horizon > 1 else ""),
        statistic=float(statistics[0]),
        pvalue=pvalue,
        pvalue_error=error,
        n=n,
        method=f"simulation of {statistics.size - 1:,} series of right forecasts",
        cautions=(
            *cases.cautions,
            *_cautions(cases, null),
            *_borderline(pvalue, error, uniformity=uniform.pvalue, independence=independence),
            *uniform.cautions,
        ),
        findings=findings,
        dependence=null.overlap.description,
        effective_n=null.overlap.effective_n(n),
        pit=cases.intervals.draw(rng),
        histogram=bands.histogram,
        ecdf=bands.ecdf,
        null_distribution=statistics[1:],
        details={
            "uniformity_pvalue": uniform.pvalue,
            "independence_pvalue": independence,
            "kind": cases.kind,
            "horizon": horizon,
            "left_out": cases.left_out,
            "rank_counts": rank_counts(cases),
            "coverage": bands.coverage,
            "autocorrelations": correlations.to_plot(),
            "fan": fan(cases),
        },
    )


def _rank(statistics: Floats) -> tuple[float, float]:
    """The p-value of the first statistic among the others, and its Monte Carlo error."""
    return simulated_pvalue(float(statistics[0]), statistics[1:])


def _checked_horizon(horizon: int, n: int) -> int:
    if horizon == 0:
        raise InputError(
            "horizon counts from 1, for a forecast made when the previous outcome was known. If "
            "yours count from 0, add 1."
        )
    horizon = check_integer(horizon, "horizon", 1, MAX_HORIZON)
    if horizon > n - 2:
        raise InputError(
            f"{n:,} cases are too few for a horizon of {horizon:,}, since they all overlap. The "
            "horizon counts rows, not hours or days; if it is right, more cases are needed."
        )
    return horizon


def _borderline(pvalue: float, error: float, **halves: float) -> Iterator[str]:
    half = min(halves, key=halves.__getitem__)
    if abs(pvalue - _LEVEL) < _UNSETTLED * error:
        yield (
            "The p-value is within simulation error of 0.05, so another seed may change the "
            "verdict. More replications would narrow it."
        )
    elif halves[half] <= _LEVEL < pvalue:
        yield (
            f"The test of {half} alone rejects (p = {halves[half]:.2g}). With two halves "
            "to test, that is too weak to reject the forecasts."
        )


def _cautions(cases: Cases, null: RightForecasts) -> Iterator[str]:
    n = cases.observed.size
    if cases.left_out:
        yield f"{cases.left_out:,} row(s) have no outcome and were left out."
    effective = null.overlap.effective_n(n)
    if effective < _FEW_EFFECTIVE_CASES and null.overlap.horizon > 1:
        yield (
            f"These {n:,} forecasts overlap so much that they are worth about {effective:.0f} "
            "independent one(s), so only a large fault can show."
        )
