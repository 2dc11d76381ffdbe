import json
import math
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

from gofcore import FitError, InputError, fit
from gofcore.families.fitting import FAMILIES

HEAVY = 1 + 2 * stats.jf_skew_t(2.5, 3.5).rvs(400, random_state=1)
LIGHT = stats.truncnorm(-2, 2).rvs(300, random_state=1)
FLOWS = stats.gamma(4, scale=50).rvs(200, random_state=1)


@pytest.fixture(scope="module", params=[*FAMILIES, "logistic", "gev"])
def fitted(request):
    return fit(HEAVY, request.param)


@pytest.mark.parametrize(
    ("family", "law", "x", "held"),
    [
        ("normal", stats.norm, HEAVY, {}),
        ("t", stats.t, HEAVY, {}),
        ("ged", stats.gennorm, HEAVY, {}),
        ("Gamma", stats.gamma, FLOWS, {"floc": 0}),
        ("lognormal", stats.lognorm, FLOWS, {"floc": 0}),
        ("WEIBULL", stats.weibull_min, FLOWS, {"floc": 0}),
        ("gumbel", stats.gumbel_r, FLOWS, {}),
        ("gev", stats.genextreme, FLOWS / 100, {}),
    ],
)
def test_agrees_with_scipys_fit(family, law, x, held):
    found, expected = fit(x, family), law.fit(x, **held)
    loc, scale, *shapes = found.params.values()
    assert_allclose([*shapes, loc, scale], expected, rtol=1e-3, atol=1e-4)
    assert found.loglik == pytest.approx(law.logpdf(x, *shapes, loc, scale).sum())
    assert found.aic == pytest.approx(2 * (len(expected) - len(held) - found.loglik))


def test_no_nearby_parameters_are_likelier(fitted):
    for name, value in fitted.params.items():
        for factor in (0.999, 1.001):
            moved = fit(HEAVY, fitted.family, fixed={**fitted.params, name: value * factor})
            assert moved.loglik < fitted.loglik


def test_functions_are_consistent(fitted):
    u = np.array([[1e-8, 0.01, 0.3], [0.5, 0.9, 1 - 1e-6]])
    x = fitted.ppf(u)
    assert_allclose([fitted.cdf(x), fitted.sf(x)], [u, 1 - u], rtol=1e-5)
    assert integrate.quad(fitted.pdf, x[0, 1], x[1, 1])[0] == pytest.approx(0.89)
    assert_allclose(fitted.cdf([-np.inf, np.inf]), [0, 1], atol=1e-30)
    assert fitted.scores(x).shape == (2, 3, len(fitted.params))


@pytest.mark.parametrize("family", [*FAMILIES, "logistic"])
def test_standard_errors_match_the_information_from_differences(family):
    fitted = fit(HEAVY, family)
    x = fitted.ppf((np.arange(20_000) + 0.5) / 20_000)
    grid = np.sinh(np.linspace(*np.arcsinh([3 * x[0], 3 * x[-1]]), 4001))

    def root_density(name, step):
        held = {**fitted.params, name: fitted.params[name] + step}
        return np.sqrt(fit(fitted.ppf(np.linspace(0.1, 0.9, 8)), fitted, fixed=held).pdf(grid))

    slopes = (
        np.array([root_density(k, 1e-4) - root_density(k, -1e-4) for k in fitted.params]) / 2e-4
    )
    information = 4 * integrate.trapezoid(slopes[:, None] * slopes, grid)
    expected = np.sqrt(np.diag(np.linalg.inv(information)) / HEAVY.size)
    assert_allclose(list(fitted.standard_errors.values()), expected, rtol=0.01)


@pytest.mark.parametrize(
    ("family", "held", "name", "slope", "printed"),
    [
        ("stable", {"scale": 2.711, "alpha": 1.845}, "alpha", 1, 0.059),
        ("t", {"scale": 3.531, "df": 6.443}, "df", 6.443**-2, 0.043),
    ],
)
def test_standard_errors_of_mcculloch_and_percys_tables_3_and_5(family, held, name, slope, printed):
    law = fit(HEAVY, family, fixed={"loc": 0, **held})
    ideal = fit(law.ppf((np.arange(48_000) + 0.5) / 48_000), family)
    assert 10 * ideal.standard_errors["loc"] == pytest.approx(0.182, abs=6e-4)
    assert 10 * slope * ideal.standard_errors[name] == pytest.approx(printed, abs=6e-4)


