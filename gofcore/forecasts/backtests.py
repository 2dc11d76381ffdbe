"""The backtests of value at risk and expected shortfall, with p-values that hold in one year."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from gofcore._checks import as_generator, check_real
from gofcore._dated import warn
from gofcore._types import Booleans, Floats, Seed
from gofcore.calibration.bootstrap import check_replications
from gofcore.errors import InputError
from gofcore.forecasts import density_backtests as density
from gofcore.forecasts import hits as exact
from gofcore.forecasts.cases import Cases, QuantileCases
from gofcore.forecasts.historical import Forecasts
from gofcore.forecasts.null import chunks
from gofcore.forecasts.pairing import paired
from gofcore.numerics.tabulated_cdf import normal_cdf
from gofcore.results.result import simulated_pvalue
from gofcore.simulation.workers import run_tasks

# Each test, and the degrees of freedom of the chi-square law of its statistic (for U, its square).
_FREEDOM = {
    "kupiec": 1,
    "independence": 1,
    "christoffersen": 2,
    "berkowitz": 3,
    "berkowitz-tail": 2,
    "du-escanciano": 1,
    "du-escanciano-conditional": density.LAGS,
}
_USUAL_TAIL = 0.05
_BASEL_TAIL = 0.01
_LEVEL = 0.05
_DRAWS = 11
_OTHER_UNITS = 10
_EDGE = 1e-16

Rows = list[tuple[float, float]]


def risk_backtest(
    observed: ArrayLike | Forecasts,
    forecast: Any = None,
    *,
    tail: float = _USUAL_TAIL,
    replications: int = 9999,
    rng: Seed = None,
) -> pd.DataFrame:
    """Backtest one-step forecasts of the lower tail. A hit is an outcome below the value at risk.

    Parameters
    ----------
    observed, forecast
        As for `forecast_test`. A value at risk alone is `Quantiles` of the outcome, so for returns
        it is negative. If the outcomes are losses, give a level such as 0.99: hits then lie above.
    tail : float
        The probability of a hit: 0.01 for a 99% value at risk. One quantile brings its own.
    replications : int
        How many series are simulated for the last four tests.
    rng : int or Generator, optional

    Returns
    -------
    pandas.DataFrame
        The columns are ``statistic``, ``pvalue`` (exact or simulated) and the textbook's
        ``asymptotic_pvalue``. The rows ``kupiec``, ``independence`` and ``christoffersen`` test the
        hits. Unless the forecasts are quantiles, ``berkowitz``, ``berkowitz-tail``,
        ``du-escanciano`` and ``du-escanciano-conditional`` follow. ``attrs`` has ``n``, ``tail``,
        ``hits``, ``left_out``, ``cautions`` and, for a tail of 0.01, the Basel ``traffic_light``.

    Notes
    -----
    All of these assume that the forecasts do not overlap; `forecast_test` allows for that. The PITs
    of an ensemble or a discrete law are drawn 11 times. Each row is from the draw with its median
    p-value, and a warning says if the draws disagree at the 5% level.

    Examples
    --------
    >>> import gofcore
    >>> returns = np.random.default_rng(1).normal(size=250)
    >>> table = risk_backtest(returns, gofcore.Quantiles(np.full(250, -2.326), [0.01]))
    >>> list(table.index), table.attrs["traffic_light"]
    (['kupiec', 'independence', 'christoffersen'], 'green')
    """
    table = backtested(paired(observed, forecast), tail, replications, as_generator(rng))
    for caution in table.attrs["cautions"]:
        warn(caution)
    return table


def backtested(
    cases: Cases, tail: float, replications: int, rng: np.random.Generator
) -> pd.DataFrame:
    """`risk_backtest`, for cases that are already paired."""
    n, tail = cases.observed.size, _checked_tail(tail)
    replications = check_replications(replications, n)
    if isinstance(cases, QuantileCases):
        hits, tail, cautions = _quantile_hits(cases, tail)
        rows = _hit_rows(hits, tail)
    else:
        hits, rows, cautions = _from_pits(cases, tail, replications, rng)
    names = pd.Index(list(_FREEDOM)[: len(rows)], name="test")
    table = pd.DataFrame(rows, names, columns=["statistic", "pvalue"])
    squared = table["statistic"] ** np.where(names == "du-escanciano", 2, 1)
    table["asymptotic_pvalue"] = special.chdtrc([_FREEDOM[name] for name in names], squared)
    table.attrs = {
        "n": n,
        "tail": tail,
        "hits": int(hits.sum()),
        "left_out": cases.left_out,
        "traffic_light": exact.traffic_light(hits) if tail == _BASEL_TAIL else None,
        "cautions": (*cases.series.cautions, *cautions),
    }
    return table


def _checked_tail(tail: float) -> float:
    tail = check_real(tail, "tail")
    if not 0 < tail <= 0.5:
        raise InputError(
            f"tail is the probability of a hit, above 0 and at most 0.5; got {tail:g}. For a 99% "
            "value at risk, pass 0.01."
        )
    return round(tail, 12)


def _quantile_hits(cases: QuantileCases, tail: float) -> tuple[Booleans, float, list[str]]:
    levels, y = cases.levels, cases.observed
    if levels.size == 1 and tail == _USUAL_TAIL:
        tail = round(float(min(levels[0], 1 - levels[0])), 12)
    low, high = cases.quantile(tail), cases.quantile(1 - tail)
    if low is not None:
        return y < low, tail, list(_quantile_cautions(y, low))
    if high is None:
        raise InputError(
            f"The forecasts have no quantile at the level {tail:g}. Set `tail` to one that they "
            f"have, such as {min(levels[0], 1 - levels[0]):.6g}."
        )
    as_losses = (
        f"The quantile has the level {1 - tail:g}, so the outcomes were taken as losses and hits "
        f"lie above it. If they are returns, change its sign and give the level {tail:g}."
    )
    return y > high, tail, [as_losses] * bool(y.min() < 0) + list(_quantile_cautions(y, high))


def _quantile_cautions(y: Floats, quantile: Floats) -> Iterator[str]:
    typical, largest = np.median(np.abs(quantile)), np.abs(y).max()
    if typical > _OTHER_UNITS * largest:
        yield (
            f"The value at risk is typically {typical:.3g} in size, and no outcome exceeds "
            f"{largest:.3g}. Check that both are in the same units, such as percent."
        )
    if (tied := y == quantile).any():
        yield (
            f"{tied.sum():,} outcome(s) equal the quantile and are not counted as hits. With "
            "rounded or counted outcomes, right forecasts have fewer hits than their level."
        )


def _hit_rows(hits: Booleans, tail: float) -> Rows:
    return [exact.kupiec(hits, tail), exact.independence(hits), exact.christoffersen(hits, tail)]


def _from_pits(
    cases: Cases, tail: float, replications: int, rng: np.random.Generator
) -> tuple[Booleans, Rows, list[str]]:
    n, intervals = cases.observed.size, cases.intervals
    work = partial(_simulated, int(rng.integers(2**63)), n, tail)
    simulated = np.abs(np.vstack([chunk for _, chunk in run_tasks(work, chunks(replications, n))]))
    exact_pits = np.array_equal(intervals.lower, intervals.upper)
    draws = np.array([intervals.draw(rng) for _ in range(1 if exact_pits else _DRAWS)])
    statistics = _density_statistics(draws, special.ndtri(np.clip(draws, _EDGE, 1 - _EDGE)), tail)
    found = np.array(
        [
            _hit_rows(pits < tail, tail)
            + [
                (s, simulated_pvalue(abs(s), null)[0])
                for s, null in zip(own, simulated.T, strict=True)
            ]
            for pits, own in zip(draws, statistics, strict=True)
        ]
    )
    pvalues, middle = found[:, :, 1], len(draws) // 2
    medians = np.argsort(pvalues, axis=0, kind="stable")[middle]
    rows = [(found[draw, test, 0], found[draw, test, 1]) for test, draw in enumerate(medians)]
    return draws[medians[0]] < tail, rows, list(_draw_cautions(pvalues))


def _draw_cautions(pvalues: Floats) -> Iterator[str]:
    unsettled = [
        f"{name} (p from {found.min():.2g} to {found.max():.2g})"
        for name, found in zip(_FREEDOM, pvalues.T, strict=True)
        if found.min() <= _LEVEL < found.max()
    ]
    if unsettled:
        yield (
            "The forecasts give only an interval for each PIT, and the draw within it can change "
            f"the verdict of {', '.join(unsettled)}. The median of {len(pvalues)} draws is shown."
        )


def _simulated(entropy: int, n: int, tail: float, rows: range) -> Floats:
    z = np.random.Generator(np.random.SFC64([entropy, rows.start])).standard_normal((len(rows), n))
    return _density_statistics(normal_cdf(z), z, tail)


def _density_statistics(u: Floats, z: Floats, tail: float) -> Floats:
    violations = density.cumulative_violations(u, tail)
    return np.column_stack(
        [
            density.berkowitz(z),
            density.berkowitz_tail(z, tail),
            density.du_escanciano(violations, tail),
            density.du_escanciano_conditional(violations, tail),
        ]
    )
