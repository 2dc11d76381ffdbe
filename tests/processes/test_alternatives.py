import numpy as np
import pytest
from scipy import integrate, special

import gofcore
from gofcore.alternatives import G1, G2

U = np.r_[0, 1, 1e-12, np.random.default_rng(1).random(2000)]


@pytest.mark.parametrize(("rho", "j"), [(0.4, 1), (0.7, 6), (1, 2), (-1, 20), (0, 3)])
def test_g2_inverts_its_closed_form_cdf(rho, j):
    x = G2(rho, j).ppf(U)
    np.testing.assert_allclose(x + rho * np.sin(j * np.pi * x) / (j * np.pi), U, atol=1e-12)


@pytest.mark.parametrize("theta", [(0.3,), (0.25, -0.35), (0, 0, 0.4), (0, 3)])
def test_g1_inverts_the_integral_of_its_definition(theta):
    def shape(x):
        terms = enumerate(theta, start=1)
        return np.exp(
            sum(t * np.sqrt(2 * j + 1) * special.eval_sh_legendre(j, x) for j, t in terms)
        )

    total = integrate.quad(shape, 0, 1)[0]
    law, u = G1(theta), U[:20]
    np.testing.assert_allclose(
        [integrate.quad(shape, 0, x)[0] / total for x in law.ppf(u)], u, atol=1e-11
    )
    np.testing.assert_allclose(law.cdf(law.ppf(U)), U, atol=1e-12)
    assert law.pdf(0.3) == pytest.approx(shape(0.3) / total)


def test_a_density_that_would_be_negative_is_refused():
    with pytest.raises(gofcore.InputError, match="rho must"):
        G2(1.2, 1)
