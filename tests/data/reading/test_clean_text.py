"""The quick way through a long text gives what the careful way gives, notes and errors included."""

from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gofcore import ReadError, read_series, read_table
from gofcore.data.reading import clean_text
from gofcore.data.reading.options import ReadOptions

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ROWS, EDGE = 60, 8
DATES = ["", "%Y-%m-%d", "%Y-%m-%dT%H:%M", "%d.%m.%Y", "%Y%m%d", "%Y|%m|%d"]
NUMBERS = ["{!r}", "{:.2f}", "{:.3f}", "{:.0f}", "{:.4e}"]
ODD_CELLS = ["", "NA", "nan", "-999", "inf", "1.5*", "Ice", "1,5", "1.5", "987", "True", '"', "#"]
ODD_LINES = ["", " ", "||", "# 1|2", "date|x", "2020|5", "A title", "2020-01-01|1|2|3|4", "1"]


def lines_of(dates, number, labelled, decimal, seed=1):
    values = np.random.default_rng(seed).normal(100, 30, ROWS).tolist()
    days = pd.date_range("2019-12-13", periods=ROWS).strftime(dates)
    names = {"": [], "%Y|%m|%d": ["year", "month", "day"]}.get(dates, ["date"])
    lines = ["|".join([*["site"] * labelled, *names, "x"])]
    for day, value in zip(days, values, strict=True):
        cell = number.format(value).replace(".", decimal)
        lines.append("|".join([*["north"] * labelled, *[day] * bool(dates), cell]))
    return lines


def outcome(read, text, edge):
    with patch.object(clean_text, "EDGE", edge):
        try:
            result = read(text)
        except ReadError as error:
            return str(error)
    return result.to_csv(), result.attrs


@pytest.mark.parametrize("dates", DATES)
@pytest.mark.parametrize(("separator", "decimal"), [",.", ";,", " .", "\t."])
def test_clean_texts_take_the_quick_way(dates, separator, decimal):
    lines = lines_of(dates, "{!r}", False, decimal)
    text = "\r\n".join(["A title", "", *lines, "", "A note"]).replace("|", separator)
    with patch.object(clean_text, "EDGE", EDGE):
        assert clean_text.clean_layout(text, ReadOptions(), [])
    assert outcome(read_series, text, EDGE) == outcome(read_series, text, ROWS)


@settings(derandomize=True, database=None, deadline=None, max_examples=120)
@given(
    dates=st.sampled_from(DATES),
    number=st.sampled_from(NUMBERS),
    labelled=st.booleans(),
    marks=st.sampled_from([",.", ";,", ";.", " .", "\t."]),
    odd_cells=st.dictionaries(st.integers(1, ROWS), st.sampled_from(ODD_CELLS), max_size=2),
    odd_lines=st.dictionaries(st.integers(1, ROWS), st.sampled_from(ODD_LINES), max_size=1),
    seed=st.integers(0, 99),
    read=st.sampled_from([read_series, read_table]),
)
def test_both_ways_agree(dates, number, labelled, marks, odd_cells, odd_lines, seed, read):
    lines = lines_of(dates, number, labelled, marks[1], seed)
    for row, cell in odd_cells.items():
        lines[row] = "|".join([*lines[row].split("|")[:-1], cell])
    for row, line in odd_lines.items():
        lines.insert(row, line)
    text = "\n".join(lines).replace("|", marks[0]) + "\n"
    # With so thin a sample, most odd rows are left for pandas to come upon.
    with patch.object(clean_text, "spread_sample", lambda rows: rows[::15]):
        assert outcome(read, text, EDGE) == outcome(read, text, ROWS)
