import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from gofcore import InputError, fit
from gofcore._dated import as_dated_series
from gofcore.calibration.intervals import AppliedLaw, PitIntervals, law_intervals

K = np.array([0.0, 1, 2, 3, 3, 5, 7, 10])
MEANS = np.linspace(1, 4, K.size)


@pytest.mark.parametrize(
    "law",
    [
        stats.binom(10, 0.3),
        stats.binom(10, 0.3).cdf,
        lambda x: stats.binom.cdf(x, 10, 0.3),
        fit(K, "binomial", fixed={"n": 10, "p": 0.3}),
        *([stats.Binomial(n=10, p=0.3)] if hasattr(stats, "Binomial") else []),
    ],
)
def test_a_count_occupies_its_probability(law):
    found = law_intervals(law, K)
    assert_allclose([found.lower, found.upper], stats.binom.cdf([K - 1, K], 10, 0.3), atol=1e-12)


@pytest.mark.parametrize(
    "law",
    [
        stats.norm(MEANS, 2),
        stats.norm(MEANS[:, None], 2),
        stats.Normal(mu=MEANS, sigma=2),
        lambda x: stats.norm.cdf(x, MEANS, 2),
    ],
)
def test_each_value_meets_its_own_law(law):
    assert_allclose(law_intervals(law, K).upper, stats.norm.cdf(K, MEANS, 2))
    assert_allclose(law_intervals(law, K, 1).lower, stats.norm.cdf(K - 0.5, MEANS, 2))


def test_parameters_move_with_their_values_into_time_order():
    dates = pd.date_range("2020", periods=K.size)[::-1]
    with pytest.warns(UserWarning, match="newest first"):
        series = as_dated_series(pd.Series(K, dates))
    found = law_intervals(stats.poisson(MEANS), series)
    assert_allclose(found.upper, stats.poisson.cdf(K, MEANS)[::-1])
    with pytest.raises(InputError, match="another order"):
        law_intervals(stats.poisson(pd.Series(MEANS, dates).sort_index()), series)


@pytest.mark.parametrize(
    ("law", "values", "message"),
    [
        (stats.poisson(3), np.r_[K, 2.5], r"\(2.5\) at position 8"),
        (stats.poisson(3), np.r_[-1, K], r"\(-1\) at position 0"),
        (stats.norm(MEANS[1:]), K, "7 entries, and there are 8 values"),
        (stats.norm(MEANS[1:], MEANS), K, "7 entries, and there are 8 values"),
        (stats.norm(0, 2 - K), K, "out of range at position 2"),
    ],
)
def test_errors_name_the_value_and_its_place(law, values, message):
    with pytest.raises(InputError, match=message):
        law_intervals(law, values)


def test_only_values_outside_the_support_are_impossible():
    assert AppliedLaw(stats.binom(7, 0.3), K).impossible(None).tolist() == [False] * 7 + [True]
    assert not AppliedLaw(stats.poisson(3), np.r_[K, 900]).impossible(None).any()
    assert not AppliedLaw(stats.norm(), np.r_[K, 900]).impossible(None).any()
    exact = np.r_[0, np.random.default_rng(1).gamma(2, size=30)]
    assert np.flatnonzero(AppliedLaw(stats.gamma(2), exact).impossible(None)).tolist() == [0]
    assert not AppliedLaw(stats.gamma(2), exact.round(2)).impossible(None).any()


def test_a_pit_printed_as_0_or_1_occupies_its_rounding_interval():
    found = law_intervals(stats.uniform(), np.array([0, 0.123, 0.5, 0.871, 1]))
    assert_allclose(found.upper - found.lower, [0.0005, 0, 0, 0, 0.0005])


def test_the_draws_are_not_those_that_the_same_seed_gives_a_user():
    own = np.random.default_rng(3).random(2000)
    drawn = PitIntervals(np.zeros(2000), np.ones(2000)).draw(np.random.default_rng(3))
    assert abs(np.corrcoef(own, drawn)[0, 1]) < 4 / np.sqrt(2000)
