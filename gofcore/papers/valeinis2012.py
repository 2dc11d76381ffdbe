"""Valeinis and Locmelis (2012): the Bickel-Rosenblatt test for weakly dependent data."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from gofcore._types import Floats
from gofcore.papers.munk2011 import G1_LAWS, G2_LAWS
from gofcore.papers.neyman_study import (
    LEVEL,
    ORDERS,
    PAPER_REPLICATIONS,
    POWER_TESTS,
    N,
    Samples,
    cell,
    frequency,
    label,
)
from gofcore.papers.table import Cell, Paper, Table
from gofcore.processes.alternatives import G1, G2
from gofcore.processes.arma import AR1
from gofcore.simulation.engine import simulate
from gofcore.simulation.rates import corrected_power
from gofcore.statistics.bickel_rosenblatt import BickelRosenblatt

MODELS = {"iid": 0.0, "M1": 0.3, "M2": 0.9, "M3": -0.3, "M4": -0.9}
_LENGTHS = (50, 500, 1000)
_TESTS = {
    f"h0 = {h0}": BickelRosenblatt(h0)
    for h0 in (0.005, 0.01, 0.02, 0.03, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4)
}
_LAWS: dict[str, G1 | G2] = {
    **{label(law): law for law in (*G2_LAWS, G2(0.7, 5), G2(0.7, 6))},
    "θ = (0, 3)": G1((0.3,)),
    **{label(law): law for law in (G1((0, -0.4)), G1((0.25, -0.35)))},
}
_NEYMAN_LAWS: dict[str, G1 | G2] = {
    **{f"θ{number}": law for number, law in enumerate(G1_LAWS, 1)},
    **{label(law): law for law in G2_LAWS},
}


def _at_every_bandwidth(samples: Floats) -> Floats:
    return np.column_stack([test(samples) for test in _TESTS.values()])


def _size_table(replications: int, seed: int) -> Iterator[list[Cell]]:
    rng = np.random.default_rng([seed, 1])
    for model, theta in MODELS.items():
        for n in _LENGTHS:
            drawn = simulate(_at_every_bandwidth, AR1(theta), n, replications=replications, rng=rng)
            rejected = drawn > [test.critical_value(n, LEVEL) for test in _TESTS.values()]
            yield [
                cell(f"{model}, n = {n}", column, frequency(events), 0.01, 100)
                for column, events in zip(_TESTS, rejected.T, strict=True)
            ]


def _neyman_table(replications: int, seed: int) -> Iterator[list[Cell]]:
    rng = np.random.default_rng([seed, 2])
    for row in ("RSmod", "NSmod2"):
        rule, theta = POWER_TESTS[row]
        null = Samples.draw(theta, replications, rng)
        for column, law in _NEYMAN_LAWS.items():
            power = Samples.draw(theta, replications, rng, law).power(null, rule, max(ORDERS))
            yield [cell(row, column, power, 0.01, 100)]


def _power_table(table: int, model: str, replications: int, seed: int) -> Iterator[list[Cell]]:
    rng = np.random.default_rng([seed, table])
    draw = partial(
        simulate, _at_every_bandwidth, AR1(MODELS[model]), N, replications=replications, rng=rng
    )
    null = draw()
    for row, law in _LAWS.items():
        yield [
            cell(row, column, corrected_power(values, null_values, LEVEL), 0.1, 100)
            for column, values, null_values in zip(
                _TESTS, draw(alternative=law).T, null.T, strict=True
            )
        ]


_STATISTIC = "The kernel is uniform, h = h0 n^(-1/4), and the integral runs over the whole line."
_CORRECTED = (
    f"{_STATISTIC} n = 50, and the cut-off is simulated under the null with the same dependence. "
    "The row (0, 3) is recomputed for θ = 0.3."
)

PAPER = Paper(
    key="valeinis2012",
    citation=(
        "Valeinis, J. and Locmelis, A. (2012). Bickel-Rosenblatt test for weakly dependent data. "
        "Mathematical Modelling and Analysis 17, 383-395."
    ),
    tables={
        1: Table(
            1,
            "Size of the Bickel-Rosenblatt test",
            _size_table,
            PAPER_REPLICATIONS,
            f"{_STATISTIC} The test rejects in the upper tail of the normal limit. M1 to M4 are "
            "AR(1) 0.3, 0.9, -0.3 and -0.9.",
        ),
        2: Table(
            2,
            "Power of the Neyman test",
            _neyman_table,
            PAPER_REPLICATIONS,
            "The figures are those of Munk et al. at d = 10, so they use the true long-run "
            "variance, and θ2 and θ3 are that paper's (0.25, -0.35) and (0, 0, 0.4).",
        ),
        **{
            number: Table(
                number,
                f"Power of the Bickel-Rosenblatt test, {dependence}",
                partial(_power_table, number, model),
                PAPER_REPLICATIONS,
                _CORRECTED,
            )
            for number, model, dependence in (
                (3, "iid", "independent data"),
                (4, "M1", "AR(1) 0.3"),
                (5, "M3", "AR(1) -0.3"),
            )
        },
    },
    errata=(
        "The text names a Gaussian kernel for the power study. The figures fit the uniform kernel "
        "of the captions.",
        "The power in Tables 3 to 5 is size-corrected, which the paper does not say.",
        "The text's θ2 = (0, 0.4) lacks the minus sign that the tables have.",
        "The caption of Table 1 lists n = 20, 50, 100 and three models; its rows have n = 50, 500, "
        "1000 and five.",
        "The text once gives δ as -1/4 for 1/4, and its lists of h0 leave out 0.35 and 0.4.",
    ),
)
