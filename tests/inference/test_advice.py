"""Each message that offers a remedy is provoked, the remedy followed, and the answer checked."""

import re

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import gofcore
from gofcore import InputError, fit, marginal_test, martingale_test
from gofcore.families.names import find_family
from gofcore.inference.marginal import marginal_pvalue

R = np.random.default_rng
QUICK = {"replications": 99, "rng": 1, "progress": False}
Z = R(1).standard_normal(300)


def cautions(result):
    return " ".join(result.cautions)


def holds(pvalues):
    """No more true nulls are rejected than a 5% test would reject once in a thousand runs."""
    return sum(p <= 0.05 for p in pvalues) <= stats.binom.isf(0.001, len(pvalues), 0.05)


def true_nulls_hold(make, dist, **options):
    seeds = range(20)
    return holds(
        [marginal_pvalue(make(R(s)), dist, replications=19, rng=s, **options) for s in seeds]
    )


def test_rare_hits_are_sent_to_tests_that_hold():
    samples = [(R(s).random(1000) < 0.01) - 0.01 for s in range(40)]
    with pytest.raises(InputError, match=r"kind='cvm'.*risk_backtest"):
        martingale_test(samples[0])
    forced = cautions(martingale_test(samples[0], m=2))
    assert "risk_backtest" in forced
    assert "holds" not in forced
    assert holds([martingale_test(y, kind="cvm", **QUICK).pvalue for y in samples])


def test_skewed_martingale_differences_are_cautioned_and_the_remedy_holds():
    samples = [R(s).lognormal(0, 1, 250) - np.exp(0.5) for s in range(60)]
    assert holds(
        [1 if "skewed" in cautions(r) else r.pvalue for r in map(martingale_test, samples)]
    )
    assert holds([martingale_test(y, kind="cvm", **QUICK).pvalue for y in samples])
    assert "skewed" not in cautions(martingale_test(Z))


@pytest.mark.parametrize("resolution", [None, 0.1])
def test_ensemble_ranks_are_told_from_rounded_pits(resolution):
    found = cautions(marginal_test(R(1).integers(0, 11, 1000) / 10, resolution=resolution, **QUICK))
    assert "Ensemble" in found
    assert "randint(0, 11)" in found
    assert true_nulls_hold(lambda rng: rng.integers(0, 11, 300), stats.randint(0, 11))
    rounded = marginal_test(R(1).random(1000).round(1), resolution=resolution, **QUICK)
    assert "Ensemble" not in cautions(rounded)


def test_zeros_are_sent_to_a_family_that_has_them():
    x = R(17).gamma(2, 20, 360) * (R(18).random(360) > 0.15)
    with pytest.raises(InputError, match=r"54 zero.*'zero-inflated-gamma'"):
        fit(x, "gamma")
    assert "zero-inflated-gamma" in cautions(marginal_test(x, "exponential", **QUICK))
    fitted = fit(x, "zero-inflated-gamma")
    for name, true in {"a": 2, "scale": 20, "zero_weight": 0.15}.items():
        assert fitted.params[name] == pytest.approx(true, abs=3 * fitted.standard_errors[name])


def test_zeros_from_rounding_and_whole_numbers_have_remedies_that_hold():
    with pytest.raises(InputError, match="resolution"):
        fit(R(1).gamma(1.2, 3, 300).round(), "gamma")
    assert true_nulls_hold(lambda rng: rng.gamma(1.2, 3, 300).round(), "gamma", resolution=1)
    assert "dist='poisson'" in cautions(marginal_test(R(1).poisson(3, 300), "normal", **QUICK))
    assert true_nulls_hold(lambda rng: rng.poisson(3, 300), "poisson")


def test_values_below_a_held_bound_are_fitted_once_it_is_freed():
    law = stats.gamma(0.7, -5, 2)
    x = law.rvs(400, random_state=R(1))
    with pytest.raises(InputError, match=re.escape("fixed={'loc': None}")):
        fit(x, "gamma")
    assert fit(x, "gamma", fixed={"loc": None}).ppf(0.9) == pytest.approx(law.ppf(0.9), abs=0.8)


def test_angles_are_centred_before_they_are_fitted():
    x = R(1).vonmises(2.5, 2, 300)
    with pytest.raises(InputError, match="Centre the angles"):
        fit(x, "vonmises")
    centred = np.angle(np.exp(1j * (x - stats.circmean(x))))
    kappa = fit(centred, "vonmises_line", fixed={"loc": 0, "scale": 1}).params["kappa"]
    assert kappa == pytest.approx(stats.vonmises.fit(x, fscale=1)[0], rel=1e-3)


@pytest.mark.parametrize("limits", [(-0.5, None), (None, 1.0)])
def test_the_cdf_offered_for_censored_values_holds(limits):
    found = cautions(marginal_test(Z.clip(*limits), stats.norm(), **QUICK))
    cdf = eval(re.search(r"lambda .*\)\)", found)[0], {"np": np, "law": stats.norm()})
    assert true_nulls_hold(lambda rng: rng.standard_normal(200).clip(*limits), cdf)


