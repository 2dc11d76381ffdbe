import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

from gofcore import (
    InputError,
    extended_neyman_test,
    fit,
    load_example,
    marginal_test,
    neyman_test,
)
from gofcore.calibration.nulls import resolve_null
from gofcore.inference.marginal import marginal_pvalue
from gofcore.processes import AR1

U = AR1(0.6).sample(300, rng=3)
QUICK = {"replications": 199, "rng": 1, "progress": False}
MEANS = np.exp(1 + np.sin(np.arange(300) / 9))


def resolve(x, dist, resolution=None, seed=1):
    return resolve_null(x, dist, resolution, np.random.default_rng(seed))


def with_zeros(law, weight, u):
    return np.where(u > weight, law.ppf(((u - weight) / (1 - weight)).clip(1e-12)), 0)


def test_the_pits_of_counts_lie_in_their_intervals_and_only_their_order_is_drawn():
    k = stats.poisson(3).ppf(U)
    first, second = (resolve(k, stats.poisson(3), seed=seed).pit for seed in (1, 2))
    assert ((stats.poisson.cdf(k - 1, 3) < first) & (first < stats.poisson.cdf(k, 3))).all()
    assert_allclose(np.sort(first), np.sort(second))
    assert not np.allclose(first, second)


@pytest.mark.parametrize(
    ("make", "dist", "step"),
    [
        (stats.poisson(3).ppf, stats.poisson(3), None),
        (lambda u: special.ndtri(u).round(), stats.norm(), 1),
    ],
)
def test_a_simulated_series_gets_the_pits_that_it_would_get_as_data(make, dist, step):
    u = AR1(0.6).sample(300, rng=4)
    simulated = resolve(make(U), dist, step).cells.spread(u[None].copy(), np.random.default_rng(1))
    assert_allclose(np.sort(simulated[0]), np.sort(resolve(make(u), dist, step).pit), atol=1e-9)


@pytest.mark.parametrize(
    ("family", "law"), [("poisson", stats.poisson(3)), ("zip", stats.poisson(2.0))]
)
def test_tilting_the_cells_is_a_refit_for_an_exponential_family(family, law):
    null = resolve(with_zeros(law, 0.2 * (family == "zip"), U), family)
    u = AR1(0.6).sample(300, rng=4)
    counts = np.histogram(u, null.cells.edges)[0][None].astype(float)
    tilted = null.refit.probabilities(counts, 0 * counts)[0]
    assert_allclose(tilted[:8], null.fit.refit(null.fit.ppf(u)).pdf(np.arange(8)), atol=1e-5)


@pytest.mark.parametrize("theta", [-0.5, 0.6, 0.85])
def test_the_correlation_that_ties_hide_is_recovered(theta):
    # The estimate's sd is below 0.03 here, and the visible correlation falls short by over 0.15.
    hits = AR1(theta).sample(4000, rng=5) > 0.7
    scores = resolve(hits, stats.bernoulli(0.3)).scores
    assert np.corrcoef(scores[1:], scores[:-1])[0, 1] == pytest.approx(theta, abs=0.09)


@pytest.mark.parametrize("count", [120, pytest.param(1000, marks=pytest.mark.slow)])
@pytest.mark.parametrize(
    ("make", "dist"),
    [
        (stats.bernoulli(0.3).ppf, stats.bernoulli(0.3)),
        (stats.nbinom(4, 0.5).ppf, "negative-binomial"),
        (lambda u: with_zeros(stats.gamma(0.8), 0.5, u), "zero-inflated-gamma"),
    ],
    ids=["Bernoulli", "negative binomial", "zero-inflated gamma"],
)
def test_size_under_dependence(make, dist, count):
    level = 0.2 if count < 1000 else 0.05  # A short run can only bound a larger level from below.
    samples = AR1(0.6).sample(300, replications=count, rng=6)
    found = [marginal_pvalue(make(u), dist, replications=99, rng=s) for s, u in enumerate(samples)]
    error = np.sqrt(level * (1 - level) / count)
    assert np.mean(np.array(found) <= level) == pytest.approx(level, abs=3.5 * error)


def test_rounding_is_not_undone_with_the_draws_that_made_the_data():
    found = [
        marginal_pvalue(
            np.random.default_rng(s).random(1000).round(1), resolution=0.1, replications=19, rng=s
        )
        for s in range(20)
    ]
    assert sum(p <= 0.05 for p in found) <= stats.binom.isf(0.001, 20, 0.05)


@pytest.mark.parametrize(
    ("k", "dist", "words"),
    [
        (stats.nbinom(4, 0.5).ppf(U), "poisson", "The counts are overdispersed"),
        (stats.binom(6, 0.5).ppf(U), "poisson", "The counts are underdispersed"),
        (with_zeros(stats.poisson(5), 0.2, U), "poisson", "too many zeros"),
        (stats.poisson(5).ppf(U), stats.poisson(3), "The counts are too high"),
        (stats.nbinom(3, 3 / (3 + MEANS)).ppf(U), stats.poisson(MEANS), "overdispersed"),
        (with_zeros(stats.lognorm(1.5), 0.3, U), "zero-inflated-gamma", "Zeros aside"),
    ],
)
def test_findings_speak_of_counts_and_zeros(k, dist, words):
    assert words in " ".join(marginal_test(k, dist, **QUICK).findings)


def test_observed_and_expected_counts_are_those_of_the_definition():
    k = stats.nbinom(4, 0.5).ppf(U)
    result = marginal_test(k, "poisson", **QUICK)
    view = result.details["own_units"]
    bars = view["frequencies"]
    assert_allclose(bars.observed, [(k == count).sum() for count in bars.x])
    assert_allclose(view["expected"], 300 * stats.poisson.pmf(bars.x, k.mean()))
    assert bars.observed[0] > bars.upper[0] > view["expected"][0] > bars.lower[0]
    json.dumps(result.to_dict(), allow_nan=False)


