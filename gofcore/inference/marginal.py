"""The test to reach for: does a dependent series have this marginal distribution?"""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from gofcore._types import Distribution, Progress, Seed
from gofcore.calibration.problem import AboutTest, Problem
from gofcore.numerics.bases import components
from gofcore.results.result import TestResult
from gofcore.statistics.mixture import ORDERS, evidence, last_active_order, whiten

_COMPONENTS = partial(components, k=ORDERS)


def marginal_test(
    x: ArrayLike,
    dist: Distribution = None,
    *,
    resolution: float | None = None,
    replications: int = 999,
    rng: Seed = None,
    progress: Progress = True,
) -> TestResult:
    """Test whether a stationary series has a given marginal distribution, whatever its dependence.

    Parameters
    ----------
    x : array_like
        The series, in time order.
    dist : optional
        The null. None is the uniform distribution on [0, 1]. A frozen SciPy distribution or a cdf
        is fully specified. A family's name, such as "normal", "t" or "gamma" (see `fit`), has its
        parameters estimated, and so has an earlier `Fit`, which keeps its fixed values.
    resolution : float, optional
        The step to which the values were rounded. Each is then spread at random over its rounding
        interval, as the null would spread it.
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
    Autocorrelation and volatility clustering are fitted to the ranks, which say nothing about the
    marginal. Series with that dependence and the null's marginal are then simulated, each from its
    own draw of the fitted model. The statistic is a log Bayes factor for some of the components
    having a mean other than zero, and the p-value is its rank among those of the simulated series.

    The series must be stationary, and long compared with its memory.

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
    problem = Problem.checked(x, dist, resolution, replications, rng)
    calibration = problem.calibrate(_COMPONENTS, evidence, progress=progress)
    whitened = np.array(whiten(calibration.summaries)[0])
    return calibration.result(
        AboutTest(name="Marginal test", order=last_active_order(whitened), components=whitened)
    )


def marginal_pvalue(
    x: ArrayLike, dist: Distribution = None, *, replications: int = 999, rng: Seed = None
) -> float:
    """The p-value of `marginal_test` for the same seed, without the work of explaining it.

    Examples
    --------
    >>> u = np.random.default_rng(1).random(100)
    >>> marginal_pvalue(u, rng=1) == marginal_test(u, rng=1).pvalue
    True
    """
    problem = Problem.checked(x, dist, None, replications, rng)
    return problem.calibrate(_COMPONENTS, evidence, explain=False).pvalue
