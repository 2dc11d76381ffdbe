import numpy as np
import pandas as pd
import pytest

from gofcore import InputError, MissingValuesError, transform_series

PRICES = pd.Series([4.0, 5.0, 2.5, 3.0], pd.date_range("2020-01-01", periods=4), name="price")


@pytest.mark.parametrize(
    ("how", "by_pandas"),
    [
        ("none", PRICES),
        ("log", np.log(PRICES)),
        ("differences", PRICES.diff().dropna()),
        ("returns", PRICES.pct_change().dropna()),
        ("log returns", np.log(PRICES).diff().dropna()),
    ],
)
def test_agrees_with_pandas(how, by_pandas):
    pd.testing.assert_series_equal(transform_series(PRICES, how), by_pandas)
    pd.testing.assert_series_equal(transform_series(PRICES.to_frame(), how), by_pandas)
    np.testing.assert_allclose(transform_series(PRICES.tolist(), how), by_pandas)


@pytest.mark.parametrize("how", ["log", "returns", "log returns"])
@pytest.mark.parametrize("level", [0.0, -37.63])
def test_levels_must_be_positive(how, level):
    with pytest.raises(InputError, match=r"positive levels.*position 1"):
        transform_series([3.0, level, 2.0], how)


def test_gaps_overflow_and_unknown_transforms_are_refused():
    with pytest.raises(MissingValuesError):
        transform_series([1.0, np.nan, 2.0], "differences")
    with pytest.raises(InputError, match="too large"):
        transform_series([1e-300, 1e300], "returns")
    with pytest.raises(InputError, match="'log returns'"):
        transform_series([1.0, 2.0], "sqrt")
