import json
import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import gofcore
from gofcore import InputError, spectral_test
from gofcore.processes import AR1, ARMA, GARCH
from gofcore.statistics import PValueOf, Spectral

Y = AR1(0.5).sample(300, uniform=False, rng=0)


def cautions(result):
    return " ".join(result.cautions)


def test_the_published_test_uses_the_limit_law_of_its_null():
    result = spectral_test(pd.Series(Y), ar=0.5)
    assert result.pvalue == Spectral(ar=0.5).limit_law().sf(result.statistic)
    assert (result.cautions, result.null_distribution, result.pvalue_error) == ((), None, 0)
    assert result.null.endswith("AR(1) with ar = 0.5")
    assert pickle.loads(pickle.dumps(result)).details["limit_law"].mean() > 1 / 6
    json.dumps(result.to_dict(), allow_nan=False)


def test_a_wrong_null_is_rejected_and_explained():
    result = spectral_test(Y)
    assert 0 < result.pvalue < 1e-12
    assert "autocorrelation at lag 1" in result.findings[1]


def test_the_curves_match_their_formulas():
    y = AR1(0.5).sample(1500, uniform=False, rng=1)
    details = spectral_test(y, ar=0.5, demean=False).details
    grid, lags = details["frequencies"], np.arange(1, y.size)
    r = np.array([y[h:] @ y[:-h] / (y.size - h) for h in lags]) / np.mean(y**2)
    for name, rho in (("sample_spectrum", r), ("null_spectrum", 0.5**lags)):
        expected = (grid + 2 * np.sin(np.outer(grid, lags)) @ (rho / lags)) / np.pi
        assert_allclose(details[name], expected, atol=1e-9)


@pytest.mark.parametrize("options", [{"ar": 0.5}, {"order": (1, 1), "replications": 19, "rng": 1}])
def test_level_and_units_do_not_matter(options):
    expected = spectral_test(Y, **options)
    for moved in (Y + 1e9, Y * 1e-300, Y * 1e307, -Y):
        result = spectral_test(moved, **options)
        assert result.statistic == pytest.approx(expected.statistic, rel=1e-5)
        assert result.pvalue == pytest.approx(expected.pvalue, rel=1e-5)
        assert result.cautions == ()


def test_a_short_persistent_series_gets_a_simulated_p_value():
    y = AR1(0.9).sample(100, uniform=False, rng=2)
    result = spectral_test(y, ar=0.9, rng=7)
    drawn = gofcore.simulate(Spectral(ar=0.9), AR1(0.9), 100, replications=999, rng=7)
    assert result.pvalue == (1 + np.sum(drawn >= result.statistic)) / 1000
    assert "use method='bootstrap'" in cautions(spectral_test(y, ar=0.9, method="asymptotic"))


def test_a_long_series_is_calibrated_on_shorter_ones():
    result = spectral_test(AR1(0.2).sample(50_000, rng=1), order=1, replications=19, rng=1)
    assert result.details["ar"][0] == pytest.approx(0.2, abs=0.03)
    assert "of length 2," in result.method


def test_a_fitted_null_rejects_a_series_of_higher_order():
    y = ARMA(ar=(0.5, -0.5)).sample(300, uniform=False, rng=1)
    assert spectral_test(y, order=1, replications=199, rng=1).pvalue == 1 / 200
    assert spectral_test(y, order=2, replications=199, rng=1).pvalue > 0.01


@pytest.mark.slow
@pytest.mark.parametrize(("theta", "options"), [(0.5, {"order": 1}), (0.95, {"ar": 0.95})])
def test_the_bootstrap_holds_the_level(theta, options):
    test = PValueOf(spectral_test, uniform=False, replications=39, **options)
    assert 0.035 <= gofcore.size(test, AR1(theta), 300, replications=3000, rng=2).value <= 0.065


@pytest.mark.parametrize(
    ("y", "options", "caution"),
    [
        (GARCH().sample(2000, uniform=False, rng=1), {}, "Volatility clusters"),
        (np.cumsum(Y), {}, "random walk|trend|level shift"),
        (np.cumsum(np.cumsum(Y + 1)), {"order": 1, "replications": 19}, "boundary"),
        (np.cumsum(np.tile(Y - Y.mean() + 0.01, 100)), {}, "random walk|trend|level shift"),
        (Y + 3, {"demean": False}, "mean is far from zero"),
        (Y > 0, {}, "heavy ties"),
        (np.r_[Y, 500], {}, "One value carries"),
    ],
)
def test_doubtful_data_get_a_caution(y, options, caution):
    assert pd.Series(spectral_test(y, **options).cautions).str.contains(caution).any()


def test_heavy_tails_and_a_wrong_null_are_not_taken_for_clustering():
    for y in (
        np.random.default_rng(1).standard_t(3, 5000),
        AR1(0.9).sample(5000, uniform=False, rng=1),
    ):
        assert "Volatility" not in cautions(spectral_test(y))


@pytest.mark.parametrize(
    ("y", "options", "message"),
    [
        (Y, {"ar": 1.0}, "not stationary"),
        (Y, {"ar": [0.6, 0.5]}, "not stationary"),
        (Y, {"ma": [np.nan]}, "finite"),
        (Y, {"ar": 0.5, "order": 1}, "not both"),
        (Y, {"order": (1, 0, 1)}, "pair"),
        (Y, {"order": 1.5}, "whole number"),
        (Y, {"order": 1, "method": "asymptotic"}, "fitted coefficients"),
        (Y[:25], {"order": 3}, "too short to fit"),
        (Y, {"demean": "no"}, "True or False"),
        (np.ones(50), {}, "constant"),
        (np.r_[Y, np.nan], {}, "missing"),
    ],
)
def test_bad_input_is_refused(y, options, message):
    with pytest.raises(InputError, match=message):
        spectral_test(y, **options)
