"""Long memory, seasons and far values: what real series have and tidy simulations lack."""

import math
import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from statsmodels.datasets import elnino

import gofcore
from gofcore import InputError, marginal_test
from gofcore.processes import AR1, ARFIMA, LONG_RANGE, SeasonalAR
from gofcore.statistics import PValueOf
from gofcore.statistics.tails import tail_evidence

QUICK = {"replications": 199, "rng": 1, "progress": False}
DAYS = pd.date_range("2020-01-01", periods=250)
SHARED = [marginal_test, gofcore.neyman_test, gofcore.bickel_rosenblatt_test]


def at_most(rate, samples):
    """The target, and three standard errors."""
    return rate + 3 * math.sqrt(rate * (1 - rate) / samples)


def size(process, n, samples, test=marginal_test, **options):
    statistic = PValueOf(test, replications=59, **options)
    return gofcore.size(statistic, process, n, replications=samples, rng=1).value


@pytest.mark.parametrize(("process", "n"), [(ARFIMA(0.4), 500), (SeasonalAR(0.8, 52), 1040)])
def test_it_holds_its_level_under_long_memory_and_long_seasons(process, n):
    assert size(process, n, 300) < at_most(0.08, 300)


def test_assuming_short_memory_is_what_fails():
    assert size(ARFIMA(0.4), 500, 100, memory="short") > at_most(0.08, 100)


@pytest.mark.slow
@pytest.mark.parametrize("test", SHARED)
@pytest.mark.parametrize("name", LONG_RANGE)
def test_all_three_tests_hold_their_level_on_the_long_range_processes(name, test):
    assert size(LONG_RANGE[name], 1040, 500, test) < at_most(0.08, 500)


def test_windows_of_oil_returns_fit_the_distribution_of_all_of_them():
    returns = gofcore.transform_series(gofcore.load_example("wti"), "log returns")
    u = (returns.rank(method="first").to_numpy() - 0.5) / returns.size
    windows = u[: 16 * 500].reshape(16, 500)
    ours = sum(marginal_test(window, **QUICK).pvalue <= 0.05 for window in windows)
    classical = (stats.kstest(windows, "uniform", axis=1).pvalue <= 0.05).sum()
    assert ours <= stats.binom.ppf(0.95, 16, 0.13) < classical


@pytest.mark.parametrize("test", SHARED)
def test_memory_can_be_assumed(test):
    u = AR1(0.3).sample(300, rng=1)
    short, long = (test(u, memory=memory, **QUICK) for memory in ("short", "long"))
    assert "long memory" not in short.dependence
    assert "long memory in level" in long.dependence
    assert "long memory in volatility" in long.dependence
    assert long.effective_n < short.effective_n
    with pytest.raises(InputError, match="memory must be one of"):
        test(u, memory="medium")


def test_a_verdict_that_turns_on_memory_gives_both_pvalues():
    u = np.random.default_rng(1).permutation(np.arange(0.5, 100)) / 100
    x = 1.3 * stats.norm.ppf(u)  # Too wide, or one wild spell of a longer series.
    result = marginal_test(x, stats.norm(), rng=1)
    (caution,) = result.cautions
    short, long = map(float, re.findall(r"p = ([\d.]+) if", caution))
    assert short == result.pvalue <= 0.05 < long
    assumed = marginal_test(x, stats.norm(), memory="long", rng=2)
    assert long == pytest.approx(assumed.pvalue, abs=3 * math.sqrt(long * (1 / 199 + 1 / 999)))
    assert not marginal_test(x / 1.3, stats.norm(), rng=1).cautions


def test_assuming_short_memory_against_the_evidence_is_cautioned():
    result = marginal_test(ARFIMA(0.4).sample(5000, rng=1), memory="short", **QUICK)
    assert any("clearly has long memory" in caution for caution in result.cautions)


def test_long_memory_is_not_called_a_random_walk_but_a_walk_is():
    def cautions(x):
        return " ".join(marginal_test(x, "normal", replications=19, rng=1).cautions)

    noise = ARFIMA(0.45).sample(3000, replications=10, uniform=False, rng=1)
    assert not any("random walk" in cautions(x) for x in noise)
    assert "random walk" in cautions(np.random.default_rng(1).standard_normal(3000).cumsum())


def test_a_wandering_season_is_seldom_taken_for_a_level_shift():
    samples = SeasonalAR(0.8, 52).sample(1040, replications=20, rng=1)
    results = [marginal_test(u, replications=19, rng=1) for u in samples]
    assert sum("seems to have" in " ".join(result.cautions) for result in results) <= 2


def test_the_yearly_cycle_of_sea_temperature_is_named_and_the_advice_removes_it():
    values = elnino.load_pandas().data.iloc[:, 1:].to_numpy().ravel()
    sea = pd.Series(values, pd.date_range("1950", periods=values.size, freq="MS"))
    result = marginal_test(sea, "normal", **QUICK)
    assert any("fixed seasonal cycle of a year" in caution for caution in result.cautions)
    months = sea.groupby(sea.index.month)
    anomalies = (sea - months.transform("mean")) / months.transform("std")
    assert "fixed cycle" not in marginal_test(anomalies, "normal", **QUICK).dependence


def test_the_tail_evidence_is_the_likelihood_ratio_of_its_definition():
    u = np.r_[np.linspace(0.1, 0.9, 97), 1e-5, 1 - 1e-4, 0.004]
    v = 2 * np.minimum(u, 1 - u)
    strays = stats.powerlaw(0.2, scale=0.01)
    expected = np.log1p(2 / u.size * strays.pdf(v)).sum() - 2
    assert tail_evidence(u[None])[0] == pytest.approx(expected)


@pytest.mark.parametrize("dist", [stats.norm(), "normal"])
def test_a_few_far_values_reject_and_are_named(dist):
    x = pd.Series(np.random.default_rng(1).standard_normal(250), DAYS)
    x.iloc[[5, 80, 200]] = 4.4, -4.6, 5.0
    result = marginal_test(x, dist, **QUICK)
    assert result.pvalue <= 0.05
    far = "1 value in 83 lies beyond the null's 1-in-.*The farthest is 5 at 2020-07-19"
    # After a fit they show as heavy tails too, which is said first.
    assert re.match(far, result.findings[-1 if dist == "normal" else 0])


def test_an_impossible_value_rejects_and_is_named_with_its_date():
    x = pd.Series(np.random.default_rng(1).exponential(size=250), DAYS)
    assert marginal_test(x, stats.expon(), **QUICK).pvalue > 0.05
    x.iloc[28] = -0.3
    result = marginal_test(x, stats.expon(), **QUICK)
    assert result.pvalue == 1 / 200
    assert result.findings[0].startswith("The value -0.3 at 2020-01-29 is impossible")
    assert "2020-01-29" in gofcore.neyman_test(x, stats.expon(), **QUICK).cautions[0]


def test_pits_of_zero_and_one_reject_only_if_they_are_not_rounded():
    u = np.r_[np.random.default_rng(1).random(998), 0, 1]
    assert marginal_test(u.round(3), **QUICK).pvalue > 0.05
    assert marginal_test(u, **QUICK).pvalue == 1 / 200


def test_a_finding_gives_the_share_of_the_data():
    x = np.random.default_rng(1).normal(0.5, 1, 400)
    finding = marginal_test(x, stats.norm(), **QUICK).findings[0]
    assert f"{(x > 0).mean():.0%} of them lie above its median" in finding
