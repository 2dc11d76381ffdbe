import json
import math

import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import gofcore
from gofcore import InputError, marginal_test
from gofcore.alternatives import G1, G2
from gofcore.inference.marginal import marginal_pvalue
from gofcore.numerics.bases import components
from gofcore.processes import AR1, CALIBRATION
from gofcore.simulation import workers
from gofcore.statistics import Knueppel, PValueOf
from gofcore.statistics.mixture import _SIGNAL, ESTIMATED, GIVEN, evidence

U = AR1(0.4).sample(600, rng=7)
Z = special.ndtri(U)
QUICK = {"replications": 199, "rng": 1, "progress": False}


def assert_holds_its_level(process, n, samples, **options):
    test = PValueOf(marginal_pvalue, replications=59, uniform="dist" not in options, **options)
    size = gofcore.size(test, process, n, replications=samples, rng=1).value
    # Three standard errors beyond either end of the target, each at its own rate.
    low, high = (3 * math.sqrt(rate * (1 - rate) / samples) for rate in (0.025, 0.075))
    assert 0 < 0.025 - low < size < 0.075 + high


@pytest.mark.parametrize("name", ["AR(1) 0.9", "stochastic volatility"])
def test_it_holds_its_level_where_ks_fails(name):
    assert_holds_its_level(CALIBRATION[name], 500, 800)


@pytest.mark.slow
@pytest.mark.parametrize("name", CALIBRATION)
def test_it_holds_its_level_on_every_process(name):
    assert_holds_its_level(CALIBRATION[name], 500, 4000)


@pytest.mark.slow
@pytest.mark.parametrize("family", ["normal", "t"])
def test_it_holds_its_level_with_estimated_parameters(family):
    assert_holds_its_level(AR1(0.6), 500, 2000, dist=family)


@pytest.mark.slow
@pytest.mark.parametrize("n", [50, 100])
@pytest.mark.parametrize("law", [G2(0.4, 1), G2(0.5, 2), G2(0.7, 4), G2(0.7, 6)])
def test_it_is_as_powerful_as_knueppels_test(law, n):
    ours, theirs = (
        gofcore.power(test, AR1(0.3), n, alternative=law, replications=2000, rng=1)
        for test in (PValueOf(marginal_pvalue, replications=199), Knueppel())
    )
    assert ours.value > theirs.value - 3 * math.hypot(ours.error, theirs.error)


@pytest.mark.parametrize("prior", [GIVEN, ESTIMATED])
def test_the_statistic_is_the_log_bayes_factor_of_its_definition(prior):
    raw = np.random.default_rng(1).standard_normal((200, 10)).cumsum(axis=1)
    q, r = np.linalg.qr(raw)  # Gram-Schmidt, up to signs.
    w = q * np.sign(np.diag(r)) * math.sqrt(200)
    ratio = stats.norm(prior.lean * np.eye(10)[1], math.sqrt(1 + _SIGNAL)).pdf(w) / stats.norm.pdf(
        w
    )
    expected = np.log(1 - prior.active + prior.active * ratio).sum(axis=1)
    np.testing.assert_allclose(evidence(raw, prior), expected, atol=1e-7)


def test_the_pvalue_is_the_rank_among_the_simulated_statistics():
    result = marginal_test(U, **QUICK)
    assert result.pvalue == (1 + (result.null_distribution >= result.statistic).sum()) / 200
    assert result.pvalue == marginal_pvalue(U, replications=199, rng=1)
    assert np.sign(result.components[0]) == np.sign(components(U[None], 1)[0, 0])
    assert marginal_test(U**4, **QUICK).pvalue == 1 / 200
    json.dumps(result.to_dict(), allow_nan=False)


def test_stopping_early_keeps_rejections_that_rest_on_a_late_component():
    samples = G2(0.7, 6).ppf(AR1(0.3).sample(100, replications=100, rng=1))
    early, whole = (
        np.array([marginal_pvalue(u, replications=99, rng=1, stop_early=stop) for u in samples])
        for stop in (True, False)
    )
    assert (whole <= 0.05).sum() > 20
    assert ((whole <= 0.05) & (early > 0.05)).sum() <= 1  # At 1 in 1,000, two would be rare.


