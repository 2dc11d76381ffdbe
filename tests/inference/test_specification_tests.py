import json
import tracemalloc

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from gofcore import InputError, linearity_test, martingale_test, processes
from gofcore.statistics import Linearity, Martingale

NOISE = processes.AR1(0).sample(300, uniform=False, rng=0)
BENT = processes.BandThresholdAR().sample(300, uniform=False, rng=0)
VERSIONS = [
    {},
    {"m": 2},
    {"m": "adaptive"},
    {"weight": "exponential"},
    {"kind": "cvm"},
    {"kind": "ks"},
]


def said(sentences):
    return " ".join(sentences)


@pytest.mark.parametrize("options", VERSIONS)
def test_units_never_matter_and_a_level_only_to_the_martingale_test(options):
    calls = [
        (martingale_test, {}, (NOISE * 1e-300, NOISE * 1e307)),
        (martingale_test, {"demean": True}, (NOISE + 1e9,)),
        (linearity_test, {}, (NOISE * 1e-300, NOISE * 1e307, NOISE + 1e9, list(NOISE))),
    ]
    for test, extra, moved in calls:
        expected = test(NOISE, **options, **extra, rng=1)
        for y in moved:
            result = test(y, **options, **extra, rng=1)
            assert result.pvalue == pytest.approx(expected.pvalue, rel=1e-4)
            assert result.cautions == ()
            json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize("m", [4, "select", "adaptive"])
def test_a_result_agrees_with_the_batch_statistic_and_its_cut_off(m):
    for test, statistic in ((martingale_test, Martingale(m=m)), (linearity_test, Linearity(m=m))):
        result = test(NOISE, m=m)
        assert result.statistic == pytest.approx(statistic(NOISE[None])[0])
        assert statistic.critical_value(300, result.pvalue) == pytest.approx(result.statistic)
        assert result.components @ result.components == pytest.approx(
            result.details["sums"][result.order - 1]
        )


def test_the_selected_statistic_is_referred_to_three_degrees_of_freedom():
    x = np.random.default_rng(1).uniform(size=300)
    result = linearity_test(np.sin(6 * np.pi * x) + NOISE, x)
    assert result.order >= 6
    assert result.pvalue == pytest.approx(stats.chi2.sf(result.statistic, 3), rel=1e-9, abs=0)
    assert "x is near" in result.findings[0]


def test_a_regressor_that_is_the_lag_gives_the_default():
    given = linearity_test(BENT[1:], BENT[:-1], m=4)
    assert given.statistic == pytest.approx(linearity_test(BENT, m=4).statistic)
    line = np.polyval(np.polyfit(BENT[:-1], BENT[1:], 1), given.details["x"])
    assert_allclose(given.details["fitted"], line, atol=1e-12)


def test_a_parabola_is_found_and_a_line_with_changing_variance_is_not():
    x = np.random.default_rng(1).uniform(-2, 2, 300)
    assert linearity_test(x**2 / 2 + NOISE, x).pvalue < 1e-6
    assert linearity_test(5 + 2 * x + x * NOISE, x).pvalue > 0.01


def test_a_mean_is_rejected_and_named_as_the_cause():
    for shift in (0.5, 1e9):
        result = martingale_test(NOISE + shift)
        assert result.pvalue < 1e-6
        assert "demean=True" in result.findings[0]


def test_the_wild_bootstrap_is_seeded_and_reports_progress():
    seen = []
    result = martingale_test(
        BENT + 1, kind="ks", replications=199, rng=3, progress=lambda *a: seen.append(a)
    )
    again = martingale_test(BENT + 1, kind="ks", replications=199, rng=3)
    assert (result.pvalue, seen[-1]) == (1 / 200, (199, 199))
    assert np.array_equal(result.null_distribution, again.null_distribution)


@pytest.mark.parametrize(
    "options", [{}, {"kind": "conventional"}, {"kind": "cvm", "replications": 9}]
)
def test_a_long_series_needs_memory_in_proportion(options):
    y = np.random.default_rng(1).standard_normal(200_000)
    martingale_test(NOISE, **options)
    tracemalloc.start()
    result = martingale_test(y, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 40 * y.nbytes
    assert result.details["process"].size == 1500


def test_few_values_limit_the_number_of_components():
    result = martingale_test(NOISE.round().clip(-2, 2), m="adaptive")
    assert result.details["sums"].size == 5
    assert "heavy ties" in said(result.cautions)
    assert martingale_test(np.sign(NOISE), m=2).order == 2


def test_doubtful_data_get_a_caution():
    for test in (martingale_test, linearity_test):
        assert pd.Series(test(np.cumsum(NOISE)).cautions).str.contains("walk|trend|shift").any()
    seasonal = processes.ARMA(ar=(0, 0, 0.7)).sample(300, uniform=False, rng=1)
    assert "autocorrelated" in said(martingale_test(seasonal).cautions)
    assert "too rarely" in said(linearity_test(NOISE, projected=False).cautions)
    series = pd.Series(NOISE)
    assert "by position" in said(linearity_test(series[1:], series[:-1]).cautions)


@pytest.mark.parametrize(
    ("test", "arguments", "options", "message"),
    [
        (linearity_test, (NOISE, BENT[1:]), {}, "y has 300 values and x has 299"),
        (linearity_test, (NOISE, []), {}, "x has 0"),
        (linearity_test, (NOISE, np.ones(300)), {}, "too few distinct values"),
        (linearity_test, (NOISE, BENT > 0), {"m": 1}, "too few distinct values"),
        (linearity_test, (NOISE, BENT > 0), {"kind": "cvm"}, "too few distinct values"),
        (linearity_test, (NOISE, np.arange(300) % 4), {}, "its 4 give only 2"),
        (martingale_test, (np.sign(NOISE),), {}, "Use kind='cvm'"),
        (martingale_test, (np.sign(NOISE),), {"kind": "conventional"}, "too few distinct"),
        (martingale_test, (NOISE + 1e9,), {"transform": "logistic"}, "Use transform='ecdf'"),
        (martingale_test, (NOISE,), {"transform": "identity"}, r"in \[0, 1\]"),
        (martingale_test, (NOISE,), {"weight": "exponential", "m": 20}, "so smooth"),
        (linearity_test, (3 + 2 * NOISE, NOISE), {}, "fits y exactly"),
        (linearity_test, (NOISE, np.c_[NOISE, BENT]), {}, "several columns"),
        (linearity_test, (NOISE,), {"kind": "conventional"}, "kind must be"),
        (martingale_test, (NOISE,), {"kind": "conventional", "demean": True}, "estimated mean"),
        (martingale_test, (NOISE,), {"kind": "ks", "weight": "exponential"}, "only with"),
        (martingale_test, (NOISE,), {"m": 0}, "m must be"),
        (martingale_test, (NOISE,), {"m": "best"}, "'select', 'adaptive'"),
        (martingale_test, (NOISE,), {"d": 2}, "d must be"),
    ],
)
def test_bad_input_is_refused(test, arguments, options, message):
    with pytest.raises(InputError, match=message):
        test(*arguments, **options)
