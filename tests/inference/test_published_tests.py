import math

import numpy as np
import pytest
from scipy import special, stats

import gofcore
from gofcore import InputError, bickel_rosenblatt_test, neyman_test
from gofcore.processes import AR1
from gofcore.statistics import BickelRosenblatt, Neyman, PValueOf

U = AR1(0.3).sample(300, rng=3)
TESTS = [neyman_test, bickel_rosenblatt_test]
METHODS = ["bootstrap", "asymptotic"]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "options", [{}, {"k": 3}, {"q": "auto", "rule": "smod2"}, {"basis": "cosine", "sigma2": 2.0}]
)
def test_neyman_test_reports_the_batch_statistic(method, options):
    result = neyman_test(special.ndtri(U), stats.norm(), method=method, replications=19, **options)
    expected = Neyman(**options).evaluate(U[None])
    assert result.statistic == pytest.approx(expected.statistic[0])
    assert result.order == expected.order[0]
    assert result.details["sigma2"] == pytest.approx(expected.sigma2[0])
    np.testing.assert_allclose(result.components, expected.components[0], atol=1e-9)


def test_a_chosen_order_is_judged_by_chi_square_one_far_into_the_tail():
    result = neyman_test(U**3, method="asymptotic")
    assert 0 < result.pvalue < 1e-20
    assert result.pvalue == pytest.approx(stats.chi2(1).sf(result.statistic), rel=1e-9, abs=0)
    assert "rejects true nulls too often" in result.cautions[-1]


@pytest.mark.parametrize("basis", ["legendre", "cosine"])
def test_a_fixed_order_is_judged_by_its_weighted_chi_square_limit(basis):
    process = AR1(-0.5)
    result = neyman_test(
        process.sample(100_000, rng=1), k=4, q=10, basis=basis, method="asymptotic"
    )
    exact = Neyman(k=4, basis=basis).limit(process)
    assert result.pvalue == pytest.approx(exact.sf(result.statistic), abs=0.03)
    assert abs(result.pvalue - stats.chi2(4).sf(result.statistic)) > 0.1


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("k", [None, 3])
def test_a_negative_variance_estimate_never_rejects(method, k):
    u = AR1(-0.95).sample(200, rng=1) ** 2
    result = neyman_test(u, q=1, k=k, method=method, replications=99, rng=1)
    assert result.details["sigma2"] < 0
    assert result.pvalue == 1
    assert "not positive" in result.cautions[-1]


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("kernel", ["uniform", "gaussian", "epanechnikov"])
def test_bickel_rosenblatt_test_reports_the_batch_statistic(method, kernel):
    result = bickel_rosenblatt_test(U, h=0.1, kernel=kernel, method=method, replications=19)
    assert result.statistic == pytest.approx(BickelRosenblatt(h=0.1, kernel=kernel)(U[None])[0])
    assert result.bandwidth == 0.1


def test_the_normal_limit_is_that_of_the_paper():
    result = bickel_rosenblatt_test(U, method="asymptotic")
    z = (result.statistic - 0.5 / math.sqrt(0.05 * 300**-0.25)) / math.sqrt(2 / 3)
    assert result.pvalue == pytest.approx(stats.norm.sf(z))


def test_the_normal_limit_is_cautioned_under_strong_dependence_only():
    def cautions(theta):
        return bickel_rosenblatt_test(AR1(theta).sample(1000, rng=1), method="asymptotic").cautions

    assert "ignores dependence" in cautions(0.8)[0]
    assert cautions(0) == ()


@pytest.mark.parametrize("test", TESTS)
def test_the_bootstrap_holds_the_level_that_the_limit_misses(test):
    def size(**options):
        whole = PValueOf(test, replications=39, **options)
        return gofcore.size(whole, AR1(0.85), 300, replications=200, rng=1).value

    bound = 0.05 + 3 * math.sqrt(0.05 * 0.95 / 200)
    assert size() < bound < size(method="asymptotic")


@pytest.mark.parametrize("test", TESTS)
def test_a_family_is_estimated_by_the_bootstrap_only(test):
    result = test(stats.expon.ppf(U), "normal", replications=99, rng=1)
    assert (result.pvalue, result.fit.family) == (0.01, "normal")
    with pytest.raises(InputError, match="needs a fully specified null"):
        test(U, "normal", method="asymptotic")
    with pytest.raises(InputError, match="method must be one of"):
        test(U, method="exact")
