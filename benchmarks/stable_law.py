"""Speed and accuracy of the stable law.

Run: python -m benchmarks.stable_law. The baseline is one call of SciPy's density on the same 480
values. The reference for accuracy is Zolotarev's integral in 25-digit arithmetic.
"""

from functools import partial
from itertools import product

import mpmath as mp  # type: ignore[import-untyped]
import numpy as np
from scipy import stats

import gofcore
from benchmarks.measuring import cpu_seconds
from gofcore.numerics.stable import stable_values

SHAPES = [
    *((alpha, 0.0) for alpha in (0.5, 0.8, 1.1, 1.5, 1.845, 1.99, 1.9999)),
    *product((1.05, 1.5, 1.9, 1.9999), (-0.5, 0.999)),
]
POINTS = np.array([-1000, -100, -19, -8, -3, -0.3, 0.003, 1, 5, 7, 21, 300])


def zolotarev_density(z: float, alpha: float, beta: float) -> float:
    """Theorem 1 of Nolan (1997), Numerical calculation of stable densities, for alpha != 1."""
    a = mp.mpf(alpha)
    tangent = mp.tan(mp.pi * a / 2)
    y = z + beta * tangent
    if y < 0:
        return zolotarev_density(-z, alpha, -beta)
    start = mp.atan(beta * tangent) / a

    def g(theta: mp.mpf) -> mp.mpf:
        ratio = abs(y * mp.cos(theta) / mp.sin(a * max(start + theta, 1e-40))) ** (a / (a - 1))
        rest = abs(mp.cos(a * start + (a - 1) * theta) / mp.cos(theta))
        return mp.cos(a * start) ** (1 / (a - 1)) * ratio * rest

    low, high = -start, mp.pi / 2
    for _ in range(70):  # The integrand peaks where g, which is monotone, equals 1.
        peak = (low + high) / 2
        low, high = (peak, high) if (g(peak) < 1) == (alpha < 1) else (low, peak)
    ends = (-start, mp.pi / 2)
    cuts = sorted(peak + (end - peak) * mp.mpf(8) ** -k for end in ends for k in range(9))
    integral = mp.quad(lambda theta: (at := min(g(theta), 500)) * mp.exp(-at), cuts)
    return float(a * integral / (mp.pi * abs(a - 1) * y))


def report_speed() -> None:
    x = stats.levy_stable.rvs(1.845, 0, size=480, random_state=1)
    baseline = cpu_seconds(partial(stats.levy_stable.pdf, x, 1.845, 0), repeats=4)
    print(f"scipy.stats.levy_stable.pdf, 480 values: {baseline:.3f} CPU seconds")
    for family in ("stable", "skew-stable"):
        seconds = cpu_seconds(partial(gofcore.extended_neyman_test, x, family), repeats=4)
        print(f"Fit and test, {family}: {seconds:.3f} seconds, {seconds / baseline:.2f} of that")


def report_accuracy() -> None:
    mp.mp.dps = 25
    crowd = np.concatenate([POINTS, np.linspace(-5, 5, 20_000)])  # So many are interpolated.
    print(f"{'alpha':>7}{'beta':>7}{'direct':>10}{'interpolated':>14}  worst relative error")
    for alpha, beta in SHAPES:
        exact = np.array([zolotarev_density(z, alpha, beta) for z in POINTS])
        direct, interpolated = (
            np.abs(np.exp(stable_values(z, alpha, beta).logpdf[: POINTS.size]) / exact - 1).max()
            for z in (POINTS, crowd)
        )
        print(f"{alpha:7g}{beta:7g}{direct:10.0e}{interpolated:14.0e}", flush=True)


if __name__ == "__main__":
    report_speed()
    report_accuracy()