@pytest.mark.parametrize(
    ("x", "hint", "mended"),
    [
        (100 * stats.norm.cdf(Z), "divide them by 100", lambda x: x / 100),
        (np.ma.masked_less(np.r_[stats.norm.cdf(Z), -999], 0), ".compressed()", np.ma.compressed),
        (
            np.r_[stats.norm.cdf(Z), np.nan],
            "pandas.Series(x).dropna()",
            lambda x: pd.Series(x).dropna(),
        ),
        (
            pd.Series(pd.to_timedelta(stats.norm.cdf(Z), "s")),
            "x / np.timedelta64(1, 's')",
            lambda x: x / np.timedelta64(1, "s"),
        ),
    ],
    ids=["percent", "masked", "missing", "durations"],
)
def test_the_hint_fits_the_input(x, hint, mended):
    with pytest.raises(InputError, match=re.escape(hint)):
        marginal_test(x)
    np.testing.assert_allclose(marginal_test(mended(x), **QUICK).pit, stats.norm.cdf(Z), atol=1e-6)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("gauss", "normal"),
        ("lnorm", "lognorm"),
        ("chisq", "chi2"),
        ("log-pearson3", "log-pearson3"),
        ("Negative Binomial", "negative-binomial"),
        ("zero_inflated_lnorm", "zero-inflated-lognormal"),
    ],
)
def test_everyday_names(typed, meant):
    assert find_family(typed).name == meant


@pytest.mark.parametrize("typed", ["pearson5", "lgamma", "gauss2", "logt", "hypergeom"])
def test_no_guess_at_another_law(typed):
    with pytest.raises(InputError) as refusal:
        gofcore.fit(Z, typed)
    assert "did you mean" not in str(refusal.value)


@pytest.mark.parametrize(("plus", "divisor"), [(0, 11), (1, 11), (1, 12)])
def test_ranks_are_known_however_they_were_divided(plus, divisor):
    pits = (R(1).integers(0, 11, 500) + plus) / divisor
    for resolution in (None, 1 / divisor):
        assert "randint(0, 11)" in cautions(marginal_test(pits, resolution=resolution, **QUICK))
    with pytest.raises(InputError, match=re.escape("randint(0, 11)")):
        marginal_test(R(1).integers(0, 11, 500))


def test_rounded_pits_that_could_be_ranks_are_always_offered_their_resolution():
    for seed in range(10):
        found = marginal_test(R(seed).random(200).round(2), **QUICK)
        assert "state their `resolution`" in cautions(found)
    assert "Ensemble" not in cautions(marginal_test(R(1).beta(9, 9, 500).round(1), **QUICK))


@pytest.mark.parametrize("family", ["gpd", "gev", "pearson3"])
def test_a_density_that_collapses_on_the_zeros_is_refused(family):
    with pytest.raises(gofcore.FitError, match=r"equal to 0.*'zero-inflated-gamma'"):
        fit(gofcore.load_example("rain")[:300], family)


def test_a_fit_names_the_pile_that_distorts_it():
    x = R(17).gamma(2, 20, 360) * (R(18).random(360) > 0.15)
    assert "54 zeros" in cautions(fit(x, "gamma", fixed={"loc": None}))
    censored = np.exp(Z).clip(0.5)
    (caution,) = fit(censored, "lognormal").cautions
    assert "censored at 0.5" in caution
    data = stats.CensoredData.left_censored(censored, censored == 0.5)
    assert stats.lognorm.fit(data, floc=0)[0] == pytest.approx(Z.std(), abs=0.1)


def test_percentages_get_a_beta_law_once_their_range_is_given():
    shares = R(1).beta(2, 3, 200)
    with pytest.raises(InputError, match=re.escape("fixed={'scale': 100}")):
        fit(100 * shares, "beta")
    found = fit(100 * shares, "beta", fixed={"scale": 100}).params["a"]
    assert found == pytest.approx(stats.beta.fit(shares, floc=0, fscale=1)[0], rel=1e-4)


def test_a_season_removed_as_advised_leaves_a_law_that_holds():
    angles = 2 * np.pi * np.arange(260) / 52
    waves = np.column_stack([wave(k * angles) for k in (0, 1, 2) for wave in (np.sin, np.cos)])

    def seasonal(rng):
        return gofcore.processes.AR1(0.5).sample(260, uniform=False, rng=rng) + 2 * np.sin(angles)

    def adjusted(rng):
        y = seasonal(rng)
        return y - waves @ np.linalg.lstsq(waves, y, rcond=None)[0]

    assert "sines and cosines" in cautions(marginal_test(seasonal(R(1)), "normal", **QUICK))
    assert true_nulls_hold(adjusted, "normal")


@pytest.mark.parametrize(("law", "offered"), [(stats.poisson, True), (stats.zipf, False)])
def test_only_a_family_that_can_be_fitted_is_offered_by_name(law, offered):
    with pytest.raises(InputError, match="without parameters") as refusal:
        marginal_test(R(1).poisson(3, 50), law)
    assert ("pass the name" in str(refusal.value)) == offered
