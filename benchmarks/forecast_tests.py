"""Size and power of `forecast_test` and `risk_backtest`, and the speed of a large ensemble.

Run with ``python -m benchmarks.forecast_tests [size] [halves] [power] [backtests] [speed]``.
"""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

import gofcore
from benchmarks import forecast_rivals as rivals
from benchmarks.measuring import cpu_seconds, peak_bytes
from gofcore._types import Floats
from gofcore.forecasts.backtests import backtested
from gofcore.forecasts.historical import ForecastMethod
from gofcore.forecasts.null import RightForecasts
from gofcore.forecasts.pairing import paired
from gofcore.processes import AR1, GARCH
from gofcore.results.result import simulated_pvalue
from gofcore.simulation.workers import work_serially

SERIES, REPLICATIONS, LEVEL = 1000, 99, 0.05
HUB_LEVELS = np.array([0.01, 0.025, *np.arange(1, 20) / 20, 0.975, 0.99])
RNG = np.random.default_rng(1)


def errors(n: int, horizon: int, decay: float = 1.0) -> Floats:
    """Standard normal errors of forecasts of an AR(1); a decay of 1 is a random walk."""
    weights = decay ** np.arange(horizon)
    return np.convolve(RNG.normal(size=n + horizon - 1), weights / np.linalg.norm(weights), "valid")


def season(z: Floats) -> Floats:
    return np.sin(np.arange(z.size) / 6)


def quantiles(z: Floats, levels: list[float]) -> tuple[Floats, Any]:
    return z, gofcore.Quantiles(np.tile(stats.norm.ppf(levels), (z.size, 1)), levels)


def counts(z: Floats, *, as_quantiles: bool) -> tuple[Floats, Any]:
    """The mean swings between 0.4 and 20."""
    mean = np.exp(1 + 2 * season(z))
    observed = stats.poisson.ppf(stats.norm.cdf(z), mean)
    if not as_quantiles:
        return observed, stats.poisson(mean)
    below = stats.poisson.cdf(np.arange(45), mean[:, None])[:, None] < HUB_LEVELS[:, None]
    return observed, gofcore.Quantiles(below.sum(axis=2), HUB_LEVELS)


def rain(z: Floats) -> tuple[Floats, Any]:
    values = np.column_stack([z, RNG.normal(size=(z.size, 11))]) + season(z)[:, None]
    values = np.maximum(values, 0).round(1)
    return values[:, 0], gofcore.Ensemble(values[:, 1:])


KINDS: dict[str, Callable[[Floats], tuple[Floats, Any]]] = {
    "a continuous law, or PITs": lambda z: (stats.norm.cdf(z), None),
    "Poisson": lambda z: counts(z, as_quantiles=False),
    "11 members": lambda z: (z, gofcore.Ensemble(RNG.normal(size=(z.size, 11)))),
    "11 members, half of them zero": rain,
    "3 quantiles": lambda z: quantiles(z, [0.1, 0.5, 0.9]),
    "23 quantiles of counts": lambda z: counts(z, as_quantiles=True),
    "the 5% quantile alone": lambda z: quantiles(z, [0.05]),
}


def pvalue(observed: Any, forecast: Any, horizon: int) -> float:
    """The main p-value of `forecast_test`, without the work of explaining it."""
    null = RightForecasts.of(paired(observed, forecast), horizon)
    statistics = null.evidence(REPLICATIONS, RNG, False).against_both
    return simulated_pvalue(statistics[0], statistics[1:])[0]


def percent(pvalues: Any) -> Any:
    return 100 * np.mean(np.array(pvalues) <= LEVEL, axis=0)


