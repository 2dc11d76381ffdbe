"""Hsu and Kuan (2014): size and power of smooth tests of a conditional mean."""

import math
from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from gofcore import processes
from gofcore._types import Order
from gofcore.papers.table import Cell, Paper, Table
from gofcore.simulation.engine import simulate
from gofcore.statistics.battery import Battery
from gofcore.statistics.specification import Linearity, Martingale

LENGTHS = (100, 200, 300)
_LEVEL = 0.05
_PAPER_REPLICATIONS = 3000
_BOOTSTRAPS = 500

SIZE_PROCESSES = {
    "IID": processes.AR1(0),
    "GARCH": processes.GARCH(omega=0.001, alpha=0.01, beta=0.9),
    "SV": processes.StochasticVolatility(theta=0.936, sigma=0.32),
}
MARTINGALE_ALTERNATIVES = {
    "NLMA": processes.NonlinearMA(),
    "BIL": processes.Bilinear(),
    "TAR-1": processes.ThresholdAR(),
    "Exp-AR": processes.ExponentialAR(),
}
LINEARITY_ALTERNATIVES = {
    "NLAR": processes.NonlinearAR(burn_in=0),
    "STAR": processes.SmoothTransitionAR(burn_in=0),
    "TAR-2": processes.BandThresholdAR(burn_in=0),
    "SGN": processes.SignAR(burn_in=0),
}


def _percentages(
    table: int,
    models: Mapping[str, processes.Process],
    tests: Battery,
    replications: int,
    seed: int,
) -> Iterator[list[Cell]]:
    printed = {(c.row, c.column): float(str(c.printed)) for c in PAPER.printed(table).itertuples()}
    generator = np.random.default_rng([seed, table])
    for name, process in models.items():
        for n in LENGTHS:
            rejected = simulate(tests, process, n, replications=replications, rng=generator)
            column = f"{name}, n = {n}"
            yield [
                Cell(row, column, rate, _tolerance(printed[row, column], rate, replications))
                for row, rate in zip(
                    tests.names, (100 * rejected.mean(axis=0)).tolist(), strict=True
                )
            ]


def _tolerance(printed: float, recomputed: float, replications: int) -> float:
    """Three standard errors of the difference of two percentages, from their pooled rate."""
    total = _PAPER_REPLICATIONS + replications
    pooled = (printed * _PAPER_REPLICATIONS + recomputed * replications) / total
    return 3 * math.sqrt(pooled * (100 - pooled) * (1 / _PAPER_REPLICATIONS + 1 / replications))


_ORDERS: tuple[Order, ...] = (1, 2, 3, 4, 5, "select", "adaptive")
_MARTINGALE = Battery(Martingale(transform="logistic", replications=_BOOTSTRAPS), _ORDERS, _LEVEL)
_LINEARITY = Battery(
    Linearity(transform="logistic", intercept=False, projected=False, replications=_BOOTSTRAPS),
    _ORDERS,
    _LEVEL,
    from_zero=True,
)
_NOTE = (
    "Percent rejected at the 5% level. J uses the logistic function of the raw lag, which the "
    "paper does not say. ms selects the order and an is the adaptive Neyman test. CvM and the "
    "two-sided KS take 500 wild bootstrap draws with Mammen's weights."
)
_REPLICATIONS = 6000

PAPER = Paper(
    key="hsu2014",
    citation=(
        "Hsu, S.-H. and Kuan, C.-M. (2014). Constructing smooth tests without estimating the "
        "eigenpairs of the limiting process. Journal of Econometrics 178, 71-79."
    ),
    tables={
        1: Table(
            1,
            "Size of the martingale difference tests",
            partial(_percentages, 1, SIZE_PROCESSES, _MARTINGALE),
            _REPLICATIONS,
            _NOTE,
        ),
        2: Table(
            2,
            "Power of the martingale difference tests",
            partial(_percentages, 2, MARTINGALE_ALTERNATIVES, _MARTINGALE),
            _REPLICATIONS,
            _NOTE,
        ),
        3: Table(
            3,
            "Power of the linearity tests",
            partial(_percentages, 3, LINEARITY_ALTERNATIVES, _LINEARITY),
            _REPLICATIONS,
            f"{_NOTE} The line has no intercept, J is not projected, and each series starts at 0.",
        ),
    },
    errata=(
        "The penalty switches at sqrt(q ln n), not at sqrt(q ln m).",
        "The KS rows of Tables 1 and 2 come from the largest value of the process, although the "
        "formula has its largest absolute value.",
        "The covariance (12) ignores that the slope is estimated, so the published linearity test "
        "rejects too rarely at every sample size.",
        "The Gumbel point for the adaptive test (16) is too low for 5 to 11 components. The tables "
        "use the point for that number of independent components.",
    ),
)
