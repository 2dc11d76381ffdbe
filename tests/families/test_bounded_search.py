import runpy
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from gofcore import fit
from gofcore.families.names import find_family

R = np.random.default_rng
FREE = {"loc": None}
SWEEP = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "fits.py"))


@pytest.mark.parametrize("case", SWEEP["CASES"], ids=lambda case: case.label)
def test_fits_are_as_likely_as_scipys_and_the_truth(case):
    for n in (30, 100):
        found = SWEEP["sweep"](case, n, 1)
        assert (found.refused, found.unexplained) == (0, 0)


@pytest.mark.slow
@pytest.mark.parametrize("case", SWEEP["CASES"], ids=lambda case: case.label)
def test_standard_errors_match_the_spread_or_come_with_a_caution(case):
    assert all(0.5 < ratio < 2 for ratio in SWEEP["sweep"](case, 100, 40).ratios)


def test_an_unbounded_likelihood_gives_way_to_the_product_of_spacings():
    x = stats.pearson3(1.5, 100, 30).rvs(40, random_state=R(4))
    fitted = fit(x, "pearson3")

    def loss(point):  # The definition, with SciPy's cdf.
        spacings = np.diff(stats.pearson3.cdf(np.sort(x), *point), prepend=0, append=1)
        return -np.log(spacings.clip(1e-300)).sum()

    best = optimize.minimize(loss, [1.2, 100, 40], method="Nelder-Mead", options={"fatol": 1e-9})
    assert_allclose([fitted.params[k] for k in ("skew", "loc", "scale")], best.x, rtol=1e-3)
    assert (fitted.standard_errors, fitted.regular) == ({}, False)
    assert "spacings" in fitted.cautions[0]


def test_a_weibull_with_a_free_bound_finds_its_interior_maximum():
    x = stats.weibull_min(2, 100, 50).rvs(100, random_state=R(8))
    fitted = fit(x, "weibull", fixed=FREE)
    c, loc, scale = stats.weibull_min.fit(x, 2, loc=100, scale=50)  # Started at the truth.
    assert fitted.params == pytest.approx({"loc": loc, "scale": scale, "c": c}, rel=1e-3)
    assert fitted.loglik == pytest.approx(-433.52, abs=0.005)


@pytest.mark.parametrize("family", ["gamma", "lognormal", "weibull", "log-logistic"])
def test_a_bound_that_runs_away_is_flagged_and_the_advice_gives_a_proper_fit(family):
    x = 100 - R(1).gamma(3, 5, 200)
    fitted = fit(x, family, fixed=FREE)
    assert fitted.at_boundary
    assert "'pearson3'" in fitted.cautions[0]
    advised = fit(x, "pearson3")
    assert not advised.cautions
    assert advised.loglik > stats.gamma(3, scale=5).logpdf(100 - x).sum()


def test_peaks_far_above_the_held_bound_are_pointed_out_and_both_remedies_work():
    x = 30 + stats.genpareto(0.2, 0, 8).rvs(300, random_state=R(1))
    assert "far above the lower bound" in fit(x, "gpd").cautions[0]
    c = stats.genpareto.fit(x, floc=30)[0]
    assert fit(x, "gpd", fixed={"loc": 30}).params["c"] == pytest.approx(c, abs=1e-3)
    assert fit(x, "gpd", fixed=FREE).params["c"] == pytest.approx(
        c, abs=0.07
    )  # One standard error.


@pytest.mark.parametrize(
    ("law", "family", "fixed"),
    [
        (stats.genextreme(0.9, 50, 10), "gev", {"c": 0.9}),
        (stats.genextreme(-0.9, 50, 10), "gev", {"c": -0.9}),
        (stats.genpareto(-0.6, 0, 10), "gpd", {"c": -0.6}),
        (stats.pearson3(-1.9, 5, 2), "pearson3", {"skew": -1.9}),
        (stats.loguniform(2, 50), "loguniform", None),
        (stats.triang(0.3, 2, 5), "triang", None),
        (stats.truncexpon(2, 0, 5), "truncexpon", None),
        (stats.truncpareto(2, 5), "truncpareto", None),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_maximum_is_found_wherever_the_search_would_start(law, family, fixed):
    x = law.rvs(100, random_state=R(1))
    assert fit(x, family, fixed=fixed).loglik >= law.logpdf(x).sum()


def test_log_pearson_is_pearson_on_the_logarithms():
    logs = stats.pearson3(0.4, 5, 0.5).rvs(200, random_state=R(1))
    fitted, plain = fit(np.exp(logs), "Log-Pearson III"), fit(logs, "pearson3")
    assert fitted.params == pytest.approx(plain.params, rel=1e-4)
    assert fitted.loglik == pytest.approx(plain.loglik - logs.sum())
    assert fitted.ppf(0.99) == pytest.approx(np.exp(plain.ppf(0.99)), rel=1e-4)


def test_scipys_name_for_the_stable_law_takes_scipys_parameters():
    held = {"alpha": 1.3, "beta": 0.8, "loc": 1, "scale": 2}
    fitted, x = fit(np.arange(8), "levy_stable", fixed=held), np.array([-6.0, -2, 0, 9])
    assert_allclose(fitted.cdf(x), stats.levy_stable(**held).cdf(x), atol=1e-5)
    sample = stats.levy_stable(**held).rvs(500, random_state=R(1))
    assert fit(sample, "levy_stable").loglik == pytest.approx(fit(sample, "skew-stable").loglik)


@pytest.mark.parametrize("skew", [-2.5, -0.3, 0.02, 1.5])
@pytest.mark.parametrize("hook", ["logpdf", "cdf", "sf"])
def test_the_searchs_own_pearson_formulas_are_scipys(skew, hook):
    z = stats.pearson3.ppf([0.01, 0.3, 0.8, 0.999], skew)
    found = find_family("pearson3").raw(hook, z, (skew,))
    assert_allclose(found, getattr(stats.pearson3, hook)(z, skew), rtol=1e-7)


def test_no_short_sample_gives_a_free_bound_without_a_caution():
    # The third of these fits that look well determined have errors of a third of the spread.
    for seed in range(8):
        x = stats.weibull_min(4, 100, 30).rvs(30, random_state=R(seed))
        assert fit(x, "weibull", fixed=FREE).cautions