def test_standard_errors_of_the_gamma_law_match_its_closed_form():
    found = fit(FLOWS, "gamma")
    _, scale, a = found.params.values()
    information = [[a / scale**2, 1 / scale], [1 / scale, special.polygamma(1, a)]]
    expected = np.sqrt(np.diag(np.linalg.inv(information)) / FLOWS.size)
    assert_allclose(list(found.standard_errors.values()), expected, rtol=1e-6)


def test_survives_pickling_and_strict_json(fitted):
    assert {pickle.loads(pickle.dumps(fitted))} == {fitted}
    assert json.loads(json.dumps(fitted.to_dict(), allow_nan=False))["params"] == fitted.params


@pytest.mark.parametrize(
    ("family", "shape", "value"),
    [("t", "df", math.inf), ("stable", "alpha", 2), ("mixture", "ratio", 1)],
)
def test_light_tails_collapse_to_the_normal_law(family, shape, value):
    found, normal = fit(LIGHT, family), fit(LIGHT, "normal")
    assert (found.params[shape], found.at_boundary, found.regular) == (value, True, True)
    assert set(found.standard_errors) == {"loc", "scale"}
    assert_allclose(found.cdf(LIGHT), normal.cdf(LIGHT))
    assert "boundary" in found.cautions[0]
    json.dumps(found.to_dict(), allow_nan=False)


def test_ged_stops_at_the_laplace_law():
    x = stats.t(1.5).rvs(300, random_state=1)
    found = fit(x, "ged")
    assert_allclose(list(found.params.values()), [*stats.laplace.fit(x), 1], rtol=1e-6)
    assert found.at_boundary


@pytest.mark.slow
def test_one_outlier_in_a_long_normal_series_is_not_called_normal():
    x = np.append(np.random.default_rng(1).standard_normal(100_000), 50)
    assert fit(x, "stable").loglik > fit(x, "normal").loglik + 1000


def test_fixed_values_travel_and_can_be_freed():
    held = fit(HEAVY, "t", fixed={"df": 4})
    assert held.description == "a Student t distribution with df = 4"
    assert fit(FLOWS, held) == held.refit(FLOWS) == fit(FLOWS, "t", fixed={"df": 4})
    assert fit(HEAVY, held, fixed={"df": None}) == fit(HEAVY, "t")
    free = fit(FLOWS + 1000, "gamma", fixed={"loc": None})
    assert free.refit(FLOWS).params["loc"] == pytest.approx(free.params["loc"] - 1000, abs=1e-3)
    assert fit(FLOWS, "gamma").description == "a gamma distribution with lower bound 0"


@pytest.mark.parametrize("family", ["uniform", "pareto"])
def test_range_set_by_an_extreme_value_is_not_regular(family):
    found = fit(FLOWS, family)
    assert (found.regular, found.standard_errors) == (False, {})
    assert "bootstrap" in found.cautions[0]


def test_family_for_which_scipy_has_only_a_density():
    law = stats.norminvgauss(1.25, 0.5)
    found = fit(HEAVY, "norminvgauss", fixed={"loc": 0, "scale": 1, "a": 1.25, "b": 0.5})
    assert_allclose(found.cdf([-1, 2]), law.cdf([-1, 2]), atol=1e-8)
    assert_allclose(found.ppf(law.cdf([-1, 2])), [-1, 2], atol=1e-6)


@pytest.mark.parametrize(
    ("x", "family", "fixed", "error", "message"),
    [
        (HEAVY, "weibul", None, InputError, "did you mean 'weibull'"),
        (HEAVY, "poisson", None, FitError, "law of counts"),
        (HEAVY, stats.norm, None, InputError, "must be a name"),
        (FLOWS, "erlang", None, InputError, "use 'gamma'"),
        (HEAVY, "t", {"nu": 3}, InputError, "are loc, scale, df"),
        (HEAVY, "t", {"scale": 0}, InputError, r"fixed\['scale'\]"),
        (HEAVY, "stable", {"alpha": 2.5}, InputError, r"\[0.5, 2\]"),
        (HEAVY, "t", ["df"], InputError, "must map names"),
        (HEAVY, "gamma", None, FitError, "below the lower bound"),
        (FLOWS, "gamma", {"a": -1}, FitError, "fixed parameters"),
        (FLOWS, "beta", None, FitError, "above the upper bound"),
        (np.append(HEAVY, np.zeros(600)), "t", None, FitError, "ties"),
        (np.append(HEAVY, 1e200), "t", None, FitError, "position 400"),
        (np.ones(20), "t", None, InputError, "constant"),
    ],
)
def test_refusals(x, family, fixed, error, message):
    with pytest.raises(error, match=message):
        fit(x, family, fixed=fixed)
