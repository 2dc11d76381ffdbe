import itertools

import numpy as np
import pytest
from scipy import optimize, stats
from statsmodels.tsa.arima.model import ARIMA

from gofcore import Ensemble, InputError, Quantiles, risk_backtest
from gofcore.forecasts import density_backtests as density
from gofcore.forecasts import hits

RNG = np.random.default_rng(1)
Z = 0.2 + 1.2 * RNG.standard_normal(250)


def test_the_hit_tests_match_the_tstests_vignette():
    """Its SPY example has 16 hits in 250 days at 5%, with the transitions 218, 15, 15 and 1."""
    outcomes = np.ones(250)
    outcomes[[11, *range(10, 160, 10)]] = -3
    table = risk_backtest(outcomes, Quantiles(np.full(250, -2), [0.05]))
    assert list(table["statistic"]) == pytest.approx([0.951357, 0.000885, 0.952242], abs=1e-6)
    assert list(table["asymptotic_pvalue"]) == pytest.approx([0.32937, 0.97627, 0.62119], abs=1e-5)


def test_exact_pvalues_equal_a_sum_over_every_series_of_hits():
    every, tail = np.array(list(itertools.product([False, True], repeat=9))), 0.2
    counts = every.sum(axis=1)
    chances = tail**counts * (1 - tail) ** (9 - counts)
    for test, given_count in [
        (lambda h: hits.kupiec(h, tail), False),
        (hits.independence, True),
        (lambda h: hits.christoffersen(h, tail), False),
    ]:
        statistics, pvalues = np.array([test(series) for series in every]).T
        for i in range(0, 512, 7):
            weights = chances * (counts == counts[i]) if given_count else chances
            expected = weights[statistics >= statistics[i] - 1e-9].sum() / weights.sum()
            assert pvalues[i] == pytest.approx(expected)
        assert chances[pvalues <= 0.05].sum() <= 0.05


def test_kupiec_holds_its_level_on_a_year_of_one_percent_var_and_the_textbook_does_not():
    found = np.array([hits.kupiec(np.arange(250) < count, 0.01) for count in range(30)])
    chances = stats.binom.pmf(np.arange(30), 250, 0.01)
    assert chances[found[:, 0] > stats.chi2.isf(0.05, 1)].sum() == pytest.approx(0.0948, abs=1e-4)
    assert chances[found[:, 1] <= 0.05].sum() <= 0.05


@pytest.mark.parametrize(
    ("count", "zone"), [(4, "green"), (5, "yellow"), (9, "yellow"), (10, "red")]
)
def test_the_traffic_light_has_basels_zones_on_the_latest_year(count, zone):
    outcomes = np.where((np.arange(400) < 30) | (np.arange(400) >= 400 - count), -3.0, 1.0)
    table = risk_backtest(outcomes, Quantiles(np.full(400, -2), [0.01]))
    assert table.attrs["traffic_light"] == zone


@pytest.mark.filterwarnings("ignore")
def test_berkowitz_matches_statsmodels():
    z = Z + 0.5 * np.roll(Z, 1)
    expected = 2 * (ARIMA(z, order=(1, 0, 0)).fit().llf - stats.norm.logpdf(z).sum())
    assert density.berkowitz(z[None])[0] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("z", [Z, Z - 2, np.append(np.abs(Z), -2.0)], ids=["some", "many", "one"])
def test_the_tail_test_matches_a_direct_maximisation(z):
    cut = stats.norm.ppf(0.05)

    def log_likelihood(mean, log_sd):
        law = stats.norm(mean, np.exp(log_sd))
        return law.logpdf(z[z < cut]).sum() + (z >= cut).sum() * law.logsf(cut)

    best = optimize.minimize(lambda p: -log_likelihood(*p), [0, 0], method="BFGS")
    expected = 2 * (-best.fun - log_likelihood(0, 0))
    assert density.berkowitz_tail(z[None], 0.05)[0] == pytest.approx(expected, abs=1e-5)


def test_du_escanciano_follows_its_definition():
    u = stats.norm.cdf(Z)
    d = np.maximum(0.05 - u, 0) / 0.05 - 0.025
    gammas = np.array([d[j:] @ d[: 250 - j] / (250 - j) for j in range(5)])
    found = risk_backtest(Z, stats.norm(), replications=99, rng=1)["statistic"]
    assert found["du-escanciano"] == pytest.approx(
        d.mean() * (250 / 0.05 / (1 / 3 - 0.0125)) ** 0.5
    )
    assert found["du-escanciano-conditional"] == pytest.approx(
        250 * ((gammas[1:] / gammas[0]) ** 2).sum()
    )


def test_simulated_pvalues_hold_their_level():
    rng, count = np.random.default_rng(2), 150
    pvalues = np.array(
        [risk_backtest(rng.random(60), replications=19, rng=rng)["pvalue"] for _ in range(count)]
    )
    assert ((pvalues <= 0.2).mean(axis=0) < 0.2 + 3 * np.sqrt(0.16 / count)).all()
    assert (pvalues[:, 3:] <= 0.2).mean() > 0.2 - 3 * np.sqrt(0.16 / count)


@pytest.mark.parametrize("u", [np.linspace(0.3, 0.9, 40), np.linspace(0, 0.01, 40) ** 1.1])
def test_no_hits_and_only_hits_give_finite_answers(u):
    assert np.isfinite(risk_backtest(u, replications=99, rng=1).to_numpy()).all()


def test_var_as_a_positive_loss_is_refused_and_the_remedy_works():
    var = np.full(250, 1.645)
    with pytest.raises(InputError, match=r"positive loss: it is 1\.645 at position 0.*its sign"):
        risk_backtest(Z, Quantiles(var, [0.05]))
    with pytest.raises(InputError, match=r"confidence level.*0\.05"):
        risk_backtest(Z, Quantiles(-var, [0.95]))
    assert risk_backtest(Z, Quantiles(-var, [0.05])).attrs["hits"] == (-var > Z).sum()
    with pytest.warns(UserWarning, match="taken as losses"):
        assert risk_backtest(-Z, Quantiles(var, [0.95])).attrs["hits"] == (-var > Z).sum()


def test_a_tail_that_the_forecasts_lack_is_refused():
    with pytest.raises(InputError, match=r"no quantile at the level 0\.01.*0\.05"):
        risk_backtest(Z, Quantiles(np.full(250, -1.6), [0.05]), tail=0.01)
    with pytest.raises(InputError, match=r"pass 0\.01"):
        risk_backtest(Z, stats.norm(), tail=0.99)


def test_a_verdict_that_hangs_on_the_draw_is_announced():
    members = np.random.default_rng(3).standard_normal((250, 2))
    with pytest.warns(UserWarning, match="can change the verdict"):
        risk_backtest(1.3 * Z, Ensemble(members), replications=199, rng=1)


def test_a_positive_loss_is_recognised_after_a_first_day_of_zero():
    with pytest.raises(InputError, match=r"positive loss: it is 1\.645 at position 1"):
        risk_backtest(Z, Quantiles(np.append(0, np.full(249, 1.645)), [0.05]))


def test_var_in_percent_beside_plain_returns_is_announced():
    with pytest.warns(UserWarning, match="same units"):
        risk_backtest(Z / 100, Quantiles(np.full(250, -2.33), [0.01]))
