import numpy as np
import pytest

import gofcore
from gofcore.families import batched

# Heavy tails put the maximum inside the range, and uniform values put it on the boundary.
RNG = np.random.default_rng(1)
SAMPLES = np.vstack([5 + 1e-3 * RNG.standard_t(4, (4, 150)), RNG.random((1, 150))])


@pytest.mark.parametrize("family", ["t", "skew-t", "ged", "stable", "mixture", "logistic"])
def test_each_fit_is_the_one_that_scipys_optimiser_finds_alone(family):
    for x, found in zip(SAMPLES, batched.fit_each(SAMPLES, family), strict=True):
        alone = gofcore.fit(x, family)
        assert found.loglik == pytest.approx(alone.loglik, abs=1e-6)
        assert found.cdf(x) == pytest.approx(alone.cdf(x), abs=1e-4)
        assert (found.at_boundary, found.cautions) == (alone.at_boundary, alone.cautions)


def test_only_the_sample_on_the_boundary_is_fitted_alone(monkeypatch):
    monkeypatch.setattr(batched, "fit", lambda x, family: None)
    assert [found is None for found in batched.fit_each(SAMPLES, "t")] == [False] * 4 + [True]


def test_a_sample_that_cannot_be_fitted_gets_the_usual_error():
    tied = SAMPLES * (np.arange(150) % 5 < 2)
    with pytest.raises(gofcore.InputError, match="ties"):
        batched.fit_each(tied, "t")
