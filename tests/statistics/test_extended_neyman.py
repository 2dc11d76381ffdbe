import math

import numpy as np
import pytest
from scipy import stats

import gofcore
from gofcore.papers.mcculloch2011 import simulated_law
from gofcore.statistics import ExtendedNeyman

INDEPENDENT = gofcore.processes.AR1(0)


def rejections(statistic, law, n, replications):
    values = gofcore.simulate(
        statistic, INDEPENDENT, n, replications=replications, alternative=law, rng=1
    )
    return np.mean(values > statistic.critical_value(n, 0.05))


def three_errors(replications):
    return 3 * math.sqrt(0.05 * 0.95 / replications)


@pytest.mark.parametrize("family", [None, "t", "logistic"])
@pytest.mark.parametrize("corrected", [True, False])
def test_batch_has_the_pvalues_of_the_test(family, corrected):
    samples = np.random.default_rng(1).beta(3, 3, (2, 100))
    values = ExtendedNeyman(family, 5, "cubic", corrected)(samples)
    options = {"m": 5, "basis": "cubic", "corrected": corrected}
    expected = [gofcore.extended_neyman_test(x, family, **options).pvalue for x in samples]
    assert stats.chi2.sf(values, 5) == pytest.approx(expected)


def test_correction_restores_the_size():
    corrected, uncorrected = (
        rejections(ExtendedNeyman("normal", corrected=flag), stats.norm(3, 2), 316, 600)
        for flag in (True, False)
    )
    assert corrected == pytest.approx(0.05, abs=three_errors(600))
    assert uncorrected < 0.05 - three_errors(600)


def test_bad_options_are_refused_at_once():
    with pytest.raises(gofcore.InputError, match="did you mean 'stable'"):
        ExtendedNeyman("stabel")


@pytest.mark.slow
@pytest.mark.parametrize("family", ["stable", "t", "ged", "mixture"])
def test_size_for_the_papers_families(family):
    assert 0.035 <= rejections(ExtendedNeyman(family), simulated_law(family), 316, 4000) <= 0.065


@pytest.mark.slow
@pytest.mark.parametrize("family", ["stable", "t", "mixture"])
def test_size_on_the_boundary(family):
    assert rejections(ExtendedNeyman(family), stats.norm(), 316, 2000) <= 0.065


@pytest.mark.slow
def test_size_of_the_bootstrap():
    size = rejections(ExtendedNeyman("uniform"), stats.uniform(), 30, 600)
    assert size == pytest.approx(0.05, abs=three_errors(600))
