from dataclasses import dataclass

import numpy as np
import pytest

import gofcore
from gofcore.alternatives import G2
from gofcore.inference.marginal import MarginalPValues, marginal_pvalue
from gofcore.processes import AR1, Process
from gofcore.statistics import Martingale, PValueOf


@dataclass(frozen=True)
class OtherProcessor(Process):
    """AR(1) 0.5 with the last digits that another machine might give."""

    def paths(self, n, replications, rng):
        return AR1(0.5).paths(n, replications, rng) * (1 + 1e-15)

    def cdf(self, y):
        return AR1(0.5).cdf(y)


def simulated(statistic, process=None, replications=40, **options):
    return gofcore.simulate(
        statistic, process or AR1(0.5), 100, replications=replications, rng=1, **options
    )


@pytest.mark.parametrize(
    "statistic",
    [PValueOf(gofcore.marginal_test, replications=99), Martingale(kind="cvm", replications=99)],
    ids=["marginal", "wild"],
)
def test_the_last_digit_of_a_sample_does_not_change_its_bootstrap(statistic):
    np.testing.assert_array_equal(simulated(statistic, OtherProcessor()), simulated(statistic))


def test_each_replication_has_a_stream_of_its_own_however_many_there_are():
    draw = PValueOf(lambda x, rng: rng.random())
    many = simulated(draw, replications=600)
    assert np.unique(many).size == 600
    np.testing.assert_array_equal(simulated(draw, AR1(0), replications=251), many[:251])


def test_stopping_early_changes_no_small_pvalue():
    early = 1 - simulated(PValueOf(gofcore.marginal_test, replications=99), replications=150)
    whole = 1 - simulated(PValueOf(marginal_pvalue, replications=99), replications=150)
    np.testing.assert_array_equal(early[whole <= 0.05], whole[whole <= 0.05])
    assert (whole <= 0.05).any()
    assert (early != whole).mean() > 0.5
    assert early[early != whole].min() >= 0.3


def test_alternatives_that_share_a_bootstrap_get_the_pvalues_that_they_would_alone():
    laws = (None, G2(0.5, 2))
    shared = simulated(MarginalPValues(laws, replications=99))
    for column, law in zip(shared.T, laws, strict=True):
        alone = simulated(PValueOf(gofcore.marginal_test, replications=99), alternative=law)
        np.testing.assert_array_equal(column, alone)
