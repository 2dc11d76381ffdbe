"""The speed and memory of `simulate`, beside the time that NumPy takes to draw the normals.

Run it on a quiet machine: python benchmarks/simulation.py
"""

import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import signal, special, stats

import gofcore
from gofcore._types import Floats

N, REPLICATIONS, THETA, D, Q = 1000, 10_000, 0.3, 10, 3
NEYMAN = gofcore.statistics.Neyman(d=D, q=Q)


def seconds(work: Callable[[], object], repeats: int = 7) -> float:
    """The median time, after one run that compiles and warms up."""
    times = []
    for _ in range(repeats + 1):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times[1:]))


def simulate(
    statistic: gofcore.statistics.Statistic, n: int = N, replications: int = REPLICATIONS
) -> Floats:
    process = gofcore.processes.AR1(THETA)
    return gofcore.simulate(statistic, process, n, replications=replications, rng=1)


def vectorised_neyman(u: Floats, axis: int = -1) -> Floats:
    """The baseline's statistic, as a NumPy user would write it."""
    x = 2 * u - 1
    previous, current, squares = np.ones_like(x), x, []
    for j in range(1, D + 1):
        squares.append((2 * j + 1) * current.sum(axis) ** 2 / N)
        previous, current = current, ((2 * j + 1) * x * current - j * previous) / (j + 1)
    sums = np.cumsum(np.stack(squares, axis=-1), axis=-1)
    order = np.argmax(sums - np.log(N) * np.arange(1, D + 1), axis=-1)
    c = u - u.mean(axis, keepdims=True)
    gamma = [np.vecdot(c[..., h:], c[..., : N - h]) / (N - h) for h in range(Q + 1)]
    chosen = np.take_along_axis(sums, order[..., None], axis=-1)[..., 0]
    return np.asarray(chosen / (12 * (2 * sum(gamma) - gamma[0])))


def scipy_monte_carlo(batch: int | None) -> None:
    rng = np.random.default_rng(1)

    def draw(size: tuple[int, ...]) -> Floats:
        noise = rng.standard_normal(size)
        noise[..., 1:] *= np.sqrt(1 - THETA**2)
        return np.asarray(special.ndtr(signal.lfilter([1], [1, -THETA], noise)))

    options = {"n_resamples": REPLICATIONS, "alternative": "greater", "batch": batch}
    stats.monte_carlo_test(draw((N,)), draw, vectorised_neyman, vectorized=True, **options)


def peak_megabytes(replications: int) -> float:
    """Apart from the array that is returned."""
    tracemalloc.start()
    result = simulate(NEYMAN, replications=replications)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return (peak - result.nbytes) / 1e6


def import_seconds(module: str) -> float:
    return seconds(partial(subprocess.run, [sys.executable, "-c", f"import {module}"], check=True))


def main() -> None:
    check = gofcore.processes.AR1(THETA).sample(N, replications=50, rng=1)
    np.testing.assert_allclose(vectorised_neyman(check), NEYMAN(check))

    floor = seconds(lambda: np.random.default_rng().standard_normal((REPLICATIONS, N)))
    print(f"floor: {floor:.3f} s")
    kernels = ("uniform", "epanechnikov", "gaussian")
    tests = {f"T_n, {k}": gofcore.statistics.BickelRosenblatt(kernel=k) for k in kernels}
    for name, statistic in {"N at Smod": NEYMAN, **tests}.items():
        taken = seconds(partial(simulate, statistic))
        longer = seconds(partial(simulate, statistic, 10 * N), 3)
        print(f"{name}: {taken / floor:.2f} floors; {longer / taken:.1f}-fold for 10 times n")
    ours = seconds(partial(simulate, NEYMAN))
    for batch in (None, 100):
        taken = seconds(partial(scipy_monte_carlo, batch), 3)
        print(f"SciPy, batch={batch}: {taken / floor:.1f} floors, {taken / ours:.1f} times ours")
    few, many = peak_megabytes(REPLICATIONS), peak_megabytes(20 * REPLICATIONS)
    print(f"memory: {few:.1f} MB, and {many / few:.2f} times that for 20 times the replications")
    print(f"import gofcore: {import_seconds('gofcore') / import_seconds('numpy'):.2f} of numpy's")


if __name__ == "__main__":
    main()
