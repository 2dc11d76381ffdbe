import os
import subprocess
import sys
import threading
from functools import cache, partial, update_wrapper

import numpy as np
import pytest
from scipy import stats

import gofcore
from gofcore.processes import AR1, SignAR, ThresholdAR
from gofcore.simulation.studies.fingerprint import fingerprint
from gofcore.statistics import Neyman, PValueOf

SCRIPT = """
import dataclasses, functools, numba, numpy as np, gofcore
from scipy import stats
from gofcore.simulation.studies.fingerprint import fingerprint

@dataclasses.dataclass(frozen=True)
class Mine(gofcore.statistics.Statistic):
    power: int = 2
    def __call__(self, samples): return helper(samples) ** self.power
    def critical_value(self, n, level): return CUT_OFF

class Plain:
    def __init__(self): self.names = {"a", "b", "c"}
    def ppf(self, u): return u

@numba.njit
def helper(samples): return samples[:, 0] + 1

CUT_OFF = 3
settings = [
    Mine(), Plain(), Plain().ppf, lambda u: np.sort(u) in {"x", "y"}, stats.beta(2, 3),
    functools.partial(np.mean, axis=1), gofcore.alternatives.G1((0.3,)), np.sqrt,
    gofcore.statistics.PValueOf(stats.kstest, cdf=stats.uniform.cdf),
    gofcore.statistics.PValueOf(gofcore.marginal_test, dist=stats.Normal(mu=1.0, sigma=2.0)),
]
print(*map(fingerprint, settings))
"""


def in_a_new_process(script, hash_seed):
    environment = {**os.environ, "PYTHONHASHSEED": hash_seed}
    command = [sys.executable, "-c", script]
    return subprocess.check_output(command, env=environment, text=True).split()


def mine(source):
    namespace = {"__name__": "__main__"}
    exec(source, namespace)
    return fingerprint(namespace["setting"])


@pytest.mark.slow
def test_another_process_agrees_even_when_the_lines_have_moved():
    first = in_a_new_process(SCRIPT, "1")
    assert first == in_a_new_process("\n\n" + SCRIPT, "2")
    assert len(set(first)) == 10


def test_settings_that_look_alike_are_told_apart():
    def scaled(factor):
        return lambda u: factor * u

    long = np.zeros(5000)
    settings = [
        *(scaled(1), scaled(2), lambda u: u.min(), lambda u: u.max()),
        *(PValueOf(lambda u: 0.1), PValueOf(lambda u: 0.2)),
        *(partial(np.dot, long), partial(np.dot, np.where(np.arange(5000) == 2500, 1e-300, long))),
        *(stats.beta(2, 3), stats.beta(2, 4), stats.gamma(2, 3), stats.Normal(mu=1.0, sigma=1.0)),
        *(stats.Normal(mu=2.0, sigma=1.0), stats.Normal(mu=1.0, sigma=1.0) + 1),
        *(stats.rv_histogram(([1, k], [0, 0.5, 1]), density=True) for k in (2, 3)),
        *(AR1(0.3), AR1(0.3 + 1e-15), SignAR(), ThresholdAR(), Neyman(), Neyman(q=4)),
    ]
    assert len(set(map(fingerprint, settings))) == len(settings)


@pytest.mark.parametrize(
    "source",
    [
        "LIMIT = {}\ndef setting(u): return [v > LIMIT for v in u]",
        "def helper(): return {}\ndef setting(u): return helper() + setting(u)",
        "def setting(u, k={}): return k",
        "class Mine:\n def __call__(self, u): return {}\nsetting = Mine()",
        "class Mine:\n @property\n def k(self): return {}\nsetting = Mine()",
        "import types\nown = types.ModuleType('own')\nown.k = {}\ndef setting(u): return own.k",
    ],
)
def test_an_edit_to_the_users_own_code_shows(source):
    assert mine(source.format(1)) == mine(source.format(1)) != mine(source.format(2))


def test_use_does_not_change_a_setting():
    settings = [AR1(0.3), stats.beta(2, 3), gofcore.alternatives.G1((0.3,))]
    before = list(map(fingerprint, settings))
    settings[1].rvs()
    settings[2].ppf(settings[0].sample(10))
    assert list(map(fingerprint, settings)) == before


def test_what_cannot_be_recognised_is_refused():
    lock = threading.Lock()
    with pytest.raises(gofcore.InputError, match="leave path out"):
        fingerprint(lambda u: lock)


def scaled_mean(u, factor=1):
    return factor * u.mean()


class Scaled:
    def __init__(self, function, factor):
        update_wrapper(self, function)
        self.factor = factor


def with_factor(function, factor):
    function.factor = factor
    return function


@pytest.mark.parametrize(
    "make",
    [
        lambda m: update_wrapper(partial(scaled_mean, factor=m), scaled_mean),
        lambda m: update_wrapper(partial(np.mean, axis=m), np.mean),
        lambda m: type("Callable", (Scaled,), {"__call__": scaled_mean})(scaled_mean, m),
        lambda m: with_factor(lambda u: u, m),
        lambda m: with_factor(cache(scaled_mean), m),
        lambda m: np.errstate(divide=["raise", "ignore"][m - 1])(gofcore.marginal_test),
        lambda m: np.vectorize(scaled_mean, otypes=[[float, int][m - 1]]),
    ],
    ids=["partial", "installed", "object", "attribute", "cached", "decorated", "vectorized"],
)
def test_a_wrapper_is_more_than_the_name_that_it_borrows(make):
    assert fingerprint(make(1)) == fingerprint(make(1)) != fingerprint(make(2))


def test_a_wrapper_that_cannot_be_recognised_matches_nothing():
    wrapper = update_wrapper(partial(scaled_mean, factor=threading.Lock()), scaled_mean)
    assert fingerprint(wrapper) != fingerprint(wrapper)


def test_two_partials_do_not_share_saved_cells(tmp_path):
    def rate(factor, path):
        test = PValueOf(update_wrapper(partial(scaled_mean, factor=factor), scaled_mean))
        options = {"replications": 200, "rng": 1, "progress": False}
        return gofcore.run_study(test, AR1(0), 10, path=path, **options).rate[0]

    assert rate(0.1, tmp_path) != rate(0.12, tmp_path) == rate(0.12, None)
