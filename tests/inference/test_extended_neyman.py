import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

import gofcore
from gofcore import InputError, extended_neyman_table, extended_neyman_test, fit
from gofcore.families.fitting import FAMILIES
from gofcore.inference.extended_neyman import independence_cautions

X = 0.6 + 3 * stats.t(5).rvs(480, random_state=3)


def by_definition(x, law, theta, perturbations, knots):
    """The paper's Section 3, with SciPy's distribution and adaptive quadrature."""
    steps = 1e-5 * np.eye(len(theta))

    def products(u):
        at = law.ppf(u, *theta)
        scores = (law.logpdf(at, *(theta + steps).T) - law.logpdf(at, *(theta - steps).T)) / 2e-5
        both = np.append(scores, perturbations(u))
        return np.outer(both, both)

    information = integrate.quad_vec(products, 1e-11, 1 - 1e-11, epsrel=1e-6, points=knots)[0]
    score = np.append(0 * theta, np.sum([perturbations(u) for u in law.cdf(x, *theta)], axis=0))
    return score @ np.linalg.solve(information, score) / x.size


def monomials(u):
    return [u**j - 1 / (j + 1) for j in range(1, 5)]


def truncated_cubics(u):
    return [*monomials(u)[:3], max(u - 0.5, 0) ** 3 - 0.5**4 / 4]


def cells(u):
    return [(u < edge) - edge for edge in (0.2, 0.4, 0.6, 0.8)]


@pytest.mark.parametrize(
    ("family", "law", "basis", "perturbations", "knots"),
    [
        ("t", stats.t, "legendre", monomials, []),
        ("ged", stats.gennorm, "cubic", truncated_cubics, [0.5]),
        ("gumbel", stats.gumbel_r, "step", cells, [0.2, 0.4, 0.6, 0.8]),
    ],
)
def test_statistic_matches_the_definition(family, law, basis, perturbations, knots):
    result = extended_neyman_test(X, family, basis=basis)
    loc, scale, *shapes = result.fit.params.values()
    expected = by_definition(X, law, np.array([*shapes, loc, scale]), perturbations, knots)
    assert result.statistic == pytest.approx(expected, rel=1e-4)
    assert result.pvalue == pytest.approx(stats.chi2.sf(expected, 4), rel=1e-2)


@pytest.mark.parametrize("family", [*FAMILIES, "logistic"])
def test_units_and_mirror_do_not_matter(family):
    results = [extended_neyman_test(x, family) for x in (X, X + 1e9, X * 1e-6, -X)]
    figures = [[r.pvalue, *np.abs(list(r.fit.params.values())[2:])] for r in results]
    assert_allclose(figures[1:], [figures[0]] * 3, rtol=5e-5)


def test_units_do_not_matter_where_the_density_has_a_cusp():
    samples = np.random.default_rng(1).laplace(size=(10, 101))
    pvalues = [[extended_neyman_test(y, "ged").pvalue for y in (x, x + 1e9)] for x in samples]
    assert_allclose(*np.transpose(pvalues), atol=5e-5)


def test_known_parameters_in_three_ways():
    law = stats.t(5, 0.6, 3)
    held = fit(X, "t", fixed={"loc": 0.6, "scale": 3, "df": 5})
    expected = stats.chisquare(np.histogram(law.cdf(X), np.linspace(0, 1, 11))[0])
    for x, family in ((X, law), (X, held), (law.cdf(X), None)):
        result = extended_neyman_test(x, family, m=9, basis="step")
        assert (result.statistic, result.pvalue) == pytest.approx(tuple(expected))
        assert "known parameters" in result.method
        assert "estimated" not in result.null


def test_uncorrected_statistic_treats_the_fit_as_known():
    result, plain = extended_neyman_test(X, "t"), extended_neyman_test(X, "t", corrected=False)
    assert plain.statistic == pytest.approx(extended_neyman_test(X, result.fit.cdf).statistic)
    assert plain.statistic == pytest.approx(result.details["uncorrected_statistic"])
    assert plain.statistic < result.statistic
    assert (result.cautions, len(plain.cautions)) == ((), 1)


@pytest.mark.parametrize("family", ["t", "stable", "skew-stable", "mixture"])
def test_fit_on_the_boundary_is_tested_as_normal(family):
    x = stats.truncnorm(-2, 2).rvs(300, random_state=1)
    result = extended_neyman_test(x, family)
    assert result.statistic == pytest.approx(extended_neyman_test(x, "normal").statistic)
    assert "boundary" in result.cautions[0]
    json.dumps(result.to_dict(), allow_nan=False)


def test_component_that_the_fit_uses_up_costs_a_degree_of_freedom():
    # The logistic law's location score is 2 F - 1, the first Legendre polynomial.
    assert extended_neyman_test(X, "logistic").details["degrees_of_freedom"] == 3
    assert np.isnan(extended_neyman_table(X, "logistic", m=2).loc[1, ("pvalue", "legendre")])
    with pytest.raises(InputError, match="larger m"):
        extended_neyman_test(X, "logistic", m=1)


def test_fit_that_is_not_regular_is_bootstrapped():
    true, false = (
        extended_neyman_test(x, "uniform", replications=99, rng=1)
        for x in (np.random.default_rng(1).random(100), X)
    )
    assert "bootstrap" in true.method
    assert (true.null_distribution.size, false.pvalue) == (99, 0.01)
    assert true.pvalue > 0.05


def test_table_holds_the_single_tests():
    table = extended_neyman_table(X, "ged")
    assert table["statistic"].count().sum() == 57  # As in the paper's Table 8.
    for basis, m in (("step", 7), ("quadratic", 2), ("cubic", 12)):
        result = extended_neyman_test(X, "ged", m=m, basis=basis)
        found = table.xs(basis, axis=1, level="basis").loc[m]
        assert_allclose(found, [result.statistic, result.pvalue], rtol=1e-5)


@pytest.mark.parametrize(
    ("process", "sign"),
    [
        (gofcore.processes.AR1(0.3), "autocorrelation"),
        (gofcore.processes.GARCH(omega=0.1, alpha=0.2, beta=0.7), "volatility clustering"),
    ],
)
def test_dependence_points_to_marginal_test(process, sign):
    caution = extended_neyman_test(process.sample(1000, uniform=False, rng=1), "t").cautions[0]
    assert sign in caution
    assert "marginal_test" in caution


def test_independent_series_are_seldom_called_dependent():
    samples = np.random.default_rng(1).standard_t(2, (400, 200))
    flagged = np.mean([bool(independence_cautions(x)) for x in samples])
    assert flagged < 0.02 + 3 * np.sqrt(0.02 * 0.98 / 400)


def test_ties_and_short_series_are_cautioned():
    (ties,) = extended_neyman_test(X.round(), "t").cautions
    assert "heavy ties" in ties
    assert "resolution" not in ties
    assert "few for m = 20" in extended_neyman_test(X[:40], "normal", m=20).cautions[-1]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"m": 21}, "from 1 to 20"),
        ({"m": 2, "basis": "cubic"}, "cubic basis, must be a whole number from 3"),
        ({"basis": "cosine"}, "basis must be one of"),
        ({"corrected": "no"}, "True or False"),
        ({"family": 3}, "^family must be"),
        ({"family": None}, r"outside \[0, 1\]"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        extended_neyman_test(X, **{"family": "t", **options})
