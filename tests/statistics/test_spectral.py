import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, signal

import gofcore
from gofcore.processes import AR1, ARMA
from gofcore.processes.spectrum import correlations_and_overlaps
from gofcore.statistics import Spectral
from gofcore.statistics.spectral import FittedSpectral

NULLS = [((), ()), ((0.9,), ()), ((), (2.0,)), ((1.3, -0.6), (0.4,)), ((0.5,), (0.3, 0, -0.2))]


def by_quadrature(y, ar, ma):
    """Formula (10) of Anderson and Stephens, with lags beyond the sample left out as in (42)."""
    n, grid = y.size, np.linspace(0, np.pi, 4001)
    density = np.abs(signal.freqz([1, *ma], [1, *np.negative(ar)], grid)[1]) ** 2
    density /= 2 * integrate.trapezoid(density, grid)
    lags = np.arange(1, n)
    rho = 2 * integrate.trapezoid(density * np.cos(np.outer(lags, grid)), grid)
    r = np.array([y[h:] @ y[:-h] / (n - h) for h in lags]) / np.mean(y**2)
    gap = 2 / np.pi * ((r - rho) / lags) @ np.sin(np.outer(lags, grid))
    g = 2 * integrate.trapezoid(density**2, grid)
    return n / (2 * np.pi * g**2) * integrate.trapezoid(gap**2 * density**2, grid)


@pytest.mark.parametrize(("ar", "ma"), NULLS)
@pytest.mark.parametrize("n", [9, 150])
def test_q_is_the_integral_that_defines_it(ar, ma, n):
    samples = AR1(0.4).sample(n, replications=2, uniform=False, rng=n) + 0.3
    expected = [by_quadrature(y, ar, ma) for y in samples]
    assert_allclose(Spectral(ar=ar, ma=ma, demean=False)(samples), expected, rtol=1e-9)
    expected = [by_quadrature(y - y.mean(), ar, ma) for y in samples]
    assert_allclose(Spectral(ar=ar, ma=ma)(samples), expected, rtol=1e-9)


@pytest.mark.parametrize("rho", [0.5, -0.9, 0.999999])
def test_overlaps_match_the_closed_form_for_ar1(rho):
    lags = np.arange(50)
    _, overlaps = correlations_and_overlaps(np.array([[rho]]), np.empty((1, 0)), 50)
    assert_allclose(overlaps[0], rho**lags * (lags + (1 + rho**2) / (1 - rho**2)), rtol=1e-9)


@pytest.mark.parametrize(("ar", "ma"), [*NULLS, ((0.99999,), ()), ((1.0, -0.9998), (-1.0,))])
def test_the_two_methods_give_one_limit_law(ar, ma):
    statistic, tails = Spectral(ar=ar, ma=ma), [0.9, 0.05, 1e-12]
    on_a_grid = statistic.limit_law(method="discretisation")
    assert_allclose(on_a_grid.sf(statistic.limit_law().isf(tails)), tails, rtol=3e-3)


def test_the_limit_law_settles_towards_a_unit_root_and_ignores_the_sign():
    points = [Spectral(ar=ar).critical_value(100, 0.05) for ar in (0.999, 0.999999, -0.999999)]
    assert_allclose(points, points[0], atol=1e-5)


def test_the_limit_law_holds_the_level_for_a_mixed_null():
    null = ARMA((1.3, -0.6), (0.4,))
    size = gofcore.size(Spectral(ar=null.ar, ma=null.ma), null, 1000, replications=4000, rng=1)
    assert size.value == pytest.approx(0.05, abs=3 * size.error)


def test_a_fitted_row_is_tested_against_its_own_fit():
    samples = AR1(0.5).sample(200, replications=3, uniform=False, rng=2)
    fitted = FittedSpectral(1, 1, demean=True)
    nulls = [fitted.null_of(y) for y in samples]
    expected = [Spectral(ar=m.ar, ma=m.ma)(y[None])[0] for m, y in zip(nulls, samples, strict=True)]
    assert_allclose(fitted(samples), expected)


def test_equal_nulls_are_one_cache_key():
    assert len({Spectral(ar=0.5), Spectral(ar=[0.5]), Spectral(ar=np.array([0.5]))}) == 1
