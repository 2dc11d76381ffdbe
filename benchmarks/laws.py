"""Size, power and speed of marginal_test for counts, zeros, rounding and a law for each value.

python benchmarks/laws.py [size | power | speed | residuals] [series in each cell] [part of a label]
"""

import sys
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import special, stats

import gofcore
from gofcore.inference.marginal import marginal_pvalue

N = 300
_MEANS = np.exp(1 + np.sin(np.arange(N) / 9))
_REPLICATIONS = 199

# From uniform values to a series; the null; and the resolution.
Case = tuple[Callable[[Any], Any], Any, float | None]


def _with_zeros(law: Any, weight: float) -> Callable[[Any], Any]:
    return lambda u: np.where(u > weight, law.ppf(((u - weight) / (1 - weight)).clip(1e-12)), 0)


def _given(law: Any) -> Case:
    return law.ppf, law, None


def _held(family: str, **fixed: float) -> gofcore.Fit:
    return gofcore.fit(np.arange(8), family, fixed=fixed)


_RAIN = _with_zeros(stats.gamma(0.8, scale=8), 0.5)
SIZES: dict[str, Case] = {
    "Bernoulli(0.3), given": _given(stats.bernoulli(0.3)),
    "Poisson(3), given": _given(stats.poisson(3)),
    "12 ranks, given": _given(stats.randint(0, 12)),
    "Poisson with a mean for each value, given": _given(stats.poisson(_MEANS)),
    "zero-inflated gamma, given": (
        _RAIN,
        _held("zero-inflated-gamma", a=0.8, scale=8, zero_weight=0.5),
        None,
    ),
    "Poisson(3)": (stats.poisson(3).ppf, "poisson", None),
    "Poisson(0.5)": (stats.poisson(0.5).ppf, "poisson", None),
    "negative binomial (4, 0.5)": (stats.nbinom(4, 0.5).ppf, "negative-binomial", None),
    "binomial (10, 0.3)": (stats.binom(10, 0.3).ppf, _held("binomial", n=10), None),
    "geometric (0.3)": (stats.geom(0.3).ppf, "geometric", None),
    "zero-inflated Poisson": (_with_zeros(stats.poisson(3), 0.3), "zip", None),
    "zero-inflated negative binomial": (_with_zeros(stats.nbinom(4, 0.4), 0.3), "zinb", None),
    "zero-inflated gamma": (_RAIN, "zero-inflated-gamma", None),
    "zero-inflated lognormal": (_with_zeros(stats.lognorm(1), 0.3), "zero-inflated-lnorm", None),
    "zero-inflated Weibull": (
        _with_zeros(stats.weibull_min(0.9), 0.3),
        "zero-inflated-weibull",
        None,
    ),
    "zero-inflated gamma, rounded": (lambda u: _RAIN(u).round(1), "zero-inflated-gamma", 0.1),
    "normal, rounded to 1 sd": (lambda u: special.ndtri(u).round(), "normal", 1),
}
POWERS: dict[str, Case] = {
    "negative binomial (4, 0.5) as Poisson": (stats.nbinom(4, 0.5).ppf, "poisson", None),
    "Poisson(3) with 10% extra zeros as Poisson": (
        _with_zeros(stats.poisson(3), 0.1),
        "poisson",
        None,
    ),
    "zero-inflated lognormal as gamma": (
        _with_zeros(stats.lognorm(1), 0.3),
        "zero-inflated-gamma",
        None,
    ),
}


def pvalues(case: Case, theta: float, count: int) -> Any:
    make, null, step = case
    samples = gofcore.processes.AR1(theta).sample(N, replications=count, rng=14)
    return np.array(
        [
            marginal_pvalue(make(u), null, resolution=step, replications=_REPLICATIONS, rng=seed)
            for seed, u in enumerate(samples)
        ]
    )


def _rates(cases: dict[str, Case], count: int, only: str) -> Iterator[list[str]]:
    yield ["law", "rejected at 5% under AR(1) 0.6"]
    for label, case in cases.items():
        if only in label:
            yield [label, f"{100 * np.mean(pvalues(case, 0.6, count) <= 0.05):.1f}"]


def _speeds() -> Iterator[list[str]]:
    u = gofcore.processes.AR1(0.6).sample(N, rng=1)

    def seconds(make: Callable[[Any], Any], null: Any, step: float | None) -> float:
        x, times = make(u), []
        for seed in range(7):
            start = time.process_time()
            gofcore.marginal_test(x, null, resolution=step, rng=seed, progress=False)
            times.append(time.process_time() - start)
        return float(np.median(times))

    normal = seconds(special.ndtri, "normal", None)
    yield ["law", "time, as a multiple of a test of normality"]
    for label, case in SIZES.items():
        yield [label, f"{seconds(*case) / normal:.1f}"]


def _arima(rng: np.random.Generator) -> tuple[Any, Any]:
    from statsmodels.tsa.arima.model import ARIMA

    y = gofcore.processes.ARMA(ar=(0.6,), ma=(0.3,)).sample(N, uniform=False, rng=rng)
    return ARIMA(y, order=(1, 0, 1)).fit().standardized_forecasts_error[0], "normal"


def _glm(rng: np.random.Generator) -> tuple[Any, Any]:
    from statsmodels import api as sm

    design = sm.add_constant(rng.standard_normal(N))
    y = rng.poisson(np.exp(design @ [1, 0.5]))
    return y, stats.poisson(sm.GLM(y, design, sm.families.Poisson()).fit().mu)


def _garch(rng: np.random.Generator) -> tuple[Any, Any]:
    from arch import arch_model

    shocks, y, variance = rng.standard_t(6, 1000) / np.sqrt(1.5), np.empty(1000), 1.0
    for t, shock in enumerate(shocks):
        y[t] = np.sqrt(variance) * shock
        variance = 0.05 + 0.1 * y[t] ** 2 + 0.85 * variance
    return arch_model(y, dist="t").fit(disp="off").std_resid, "t"


def _residuals(count: int, only: str) -> Iterator[list[str]]:
    yield ["model", "rejected at 5%"]
    models = {"ARMA(1, 1)": _arima, "Poisson GLM": _glm, "GARCH(1, 1) with t(6)": _garch}
    for label, model in ((label, model) for label, model in models.items() if only in label):
        with warnings.catch_warnings(action="ignore"):
            fits = [model(np.random.default_rng([14, seed])) for seed in range(count)]
        found = [
            marginal_pvalue(*fitted, replications=_REPLICATIONS, rng=seed)
            for seed, fitted in enumerate(fits)
        ]
        yield [label, f"{100 * np.mean(np.array(found) <= 0.05):.1f}"]


def main(table: str = "size", count: str = "1000", only: str = "") -> None:
    tables = {
        "size": _rates(SIZES, int(count), only),
        "power": _rates(POWERS, int(count), only),
        "speed": _speeds(),
        "residuals": _residuals(int(count), only),
    }
    for row in tables[table]:
        print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
