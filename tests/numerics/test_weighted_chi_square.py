import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

from gofcore import InputError, WeightedChiSquare

TAILS = np.array([0.5, 0.3, 0.05, 1e-3, 1e-6, 1e-12, 1e-40])


@pytest.mark.parametrize("count", [1, 2, 3, 7, 20, 500, 5000])
def test_equal_weights_match_scipys_chi_square_in_both_far_tails(count):
    law, expected = WeightedChiSquare(np.full(count, 0.3)), stats.chi2(count, scale=0.3)
    x = np.concatenate([expected.isf(TAILS), expected.ppf(TAILS), [expected.mean()]])
    for name in ("sf", "cdf", "pdf"):
        assert_allclose(getattr(law, name)(x), getattr(expected, name)(x), rtol=1e-10)
    assert_allclose(law.isf(TAILS), expected.isf(TAILS), rtol=1e-10)
    assert_allclose(law.ppf(TAILS), expected.ppf(TAILS), rtol=1e-10)


@pytest.mark.parametrize("small", [0.5, 1e-2, 1e-6])
def test_two_weights_match_the_bessel_density(small):
    x = np.geomspace(1e-9, 200, 40)
    expected = np.exp(-x / 2) * special.i0e(x * (1 / small - 1) / 4) / (2 * np.sqrt(small))
    assert_allclose(WeightedChiSquare([small, 1]).pdf(x), expected, rtol=1e-10)


def test_paired_weights_match_the_sum_of_exponentials():
    weights, x = np.array([1.0, 0.4, 0.1, 0.003]), np.linspace(0.5, 150, 30)
    expected = sum(
        np.exp(-x / (2 * w)) * np.prod([w / (w - other) for other in weights if other != w])
        for w in weights
    )
    assert_allclose(WeightedChiSquare(np.repeat(weights, 2)).sf(x), expected, rtol=1e-10)


@pytest.mark.parametrize(
    "weights", [1 / np.arange(1, 301) ** 2, np.r_[1, np.full(400, 0.01)]], ids=["decay", "spike"]
)
def test_hundreds_of_weights_match_imhofs_own_integral(weights):
    def integrand(u, x):
        angle = (np.arctan(weights * u).sum() - x * u) / 2
        return np.sin(angle) / u * np.exp(-np.log1p((weights * u) ** 2).sum() / 4)

    for x in weights.sum() * np.array([0.7, 1.0, 2.0]):
        area = integrate.quad(integrand, 0, 600, args=(x,), limit=2000, epsabs=1e-11)[0]
        assert WeightedChiSquare(weights).sf(x) == pytest.approx(0.5 + area / np.pi, abs=1e-9)


def test_shift_shapes_and_ends():
    law = WeightedChiSquare([0.0, 1.0, 2.0], shift=5.0)
    assert law.mean() == 8
    assert law.sf(7.0) == WeightedChiSquare([2, 1]).sf(2.0)
    assert isinstance(law.sf(7), float)
    assert isinstance(law.ppf(0.2), float)
    assert law.cdf(np.full((2, 3), 6.0)).shape == (2, 3)
    assert law.sf([-np.inf, 5, 1e90, 1e308, np.inf]).tolist() == [1, 1, 0, 0, 0]
    assert law.ppf([0, 1]).tolist() == law.isf([1, 0]).tolist() == [5, np.inf]
    assert WeightedChiSquare(1).ppf(1e-200) == 0


@pytest.mark.parametrize("weights", [[], [0.0], [1, -1], [1, np.nan], [[1, 2], [3, 4]]])
def test_bad_weights_are_refused(weights):
    with pytest.raises(InputError, match="weights"):
        WeightedChiSquare(weights)


def test_bad_points_are_refused():
    with pytest.raises(InputError, match="NaN"):
        WeightedChiSquare([1]).sf(np.nan)
    with pytest.raises(InputError, match="probabilities"):
        WeightedChiSquare([1]).isf(5)
