import pytest
from scipy import stats

import gofcore
from gofcore import statistics
from gofcore.processes import AR1

SAMPLES = AR1(0.5).sample(70, replications=4, rng=1)


def scipy_anderson_darling(u):
    known = {"loc": 0, "scale": 1}
    return stats.goodness_of_fit(stats.uniform, u, known_params=known, n_mc_samples=1, rng=1)


@pytest.mark.parametrize(
    ("statistic", "scipy_test"),
    [
        (statistics.KolmogorovSmirnov(), lambda u: stats.kstest(u, "uniform")),
        (statistics.CramerVonMises(), lambda u: stats.cramervonmises(u, "uniform")),
        (statistics.AndersonDarling(), scipy_anderson_darling),
    ],
)
def test_equals_scipy_and_holds_its_level_on_independent_data(statistic, scipy_test):
    assert statistic(SAMPLES) == pytest.approx([scipy_test(u).statistic for u in SAMPLES])
    size = gofcore.size(statistic, AR1(0), 200, rng=1)
    assert size.value == pytest.approx(0.05, abs=3 * size.error)


def test_knueppel_reaches_its_chi_square_limit_under_dependence():
    size = gofcore.size(statistics.Knueppel(), AR1(0.3), 2000, replications=2000, rng=1)
    assert size.value == pytest.approx(0.05, abs=3 * size.error)
