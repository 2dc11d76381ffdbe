import numpy as np
import pytest

from gofcore.numerics.local_linear import BACKGROUND_WEIGHT, BANDWIDTHS, LocalLinear


def by_definition(x, y, at, bandwidth):
    weights = np.maximum(1 - ((x - at) / bandwidth) ** 2, 0) + BACKGROUND_WEIGHT
    return np.polyfit(x - at, y, 1, w=np.sqrt(weights))[1]


@pytest.mark.parametrize("curve", [np.sin, np.abs, np.zeros_like])
@pytest.mark.parametrize("new", [0.3, 25.0])
def test_matches_weighted_least_squares_and_its_cross_validation(curve, new):
    rng = np.random.default_rng(1)
    x = rng.standard_t(4, 60).round(1)
    y = curve(2 * x) + 0.2 * rng.standard_normal(60)
    left_out = {
        h: np.array([by_definition(np.delete(x, i), np.delete(y, i), x[i], h) for i in range(60)])
        for h in BANDWIDTHS * x.std()
    }
    best = min(left_out, key=lambda h: ((left_out[h] - y) ** 2).sum())
    smoothed = LocalLinear(x, new).smooth(y)
    assert smoothed.bandwidth == pytest.approx(best)
    np.testing.assert_allclose(smoothed.left_out, left_out[best], atol=1e-6)
    assert smoothed.prediction == pytest.approx(by_definition(x, y, new, best), abs=1e-6)


def test_a_constant_regressor_gives_the_mean():
    assert LocalLinear(np.zeros(9), 0.0).smooth(np.arange(9.0)).prediction == pytest.approx(4)
