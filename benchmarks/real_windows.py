"""How often marginal_test rejects a window of a real series against that series' own distribution.

Run: python -m benchmarks.real_windows [FILE ...]. It needs `arch`, and takes two minutes. The last
column of each CSV file given is tried too, as it is.

A long series is replaced by its ranks, with ties broken at random, and 60 evenly spaced windows
are tested for uniformity. The null is true as far as the series is stationary. The windows overlap,
so one series' figure is good to about 8 points.
"""

import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
from arch.data import frenchdata, nasdaq, sp500
from scipy import special, stats

import gofcore
from benchmarks.calibration import DRAWS, LEVEL, Row, show
from gofcore._types import Floats

WINDOWS = 60
LENGTHS = (100, 250, 500, 1000)
NORMAL_LENGTH = 500


def real_series(files: list[str]) -> dict[str, Floats]:
    prices = {
        "WTI oil": gofcore.load_example("wti"),
        "S&P 500": sp500.load()["Adj Close"],
        "Nasdaq": nasdaq.load()["Adj Close"],
    }
    series = {name: np.diff(np.log(levels.to_numpy())) for name, levels in prices.items()}
    series["US market, monthly"] = frenchdata.load()["Mkt-RF"].to_numpy()
    return series | {Path(file).stem: pd.read_csv(file).iloc[:, -1].to_numpy() for file in files}


def windows(x: Floats, n: int) -> Floats:
    ranks = np.argsort(np.lexsort((np.random.default_rng(0).random(x.size), x)))
    starts = np.linspace(0, x.size - n, WINDOWS).astype(int)
    return np.array([(ranks[start : start + n] + 0.5) / x.size for start in starts])


def rejected(samples: Floats, dist: str | None) -> list[float]:
    """The percentages for the classical test, for marginal_test, and for it without a caution."""
    results = [
        gofcore.marginal_test(x, dist, replications=DRAWS, rng=seed, progress=False)
        for seed, x in enumerate(samples)
    ]
    ours = np.array([result.pvalue <= LEVEL for result in results])
    plain = np.array([not result.cautions for result in results])
    classical = stats.shapiro(samples, axis=1) if dist else stats.kstest(samples, "uniform", axis=1)
    return [100 * event.mean() for event in (classical.pvalue <= LEVEL, ours, ours & plain)]


def rows(series: dict[str, Floats]) -> Iterator[Row]:
    yield ["series", *(f"n = {n:,}" for n in LENGTHS), f"estimated normal, n = {NORMAL_LENGTH}"]
    for name, x in series.items():
        # A window that is half of its series flatters every test.
        cells = [rejected(windows(x, n), None) if 3 * n < x.size else [] for n in LENGTHS]
        if x.size > 3 * NORMAL_LENGTH:
            cells.append(rejected(special.ndtri(windows(x, NORMAL_LENGTH)), "normal"))
        yield [name, *(" / ".join(f"{rate:.0f}" for rate in cell) for cell in cells)]


if __name__ == "__main__":
    show(rows(real_series(sys.argv[1:])))