def test_the_qq_band_widens_with_dependence_and_is_the_same_for_a_bare_cdf():
    def band(u, dist):
        return marginal_test(special.ndtri(u), dist, **QUICK).details["own_units"]["quantiles"]

    dependent, shuffled = (
        band(U, stats.norm()),
        band(np.random.default_rng(1).permutation(U), stats.norm()),
    )
    middle = dependent.x.size // 2
    widths = [(one.upper - one.lower)[middle] for one in (dependent, shuffled)]
    assert 1.3 < widths[0] / widths[1] < 3  # The long-run sd of the median is about 1.7 times.
    assert dependent.x[0] == pytest.approx(stats.norm.ppf(0.5 / 300))
    assert_allclose(band(U, lambda x: special.ndtr(x)).upper, dependent.upper, atol=1e-6)


def test_a_verdict_that_hangs_on_the_draw_says_so():
    # An asymptotic test draws each PIT afresh. Under a null this far off, half the draws reject.
    hits, law = np.arange(300) % 4 == 0, stats.bernoulli(0.19)
    results = [extended_neyman_test(hits, law, rng=s) for s in range(20)]
    assert len({result.pvalue <= 0.05 for result in results}) == 2
    assert sum("hangs on the seed" in " ".join(result.cautions) for result in results) >= 15


def test_equal_values_with_a_law_each_are_drawn_apart_in_data_and_simulation_alike():
    law = stats.bernoulli(np.linspace(0.2, 0.4, 300))
    null, u = resolve(law.ppf(U), law), AR1(0.6).sample(300, rng=4)
    simulated = null.cells.spread(u[None].copy(), np.random.default_rng(1))[0]
    for hits, pit in ((law.ppf(U), null.pit), (law.ppf(u), simulated)):
        positions = (pit - law.cdf(hits - 1)) / law.pmf(hits)
        for group in (positions[hits == 0], positions[hits == 1]):
            assert np.sort(group * group.size).astype(int).tolist() == list(range(group.size))


def test_a_law_whose_cdf_is_missing_between_the_integers_is_tested_like_its_table():
    law = stats.hypergeom(50, 20, 10)
    table = stats.rv_discrete(values=(np.arange(11), law.pmf(np.arange(11))))
    found, expected = (marginal_test(law.ppf(U), null, **QUICK) for null in (law, table))
    assert found.pvalue == expected.pvalue
    assert_allclose(*(result.details["own_units"]["expected"] for result in (found, expected)))


def test_no_event_at_all_is_tested_like_any_other_outcome():
    # 250 trials give no hit with probability 0.78 at a chance of 0.001, and 4e-12 at 0.1.
    likely, unlikely = (
        marginal_test(np.zeros(250), stats.bernoulli(chance), **QUICK) for chance in (0.001, 0.1)
    )
    assert (likely.pvalue > 0.2, likely.cautions) == (True, ())
    assert unlikely.pvalue <= 0.05


def test_the_other_tests_take_counts_too():
    k = stats.nbinom(2, 0.3).ppf(AR1(0).sample(300, rng=1))
    assert neyman_test(k, "poisson", **QUICK).pvalue <= 0.01
    found = [
        extended_neyman_test(np.random.default_rng(s).poisson(1, 200), "poisson", rng=s).statistic
        for s in range(60)
    ]
    assert np.mean(found) == pytest.approx(4, abs=3.5 * np.sqrt(8 / 60))  # Chi-square(4).


def test_a_fit_that_leaves_nothing_to_test_is_refused_with_a_remedy():
    hits = U > 0.7
    with pytest.raises(InputError, match="nothing is left"):
        marginal_test(hits, "bernoulli")
    assert marginal_test(hits, fit(hits, "bernoulli", fixed={"p": 0.8}), **QUICK).pvalue <= 0.01


def test_seattles_rain_is_no_exponential_law_and_needs_no_caution_on_ties():
    rain = load_example("rain")
    assert (rain.size, int((rain == 0).sum()), rain.max()) == (1461, 838, 55.9)  # As in its source.
    result = marginal_test(rain, "zero-inflated-exponential", resolution=0.254, **QUICK)
    assert result.pvalue <= 0.01
    assert "ties" not in " ".join(result.cautions)
    assert result.cautions[0].endswith("Test one season at a time.")  # Rescaling moves the zeros.


def test_a_finding_on_the_spread_never_contradicts_the_variance_that_it_quotes():
    k = stats.binom(6, 0.5).ppf(U)
    k[100] = 60
    found = " ".join(marginal_test(k, stats.poisson(3), **QUICK).findings)
    assert k.var() > 3
    assert "Most counts lie closer together" in found
    assert "underdispersed" not in found


def test_overdispersed_counts_with_the_right_mean_are_not_called_too_low():
    k = np.random.default_rng(1).negative_binomial(0.5, 1 / 7, 1000)
    for law in (stats.poisson(k.mean()), stats.poisson(np.full(k.size, k.mean()))):
        found = " ".join(marginal_test(k, law, **QUICK).findings)
        assert "overdispersed" in found
        assert "too low" not in found


def test_odd_refitted_series_do_not_set_a_floor_under_the_pvalue_of_few_counts():
    k = stats.betabinom(7, 2, 3).ppf(U)  # Twice the binomial's variance.
    result = marginal_test(k, fit(k, "binomial", fixed={"n": 7}), memory="short", rng=1)
    assert result.pvalue == 0.001
    assert np.quantile(result.null_distribution, 0.99) < 4  # About 2 for a continuous law.
