import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from gofcore.numerics.perturbations import SMALLEST_M, Perturbations

U = np.random.default_rng(1).beta(1.2, 1, 300)


def statistic(basis, m):
    return np.sum(Perturbations(basis, m).components(U) ** 2)


@pytest.mark.parametrize("basis", SMALLEST_M)
@pytest.mark.parametrize("m", [3, 20])
def test_functions_are_centred_and_orthonormal_by_the_midpoint_rule(basis, m):
    space = Perturbations(basis, m)
    cells = (space.knots.size - 1) * (40_000 // (space.knots.size - 1))
    values = space.orthonormal((np.arange(cells) + 0.5) / cells)
    assert_allclose(values.mean(axis=0), 0, atol=1e-5)
    assert_allclose(values.T @ values / cells, np.eye(m), atol=1e-4)


@pytest.mark.parametrize("m", [1, 6, 20])
def test_step_basis_gives_pearsons_statistic(m):
    counts = np.histogram(U, np.linspace(0, 1, m + 2))[0]
    assert statistic("step", m) == pytest.approx(stats.chisquare(counts).statistic)


@pytest.mark.parametrize(("basis", "m"), [("linear", 1), ("quadratic", 2), ("cubic", 3)])
def test_spline_without_a_knot_is_the_polynomial(basis, m):
    assert statistic(basis, m) == pytest.approx(statistic("legendre", m))


def test_ends_belong_to_the_end_cells():
    space = Perturbations("step", 3)
    assert_allclose(space.plain(np.array([0.0, 1.0])), space.plain(np.array([0.1, 0.9])))
