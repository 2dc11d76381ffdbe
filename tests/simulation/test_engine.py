import tracemalloc
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import gofcore
from gofcore.alternatives import G2
from gofcore.processes import AR1
from gofcore.statistics import KolmogorovSmirnov, Neyman, PValueOf


def run(replications=3000, **options):
    return gofcore.simulate(Neyman(), AR1(0.3), 100, replications=replications, **options)


def test_a_seed_gives_the_same_numbers_on_any_number_of_threads():
    for workers in (1, 5):
        with ThreadPoolExecutor(workers) as executor:
            np.testing.assert_array_equal(run(rng=7, executor=executor), run(rng=7))
    np.testing.assert_array_equal(run(rng=np.random.default_rng(7)), run(rng=7))
    np.testing.assert_array_equal(run(777, rng=7), run(rng=7)[:777])
    assert np.unique(np.r_[run(rng=7), run(rng=8)]).size > 5900


def test_memory_does_not_hold_the_samples():
    run(10)
    tracemalloc.start()
    gofcore.simulate(Neyman(), AR1(0.3), 1000, replications=20_000, rng=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20_000 * 1000 * 8 / 2


def test_progress_ends_at_the_total():
    seen = []
    run(progress=lambda done, total: seen.append((done, total)))
    assert seen == sorted(seen)
    assert seen[-1] == (3000, 3000)


def test_a_scipy_distribution_serves_as_the_alternative():
    options = {"replications": 5000, "alternative": stats.expon(), "rng": 1}
    means = gofcore.simulate(lambda x: x.mean(axis=1), AR1(0), 100, **options)
    assert means.mean() == pytest.approx(1, abs=3 / np.sqrt(500_000))


def test_a_whole_test_rejects_the_same_samples_as_its_statistic():
    scipy_ks = PValueOf(stats.kstest, cdf="uniform")
    sizes = [
        gofcore.size(test, AR1(0.6), 50, replications=300, rng=1).value
        for test in (scipy_ks, KolmogorovSmirnov())
    ]
    assert sizes[0] == sizes[1] > 0.2


@pytest.mark.parametrize(
    "estimate",
    [
        lambda rng: gofcore.size(Neyman(), AR1(0.3), 20, replications=1000, rng=rng),
        lambda rng: gofcore.critical_value(Neyman(k=2), AR1(0.3), 30, replications=1000, rng=rng),
        lambda rng: gofcore.power(
            KolmogorovSmirnov(),
            AR1(0.3),
            30,
            alternative=G2(0.6, 1),
            size_corrected=True,
            replications=1000,
            rng=rng,
        ),
    ],
)
def test_the_stated_error_is_the_spread_over_repeated_runs(estimate):
    runs = [estimate(seed) for seed in range(150)]
    ratio = np.std([e.value for e in runs]) / np.mean([e.error for e in runs])
    assert ratio == pytest.approx(1, abs=3 / np.sqrt(2 * 150))


@pytest.mark.parametrize(
    ("statistic", "options", "message"),
    [
        (Neyman, {}, "statistic must be"),
        (np.mean, {}, "one value for each row"),
        (lambda x: x[:, 0] * np.nan, {}, "returned NaN"),
        (Neyman(), {"replications": 10**12}, "replications must"),
        (Neyman(), {"rng": -1}, "rng must"),
        (Neyman(), {"alternative": "g2"}, "alternative must"),
        (Neyman(), {"executor": 4}, "executor must"),
        (Neyman(q=60), {}, "q must be at most"),
    ],
)
def test_bad_input_is_named(statistic, options, message):
    with pytest.raises(gofcore.InputError, match=message):
        gofcore.simulate(statistic, AR1(0), 50, **{"replications": 10, **options})
