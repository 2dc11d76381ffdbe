import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

from gofcore.numerics.stable import stable_values

SHAPES = [(0.7, 0), (1, 0), (1.05, 0.9), (1.5, -0.5), (1.845, 0), (1.999, 0.999)]


def fourier_density(z, alpha, beta):
    """The definition: the S0 characteristic function, inverted along the real line."""
    skew = beta * math.tan(math.pi * alpha / 2)

    def integrand(t):
        return math.exp(-(t**alpha)) * math.cos(z * t - skew * (t**alpha - t))

    edges = np.linspace(0, 40 ** (1 / alpha), 200)
    pieces = (integrate.quad(integrand, *edges[i : i + 2], epsabs=1e-15)[0] for i in range(199))
    return sum(pieces) / math.pi


@pytest.mark.parametrize(("alpha", "beta"), SHAPES)
def test_density_matches_fourier_inversion(alpha, beta):
    z = np.array([-4, -0.5, 0, 0.003, 2, 9, 25.0])
    expected = [fourier_density(at, alpha, beta) for at in z]
    assert_allclose(np.exp(stable_values(z, alpha, beta).logpdf), expected, rtol=1e-6)


@pytest.mark.parametrize(("alpha", "law"), [(1, stats.cauchy), (2, stats.norm(0, math.sqrt(2)))])
def test_closed_forms(alpha, law):
    z = np.array([-1e12, -300, -19, -1, 0, 0.2, 21, 1e5])
    values = stable_values(z, alpha, 0)
    assert_allclose(values.logpdf, law.logpdf(z), rtol=1e-10)
    assert_allclose([values.cdf, values.sf], [law.cdf(z), law.sf(z)], rtol=1e-10)


def test_far_tail_follows_its_power_law():
    alpha, beta, z = 1.845, 0.4, 1e7
    constant = special.gamma(alpha) * math.sin(math.pi * alpha / 2) / math.pi
    values = stable_values(np.array([-z, z]), alpha, beta)
    expected = constant * z**-alpha * np.array([1 - beta, 1 + beta])
    assert_allclose([values.cdf[0], values.sf[1]], expected, rtol=1e-6)


@pytest.mark.parametrize(("alpha", "beta"), SHAPES)
def test_derivatives_match_differences(alpha, beta):
    z, h = np.array([-500, -30, -3, 0.1, 1, 15, 400.0]), 1e-6
    values = stable_values(z, alpha, beta)

    def slope(field, dz=0, da=0, db=0):
        up, down = (stable_values(z + s * dz, alpha + s * da, beta + s * db) for s in (1, -1))
        return (getattr(up, field) - getattr(down, field)) / (2 * h)

    assert_allclose(slope("cdf", dz=h), np.exp(values.logpdf), atol=1e-8)
    assert_allclose(slope("logpdf", dz=h), values.by_z, rtol=1e-4, atol=1e-5)
    assert_allclose(slope("logpdf", da=h), values.by_alpha, rtol=1e-4, atol=1e-5)
    if beta:
        assert_allclose(slope("logpdf", db=h), values.by_beta, rtol=1e-4, atol=1e-5)


@pytest.mark.parametrize(("alpha", "beta"), SHAPES)
def test_interpolating_many_points_keeps_the_accuracy(alpha, beta):
    z = np.sinh(np.linspace(-6, 6, 5001))
    many, few = stable_values(z, alpha, beta), stable_values(z[::17], alpha, beta)
    assert_allclose(many.logpdf[::17], few.logpdf, atol=1e-6)
    assert_allclose([many.cdf[::17], many.sf[::17]], [few.cdf, few.sf], rtol=1e-5)
