import math

import numpy as np
import pytest
from scipy import special, stats

from gofcore import FitError, InputError, fit, marginal_test
from gofcore.calibration.nulls import resolve_null
from gofcore.calibration.reestimation import Reestimation
from gofcore.families.fitting import Fit
from gofcore.processes import AR1

U = AR1(0.4).sample(400, rng=7)
Z = special.ndtri(U)
QUICK = {"replications": 99, "rng": 1, "progress": False}


def resolve(x, dist, resolution=None):
    return resolve_null(x, dist, resolution, np.random.default_rng(1))


@pytest.mark.parametrize(
    "dist",
    [
        stats.norm(),
        stats.Normal(),
        stats.norm.cdf,
        lambda x: math.erfc(-x / math.sqrt(2)) / 2,
        fit(Z, "normal", fixed={"loc": 0, "scale": 1}),
    ],
    ids=["frozen", "new style", "method", "scalar function", "fixed fit"],
)
def test_every_way_to_specify_a_null_gives_its_pit(dist):
    null = resolve(Z, dist)
    np.testing.assert_allclose(null.pit, U, atol=1e-12)
    assert (null.fit, null.cautions) == (None, ())
    assert "estimated" not in null.words


@pytest.mark.parametrize(
    ("dist", "message"),
    [
        (stats.norm, "without parameters"),
        (stats.Normal, "is the class"),
        (stats.poisson(2), "law of counts.*position 0"),
        (stats.poisson(2).cdf, "law of counts"),
        (stats.norm.pdf, "is a pdf"),
        (stats.norm.sf, "not a cdf"),
        (lambda x: stats.norm.sf(x), "decreases"),
        (stats.norm(0, -1), "out of range"),
        (np.tanh, r"a cdf lies in \[0, 1\]"),
        (lambda x: 0.5, "one probability for each value"),
        (stats.t.cdf, "could not be evaluated"),
        (3, "must be None"),
        ("nromal", "did you mean 'normal'"),
    ],
)
def test_what_is_no_law_for_the_values_is_refused(dist, message):
    with pytest.raises(InputError, match=message):
        resolve(Z, dist)


def test_a_value_outside_the_support_is_pointed_out():
    x = stats.expon.ppf(U)
    x[17] = -1
    x[18] = 1000
    assert np.flatnonzero(resolve(x, stats.expon()).impossible).tolist() == [17]


@pytest.mark.parametrize("family", ["normal", "t"])
def test_location_and_scale_do_not_matter(family):
    x = stats.t(8).ppf(U)
    plain, shifted, scaled = (marginal_test(y, family, **QUICK) for y in (x, x + 1e9, x * 1e-6))
    assert plain.pvalue == shifted.pvalue == scaled.pvalue
    assert shifted.statistic == pytest.approx(plain.statistic, abs=1e-3)


@pytest.mark.parametrize(
    ("family", "law"),
    [
        ("normal", stats.norm()),
        ("lognormal", stats.lognorm(0.5)),
        ("logistic", stats.logistic()),
        ("gamma", stats.gamma(2)),
        ("t", stats.t(4)),
        ("uniform", stats.uniform()),
    ],
)
def test_reestimation_gives_the_pit_of_a_real_refit(family, law):
    null = resolve(law.ppf(U), family)
    fitted = null.fit
    paths = special.ndtri(AR1(0.6).sample(400, replications=8, rng=2))
    unfitted = special.ndtr(paths)
    exact = np.array([fitted.refit(x).cdf(x) for x in fitted.ppf(unfitted)])
    pits, failures = Reestimation.of(null).apply(paths, np.random.default_rng(1))
    assert failures == 0
    assert np.abs(pits - exact).mean() < 0.1 * np.abs(unfitted - exact).mean()


@pytest.mark.parametrize("every", [2, 20])
def test_failed_refits_are_reported(monkeypatch, every):
    refit, turns = Fit.refit, iter(range(10_000))

    def failing(self, x):
        if not next(turns) % every:
            raise FitError("No maximum.")
        return refit(self, x)

    monkeypatch.setattr(Fit, "refit", failing)
    if every == 2:
        with pytest.raises(FitError, match="could not be fitted"):
            marginal_test(U, "uniform", **QUICK)
    else:
        assert "5 simulated series" in marginal_test(U, "uniform", **QUICK).cautions[-1]


@pytest.mark.parametrize(
    ("law", "dist", "step"),
    [
        (stats.uniform(), None, 0.2),
        (stats.norm(), stats.norm(), 1),
        (stats.norm(), "normal", 1),
        (stats.gamma(2), "gamma", 1),
    ],
)
def test_a_stated_resolution_makes_the_pit_of_rounded_values_uniform(law, dist, step):
    rounded = step * np.round(law.rvs(3000, random_state=1) / step)
    null = resolve(rounded, dist, step)
    assert stats.kstest(null.pit, "uniform").pvalue > 0.001
    assert null.cautions == ()


def test_a_stated_resolution_does_not_hide_a_wrong_null():
    rounded = np.round(stats.gamma(2, scale=2).ppf(U))
    assert marginal_test(rounded, "normal", resolution=1, **QUICK).pvalue == 0.01


def test_a_missing_or_wrong_resolution_is_pointed_out():
    assert "state their `resolution`" in resolve(Z.round(), "normal").cautions[0]
    assert "too fine" in resolve(Z.round(), "normal", 0.01).cautions[0]
    with pytest.raises(InputError, match="not rounded that coarsely"):
        resolve(Z.round(2), "normal", 1)
    with pytest.raises(InputError, match="resolution must be"):
        resolve(Z, "normal", 0)
