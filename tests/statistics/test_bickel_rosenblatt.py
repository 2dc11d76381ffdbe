from itertools import pairwise

import numpy as np
import pytest
from scipy import integrate, stats

import gofcore
from gofcore.statistics import BickelRosenblatt

DENSITIES = {
    "uniform": stats.uniform(-1, 2),
    "gaussian": stats.norm(),
    "epanechnikov": stats.beta(2, 2, loc=-1, scale=2),
}


def by_definition(u, h, kernel):
    """n sqrt(h) ∫ (f̂ - K_h * f)², by Gauss-Legendre rules between all the kinks."""
    law = DENSITIES[kernel]
    steps = np.arange(-10, 11) if kernel == "gaussian" else np.array([-1, 1])
    breaks = np.unique(np.add.outer(np.r_[u, 0, 1], h * steps))
    nodes, weights = np.polynomial.legendre.leggauss(10)
    half = np.diff(breaks)[:, None] / 2
    x = breaks[:-1, None] + half * (nodes + 1)
    estimate = law.pdf(np.subtract.outer(x, u) / h).mean(axis=-1) / h
    smoothed = law.cdf(x / h) - law.cdf((x - 1) / h)
    return len(u) * np.sqrt(h) * np.sum(half * weights * (estimate - smoothed) ** 2)


@pytest.mark.parametrize("kernel", DENSITIES)
@pytest.mark.parametrize("h", [1e-5, 0.003, 0.04, 0.3, 0.7, 3])
def test_equals_the_integral_with_ties_and_values_on_the_edges(kernel, h):
    rng = np.random.default_rng(1)
    samples = np.array([rng.random(60), rng.random(60).round(1), rng.random(60) ** 6])
    samples[:, :4] = 0, 0, 1, 1
    expected = [by_definition(u, h, kernel) for u in samples]
    np.testing.assert_allclose(BickelRosenblatt(h=h, kernel=kernel)(samples), expected, rtol=1e-9)


@pytest.mark.parametrize("kernel", DENSITIES)
def test_a_long_series_keeps_its_digits(kernel):
    # By the definition, repeating every value m times leaves f̂ unchanged and multiplies T_n by m.
    u = np.random.default_rng(2).random(200)
    value = BickelRosenblatt(h=0.01, kernel=kernel)(np.tile(u, 1000)[None])[0]
    assert value == pytest.approx(1000 * by_definition(u, 0.01, kernel), rel=1e-9)


@pytest.mark.parametrize("kernel", DENSITIES)
def test_the_normal_limit_has_the_constants_of_theorem_1(kernel):
    law, (nodes, weights) = DENSITIES[kernel], np.polynomial.legendre.leggauss(80)
    reach = 9 if kernel == "gaussian" else 1

    def convolved(v):
        half = reach - v / 2
        u = half * nodes - v / 2
        return half * weights @ (law.pdf(u) * law.pdf(u + v))

    variance = sum(
        4 * integrate.quad(lambda v: convolved(v) ** 2, a, b)[0]
        for a, b in pairwise([0, reach, 2 * reach])
    )
    statistic = BickelRosenblatt(h=0.04, kernel=kernel)
    assert statistic.sd**2 == pytest.approx(variance)
    assert statistic.centre(100) == pytest.approx(convolved(0) / 0.2)


@pytest.mark.parametrize(
    "options", [{"h0": 0}, {"h0": np.nan}, {"delta": 2}, {"h": -1}, {"kernel": "box"}]
)
def test_an_option_out_of_range_is_named(options):
    with pytest.raises(gofcore.InputError, match=f"^{next(iter(options))} must"):
        BickelRosenblatt(**options)
