import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats
from statsmodels.discrete import count_model, discrete_model

from gofcore import FitError, fit, rank_families

RNG = np.random.default_rng(1)
K = RNG.negative_binomial(4, 0.4, 500)
INFLATED = K * (RNG.random(500) > 0.25)
RAIN = RNG.gamma(2, 20, 360) * (RNG.random(360) > 0.15)


@pytest.mark.parametrize(
    ("family", "fixed", "law"),
    [
        ("poisson", None, stats.poisson),
        ("negative-binomial", None, stats.nbinom),
        ("binomial", {"n": 40}, stats.binom),
        ("geometric", None, stats.geom),
    ],
)
def test_the_parameters_and_functions_are_scipys(family, fixed, law):
    fitted = fit(K, family, fixed=fixed)
    frozen, k, u = law(**fitted.params), np.arange(-2, 45, 0.5), np.linspace(0.001, 0.999, 50)
    for ours, theirs in (("pdf", "pmf"), ("cdf", "cdf"), ("sf", "sf")):
        assert_allclose(getattr(fitted, ours)(k), getattr(frozen, theirs)(k), rtol=1e-9)
    assert_allclose(fitted.ppf(u), frozen.ppf(u))
    assert fitted.loglik == pytest.approx(frozen.logpmf(K).sum())
    assert frozen.mean() == pytest.approx(K.mean())


def test_quantiles_of_counts_too_large_for_a_table():
    u = np.array([1e-6, 0.3, 0.99])
    fitted = fit(K, "poisson", fixed={"mu": 1e6})
    assert_allclose(fitted.ppf(u), stats.poisson.ppf(u, 1e6), rtol=0)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("family", "model", "k"),
    [
        ("negative-binomial", discrete_model.NegativeBinomialP, K),
        ("zero-inflated-poisson", count_model.ZeroInflatedPoisson, INFLATED),
        ("zero-inflated-negative-binomial", count_model.ZeroInflatedNegativeBinomialP, INFLATED),
    ],
)
def test_the_maximum_is_that_of_statsmodels(family, model, k):
    expected = model(k, np.ones((k.size, 1))).fit(disp=False, maxiter=500)
    assert fit(k, family).loglik == pytest.approx(expected.llf, abs=1e-4)


def test_a_zero_inflated_gamma_is_its_two_parts():
    fitted, positive, weight = fit(RAIN, "zero-inflated-gamma"), RAIN[RAIN > 0], np.mean(RAIN == 0)
    a, _, scale = stats.gamma.fit(positive, floc=0)
    assert fitted.params == pytest.approx({"loc": 0, "scale": scale, "a": a, "zero_weight": weight})
    zeros = stats.bernoulli(weight).logpmf(RAIN == 0).sum()
    assert fitted.loglik == pytest.approx(zeros + stats.gamma.logpdf(positive, a, 0, scale).sum())
    expected = {"zero_weight": np.sqrt(weight * (1 - weight) / RAIN.size)}
    assert fitted.standard_errors == pytest.approx(
        fit(positive, "gamma").standard_errors | expected, rel=1e-4
    )


def test_the_standard_error_of_a_poisson_mean():
    assert fit(K, "poisson").standard_errors["mu"] == pytest.approx(np.sqrt(K.mean() / K.size))


@pytest.mark.parametrize("family", ["nbinom", "zip", "zinb"])
def test_underdispersed_counts_end_at_the_poisson_law(family):
    k = np.random.default_rng(2).binomial(6, 0.5, 300)
    fitted = fit(k, family)
    assert fitted.at_boundary
    assert fitted.loglik == pytest.approx(fit(k, "poisson").loglik, abs=1e-3)


@pytest.mark.parametrize(
    ("x", "family", "fixed", "message"),
    [
        (np.r_[K, 2.5], "poisson", None, r"\(2.5\) at position 500"),
        (np.r_[-1, K], "zinb", None, r"\(-1\) at position 0"),
        (K, "binomial", None, "number of trials"),
        (K, "binomial", {"n": 3}, "above the 3 trial"),
        (np.r_[RAIN, -999], "zero-inflated-weibull", None, r"\(-999\) at position 360"),
        (np.r_[np.zeros(20), 1.5], "zero-inflated-gamma", None, "too few"),
    ],
)
def test_refusals(x, family, fixed, message):
    with pytest.raises(FitError, match=message):
        fit(x, family, fixed=fixed)


@pytest.mark.parametrize(
    ("x", "families"),
    [(K, ["normal", "poisson", "nbinom"]), (RAIN, ["normal", "zero-inflated-gamma"])],
)
def test_a_density_is_never_ranked_against_a_probability(x, families):
    table = rank_families(x, families, replications=19, rng=1)
    assert list(table.index) == families[::-1]
    assert table.loc["normal", ["loglik", "aic", "delta_aic"]].isna().all()
    assert "cannot be compared" in table.loc["normal", "cautions"][0]


def test_families_can_be_chosen_to_suit_the_values():
    table = rank_families(INFLATED, "auto", replications=19, rng=1)
    assert table.index[0] == "zero-inflated-negative-binomial"
