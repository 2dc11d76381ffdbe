import numpy as np
import pandas as pd
import pytest

from gofcore import ReadError, read_table

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

FORECASTS = """Made-up forecasts
model;origin;target;location;zone;level;value;observed
NA;2024-01-06;2024-01-13;50;01;0,25;1.234,5;7
NA;2024-01-06;2024-01-13;50;02;0,75;2,5*;7
b;2024-01-06;;50;10;0,25;3;
b;2024-01-13;2024-01-20;50;;0,75;4;NA
"""


def test_every_column_keeps_its_kind():
    table = read_table(FORECASTS)
    assert list(table) == FORECASTS.splitlines()[1].split(";")
    assert (table.model.tolist(), set(table.location)) == (["NA", "NA", "b", "b"], {"50"})
    assert table.zone.dropna().tolist() == ["01", "02", "10"]
    assert table.origin.dt.day.tolist() == [6, 6, 6, 13]
    assert table.target.isna().tolist() == [False, False, True, False]
    assert table.value.tolist() == [1234.5, 2.5, 3, 4]
    np.testing.assert_array_equal(table.observed, [7, 7, np.nan, np.nan])
    assert "Made-up forecasts" in table.attrs["notes"][0]
    assert read_table(FORECASTS, where={"model": "b"}).value.tolist() == [3, 4]


def test_a_location_with_fractions_is_a_number():
    assert read_table("location,scale\n1.5,2\n3,1\n").location.tolist() == [1.5, 3]


def test_dates_in_parts_add_a_column():
    table = read_table("year,month,x\n2020,12,5\n2021,1,3\n")
    assert list(table) == ["date", "year", "month", "x"]
    assert list(table.date) == list(pd.to_datetime(["2020-12-01", "2021-01-01"]))


def test_years_across_stay_across():
    table = read_table("land,2001,2002,2003\nA,1.5,2.5,\nB,3,1,4\n")
    assert (list(table), table["2002"].tolist()) == (["land", "2001", "2002", "2003"], [2.5, 1])


@pytest.mark.parametrize("labels", ["a", "ab"])
def test_a_table_that_runs_backwards_is_put_in_time_order(labels):
    rows = [f"2020-01-0{day},{label},{day}.5" for day in (4, 3, 2, 1) for label in labels]
    with pytest.warns(UserWarning, match="newest first"):
        table = read_table("\n".join(["day,label,x", *rows]))
    assert table[table.label == "a"].x.tolist() == [1.5, 2.5, 3.5, 4.5]


def test_a_word_among_numbers_keeps_the_column_as_text_until_it_is_called_a_gap():
    text = "day,x\n2020-01-01,1.5\n2020-01-02,Ice\n2020-01-03,2.5\n"
    with pytest.warns(UserWarning, match="'x' was kept as text.*Line 3.*missing='Ice'"):
        assert read_table(text).x.tolist() == ["1.5", "Ice", "2.5"]
    np.testing.assert_array_equal(read_table(text, missing="Ice").x, [1.5, np.nan, 2.5])


def test_a_doubtful_mark_is_asked_about():
    with pytest.raises(ReadError, match="decimal=','"):
        read_table("x;y\n987;1\n1.234;2\n")


@pytest.mark.filterwarnings("error")
def test_identifiers_may_mix_numbers_and_words():
    table = read_table("output_type_id,value\n0.05,3\n0.5,4\n0.95,7\nlow,0.2\n")
    assert table["output_type_id"].tolist() == ["0.05", "0.5", "0.95", "low"]
