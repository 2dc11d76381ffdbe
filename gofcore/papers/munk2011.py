"""Munk, Stockis, Valeinis and Giese (2011): Neyman's smooth test for dependent data."""

import math
from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np
from scipy import special

from gofcore._types import Floats, Rule
from gofcore.data.examples import load_example
from gofcore.forecasts.historical import historical_simulation
from gofcore.inference.neyman import neyman_test
from gofcore.papers.neyman_study import (
    LEVEL,
    ORDERS,
    PAPER_REPLICATIONS,
    POWER_TESTS,
    Samples,
    cell,
    frequency,
    label,
)
from gofcore.papers.table import Cell, Paper, Table
from gofcore.processes.alternatives import G1, G2
from gofcore.processes.arma import AR1
from gofcore.simulation.engine import simulate
from gofcore.simulation.rates import upper_quantile

MODELS = {"K1": 0.3, "K2": -0.3, "K3": 0.6, "K4": -0.6}
G1_LAWS = (G1((0.3,)), G1((0.25, -0.35)), G1((0, 0, 0.4)))
G2_LAWS = (G2(0.4, 1), G2(0.5, 2), G2(0.7, 4))

_RULES: dict[str, Rule] = {"Smod": "smod", "Smod2": "smod2"}
_LAGS = range(1, 8)
_PAPER_LENGTH = 500_000
_PIECE_LENGTH = 500
_WINDOW = 254


def _critical_values(row: str, null: Samples, rule: Rule | None) -> list[Cell]:
    return [
        cell(row, f"d = {d}", upper_quantile(null.evaluate(rule, d).statistic, LEVEL), 0.01)
        for d in ORDERS
    ]


def _null_table(models: tuple[str, ...], replications: int, seed: int) -> Iterator[list[Cell]]:
    for model in models:
        rng = np.random.default_rng([seed, list(MODELS).index(model)])
        null = Samples.draw(MODELS[model], replications, rng)
        yield _critical_values(f"Tk, {model}", null, None)
        for name, rule in _RULES.items():
            yield _critical_values(f"T{name}, {model}", null, rule)
            row, orders = f"count of {name}, {model}", null.evaluate(rule, max(ORDERS)).order
            yield [
                cell(row, f"d = {d}", frequency(orders == d), 1, PAPER_REPLICATIONS) for d in ORDERS
            ]


def _cut_off_table(replications: int, seed: int) -> Iterator[list[Cell]]:
    rng = np.random.default_rng([seed, 0])  # K1's stream, so that Cr2 and Cr3 repeat Table 1.
    dependent, independent = (Samples.draw(theta, replications, rng) for theta in (0.3, 0))
    yield _critical_values("Cr1", independent, "smod")
    yield _critical_values("Cr2", dependent, "smod")
    yield _critical_values("Cr3", dependent, "smod2")


def _power_table(laws: tuple[G1 | G2, ...], replications: int, seed: int) -> Iterator[list[Cell]]:
    rng = np.random.default_rng([seed, 0])  # The cut-offs are those of Table 3.
    nulls = {theta: Samples.draw(theta, replications, rng) for theta in (0.3, 0)}
    for law in laws:
        drawn = {theta: Samples.draw(theta, replications, rng, law) for theta in nulls}
        for name, (rule, theta) in POWER_TESTS.items():
            powers = {d: drawn[theta].power(nulls[theta], rule, d) for d in ORDERS}
            row = f"{name}, {label(law)}"
            yield [cell(row, f"d = {d}", power, 0.01, 100) for d, power in powers.items()]


def _moments(x: Floats, y: Floats) -> Floats:
    """The two functions of a pair whose means Table 6 gives."""
    return np.stack([(x - 0.5) * (y - 0.5), x * y * (x * y + 14 / 15 - 2 * x) - 1 / 90])


def _exact_moments(correlation: float) -> Floats:
    nodes, weights = special.roots_hermitenorm(80)
    later = correlation * nodes[:, None] + math.sqrt(1 - correlation**2) * nodes
    values = _moments(special.ndtr(nodes)[:, None], special.ndtr(later))
    return np.asarray(values @ weights @ weights / weights.sum() ** 2)


def _sample_moments(samples: Floats) -> Floats:
    return np.stack([_moments(samples[:, :-h], samples[:, h:]).mean(axis=2).T for h in _LAGS], 2)


def _moment_table(replications: int, seed: int) -> Iterator[list[Cell]]:
    rng = np.random.default_rng(seed)
    for model in ("K3", "K4"):
        theta = MODELS[model]
        pieces = simulate(
            _sample_moments, AR1(theta), _PIECE_LENGTH, replications=replications, rng=rng
        )
        tolerances = 3 * pieces.std(axis=0) * math.sqrt(_PIECE_LENGTH / _PAPER_LENGTH) + 0.00005
        yield [
            Cell(f"{name}, {model}", f"h = {h}", float(value), float(tolerances[at, h - 1]))
            for h in _LAGS
            for at, (name, value) in enumerate(
                zip(("Covh", "Cond1"), _exact_moments(theta**h), strict=True)
            )
        ]


