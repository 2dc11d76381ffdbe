import json
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from gofcore import (
    Ensemble,
    InputError,
    Quantiles,
    forecast_test,
    historical_simulation,
    load_example,
    split_normal,
)
from gofcore.forecasts.null import RightForecasts
from gofcore.forecasts.overlap import Overlap
from gofcore.forecasts.pairing import paired
from gofcore.processes import AR1, GARCH
from gofcore.results.result import simulated_pvalue

LEVELS = np.array([0.1, 0.5, 0.9])


def errors(n, horizon, rng):
    return np.convolve(rng.standard_normal(n + horizon - 1), [horizon**-0.5] * horizon, "valid")


def rejection_rates(make, horizon, count, level):
    """Of both halves together, and of independence alone."""
    rng, found = np.random.default_rng(1), []
    for _ in range(count):
        evidence = RightForecasts.of(paired(*make(rng)), horizon).evidence(39, rng, False)
        both = (evidence.against_both, evidence.against_independence)
        found.append([simulated_pvalue(values[0], values[1:])[0] for values in both])
    return (np.array(found) <= level).mean(axis=0)


def as_ensemble(z, rng):
    return np.maximum(z, 0), Ensemble(np.maximum(rng.standard_normal((z.size, 5)), 0))


KINDS = {
    "pit": lambda z, rng: (stats.norm.cdf(z), None),
    "ensemble with zeros": as_ensemble,
    "quantiles": lambda z, rng: (
        z,
        Quantiles(np.tile(stats.norm.ppf(LEVELS), (z.size, 1)), LEVELS),
    ),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("horizon", [1, 4])
def test_right_forecasts_are_rejected_at_the_stated_rate(kind, horizon):
    rates = rejection_rates(
        lambda rng: KINDS[kind](errors(40, horizon, rng), rng), horizon, 250, 0.1
    )
    assert rates == pytest.approx([0.1, 0.1], abs=3 * np.sqrt(0.09 / 250))


@pytest.mark.parametrize("kind", KINDS)
def test_a_bias_is_not_taken_for_dependence(kind):
    both, alone = rejection_rates(lambda rng: KINDS[kind](errors(80, 1, rng) + 1, rng), 1, 150, 0.1)
    assert both > 0.9
    assert alone < 0.1 + 3 * np.sqrt(0.09 / 150)


def test_the_fitted_overlap_has_the_series_correlations_and_none_beyond():
    rng = np.random.default_rng(2)
    noise = rng.standard_normal(20_005)
    overlap = Overlap.fit(noise[5:] + 0.8 * noise[:-5], 7)  # A shape that the grid lacks.
    paths = overlap.paths(400, 500, rng)
    found = [np.mean(paths[:, lag:] * paths[:, : 400 - lag]) for lag in range(9)]
    assert found == pytest.approx([1, 0, 0, 0, 0, 0.8 / 1.64, 0, 0, 0], abs=0.025)


Z = np.random.default_rng(3).standard_normal(400)


@pytest.mark.parametrize(
    ("observed", "words"),
    [
        (Z + 0.5, f"too low: {np.mean(Z > -0.5):.0%} of the outcomes lie above the median"),
        (Z - 0.5, f"too high: {np.mean(Z < 0.5):.0%}"),
        (1.5 * Z, "too confident: only 75% of the outcomes lie inside the 90% interval"),
        (0.6 * Z, "too cautious"),
        (np.where(np.arange(400) == 77, 8, Z), "position 77"),
        (AR1(0.5).sample(400, uniform=False, rng=1), "errors persist"),
        (AR1(-0.5).sample(400, uniform=False, rng=1), "overreact"),
        (GARCH().paths(1000, 1, np.random.default_rng(1))[0], "slow to follow volatility"),
    ],
)
def test_findings_name_the_fault(observed, words):
    result = forecast_test(observed, stats.norm(), replications=199, rng=1)
    assert words in result.findings[0]


def test_the_parts_answer_their_own_questions():
    persistent = forecast_test(AR1(0.6).sample(300, rng=2), replications=199, rng=1).details
    biased = forecast_test(Z + 0.5, stats.norm(), replications=199, rng=1).details
    assert persistent["independence_pvalue"] < 0.01 < persistent["uniformity_pvalue"]
    assert biased["uniformity_pvalue"] < 0.05 < biased["independence_pvalue"]


def test_the_pvalue_for_coarse_forecasts_varies_only_by_monte_carlo_error():
    y = np.random.default_rng(4).poisson(0.62, 60)
    results = [forecast_test(y, stats.poisson(0.45), rng=seed) for seed in range(4)]
    assert np.ptp([result.pvalue for result in results]) < 6 * results[0].pvalue_error
    assert not np.array_equal(results[0].pit, results[1].pit)


def test_historical_simulation_goes_in_as_it_is():
    levels = load_example("wti")[-400:]
    made = historical_simulation(levels, window=60, method="plain")
    alone, both = (
        forecast_test(*a, replications=39, rng=1) for a in ([made], [made.changes, made])
    )
    assert (alone.pvalue, alone.n) == (both.pvalue, 338)
    with pytest.raises(InputError, match="own `changes`"):
        forecast_test(levels, made)


@pytest.mark.parametrize(
    ("observed", "forecast"),
    [
        (np.full(30, 9.0), Ensemble(np.zeros((30, 4)))),
        (np.zeros(30), Ensemble(np.zeros((30, 4)))),
        (Z[:30] + 99, stats.norm()),
        (Z[:30], Quantiles(np.full(30, -9), [0.01])),
        (np.zeros(30), Quantiles(np.zeros((30, 3)), LEVELS)),
        (np.maximum(Z[:30], 0), lambda y: stats.norm.cdf(y) * (y >= 0)),
        (stats.norm.cdf(Z[:30]).round(1), None),
    ],
)
@pytest.mark.parametrize("horizon", [1, 3])
def test_degenerate_forecasts_give_a_whole_result(observed, forecast, horizon):
    result = forecast_test(observed, forecast, horizon=horizon, replications=39, rng=1)
    assert 0 < result.pvalue <= 1
    json.dumps(pickle.loads(pickle.dumps(result)).to_dict(), allow_nan=False)
    assert result.histogram.observed.mean() == pytest.approx(1)


@pytest.mark.parametrize(("horizon", "message"), [(0, "add 1"), (1.5, "whole"), (48, "not hours")])
def test_a_bad_horizon_is_refused(horizon, message):
    with pytest.raises(InputError, match=message):
        forecast_test(Z[:40], stats.norm(), horizon=horizon)


def test_hits_in_bunches_are_called_so():
    y = np.where(np.arange(400) % 80 < 4, -3, 0.1 * Z)
    result = forecast_test(y, Quantiles(np.full(400, -2), [0.05]), replications=99, rng=1)
    assert result.findings[0].startswith("The misses come in bunches")


def test_a_verdict_within_simulation_error_is_announced():
    biases = np.linspace(0, 0.6, 20)
    results = [forecast_test(Z[:60], stats.norm(b), replications=99, rng=1) for b in biases]
    near = [result for result in results if 0.03 <= result.pvalue <= 0.1]
    assert near
    assert all(any("another seed" in text for text in result.cautions) for result in near)
    clear = forecast_test(Z[:60] + 2, stats.norm(), replications=99, rng=1)
    assert clear.cautions == ()


def test_a_row_without_an_outcome_needs_no_parameters():
    y, mean = np.append(Z[:40], [np.nan] * 2), np.append(Z[40:80], [np.nan] * 2)
    whole, known = (
        forecast_test(y[:n], stats.norm(mean[:n], scale=2), replications=19, rng=1)
        for n in (42, 40)
    )
    np.testing.assert_array_equal(whole.pit, known.pit)
    assert whole.details["left_out"] == 2


DAYS = pd.date_range("2024-01-01", periods=40)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: stats.norm(Z[:39]), "so 2024-02-09 has no partner"),
        (lambda: split_normal(0, uncertainty=pd.Series(1.0, DAYS.shift(1))), "against 2024-01-02"),
        (lambda: split_normal(Z[:40], np.ones(3), 1), "one for each forecast"),
        (lambda: Quantiles(np.zeros((40, 2)), [0.5, 1.2]), "position 1. Give each column"),
        (lambda: Quantiles(np.zeros((3, 40)), LEVELS), "Transpose"),
    ],
)
def test_forecasts_that_do_not_match_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        forecast_test(pd.Series(Z[:40], DAYS), make())
