import numpy as np
import pytest
from scipy import special

import gofcore
from gofcore.processes import AR1
from gofcore.statistics import Neyman
from gofcore.statistics.neyman import NeymanParts


def by_definition(u, d, q, rule, basis):
    """Equations 1, 4, 8, 9, 12 and 13 of Munk et al., and their Remark 2 for the cosines."""
    n = len(u)

    def phi(j):
        if basis == "cosine":
            return np.sqrt(2) * np.cos(j * np.pi * u)
        return np.sqrt(2 * j + 1) * special.eval_sh_legendre(j, u)

    g = phi(1) - phi(1).mean()
    gamma = [sum(g[t] * g[t + h] for t in range(n - h)) / (n - h) for h in range(q + 1)]
    scale = gamma[0] + 2 * sum(gamma[1:])
    r = np.cumsum([phi(j).sum() ** 2 / n for j in range(1, d + 1)])
    scores = [(r[k] if rule == "smod" else r[k] / scale) - (k + 1) * np.log(n) for k in range(d)]
    order = scores.index(max(scores)) + 1
    return r[order - 1] / scale, order


@pytest.mark.parametrize("basis", ["legendre", "cosine"])
@pytest.mark.parametrize("rule", ["smod", "smod2"])
@pytest.mark.parametrize(("n", "d", "q"), [(60, 10, 3), (60, 1, 0), (1500, 30, 70)])
def test_equals_the_definition_with_ties_and_values_on_the_edges(n, d, q, rule, basis):
    u = AR1(0.7).sample(n, rng=1)
    samples = np.array([u, u.round(1), gofcore.alternatives.G2(0.9, 5).ppf(u)])
    samples[:, :4] = 0, 0, 1, 1
    expected, orders = zip(*(by_definition(x, d, q, rule, basis) for x in samples), strict=True)
    values = Neyman(d, q, rule, basis=basis).evaluate(samples)
    np.testing.assert_allclose(values.statistic, expected, rtol=1e-9)
    assert values.order.tolist() == list(orders)


def test_a_variance_that_is_not_positive_gives_zero():
    values = Neyman(q=1).evaluate(np.array([[0.1, 0.5] * 10, [0.3] * 20]))
    assert values.statistic.tolist() == [0, 0]
    assert not values.positive.any()


def test_the_automatic_lag_finds_the_order_of_a_moving_average():
    samples = gofcore.processes.ARMA(ma=(1, 1, 1)).sample(5000, replications=50, rng=1)
    assert np.median(Neyman(q="auto").evaluate(samples).q) == 3


@pytest.mark.parametrize("options", [{"d": 4, "q": 5}, {"k": 3, "sigma2": 0.2}, {"q": "auto"}])
def test_stored_parts_give_the_same_statistic(options):
    samples, parts = AR1(0.4).sample(80, replications=30, rng=1), NeymanParts(20, 40)
    statistic = Neyman(**options)
    assert parts.evaluate(statistic, parts(samples), 80).statistic == pytest.approx(
        statistic(samples)
    )


def test_fixed_k_follows_its_weighted_chi_square_limit():
    process = AR1(-0.6)
    statistic = Neyman(k=4, sigma2=process.long_run_variance())
    values = gofcore.simulate(statistic, process, 1000, replications=10_000, rng=1)
    rejected = np.mean(values > statistic.limit(process).isf(0.05))
    assert rejected == pytest.approx(0.05, abs=3 * np.sqrt(0.0475 / 10_000))


def test_the_projection_estimate_has_the_sample_moments():
    # By definition the projection reproduces the first k moments of the sample.
    u = AR1(0.3).sample(40, rng=1) ** 2
    nodes, weights = special.roots_sh_legendre(10)
    density = gofcore.projection_density(u, 4)
    for power in range(5):
        assert weights @ (density(nodes) * nodes**power) == pytest.approx(np.mean(u**power))
    assert density(1.5) == 0
    assert gofcore.projection_density(u, 0)(0.3) == 1


@pytest.mark.parametrize(
    "options", [{"d": 0}, {"q": -1}, {"q": "best"}, {"k": 2.5}, {"rule": "aic"}, {"sigma2": 0}]
)
def test_an_option_out_of_range_is_named(options):
    with pytest.raises(gofcore.InputError, match=f"^{next(iter(options))} "):
        Neyman(**options)
