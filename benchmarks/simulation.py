"""The speed and memory of `simulate`, beside the time that NumPy takes to draw the normals.

Run it on a quiet machine: python -m benchmarks.simulation
"""

import subprocess
import sys
from collections.abc import Callable
from functools import partial
from timeit import timeit

import numpy as np
from scipy import signal, special, stats

import gofcore
from benchmarks.measuring import peak_bytes
from gofcore._types import Floats, KernelName

N, REPLICATIONS, THETA, D, Q = 1000, 10_000, 0.3, 10, 3
NEYMAN = gofcore.statistics.Neyman(d=D, q=Q)


def ratio(work: Callable[[], object], baseline: Callable[[], object], repeats: int = 7) -> float:
    """The median over alternating runs, as a machine's speed drifts, after one that warms up."""
    times = [[timeit(job, number=1) for job in (work, baseline)] for _ in range(repeats + 1)]
    return float(np.median([ours / theirs for ours, theirs in times[1:]]))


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
    peak = peak_bytes(partial(simulate, NEYMAN, replications=replications))
    return (peak - replications * np.dtype(np.float64).itemsize) / 1e6


def start_python(module: str) -> None:
    subprocess.run([sys.executable, "-c", f"import {module}"], check=True)


def floor() -> None:
    np.random.default_rng().standard_normal((REPLICATIONS, N))


def main() -> None:
    check = gofcore.processes.AR1(THETA).sample(N, replications=50, rng=1)
    np.testing.assert_allclose(vectorised_neyman(check), NEYMAN(check))

    print(f"floor: {timeit(floor, number=5) / 5:.3f} s")
    kernels: tuple[KernelName, ...] = ("uniform", "epanechnikov", "gaussian")
    tests = {f"T_n, {k}": gofcore.statistics.BickelRosenblatt(kernel=k) for k in kernels}
    for name, statistic in {"N at Smod": NEYMAN, **tests}.items():
        run = partial(simulate, statistic)
        growth = ratio(partial(run, 10 * N), run, 5)
        print(f"{name}: {ratio(run, floor):.2f} floors; {growth:.1f}-fold for 10 times n")
    for batch in (None, 100):
        scipy = partial(scipy_monte_carlo, batch)
        floors, slower = ratio(scipy, floor), ratio(scipy, partial(simulate, NEYMAN))
        print(f"SciPy, batch={batch}: {floors:.1f} floors, {slower:.1f} times ours")
    few, many = peak_megabytes(REPLICATIONS), peak_megabytes(20 * REPLICATIONS)
    print(f"memory: {few:.1f} MB, and {many / few:.2f} times that for 20 times the replications")
    share = ratio(partial(start_python, "gofcore"), partial(start_python, "numpy"))
    print(f"import gofcore: {share:.2f} of numpy's")


if __name__ == "__main__":
    main()
