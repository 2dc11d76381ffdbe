from functools import partial

import numpy as np
import pandas as pd
import pytest

import gofcore
from gofcore._dated import as_dated_series

DAYS = pd.date_range("2020-01-01", periods=120)
X = pd.Series(gofcore.processes.AR1(0.9).sample(120, uniform=False, rng=1), DAYS)
QUICK = {"replications": 19, "rng": 1, "progress": False}
TESTS = {
    **{
        name: partial(getattr(gofcore, f"{name}_test"), dist="normal", **QUICK)
        for name in ("marginal", "neyman", "bickel_rosenblatt")
    },
    "extended_neyman": partial(gofcore.extended_neyman_test, family="normal"),
    **{
        name: partial(getattr(gofcore, f"{name}_test"), **QUICK)
        for name in ("spectral", "martingale", "linearity")
    },
}


@pytest.mark.parametrize("name", TESTS)
def test_shuffled_rows_give_the_result_of_the_sorted_series(name):
    with pytest.warns(UserWarning, match="put in time order") as caught:
        found = TESTS[name](X.sample(frac=1, random_state=1))
    assert [warning.filename for warning in caught] == [__file__]
    assert found.to_dict() == TESTS[name](X).to_dict()


@pytest.mark.parametrize("name", TESTS)
def test_stacked_series_keep_their_order_and_get_a_caution(name):
    stacked = pd.concat([X, X**2])
    found = TESTS[name](stacked)
    assert "repeated dates: 120" in " ".join(found.cautions)
    assert found.statistic == pytest.approx(TESTS[name](stacked.to_numpy()).statistic)


def test_a_regressor_moves_with_its_response():
    y, x = X.iloc[::-1], (X**2).iloc[::-1]
    with pytest.warns(UserWarning, match="newest first"):
        found = gofcore.linearity_test(y, x)
    assert found.statistic == pytest.approx(gofcore.linearity_test(X, X**2).statistic)


@pytest.mark.parametrize(
    "index",
    [
        DAYS,
        DAYS.to_period("D"),
        DAYS.tz_localize("Asia/Tokyo"),
        DAYS.date,
        *map(DAYS.strftime, ("%Y-%m-%d", "%m/%d/%Y", "%d.%m.%Y", "%b %d, %Y")),
        DAYS.strftime("%Y%m%d").astype(int).rename("Date"),
        pd.Index(1900.0 + np.arange(DAYS.size), name="YEAR"),
    ],
    ids=[
        "datetimes",
        "periods",
        "zoned",
        "dates",
        "ISO",
        "US",
        "dots",
        "names",
        "compact",
        "years",
    ],
)
def test_prices_newest_first_give_the_returns_of_the_sorted_prices(index):
    prices = np.exp(X).set_axis(index)
    with pytest.warns(UserWarning, match="newest first"):
        found = gofcore.transform_series(prices.iloc[::-1], "log returns")
    pd.testing.assert_series_equal(found, X.diff().set_axis(index).iloc[1:], check_freq=False)


@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%m/%d/%Y"])
def test_months_as_text_are_not_taken_for_days(spelling):
    months = pd.date_range("2000", periods=X.size, freq="MS")
    assert as_dated_series(X.set_axis(months.strftime(spelling))).dates.equals(months)


def test_an_index_that_holds_no_dates_moves_nothing():
    shuffled = X.reset_index(drop=True).sample(frac=1, random_state=1)
    np.testing.assert_array_equal(as_dated_series(shuffled).values, shuffled)


@pytest.mark.parametrize(
    ("frequency", "place"),
    [("YS", "1900"), ("ME", "1898-03"), ("D", "1898-01-03"), ("h", "1898-01-01 02:00")],
)
def test_a_place_has_the_precision_of_its_dates(frequency, place):
    dates = pd.date_range("1898", periods=X.size, freq=frequency)
    assert as_dated_series(X.set_axis(dates)).place(2) == place


def test_a_fits_error_names_the_date():
    with pytest.raises(gofcore.FitError, match="at 2020-01-01"):
        gofcore.fit(X, "poisson")


def test_a_fit_to_stacked_series_has_the_caution_and_its_test_has_it_once():
    stacked = pd.concat([X, X**2])
    fitted = gofcore.fit(stacked, "normal")
    assert "repeated dates" in fitted.cautions[0]
    assert gofcore.marginal_test(stacked, fitted, **QUICK).cautions.count(fitted.cautions[0]) == 1
