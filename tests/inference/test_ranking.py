import numpy as np
import pytest
from scipy import stats

from gofcore import FitError, InputError, extended_neyman_test, fit, rank_families

X = stats.t(3).rvs(400, random_state=1)
QUICK = {"replications": 99, "rng": 1}


def test_ranks_by_aic_and_keeps_a_family_that_cannot_be_fitted():
    table = rank_families(X, ["gamma", "normal", "t"], quantiles=[0.01], **QUICK)
    assert list(table.index) == ["t", "normal", "gamma"]
    normal = stats.norm(*stats.norm.fit(X))
    assert table.loc["normal", "aic"] == pytest.approx(4 - 2 * normal.logpdf(X).sum())
    assert table.loc["normal", "q0.01"] == pytest.approx(normal.ppf(0.01))
    assert table.loc["t", "extended_neyman_pvalue"] == extended_neyman_test(X, "t").pvalue
    assert table.loc["normal", "marginal_pvalue"] < 0.05 < table.loc["t", "marginal_pvalue"]
    assert np.isnan(table.loc["gamma", "aic"])
    assert "lower bound" in table.loc["gamma", "cautions"][0]
    assert set(table.attrs["fits"]) == {"t", "normal"}


def test_row_does_not_depend_on_its_company():
    alone = rank_families(X, "t", **QUICK)
    together = rank_families(X, [fit(X, "t", fixed={"df": 3}), "t"], **QUICK)
    assert together.loc["t", "marginal_pvalue"] == alone.loc["t", "marginal_pvalue"]
    assert together["parameters"].to_dict() == {"a Student t distribution with df = 3": 2, "t": 3}


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"families": []}, InputError, "empty"),
        ({"families": ["t", "gausian"]}, InputError, "did you mean"),
        ({"families": ["gamma"]}, FitError, "lower bound"),
        ({"quantiles": [99]}, InputError, "quantiles"),
    ],
)
def test_refusals(options, error, message):
    with pytest.raises(error, match=message):
        rank_families(X, **options)