def test_the_same_seed_gives_the_same_numbers_on_any_number_of_threads(monkeypatch):
    def run(cores, rng=1):
        monkeypatch.setattr(workers, "core_count", lambda: cores)
        return marginal_test(U, rng=rng, progress=False).to_dict()

    assert run(1) == run(4)
    assert run(1) != run(1, rng=2)


def test_progress_counts_up_to_the_replications():
    calls = []
    marginal_test(U, rng=1, progress=lambda done, total: calls.append((done, total)))
    assert len(calls) > 1
    assert calls == sorted(calls)
    assert calls[-1] == (999, 999)


@pytest.mark.parametrize("form", [list, pd.Series, pd.DataFrame])
def test_every_container_gives_the_same_result(form):
    assert marginal_test(form(U), **QUICK).statistic == marginal_test(U, **QUICK).statistic


@pytest.mark.parametrize(
    ("x", "dist", "words"),
    [
        (Z + 0.6, stats.norm(), "shifted up"),
        (Z - 3, stats.norm(), "shifted down"),
        (Z * 1.5, stats.norm(), "too wide"),
        (Z * 0.6, stats.norm(), "too narrow"),
        (stats.gamma(3).ppf(U), "normal", "skewed to the right"),
        (-stats.gamma(3).ppf(U), "normal", "skewed to the left"),
        (stats.laplace.ppf(U), "normal", "tails too heavy"),
        (U, "normal", "tails too light"),
        (G1((0,) * 7 + (0.4,)).ppf(U), None, "tails (component 8"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_the_first_finding_names_the_departure(x, dist, words):
    assert words in marginal_test(x, dist, **QUICK).findings[0]


def test_findings_come_only_with_a_rejection():
    for u in AR1(0.3).sample(100, replications=20, rng=1):
        result = marginal_test(u, **QUICK)
        assert bool(result.findings) == (result.pvalue <= 0.05)


def test_the_bands_hold_whole_curves_under_dependence():
    samples = AR1(0.7).sample(300, replications=200, rng=1)
    results = [marginal_test(u, **{**QUICK, "rng": at}) for at, u in enumerate(samples)]
    for bands in ([r.histogram for r in results], [r.ecdf for r in results]):
        inside = [((b.lower <= b.observed) & (b.observed <= b.upper)).all() for b in bands]
        assert np.mean(inside) == pytest.approx(0.95, abs=3 * math.sqrt(0.95 * 0.05 / 200))
    histogram, ecdf = results[0].histogram, results[0].ecdf
    density, _ = np.histogram(samples[0], histogram.x.size, (0, 1), density=True)
    np.testing.assert_allclose(histogram.observed, density)
    np.testing.assert_allclose(ecdf.observed, stats.ecdf(samples[0]).cdf.evaluate(ecdf.x))


@pytest.mark.parametrize(
    "u",
    [np.linspace(0, 1, 8), np.linspace(0, 1, 500), np.tile([0.0, 1], 50), np.r_[np.zeros(99), 1]],
)
def test_degenerate_series_get_a_pvalue_and_a_caution(u):
    result = marginal_test(u, replications=19, rng=1)
    assert 0 < result.pvalue <= 1
    assert result.cautions


@pytest.mark.parametrize(
    ("x", "options", "message"),
    [
        (Z, {}, r"outside \[0, 1\]"),
        (np.r_[U, np.nan], {}, "1 missing value.*position 600"),
        (U[:5], {}, "too short"),
        (U, {"replications": 5}, "replications must be"),
        (np.tile(U, 20), {"replications": 10**6}, "n times replications"),
        (U, {"rng": "seed"}, "rng must be"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_input_is_refused(x, options, message):
    with pytest.raises(InputError, match=message):
        marginal_test(x, **options)