def size() -> None:
    cells = [(n, horizon) for n in (40, 250) for horizon in (1, 4, 8)]
    print("(n, horizon):", *cells)
    for name, make in KINDS.items():
        found = [[pvalue(*make(errors(n, h)), h) for n, h in cells] for _ in range(SERIES)]
        print(f"{name}:", percent(found).round(1), flush=True)
    sizes: dict[ForecastMethod, int] = {"plain": SERIES, "local linear": SERIES // 2}
    for method, count in sizes.items():
        rates = []
        for n in (40, 250):
            walks = np.exp(0.01 * RNG.normal(size=(count, n + 256)).cumsum(axis=1))
            made = (gofcore.historical_simulation(w, method=method, progress=False) for w in walks)
            rates.append(percent([pvalue(one, None, 1) for one in made]).round(1))
        print(f"historical simulation, {method}, n = 40 and 250:", *rates, flush=True)


def halves() -> None:
    """Each half when it is true and the other is false, for 100 one-step forecasts."""
    print("uniformity with AR(1) 0.5 errors, independence with a bias of 0.7")
    for name in ("a continuous law, or PITs", "11 members, half of them zero", "3 quantiles"):
        found = []
        for _ in range(SERIES // 2):
            persistent = stats.norm.ppf(AR1(0.5).sample(100, rng=RNG))
            first, second = (
                gofcore.forecast_test(*KINDS[name](z), replications=REPLICATIONS, rng=RNG).details
                for z in (persistent, errors(100, 1) + 0.7)
            )
            found.append((first["uniformity_pvalue"], second["independence_pvalue"]))
        print(f"{name}:", percent(found).round(1), flush=True)


def power() -> None:
    cases: dict[str, tuple[int, Callable[[], Floats]]] = {
        "right, n = 40, h = 1": (1, lambda: errors(40, 1)),
        "right, n = 40, h = 4": (4, lambda: errors(40, 4)),
        "right, n = 40, h = 8": (8, lambda: errors(40, 8)),
        "right, n = 250, h = 4": (4, lambda: errors(250, 4)),
        "right, n = 40, h = 8, short overlap": (8, lambda: errors(40, 8, 0.5)),
        "bias 0.7, n = 40, h = 1": (1, lambda: errors(40, 1) + 0.7),
        "bias 0.7, n = 40, h = 4": (4, lambda: errors(40, 4) + 0.7),
        "bias 0.7, n = 40, h = 8, short overlap": (8, lambda: errors(40, 8, 0.5) + 0.7),
        "1.5 times as wide, n = 40, h = 4": (4, lambda: 1.5 * errors(40, 4)),
        "AR(1) 0.3, n = 100, h = 1": (1, lambda: stats.norm.ppf(AR1(0.3).sample(100, rng=RNG))),
        "GARCH, n = 500, h = 1": (1, lambda: stats.norm.ppf(GARCH().sample(500, rng=RNG))),
    }
    print("forecast_test, Knüppel, Berkowitz, Rossi-Sekhposyan")
    for name, (h, draw) in cases.items():
        found = [
            (
                pvalue(u, None, h),
                rivals.knueppel_pvalue(u),
                rivals.berkowitz_pvalue(u),
                rivals.rossi_sekhposyan_pvalue(u, h, RNG),
            )
            for u in (stats.norm.cdf(draw()) for _ in range(SERIES))
        ]
        print(f"{name}:", percent(found).round(1), flush=True)


def backtests() -> None:
    """A year of right forecasts of the 1% tail."""
    tables = [
        gofcore.risk_backtest(RNG.random(250), tail=0.01, replications=REPLICATIONS, rng=RNG)
        for _ in range(2 * SERIES)
    ]
    columns = ("pvalue", "asymptotic_pvalue")
    rates = {name: percent([table[name] for table in tables]) for name in columns}
    draws = (RNG.normal(size=(250, 101)) for _ in range(SERIES // 2))
    cases = (paired(values[:, 0], gofcore.Ensemble(values[:, 1:])) for values in draws)
    rates["100 members"] = percent(
        [backtested(c, 0.01, REPLICATIONS, RNG)["pvalue"] for c in cases]
    )
    print(pd.DataFrame(rates, tables[0].index).round(1))


def speed() -> None:
    """From the arrays to ranks, cells and scores: all that `forecast_test` does with members."""
    smooth = RNG.normal(size=(100_000, 51))
    for name, values in (("no ties", smooth), ("ties", np.maximum(smooth, 0).round(1))):
        observed, members = values[:, 0].copy(), values[:, 1:].copy()

        def prepare(observed: Floats = observed, members: Floats = members) -> object:
            cases = paired(observed, gofcore.Ensemble(members))
            return cases.intervals, cases.cells, cases.scores()

        def sort(members: Floats = members) -> object:
            return np.sort(members, axis=1)

        def whole(observed: Floats = observed, members: Floats = members) -> object:
            return gofcore.forecast_test(
                observed, gofcore.Ensemble(members), replications=19, rng=1, progress=False
            )

        ratio = cpu_seconds(prepare, 5) / cpu_seconds(sort, 5)
        memory = peak_bytes(prepare) / members.nbytes
        print(f"{name}: {ratio:.1f} times the sort, in {memory:.1f} times the members' memory")
        print(f"  with 19 replications: {cpu_seconds(whole, 2) / cpu_seconds(sort, 5):.0f} times")


def main() -> None:
    work_serially()
    for part in (size, halves, power, backtests, speed):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()


if __name__ == "__main__":
    main()
