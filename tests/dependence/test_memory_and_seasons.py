import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gofcore.dependence.fitted import FittedDependence, normal_scores
from gofcore.dependence.linear_models import LinearModels
from gofcore.numerics.fractional import fractional_differences
from gofcore.processes import AR1, ARFIMA, LongMemoryVolatility, SeasonalAR


def fitted(x, dates=None):
    return FittedDependence.fit(normal_scores(x), dates)


def test_fractional_differences_whiten_fractional_noise():
    x = ARFIMA(0.4).sample(20_000, uniform=False, rng=1)
    (((errors,), _),) = fractional_differences(x, (0.4,))
    correlations = [np.corrcoef(errors[h:], errors[:-h])[0, 1] for h in (1, 2, 10)]
    np.testing.assert_allclose(correlations, 0, atol=4 / np.sqrt(x.size))


@pytest.mark.parametrize(
    ("d", "period", "expected"),
    [
        (0.4, 0, ARFIMA(0.4).autocorrelations(59)),
        (0.0, 12, np.where(np.arange(60) % 12, 0, 0.6 ** (np.arange(60) // 12))),
    ],
)
def test_paths_from_waves_have_the_exact_correlations(d, period, expected):
    rows, n = 20_000, 60
    seasonal = np.full(rows, 0.6) if period else None
    models = LinearModels(np.zeros((rows, 2)), np.zeros(rows), np.full(rows, d), period, seasonal)
    paths = models.paths(n, np.random.default_rng(1))
    np.testing.assert_allclose(paths[:, 0] @ paths / rows, expected, atol=4 * (2 / rows) ** 0.5)


@pytest.mark.parametrize("d", [0.2, 0.4])
def test_d_is_recovered(d):
    n = 20_000
    linear = fitted(ARFIMA(d).sample(n, rng=1)).linear
    assert linear.memory.long
    # Its standard error is √(6 / π² n), and the grid of d steps by at most 0.06.
    assert linear.d == pytest.approx(d, abs=0.03 + 3 * np.sqrt(6 / np.pi**2 / n))


def test_the_effective_n_of_fractional_noise_follows_its_definition():
    n, process = 5000, ARFIMA(0.2)
    correlations = 6 / np.pi * np.arcsin(process.autocorrelations(n - 1) / 2)
    exact = n / (2 * correlations @ (1 - np.arange(n) / n) - 1)
    # The grid of d has a point at 0.2, which most series choose.
    found = [fitted(u).effective_n for u in process.sample(n, replications=15, rng=1)]
    assert np.median(found) == pytest.approx(exact, rel=0.02)


def test_each_kind_of_long_memory_is_told_from_the_other_and_from_short():
    def found(process):
        samples = process.sample(5000, replications=20, rng=1)
        return np.sum([[choice.long for choice in fitted(u).memory] for u in samples], axis=0)

    # If one choice in 20 is wrong, more than 4 of 20 has a chance of 0.003.
    np.testing.assert_allclose(found(AR1(0.6)), [0, 0], atol=4)
    np.testing.assert_allclose(found(ARFIMA(0.3)), [20, 0], atol=4)
    np.testing.assert_allclose(found(LongMemoryVolatility(sd=0.8)), [0, 20], atol=4)


@pytest.mark.parametrize("period", [12, 24, 37, 52, 168, 365])
def test_a_wandering_season_is_found_at_any_period(period):
    n = max(6 * period, 600)
    dependence = fitted(SeasonalAR(0.8, period).sample(n, rng=1))
    assert dependence.linear.season.period == period
    assert f"a season of {period} steps" in dependence.description


def test_dates_find_a_yearly_cycle_across_gaps():
    rng = np.random.default_rng(1)
    days = np.sort(rng.choice(5 * 365, 700, replace=False))
    dates = (pd.Timestamp("2001") + pd.to_timedelta(days, "D")).to_numpy()
    wave = np.sin(2 * np.pi * days / 365.25)
    cycle = fitted(wave + rng.standard_normal(700), dates).cycle
    assert cycle.words == "a year"
    assert np.corrcoef(cycle.means, wave)[0, 1] > 0.98
    assert cycle.share == pytest.approx(0.5 / 1.5, abs=3 * 2 * 3**-0.5 * (2 / 3) / 700**0.5)


def test_paths_with_a_cycle_are_normal_over_all_seasons():
    rng = np.random.default_rng(1)
    dependence = fitted(2 * np.sin(2 * np.pi * np.arange(240) / 12) + rng.standard_normal(240))
    assert dependence.cycle.words == "12 steps"
    paths = dependence.paths(240, 5000, rng)
    one_from_each = paths[np.arange(5000), rng.integers(240, size=5000)]
    assert stats.kstest(one_from_each, "norm").pvalue > 0.001


def test_series_without_a_season_seldom_get_one():
    fits = [fitted(u) for u in AR1(0.5).sample(300, replications=200, rng=1)]
    # At a rate of 1%, more than 7 of 200 has a chance of 0.001.
    assert sum(one.cycle is not None or one.linear.season is not None for one in fits) <= 7
