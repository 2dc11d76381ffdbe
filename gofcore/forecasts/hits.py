"""Likelihood ratio tests on a series of hits, with their exact distributions.

Kupiec (1995, Journal of Derivatives 3, 73-84) and Christoffersen (1998, International Economic
Review 39, 841-862). The statistics depend on a series only through its number of hits, its number
of runs of hits, and whether it starts and ends with one, so those are enumerated.
"""

import math
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import special, stats

from gofcore._types import Booleans, Floats

_TIE = 1e-9
_NEGLIGIBLE = 1e-18
_RUN_SPAN = 10  # Standard deviations.
BASEL_DAYS = 250

Zone = Literal["green", "yellow", "red"]


class Exact(NamedTuple):
    statistic: float
    pvalue: float


def kupiec(hits: Booleans, tail: float) -> Exact:
    """Is the number of hits right?"""
    n, counts = hits.size, np.arange(hits.size + 1)
    statistics = _coverage_ratio(counts, n, tail)
    observed = statistics[hits.sum()]
    return _exact(observed, stats.binom.pmf(counts[statistics >= observed - _TIE], n, tail).sum())


def independence(hits: Booleans) -> Exact:
    """Does a hit make the next likelier? The p-value is given the number of hits, so it holds
    whether or not that number is right."""
    observed = _observed_ratio(hits)
    statistics, probabilities = _given_count(hits.size, int(hits.sum()))
    return _exact(observed, probabilities[statistics >= observed - _TIE].sum())


def christoffersen(hits: Booleans, tail: float) -> Exact:
    """Both together: the sum of the two statistics."""
    n, counts = hits.size, np.arange(hits.size + 1)
    ratios, weights = _coverage_ratio(counts, n, tail), stats.binom.pmf(counts, n, tail)
    observed = ratios[hits.sum()] + _observed_ratio(hits)
    settled = (ratios >= observed - _TIE) | (weights < _NEGLIGIBLE)
    pvalue = weights[settled].sum()
    for count in counts[~settled]:
        statistics, probabilities = _given_count(n, int(count))
        pvalue += (
            weights[count] * probabilities[ratios[count] + statistics >= observed - _TIE].sum()
        )
    return _exact(observed, pvalue)


def traffic_light(hits: Booleans) -> Zone:
    """The Basel Committee's (1996) zone for a 1% value at risk, on the latest 250 days."""
    latest = hits[-BASEL_DAYS:]
    if not latest.any():
        return "green"
    probability = stats.binom.cdf(latest.sum(), latest.size, 0.01)
    return "green" if probability < 0.95 else "yellow" if probability < 0.9999 else "red"


def _exact(statistic: float, pvalue: float) -> Exact:
    return Exact(max(float(statistic), 0.0), min(max(float(pvalue), _NEGLIGIBLE), 1.0))


def _best_log_likelihood(zeros: Any, ones: Any) -> Any:
    total = np.maximum(zeros + ones, 1)
    return special.xlogy(zeros, zeros / total) + special.xlogy(ones, ones / total)


def _coverage_ratio(count: Any, n: int, tail: float) -> Any:
    at_tail = count * math.log(tail) + (n - count) * math.log1p(-tail)
    return 2 * (_best_log_likelihood(n - count, count) - at_tail)


def _independence_ratio(n: int, count: int, runs: Any, first: Any, last: Any) -> Any:
    n01, n10, n11 = runs - first, runs - last, count - runs
    n00 = n - 1 - n01 - n10 - n11
    markov = _best_log_likelihood(n00, n01) + _best_log_likelihood(n10, n11)
    return 2 * (markov - _best_log_likelihood(n00 + n10, n01 + n11))


def _observed_ratio(hits: Booleans) -> float:
    first, last = int(hits[0]), int(hits[-1])
    runs = first + int((hits[1:] & ~hits[:-1]).sum())
    return float(_independence_ratio(hits.size, int(hits.sum()), runs, first, last))


def _given_count(n: int, count: int) -> tuple[Floats, Floats]:
    """Each value of the independence statistic among all orders of the hits, and its chance."""
    if count in (0, n):
        return np.zeros(1), np.ones(1)
    typical = count * (n - count) / n
    reach = _RUN_SPAN * (typical / math.sqrt(n) + 2)
    likely = np.arange(max(1, int(typical - reach)), min(count, int(typical + reach)) + 1)
    runs, first, last = (part.ravel() for part in np.meshgrid(likely, [0, 1], [0, 1]))
    gaps = runs + 1 - first - last
    possible = (gaps >= 1) & (gaps <= n - count)
    runs, first, last, gaps = (part[possible] for part in (runs, first, last, gaps))
    ways = _log_choose(count - 1, runs - 1) + _log_choose(n - count - 1, gaps - 1)
    return _independence_ratio(n, count, runs, first, last), np.exp(ways - _log_choose(n, count))


def _log_choose(n: Any, k: Any) -> Any:
    return special.gammaln(n + 1) - special.gammaln(k + 1) - special.gammaln(n - k + 1)