def _forecast_table(
    lengths: Mapping[str, int], quantity: str, replications: int, seed: int
) -> Iterator[list[Cell]]:
    """Each of the paper's series gives way to as many of the latest forecasts of the oil price."""
    levels = load_example("wti").iloc[-(max(lengths.values()) + _WINDOW + 2) :]
    pit = historical_simulation(levels, window=_WINDOW, progress=False).pit
    for series, n in lengths.items():
        test = partial(neyman_test, pit[-n:], method="asymptotic")
        results = {"NSmod": [test(q=q) for q in range(3)], "RSmod": 3 * [test(sigma2=1 / 12)]}
        yield [
            Cell(f"{name}, {series}", f"q = {q}", getattr(result, quantity))
            for name, by_lag in results.items()
            for q, result in enumerate(by_lag)
        ]


_TRUE_VARIANCE = (
    "n = 50, and K1 to K4 are AR(1) 0.3, -0.3, 0.6 and -0.6. The statistic divides by the true "
    "long-run variance over all lags; the estimate with q = 3 does not give the printed figures."
)
_POWER = (
    "n = 50, with the simulated cut-offs of Table 3. N runs on AR(1) 0.3 and divides by the true "
    "long-run variance under the alternative; R runs on independent data."
)
_OTHER_DATA = (
    "The paper's implied volatilities are not public, so the figures cannot be compared. The same "
    "analysis runs on the last {} daily forecasts of the WTI oil price, up to January 2019."
)

PAPER = Paper(
    key="munk2011",
    citation=(
        "Munk, A., Stockis, J.-P., Valeinis, J. and Giese, G. (2011). Neyman smooth "
        "goodness-of-fit tests for the marginal distribution of dependent data. Annals of the "
        "Institute of Statistical Mathematics 63, 939-959."
    ),
    tables={
        table.number: table
        for table in (
            Table(
                1,
                "Critical values and selected orders under positive dependence",
                partial(_null_table, ("K1", "K3")),
                PAPER_REPLICATIONS,
                _TRUE_VARIANCE,
            ),
            Table(
                2,
                "Critical values and selected orders under negative dependence",
                partial(_null_table, ("K2", "K4")),
                PAPER_REPLICATIONS,
                _TRUE_VARIANCE,
            ),
            Table(
                3,
                "Critical values for the power study",
                _cut_off_table,
                PAPER_REPLICATIONS,
                "Cr1 is for R on independent data; Cr2 and Cr3 are for Smod and Smod2 on K1. "
                + _TRUE_VARIANCE,
            ),
            Table(
                4, "Power against g1", partial(_power_table, G1_LAWS), PAPER_REPLICATIONS, _POWER
            ),
            Table(
                5, "Power against g2", partial(_power_table, G2_LAWS), PAPER_REPLICATIONS, _POWER
            ),
            Table(
                6,
                "Autocovariances and the condition of Lemma 6",
                _moment_table,
                2000,
                "The values are exact. Simulation gives only the tolerance: the sampling error of "
                "the paper's one series of 500,000 values.",
            ),
            Table(
                7,
                "P-values for three series of forecasts",
                partial(
                    _forecast_table,
                    {"Swaption-EUR": 97, "Swaption-USD": 51, "EUR-GBP": 525},
                    "pvalue",
                ),
                note=_OTHER_DATA.format("97, 51 and 525"),
            ),
            Table(
                8,
                "Statistics for a fourth series of forecasts",
                partial(_forecast_table, {"EUR-USD": 586}, "statistic"),
                note=_OTHER_DATA.format(586),
            ),
        )
    },
    errata=(
        "The captions of Tables 1, 2, 4 and 5 name the variance estimate (13) with q = 3, but the "
        "figures come from the true variance. With the estimate, the test rejects far more often.",
        "Lemma 6 holds only if E[X²Y] = E[XY²] for each pair of values, as it does for a Gaussian "
        "process. In general, 2 E[X²Y] in (22) must be E[X²Y] + E[XY²].",
        "σ22 ≤ σ11 keeps both eigenvalue ratios at or below 1 only if σ12 = 0. With ten components "
        "the largest ratio exceeds 1 for all four models.",
        "The parameters in the caption of Table 4 are those of (14), not (15). The rows for fixed "
        "k and the counts that the captions of Tables 4 and 5 announce are not in the tables.",
    ),
)
