"""Time and memory of marginal_test.

Run: python -m benchmarks.bootstrap. Time is CPU time summed over all threads, and the baseline is
NumPy drawing one normal for every simulated value.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

import gofcore
from benchmarks.measuring import cpu_seconds, peak_bytes
from gofcore.processes import CALIBRATION, LONG_RANGE

N = 500
LONG_N = 100_000
REPLICATIONS = 999
SERIES = 15

CASES = [
    *((name, None) for name in ("independent", "AR(1) 0.6", "overlapping sums of 5", "GARCH")),
    *((name, None) for name in list(LONG_RANGE)[1:4]),
    ("AR(1) 0.6", "normal"),
    ("AR(1) 0.6", "t"),
]


def ratio_to_baseline(call: Callable[[], object], n: int, repeats: int) -> float:
    def draw() -> None:
        for _ in range(n // N):
            rng.standard_normal(N * (REPLICATIONS + 1))

    rng = np.random.default_rng(0)
    return cpu_seconds(call, repeats) / cpu_seconds(draw, repeats)


def main() -> None:
    test = partial(gofcore.marginal_test, replications=REPLICATIONS, rng=1, progress=False)
    print(f"| process | null | n = {N}, median | slowest | n = {LONG_N:,} | its peak memory |")
    print("|---|---|--:|--:|--:|--:|")
    for name, dist in CASES:
        sample = partial({**CALIBRATION, **LONG_RANGE}[name].sample, uniform=dist is None, rng=1)
        short = [
            ratio_to_baseline(partial(test, x, dist), N, 5) for x in sample(N, replications=SERIES)
        ]
        long = partial(test, sample(LONG_N), dist)
        print(
            f"| {name} | {dist or 'uniform'} | {np.median(short):.1f} | {max(short):.1f} "
            f"| {ratio_to_baseline(long, LONG_N, 1):.1f} | {peak_bytes(long) / 1e6:.0f} MB |",
            flush=True,
        )


if __name__ == "__main__":
    main()
