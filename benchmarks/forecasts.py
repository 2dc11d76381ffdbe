"""CPU time of ten years of daily forecasts, as a ratio to smoothing with full weight matrices.

Run with ``python -m benchmarks.forecasts``.
"""

import numpy as np

import gofcore
from benchmarks.measuring import cpu_seconds
from gofcore._types import Floats
from gofcore.numerics.local_linear import BANDWIDTHS

DAYS, WINDOW, BASELINE_DAYS = 2520, 254, 100


def dense_sums(past: Floats) -> None:
    """Only the weighted sums that one day's cross-validation needs, taken directly."""
    x, y = past[:-1], past[1:]
    terms = np.column_stack([x**0, x, x * x, y, x * y, y * y, x * y * y])
    squares = ((x[:, None] - x) / x.std()) ** 2
    for bandwidth in BANDWIDTHS:
        np.matmul(np.maximum(1 - squares / bandwidth**2, 0), terms)


def main() -> None:
    levels = gofcore.load_example("wti").to_numpy()[-(DAYS + WINDOW + 2) :]
    changes = np.diff(levels) / levels[:-1]
    ours = cpu_seconds(lambda: gofcore.historical_simulation(levels, window=WINDOW, progress=False))
    windows = [changes[day : day + WINDOW + 1] for day in range(BASELINE_DAYS)]
    dense = cpu_seconds(lambda: list(map(dense_sums, windows))) * DAYS / BASELINE_DAYS
    print(f"{DAYS:,} days: {ours:.1f} s, {ours / dense:.2f} times the dense sums alone")


if __name__ == "__main__":
    main()
