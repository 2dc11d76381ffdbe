"""Whatever way a series is saved, it is read back as it was, or refused with a remedy."""

import contextlib
import csv
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gofcore import ReadError, read_series
from gofcore.data.reading.messages import UnsettledError

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
seeded = settings(derandomize=True, database=None, deadline=None, max_examples=50)

AMOUNTS = st.lists(st.integers(-(10**9), 10**9), min_size=4, max_size=25, unique=True)
DATE_SPELLINGS = {"%Y-%m-%d": "ymd", "%d/%m/%Y": "dmy", "%m/%d/%Y": "mdy", "%d %b %Y": "dmy"}
NUMBER_MARKS = [(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", "\xa0")]


@seeded
@given(
    amounts=AMOUNTS,
    digits=st.integers(0, 4),
    marks=st.sampled_from(NUMBER_MARKS),
    separator=st.sampled_from(",;\t|"),
    spelling=st.sampled_from(list(DATE_SPELLINGS)),
    start=st.dates(pd.Timestamp("1900").date(), pd.Timestamp("2030").date()),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    above=st.sampled_from(["", "Rates, in 2024\n\n", "# made 2024-01-01\n"]),
    below=st.sampled_from(["", "\n\n", "\nSource: a bank; page 3\n"]),
    named=st.booleans(),
    newest_first=st.booleans(),
)
def test_round_trip(
    amounts, digits, marks, separator, spelling, start, encoding, above, below, named, newest_first
):
    values = [amount / 10**digits for amount in amounts]
    days = pd.bdate_range(start, periods=len(values))
    cells = [f"{v:,.{digits}f}".translate({46: marks[0], 44: marks[1]}) for v in values]
    rows = list(zip(days.strftime(spelling), cells, strict=True))[:: -1 if newest_first else 1]
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows([("Day", "Rate")] * named + rows)
    content = (above + text.getvalue() + below).encode(encoding)

    truth, options = {"decimal": marks[0], "date_order": DATE_SPELLINGS[spelling]}, {}
    series = None
    while series is None:
        try:
            series = read_series(content, **options)
        except UnsettledError as doubt:
            options[doubt.option] = truth.pop(doubt.option)
    assert list(series.index) == list(days)
    # Between commas, or in a column that is all like it, 1.234 cannot show that it means thousands.
    disguised = separator + marks[1] == ",." or all(abs(value) >= 1000 for value in values)
    if digits or not disguised or max(map(abs, values)) >= 10**6:
        assert series.tolist() == values


@seeded
@given(
    st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=3, max_size=20),
    st.sampled_from(["\n", " ", ", ", "\t", ";"]),
)
def test_pasted_floats_come_back_exactly(values, between):
    assert read_series(between.join(map(repr, values)).encode()).tolist() == values


PIECES = [*',;\t \n\n\n"#-.%e019x', "NA", "date", "year", "2020-01-02", "1/2/20", "10:30", "1e999"]


@settings(seeded, max_examples=150)
@given(
    st.binary(max_size=60)
    | st.lists(st.sampled_from(PIECES), max_size=40).map("".join).map(str.encode)
)
def test_any_bytes_give_a_series_or_a_read_error(content):
    with contextlib.suppress(ReadError):
        series = read_series(content)
        assert series.notna().any()
        assert not np.isinf(series).any()
