"""Time and memory of the spectral and specification tests on a million values.

Run: python -m benchmarks.dynamics_speed. The baseline is a stable sort of the same series.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

import gofcore
from benchmarks.measuring import cpu_seconds, peak_bytes
from gofcore._types import Floats

N, REPEATS = 1_000_000, 3

CALLS: dict[str, Callable[[Floats], object]] = {
    "spectral_test": gofcore.spectral_test,
    "spectral_test, ARMA(1, 1)": partial(gofcore.spectral_test, ar=0.9, ma=-0.9),
    "spectral_test, order=1": partial(gofcore.spectral_test, order=1, progress=False),
    "martingale_test": gofcore.martingale_test,
    "martingale_test, CvM": partial(gofcore.martingale_test, kind="cvm", progress=False),
    "linearity_test": gofcore.linearity_test,
}


def main() -> None:
    series = np.random.default_rng(1).standard_normal(N)
    baseline = cpu_seconds(partial(np.argsort, series, kind="stable"), REPEATS)
    print(f"Baseline: {baseline:.2f} CPU seconds")
    print(f"{'':28}{'seconds':>9}{'/ baseline':>12}{'/ tenth of n':>14}{'memory / data':>15}")
    for name, call in CALLS.items():
        tenth, whole = (cpu_seconds(partial(call, series[:n]), REPEATS) for n in (N // 10, N))
        memory = peak_bytes(partial(call, series)) / series.nbytes
        print(f"{name:28}{whole:9.2f}{whole / baseline:12.1f}{whole / tenth:14.1f}{memory:15.0f}")


if __name__ == "__main__":
    main()
