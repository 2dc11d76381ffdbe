import pickle

import numpy as np
import pytest
from scipy import special, stats
from statsmodels.tsa.arima_process import arma_acf

import gofcore
from gofcore.numerics.tabulated_cdf import normal_cdf
from gofcore.processes import AR1, ARMA, CALIBRATION, GARCH


@pytest.mark.parametrize("name", CALIBRATION)
def test_the_first_and_last_values_are_uniform(name):
    # Rows are independent, so SciPy's KS test applies to a column.
    samples = CALIBRATION[name].sample(30, replications=4000, rng=1)
    assert min(stats.kstest(samples[:, t], "uniform").pvalue for t in (0, -1)) > 0.001
    assert pickle.loads(pickle.dumps(CALIBRATION[name])) == CALIBRATION[name]


def test_the_fast_normal_cdf_equals_scipy():
    z = np.r_[np.linspace(-12, 12, 100_001), np.nextafter(8, 0)]
    np.testing.assert_allclose(normal_cdf(z), special.ndtr(z), rtol=1e-8, atol=1e-12)


@pytest.mark.parametrize(("ar", "ma"), [((1.3, -0.6), (0.4,)), ((0.5,), (0.3,)), ((), (1, 1, 1))])
def test_arma_has_the_autocorrelations_of_statsmodels_from_its_first_value(ar, ma):
    process, expected = ARMA(ar, ma), arma_acf([1, *np.negative(ar)], [1, *ma], 5)
    np.testing.assert_allclose(process.autocorrelations(4), expected, atol=1e-12)
    paths = process.sample(5, replications=40_000, uniform=False, rng=1)
    np.testing.assert_allclose(np.corrcoef(paths.T)[0], expected, atol=4 / np.sqrt(40_000))


@pytest.mark.parametrize("theta", [0.3, -0.6, 0.99, -0.99])
def test_the_long_run_variance_equals_the_arcsine_formula(theta):
    expected = 1 / 12 + np.arcsin(theta ** np.arange(1, 10_000) / 2).sum() / np.pi
    assert AR1(theta).long_run_variance() == pytest.approx(expected, rel=1e-9)


def test_the_long_run_covariance_equals_two_dimensional_quadrature():
    nodes, weights = special.roots_hermitenorm(150)
    weights /= weights.sum()

    def phi(z):
        orders = np.arange(1, 5)
        return np.sqrt(2 * orders + 1) * special.eval_sh_legendre(
            orders, special.ndtr(z)[..., None]
        )

    expected = np.eye(4)
    for rho in (-0.6) ** np.arange(1, 60):
        later = phi(rho * nodes[:, None] + np.sqrt(1 - rho**2) * nodes)
        expected += 2 * np.einsum("a,b,aj,abl->jl", weights, weights, phi(nodes), later)
    np.testing.assert_allclose(AR1(-0.6).long_run_covariance(4), expected, atol=1e-8)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: AR1(1), "theta must"),
        (lambda: ARMA(ar=(0.5, 0.5)), "not stationary"),
        (lambda: ARMA(ma=(np.nan,)), "value of ma"),
        (lambda: GARCH(alpha=0.2, beta=0.8), r"alpha \+ beta"),
    ],
)
def test_a_process_that_is_not_stationary_is_refused(build, message):
    with pytest.raises(gofcore.InputError, match=message):
        build()
