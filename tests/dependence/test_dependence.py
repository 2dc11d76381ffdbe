import numpy as np
import pytest
from scipy import special, stats
from statsmodels.tsa.stattools import pacf_burg

from gofcore.dependence.fitted import FittedDependence, normal_scores
from gofcore.dependence.level import LinearPosterior
from gofcore.dependence.linear_models import LinearModels
from gofcore.dependence.nonlinear import tilt
from gofcore.numerics.bases import components
from gofcore.processes import AR1, ARMA, StochasticVolatility


def fitted(process, n):
    return FittedDependence.fit(normal_scores(process.sample(n, rng=1)))


def test_normal_scores_follow_their_definition_and_ties_share_theirs():
    x = np.random.default_rng(1).random(50)
    np.testing.assert_allclose(normal_scores(x), special.ndtri((stats.rankdata(x) - 0.5) / 50))
    low, high = special.ndtri([1 / 8, 3 / 8]).mean(), special.ndtri([5 / 8, 7 / 8])
    np.testing.assert_allclose(
        normal_scores(np.array([3.0, 1, 2, 1])), [high[1], low, high[0], low]
    )


def test_the_partial_autocorrelations_are_those_of_statsmodels():
    z = ARMA(ar=(1.3, -0.6)).sample(400, uniform=False, rng=1)
    estimates = LinearPosterior.fit(z).estimates[0]
    np.testing.assert_allclose(estimates, pacf_burg(z, estimates.size)[0][1:], atol=1e-9)


def test_paths_have_the_covariances_of_their_model_from_the_first_value():
    # Partials (0.5, -0.4, 0.3) are these AR coefficients, by Levinson's recursion.
    exact = ARMA(ar=(0.82, -0.61, 0.3), ma=(-0.4,))
    rows = 40_000
    models = LinearModels(
        np.tile([0.5, -0.4, 0.3, 0], (rows, 1)), np.full(rows, 0.4), np.zeros(rows)
    )
    paths = models.paths(6, np.random.default_rng(1))
    lags = np.abs(np.subtract.outer(range(6), range(6)))
    correlations = exact.autocorrelations(300)
    np.testing.assert_allclose(
        paths.T @ paths / rows, correlations[lags], atol=4 * (2 / rows) ** 0.5
    )
    assert models.short_correlations[0] == pytest.approx(correlations[1])
    assert models.long_run_variances[0] == pytest.approx(2 * correlations.sum() - 1)


def test_volatility_is_recovered_and_leaves_the_marginal_normal():
    dependence = fitted(StochasticVolatility(theta=0.94, sigma=0.2), 20_000)
    sigma, phi = dependence.volatility.typical
    assert sigma == pytest.approx(0.2 / np.sqrt(1 - 0.94**2), rel=0.15)  # The grid steps by 11%.
    assert phi == pytest.approx(0.94, abs=0.02)
    paths = dependence.paths(30, 50_000, np.random.default_rng(1))
    assert stats.kstest(paths[:, -1], "norm").pvalue > 0.001
    assert np.corrcoef(paths[:, 0] ** 2, paths[:, 10] ** 2)[0, 1] > 0.05


@pytest.mark.parametrize(
    "process", [AR1(0), AR1(0.8), AR1(-0.6), ARMA(ar=(0.9,), ma=(-0.5,)), ARMA((0,) * 11 + (0.5,))]
)
def test_the_effective_n_approaches_the_exact_one(process):
    exact = 50_000 / (12 * process.long_run_variance())
    assert fitted(process, 50_000).effective_n == pytest.approx(exact, rel=0.15)


def test_a_tilt_adds_the_covariance_asked_for():
    rng = np.random.default_rng(1)
    paths, root = rng.standard_normal((3000, 500)), np.diag([0, 1.0, 0, 0, 1, 0, 0, 0, 0, 0])
    tilt(paths, root, rng)
    variances = (components(special.ndtr(paths), 10) ** 2).mean(axis=0)
    np.testing.assert_allclose(variances, 1 + np.diag(root), rtol=4 * (2 / 3000) ** 0.5)


def test_only_dependence_beyond_the_model_widens_it():
    rng = np.random.default_rng(1)

    def widened(x):
        scores = normal_scores(x)
        dependence = FittedDependence.fit(scores)
        return (
            dependence.checked_against(scores, dependence.pilot_paths(rng)).unexplained is not None
        )

    assert all(widened(np.repeat(rng.random(250), 2)) for _ in range(10))
    assert sum(widened(u) for u in AR1(0.5).sample(500, replications=50, rng=rng)) <= 3
