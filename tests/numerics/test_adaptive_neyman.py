import numpy as np
import pytest
from scipy import stats

from gofcore.numerics.adaptive_neyman import adaptive_isf, adaptive_sf, adaptive_statistic


@pytest.mark.parametrize("d", [3, 11, 30])
def test_the_recursion_matches_a_simulation_of_the_definition(d):
    sums = np.cumsum(np.random.default_rng(d).standard_normal((100_000, d)) ** 2, axis=1)
    values = adaptive_statistic(sums)
    for level in (0.9, 0.5, 0.05, 0.001):
        error = np.sqrt(level * (1 - level) / values.size)
        assert np.mean(values > adaptive_isf(level, d)) == pytest.approx(level, abs=3.5 * error)


@pytest.mark.parametrize("peak", [5.0, 30.0, 300.0])
def test_the_far_tail_lies_between_the_largest_term_and_the_union_bound(peak):
    orders = np.arange(1, 12)
    boundary = orders + peak * np.sqrt(2 * orders)
    terms = stats.chi2.sf(boundary, orders)
    tail = adaptive_sf(float(adaptive_statistic(boundary)), 11)
    assert terms.max() * (1 - 1e-9) <= tail <= terms.sum() * (1 + 1e-9)


def test_the_tail_falls_from_one_to_zero():
    tails = [adaptive_sf(x, 8) for x in (-50, *np.linspace(-2, 30, 40), 1e9)]
    assert tails == sorted(tails, reverse=True)
    assert (tails[0], tails[-1]) == (1, 0)
