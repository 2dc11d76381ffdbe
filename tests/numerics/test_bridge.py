import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from gofcore import InputError, WeightedChiSquare

from_bridge = WeightedChiSquare.from_bridge


@pytest.mark.parametrize("method", ["fourier", "discretisation"])
@pytest.mark.parametrize("sign", [1, -1])
def test_a_sine_moves_only_its_own_eigenvalue(method, sign):
    law = from_bridge(lambda u: 0.1 * np.sqrt(2) * np.sin(2 * np.pi * u), sign=sign, method=method)
    expected = 1 / (np.pi * np.arange(1, 4)) ** 2 + [0, sign * 0.01, 0]
    assert_allclose(law.weights[:3], expected, atol=1e-6)
    assert law.mean() == pytest.approx(1 / 6 + sign * 0.01)


def test_the_far_tail_of_the_plain_bridge_matches_its_expansion():
    """P(W² > x) = 2 exp(-π² x / 2) (1 - 5 / (8 π² x) + ...) / (π^(3/2) √x)."""
    x = np.array([5.3, 20.0])
    leading = 2 * np.exp(-(np.pi**2) * x / 2) / np.sqrt(np.pi**3 * x)
    assert leading[0] < 1e-11
    assert_allclose(from_bridge(np.zeros_like).sf(x), leading * (1 - 5 / (8 * np.pi**2 * x)), 1e-3)


def test_the_minus_sign_gives_the_law_for_a_normal_with_an_estimated_mean():
    """The expected rate is simulated from the definition of the Cramér-von Mises statistic."""
    laws = [
        from_bridge(lambda u: stats.norm.pdf(stats.norm.ppf(u)), sign=-1, method=method)
        for method in ("fourier", "discretisation")
    ]
    assert laws[0].isf(0.05) == pytest.approx(laws[1].isf(0.05), abs=1e-5)
    x = np.sort(np.random.default_rng(1).standard_normal((10_000, 200)))
    u = stats.norm.cdf(x - x.mean(axis=1, keepdims=True))
    statistic = ((u - (np.arange(200) + 0.5) / 200) ** 2).sum(axis=1) + 1 / 2400
    assert np.mean(statistic > laws[0].isf(0.05)) == pytest.approx(0.05, abs=3 * 0.0022)


@pytest.mark.parametrize(
    ("r", "options", "message"),
    [
        (lambda u: np.sin(np.pi * u), {"sign": -1}, "no covariance"),
        (np.zeros_like, {"sign": 0}, "sign"),
        (np.zeros_like, {"method": "table"}, "method"),
        (lambda u: 0.0, {}, "takes an array"),
    ],
)
def test_bad_kernels_are_refused(r, options, message):
    with pytest.raises(InputError, match=message):
        from_bridge(r, **options)
