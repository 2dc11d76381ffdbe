"""The real size of the default spectral, martingale and linearity tests at n = 300.

Run: python benchmarks/dynamics_size.py [FOLDER]. With a folder, an interrupted run resumes.
"""

import sys
from collections.abc import Mapping

import pandas as pd

import gofcore
from gofcore.processes import AR1, ARMA, GARCH, Process, SkewedAR1, StochasticVolatility
from gofcore.statistics import Linearity, Martingale, PValueOf, Spectral, Statistic

N = 300
REPLICATIONS = 10_000
BOOTSTRAPPED_REPLICATIONS = 2000
DRAWS = 99  # A bootstrap test has the same level with few draws as with many.

Block = tuple[Mapping[str, Statistic], Mapping[str, Process], int]

UNPREDICTABLE = {"independent": AR1(0), "GARCH": GARCH(), "SV": StochasticVolatility()}
LINEAR = {
    **{f"AR(1) {theta}": AR1(theta) for theta in (0, 0.5, 0.9, -0.9)},
    "AR(1) 0.7, skewed": SkewedAR1(0.7),
}
MIXED = {"ARMA(1, 1) 0.6, 0.3": ARMA((0.6,), (0.3,))}
GIVEN = {
    "white noise": ARMA(),
    "MA(1) 0.8": ARMA(ma=(0.8,)),
    "AR(1) 0.5": AR1(0.5),
    "AR(1) 0.85": AR1(0.85),
    **MIXED,
    "AR(2) 1.3, -0.6": ARMA(ar=(1.3, -0.6)),
}


def _whole_test(**options: object) -> Statistic:
    return PValueOf(gofcore.spectral_test, uniform=False, replications=DRAWS, **options)


def blocks() -> list[Block]:
    martingale = {
        "martingale": Martingale(),
        "martingale, adaptive": Martingale(m="adaptive"),
        "martingale, exponential": Martingale(weight="exponential"),
        "martingale, conventional": Martingale(kind="conventional"),
        "martingale, CvM": Martingale(kind="cvm", replications=DRAWS),
    }
    linearity = {
        "linearity": Linearity(),
        "linearity, adaptive": Linearity(m="adaptive"),
        "linearity, CvM": Linearity(kind="cvm", replications=DRAWS),
        "linearity, published": Linearity(transform="logistic", intercept=False, projected=False),
    }
    centred = {name: process for name, process in LINEAR.items() if isinstance(process, AR1)}
    few, persistent = BOOTSTRAPPED_REPLICATIONS, {"AR(1) 0.95": AR1(0.95)}
    return [
        (martingale, UNPREDICTABLE, REPLICATIONS),
        (linearity, {**centred, "GARCH": GARCH()}, REPLICATIONS),
        *(
            ({"spectral, limit law": Spectral(ar=null.ar, ma=null.ma)}, {name: null}, REPLICATIONS)
            for name, null in {**GIVEN, **persistent}.items()
        ),
        ({"spectral, limit law": Spectral()}, {"GARCH": GARCH()}, REPLICATIONS),
        ({"spectral, bootstrap": _whole_test(ar=0.95)}, persistent, few),
        ({"spectral, order=1": _whole_test(order=1)}, LINEAR, few),
        ({"spectral, order=(1, 1)": _whole_test(order=(1, 1))}, MIXED, few),
    ]


def main(folder: str | None) -> None:
    table = pd.concat(
        gofcore.run_study(tests, processes, N, replications=replications, rng=1, path=folder)
        for tests, processes, replications in blocks()
    )
    table[["rate", "error"]] *= 100
    print(table[["statistic", "process", "rate", "error"]].round(2).to_string(index=False))


if __name__ == "__main__":
    main(sys.argv[1] if len(sys.argv) > 1 else None)
