"""Anderson and Stephens (1994): points of the spectral statistic's limit law."""

import math
from collections.abc import Callable, Iterator
from functools import partial

from gofcore.papers.table import Cell, Paper, Table
from gofcore.statistics.spectral import Spectral

PROBABILITIES = (
    *(0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.15, 0.25),
    *(0.5, 0.75, 0.85, 0.9, 0.95, 0.975, 0.99, 0.995, 0.999),
)
TOLERANCE = 0.0002


def _moving_average(rho: float) -> Spectral:
    """The invertible MA(1) whose lag-1 autocorrelation is rho."""
    return Spectral(ma=2 * rho / (1 + math.sqrt(1 - 4 * rho**2)))


def _autoregression(rho: float) -> Spectral:
    return Spectral(ar=rho)


def _points(
    null: Callable[[float], Spectral], rows: int, replications: int, seed: int
) -> Iterator[list[Cell]]:
    for rho in (tenths / 10 for tenths in range(rows)):
        points = null(rho).limit_law().ppf(PROBABILITIES)
        yield [
            Cell(f"ρ = {rho:.1f}", f"p = {probability:g}", float(point), TOLERANCE)
            for probability, point in zip(PROBABILITIES, points, strict=True)
        ]


_COLUMNS = "p is the probability below the point, so a 5% test uses p = 0.95."

PAPER = Paper(
    key="anderson1994",
    citation=(
        "Anderson, T. W. and Stephens, M. A. (1994). The modified Cramér-von Mises goodness-of-fit "
        "criterion for time series. Technical Report 478, Department of Statistics, Stanford "
        "University."
    ),
    tables={
        1: Table(
            1,
            "Asymptotic points for the MA(1) test",
            partial(_points, _moving_average, 6),
            note=f"ρ is the lag-1 autocorrelation a / (1 + a²), not the coefficient a. {_COLUMNS}",
        ),
        2: Table(
            2,
            "Asymptotic points for the AR(1) test",
            partial(_points, _autoregression, 10),
            note=f"A negative coefficient has the points of its absolute value. {_COLUMNS}",
        ),
    },
    errata=(
        "The periodogram in (8) needs a further factor 1/T, and it equals the sum beside it only "
        "when the autocovariances are divided by T, not by T - h as in (7).",
        "The characteristic function after (31) should have D*(2it), as it does after (37).",
        "The bound (39) on the largest root is too low: 1/π² must be added to it.",
        "In Section 3 the weights times j², not over j², tend to a constant, and the discretised "
        "kernel must be divided by n + 1.",
        "Formula (42) stops its outer sum at lag T, which loses a few percent of Q for a short, "
        "persistent series. Section 4 refers to it as (41), and Section 5 needs ρ^|h|.",
        "The limit is said to serve from T = 50. That holds up to |ρ| = 0.5; at 0.9 the test "
        "then almost never rejects.",
        "Uncorrelated shocks are said to be enough. Under volatility clustering the test rejects "
        "too often.",
    ),
)
