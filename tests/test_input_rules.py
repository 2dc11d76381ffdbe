"""The rules for input, as properties of every public test. Hypothesis runs from a fixed seed."""

import json
import pickle
from functools import partial

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from scipy import stats

import gofcore
from gofcore.processes import AR1

SEEDED = {"replications": 39, "rng": 1}
UNIFORM_NULL = {
    "marginal": partial(gofcore.marginal_test, **SEEDED),
    "neyman": partial(gofcore.neyman_test, **SEEDED),
    "neyman, published": partial(gofcore.neyman_test, method="asymptotic"),
    "neyman, fixed k": partial(gofcore.neyman_test, k=3, method="asymptotic"),
    "bickel-rosenblatt": partial(gofcore.bickel_rosenblatt_test, **SEEDED),
    "bickel-rosenblatt, published": partial(gofcore.bickel_rosenblatt_test, method="asymptotic"),
}
FREE_OF_UNITS = {
    "marginal, normal": partial(gofcore.marginal_test, dist="normal", **SEEDED),
    "marginal, t": partial(gofcore.marginal_test, dist="t", **SEEDED),
    "neyman, normal": partial(gofcore.neyman_test, dist="normal", **SEEDED),
    "bickel-rosenblatt, normal": partial(gofcore.bickel_rosenblatt_test, dist="normal", **SEEDED),
    "extended neyman": partial(gofcore.extended_neyman_test, family="t", **SEEDED),
    "spectral": partial(gofcore.spectral_test, **SEEDED),
    "spectral, fitted": partial(gofcore.spectral_test, order=1, **SEEDED),
    "martingale": partial(gofcore.martingale_test, demean=True),
    "martingale, cvm": partial(gofcore.martingale_test, kind="cvm", demean=True, **SEEDED),
    "linearity": gofcore.linearity_test,
}
TESTS = {**UNIFORM_NULL, **FREE_OF_UNITS, "martingale, default": gofcore.martingale_test}

every_test = pytest.mark.parametrize("test", TESTS.values(), ids=TESTS)
# These take constant outcomes, and leave out missing ones.
OF_FORECASTS = {
    "forecast, PITs": partial(gofcore.forecast_test, **SEEDED),
    "forecast, a law": partial(gofcore.forecast_test, forecast=stats.norm(), horizon=3, **SEEDED),
}
forecast_tests_too = pytest.mark.parametrize(
    "test", (TESTS | OF_FORECASTS).values(), ids=TESTS | OF_FORECASTS
)
few = settings(max_examples=6, derandomize=True, database=None, deadline=None)
many = settings(few, max_examples=40)

series = st.builds(
    lambda theta, n, seed: AR1(theta).sample(n, rng=seed),
    st.floats(-0.9, 0.9),
    st.integers(40, 150),
    st.integers(0, 10**6),
)
awkward = st.one_of(
    st.lists(st.floats(0, 1), min_size=8, max_size=60),
    st.lists(st.sampled_from([0.0, 0.25, 0.5, 1.0]), min_size=8, max_size=60),
    st.lists(st.floats(-1e300, 1e300), min_size=8, max_size=60),
    series.map(np.sort),
    series.map(lambda u: np.r_[u, 1e12]),
    series.map(lambda u: 0.5 + (-1) ** np.arange(u.size) * (0.4 + u / 100)),
)


@forecast_tests_too
@few
@given(u=series)
def test_every_container_gives_the_same_result_and_is_left_unchanged(test, u):
    single = u.astype(np.float32)
    exact = single.astype(float)
    expected = test(exact)
    backwards = pd.Series(exact, index=range(u.size, 0, -1))
    forms = [single, exact.tolist(), backwards, backwards.astype("Float64"), backwards.to_frame()]
    for form in [*forms, exact[:, None], exact.astype(object)]:
        result = test(form)
        assert (result.statistic, result.pvalue) == (expected.statistic, expected.pvalue)
    exact[0] = exact[0]  # Raises if the test has frozen its input.
    np.testing.assert_array_equal(exact, single)


