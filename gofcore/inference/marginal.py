"""The test to reach for: does a dependent series have this marginal distribution?"""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from gofcore._types import Distribution, Floats, Memory, Progress, Seed
from gofcore.calibration.bootstrap import Batchwise, Bootstrap
from gofcore.calibration.problem import AboutTest, Problem
from gofcore.calibration.reestimation import Reestimation
from gofcore.dependence.fitted import FittedDependence, normal_scores
from gofcore.numerics.tabulated_cdf import normal_cdf
from gofcore.results.result import TestResult
from gofcore.simulation.engine import Alternative
from gofcore.statistics import mixture
from gofcore.statistics.base import SHORTCUTS
from gofcore.statistics.seeding import replication_generator

# The evidence of a value that the null rules out. It is finite only so that it can be plotted.
_REFUTED = 1000.0
_CLEAR = 0.01
_GIVEN_LAW = Reestimation(lambda paths, _: (normal_cdf(paths), 0))


def marginal_test(
    x: ArrayLike,
    dist: Distribution = None,
    *,
    memory: Memory = "auto",
    resolution: float | None = None,
    replications: int = 999,
    rng: Seed = None,
    progress: Progress = True,
) -> TestResult:
    """Test whether a stationary series has a given marginal distribution, allowing for dependence.

    Parameters
    ----------
    x : array_like
        The series, in time order. The dates of a pandas Series help to find its seasons.
    dist : optional
        The null. None is the uniform distribution on [0, 1]. A frozen SciPy distribution or a cdf
        is fully specified. A family's name, such as "normal", "t" or "gamma" (see `fit`), has its
        parameters estimated, and so has an earlier `Fit`, which keeps its fixed values. The law
        may be one of counts or have zeros, and a frozen one may have parameters for each value.
    memory : {"auto", "short", "long"}
        Whether the level and the volatility also move on time scales longer than the series. The
        default lets the data choose for each, and if the verdict turns on a choice that they leave
        open, a caution gives the p-value under both. "short" and "long" assume it for both.
    resolution : float, optional
        The step to which the values were rounded. Equal values are then spread over their rounding
        interval, as the null would spread them.
    replications : int
        How many series are simulated; at least 19. The smallest p-value is 1 / (replications + 1).
    rng : int or Generator, optional
    progress : bool or callable
        True draws a bar once the work takes a second; a function is called with (done, total).

    Returns
    -------
    TestResult
        Read its ``cautions`` first. ``findings`` say how a rejected null fails. ``components`` are
        ten Legendre components of the PIT, whitened so that each has variance 1 under the null,
        and ``order`` is the last that carries evidence. A fit absorbs most of the first two, and
        what is left of them answers to skewness and tails.

    See Also
    --------
    neyman_test, bickel_rosenblatt_test : published statistics, with the same calibration.

    Notes
    -----
    Autocorrelation, seasons and volatility clustering are fitted to the ranks, which say nothing
    about the marginal. Series with that dependence and the null's marginal are then simulated,
    each from its own draw of the fitted model. The statistic is a log Bayes factor for some of the
    components having a mean other than zero, or a few values lying far out. The p-value is its rank
    among those of the simulated series. A value outside the null's support gives the smallest one.

    The p-value holds for dependence that the series is long enough to show. A few hundred values
    can hide slow swings of level or volatility, and true nulls are then rejected too often, mostly
    with the caution on memory. docs/calibration.md has the measured rates.

    Examples
    --------
    >>> import gofcore
    >>> x = gofcore.processes.AR1(0.8).sample(1000, uniform=False, rng=1)
    >>> result = marginal_test(np.exp(x / 4), "normal", rng=1)
    >>> result.pvalue, result.findings[0][:34]
    (0.001, 'The values are skewed to the right')
    >>> result.effective_n < 150
    True
    """
    problem = Problem.checked(
        x, dist, resolution=resolution, memory=memory, replications=replications, rng=rng
    )
    observed, score = _observed(problem), _score(_prior(problem))
    calibration = problem.calibrate(mixture.summaries, score, observed=observed, progress=progress)
    components = calibration.summaries[:, : mixture.ORDERS]
    whitened = np.array(mixture.whiten(components, _prior(problem).floor)[0])
    in_the_bulk = mixture.evidence(components, _prior(problem))
    order = mixture.last_active_order(whitened, _prior(problem))
    return calibration.result(
        AboutTest(
            name="Marginal test",
            order=order,
            components=whitened,
            details={"whitened": True},
            sees_extremes=True,
            extremes_lead=bool((in_the_bulk[1:] >= in_the_bulk[0]).mean() > _CLEAR),
        )
    )


def marginal_pvalue(
    x: ArrayLike,
    dist: Distribution = None,
    *,
    memory: Memory = "auto",
    resolution: float | None = None,
    replications: int = 999,
    rng: Seed = None,
    stop_early: bool = False,
) -> float:
    """The p-value of `marginal_test` for the same seed, without the work of explaining it.

    With `stop_early`, one that is clearly above the usual levels is left rough.

    Examples
    --------
    >>> u = np.random.default_rng(1).random(100)
    >>> marginal_pvalue(u, rng=1) == marginal_test(u, rng=1).pvalue
    True
    """
    problem = Problem.checked(
        x, dist, resolution=resolution, memory=memory, replications=replications, rng=rng
    )
    pvalues = problem.bootstrap(mixture.summaries).pvalues(
        problem.null.scores,
        _observed(problem),
        _score(_prior(problem)),
        problem.replications,
        problem.rng,
        pilot_score=_score(_prior(problem), first_apart=True) if stop_early else None,
    )
    return float(pvalues[0])


SHORTCUTS[marginal_test] = partial(marginal_pvalue, stop_early=True)


@dataclass(frozen=True)
class MarginalPValues:
    """``PValueOf(marginal_test)`` on uniform samples under several alternatives: one column each.

    An alternative leaves the ranks as they are, so all share one fit and one bootstrap. None is
    the uniform law itself.
    """

    alternatives: tuple[Alternative | None, ...]
    replications: int = 999

    def __call__(self, samples: Floats) -> Floats:
        laws = (samples if law is None else law.ppf(samples) for law in self.alternatives)
        observed = np.stack([mixture.summaries(pits) for pits in laws], axis=1)
        pvalues = np.empty(observed.shape[:2])
        score, pilot_score = _score(mixture.GIVEN), _score(mixture.GIVEN, first_apart=True)
        for row, scores in enumerate(map(normal_scores, samples)):
            bootstrap = Bootstrap(mixture.summaries, FittedDependence.fit(scores), _GIVEN_LAW)
            rng = replication_generator(samples, row)
            pvalues[row] = bootstrap.pvalues(
                scores, observed[row], score, self.replications, rng, pilot_score=pilot_score
            )
        return 1 - pvalues


def _observed(problem: Problem) -> Floats:
    observed = mixture.summaries(problem.null.pit[None])
    observed[0, -1] += _REFUTED * problem.null.impossible.any()
    return observed


def _score(prior: mixture.Prior, *, first_apart: bool = False) -> Batchwise:
    return partial(mixture.joint_evidence, prior=prior, first_apart=first_apart)


def _prior(problem: Problem) -> mixture.Prior:
    if problem.null.fit is None:
        return mixture.GIVEN
    return mixture.ESTIMATED if problem.null.step is None else mixture.ON_A_LATTICE
