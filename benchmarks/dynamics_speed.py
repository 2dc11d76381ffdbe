"""Time and memory of the spectral and specification tests on a million values.

Run: python benchmarks/dynamics_speed.py. The baseline is a stable sort of the same series.
"""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np

import gofcore
from gofcore._types import Floats

N = 1_000_000

CALLS: dict[str, Callable[[Floats], object]] = {
    "spectral_test": gofcore.spectral_test,
    "spectral_test, ARMA(1, 1)": partial(gofcore.spectral_test, ar=0.9, ma=-0.9),
    "spectral_test, order=1": partial(gofcore.spectral_test, order=1, progress=False),
    "martingale_test": gofcore.martingale_test,
    "martingale_test, CvM": partial(gofcore.martingale_test, kind="cvm", progress=False),
    "linearity_test": gofcore.linearity_test,
}


def cpu_seconds(call: Callable[[Floats], object], series: Floats) -> float:
    def once() -> float:
        start = time.process_time()
        call(series)
        return time.process_time() - start

    return min(once() for _ in range(3))


def peak_bytes(call: Callable[[Floats], object], series: Floats) -> int:
    tracemalloc.start()
    call(series)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return peak


def main() -> None:
    series = np.random.default_rng(1).standard_normal(N)
    baseline = cpu_seconds(partial(np.argsort, kind="stable"), series)
    print(f"Baseline: {baseline:.2f} CPU seconds")
    print(f"{'':28}{'seconds':>9}{'/ baseline':>12}{'/ tenth of n':>14}{'memory / data':>15}")
    for name, call in CALLS.items():
        tenth, whole = cpu_seconds(call, series[: N // 10]), cpu_seconds(call, series)
        memory = peak_bytes(call, series) / series.nbytes
        print(f"{name:28}{whole:9.2f}{whole / baseline:12.1f}{whole / tenth:14.1f}{memory:15.0f}")


if __name__ == "__main__":
    main()