@every_test
@few
@given(
    u=series, gaps=st.sets(st.integers(0, 39), min_size=1), bad=st.sampled_from([np.nan, np.inf])
)
def test_a_gap_is_refused_with_its_count_and_first_position(test, u, gaps, bad):
    u[list(gaps)] = bad
    with pytest.raises(gofcore.InputError, match=rf"has {len(gaps)} .* at position {min(gaps)}\b"):
        test(u)


@every_test
@pytest.mark.parametrize(
    ("x", "cause"),
    [
        (np.full(50, 0.3), "constant"),
        ([0.1, 0.7, 0.4], "too short"),
        ([], "too short"),
        (np.random.default_rng(1).random((50, 2)), "several columns"),
        (["0.5"] * 50, "text"),
        (np.ma.masked_less(np.linspace(0, 1, 50), 0.1), "missing"),
        (np.broadcast_to(0.5, 10**9), "limit"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_series_that_cannot_be_tested_is_refused_with_the_cause(test, x, cause):
    with pytest.raises(gofcore.InputError, match=cause):
        test(x)


@pytest.mark.parametrize("test", UNIFORM_NULL.values(), ids=UNIFORM_NULL)
@few
@given(u=series, stray=st.floats(1.001, 1e9) | st.floats(-1e9, -0.001))
def test_the_uniform_null_refuses_values_outside_the_unit_interval(test, u, stray):
    u[7] = stray
    with pytest.raises(gofcore.InputError, match=r"outside \[0, 1\].*position 7"):
        test(u)


@forecast_tests_too
@many
@given(x=awkward)
@example(x=[0.0] * 7 + [1.8665272370064378e-301])
def test_any_finite_series_gets_a_proper_result_or_our_own_error(test, x):
    try:
        result = test(x)
    except gofcore.InputError:
        return
    assert result.pvalue > 0 or result.null_distribution is None
    assert all(caution.endswith(".") for caution in result.cautions)
    json.dumps(result.to_dict(), allow_nan=False)
    assert repr(pickle.loads(pickle.dumps(result))) == repr(result)


@pytest.mark.parametrize("test", FREE_OF_UNITS.values(), ids=FREE_OF_UNITS)
@few
@given(u=series)
def test_shifting_and_scaling_change_nothing(test, u):
    x = (stats.t.ppf(u, 5) + 1e9) - 1e9  # Only the digits that the shift can keep.
    expected = test(x).pvalue
    assert [test(x + 1e9).pvalue, test(x * 1e-6).pvalue] == pytest.approx([expected] * 2, abs=1e-4)


@pytest.mark.parametrize(
    "test",
    [
        TESTS["neyman, published"],
        TESTS["bickel-rosenblatt, published"],
        partial(gofcore.extended_neyman_test, family="normal"),
        partial(gofcore.spectral_test, method="asymptotic"),
        partial(gofcore.martingale_test, m="adaptive"),
        gofcore.linearity_test,
    ],
)
@few
@given(seed=st.integers(0, 10**6), theta=st.floats(-0.9, 0.9))
def test_the_pvalue_does_not_rise_with_the_statistic(test, seed, theta):
    results = [test(u) for u in AR1(theta).sample(80, replications=10, rng=seed)]
    pvalues = [result.pvalue for result in sorted(results, key=lambda result: result.statistic)]
    assert pvalues == sorted(pvalues, reverse=True)


@pytest.mark.parametrize("name", ["neyman", "neyman, published", "neyman, fixed k"])
@few
@given(seed=st.integers(0, 10**6))
def test_a_variance_estimate_below_zero_is_never_evidence(name, seed):
    result = TESTS[name](AR1(-0.9).sample(50, rng=seed) ** 2)
    assume(result.details["sigma2"] <= 0)
    assert result.pvalue == 1
    assert any("not positive" in caution for caution in result.cautions)


@every_test
@pytest.mark.parametrize(
    "spoil",
    [
        lambda u: (u * 7).round() / 7,
        lambda u: np.linspace(0, 0.8, u.size) + u / 5,
        lambda u: (np.arange(u.size) > u.size / 2) / 2 + u / 2,
    ],
    ids=["rounded", "trend", "level shift"],
)
def test_ties_a_trend_and_a_level_shift_get_a_caution(test, spoil):
    u = AR1(0).sample(300, rng=1)
    assert set(test(spoil(u)).cautions) - set(test(u).cautions)
