"""Made-up files in the forms that agencies publish, each with the series that was put in it."""

import json
import pickle
import re
from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from gofcore import InputError, ReadError, read_series
from gofcore.data.reading.messages import UnsettledError

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

FOLDER = Path(__file__).with_name("published")
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
WARNS = {"two_tables.csv": "2 tables.*table=1", "mixed_frequencies.csv": "read the quarters"}

VALUES = [3.5, 1.25, -4.5, 1.75, 5.5, -9.25, 2.5, 6.5, -5.25, 3.75, 5.25, 8.5, 9.75, 7.25]
MONTHS = pd.date_range("1999-07", periods=len(VALUES), freq="MS")
QUARTERS = pd.date_range("1999-07", periods=len(VALUES), freq="QS")
YEARS = pd.date_range("1990", periods=len(VALUES), freq="YS")
DAYS = pd.date_range("1999-12-25", periods=len(VALUES))
HOURS = pd.date_range("1999-12-31 18:00", periods=len(VALUES), freq="h")
MONTH_NAMES = list(pd.date_range("2000", periods=12, freq="MS").strftime("%b"))


def rows(form, dates=MONTHS, values=VALUES):
    """`form` may use the date d, its quarter q, its fraction of a year f, and the value x."""
    lines = (
        form.format(d=d, x=x, q=d.quarter, f=d.year + (d.month - 0.5) / 12, i=i)
        for i, (d, x) in enumerate(zip(dates, values, strict=False))
    )
    return "\n".join(lines) + "\n"


def with_line(text, index, line):
    lines = text.splitlines()
    return "\n".join([*lines[:index], line, *lines[index:]]) + "\n"


def assert_series(series, dates, values=VALUES):
    np.testing.assert_array_equal(series, values)
    assert list(series.index) == list(dates)


@pytest.mark.parametrize("name", EXPECTED)
def test_files(name):
    case = EXPECTED[name]
    if name in WARNS:
        with pytest.warns(UserWarning, match=WARNS[name]):
            series = read_series(FOLDER / name, case["column"], **case["options"])
    else:
        series = read_series(FOLDER / name, case["column"], **case["options"])
    assert (len(series), series.isna().sum()) == (case["n"], case["gaps"])
    assert series.sum() == pytest.approx(case["sum"], abs=1e-6)
    dated = isinstance(series.index, pd.DatetimeIndex)
    ends = [str(series.index[i].date()) if dated else None for i in (0, -1)]
    assert ends == [case["first_date"], case["last_date"]]


MONTHLY = "month,x\n" + rows("{d:%Y-%m},{x}")
SET_OUT = "year mon      x     y\n" + rows("{d:%Y} {d.month:3} {x:6.2f}  {i}.5")
FORMS = {
    "minutes": ("stamp,x\n" + rows("{d:%Y%m%d%H%M},{x}", HOURS), HOURS),
    "seconds": ("date,x\n" + rows("{d:%Y%m%d%H%M%S},{x}", HOURS), HOURS),
    "unnamed hours": (rows("{d:%Y%m%d%H} {x}", HOURS), HOURS),
    "day and time": ("date time x\n" + rows("{d:%Y%m%d} {d:%H:%M} {x}", HOURS), HOURS),
    "year.month": ("Date,x\n" + rows("{d:%Y.%m},{x}"), MONTHS),
    "unnamed year.month": (rows("{d:%Y.%m}\t{x}"), MONTHS),
    "year.month with a comma": ("Datum;x\n" + rows("{d:%Y.%m};{x}").replace(".", ","), MONTHS),
    "year.quarter": ("date,x\n" + rows("{d:%Y}.{q},{x}", QUARTERS), QUARTERS),
    "yyyyq": ("date,x\n" + rows("{d:%Y}{q},{x}", QUARTERS), QUARTERS),
    "decimal years": ("time,x\n" + rows("{f:.3f},{x}"), MONTHS),
    "unnamed decimal years": (rows("{f:.4f}; {x}"), MONTHS),
    "rough decimal years": ("year x\n" + rows("{f:.2f} {x}"), MONTHS),
    "yyyyddd": ("date,x\n" + rows("{d:%Y%j},{x}", DAYS), DAYS),
    "day of the year": ("YEAR,DOY,x\n" + rows("{d:%Y},{d.day_of_year},{x}", DAYS), DAYS),
    "unnamed day of the year": (rows("{d:%Y} {d.day_of_year} {x}", DAYS), DAYS),
    "unnamed parts": (rows("{d:%Y %m %d %H} {x}", HOURS), HOURS),
    "unnamed quarters": (rows("{d:%Y} {q} {x}", QUARTERS), QUARTERS),
    "unnamed parts after a station": (rows("4471 {d:%Y %m} {x}"), MONTHS),
    "short names": ("#YY MM DD hh mm x\n" + rows("{d:%Y %m %d %H %M} {x}", HOURS), HOURS),
    "short years": ("yy,mm,x\n" + rows("{d:%y},{d.month},{x}"), MONTHS),
    "coded months": ("Series,Year,Period,x\n" + rows("AB1,{d:%Y},M{d:%m},{x}"), MONTHS),
    "packed day and time": ("t,x\n" + rows("{d:%Y%m%d} {d.hour}:00,{x}", HOURS), HOURS),
    "packed ISO times": ("t,x\n" + rows("{d:%Y%m%dT%H%M%S}Z,{x}", HOURS), HOURS),
    "a colon before the time": ("t,x\n" + rows("{d:%Y%m%d:%H%M},{x}", HOURS), HOURS),
    "ISO hours": ("t,x\n" + rows("{d:%Y-%m-%dT%H},{x}", HOURS), HOURS),
    "spans of days": ("t,x\n" + rows("{d:%Y-%m-%d}/{d:%Y-%m}-28,{x}"), MONTHS),
    "spans of hours": (
        "t,x\n" + rows("{d:%d.%m.%Y %H:%M} - {d:%d.%m.%Y %H}:59,{x}", HOURS),
        HOURS,
    ),
    "a clock with no colon": (rows("4471 {d:%Y%m%d %H%M} {x}", HOURS), HOURS),
    "a logger's clock": ("year,doy,hhmm,x\n" + rows("{d:%Y,%j},{d.hour}00,{x}", HOURS), HOURS),
    "the day twice": (rows("{d:%Y %j %m %d %H} {x}", HOURS), HOURS),
    "months under Year": ("Year,x\n" + rows("{d:%Y%m},{x}"), MONTHS),
    "months with MM": ("t,x\n" + rows("{d:%Y}MM{d:%m},{x}"), MONTHS),
    "trimestres": ("t,x\n" + rows("{d:%Y}-T{q},{x}", QUARTERS), QUARTERS),
    "the quarter first": ("t,x\n" + rows("{q}Q{d:%y},{x}", QUARTERS), QUARTERS),
    "split years": (
        "t,x\n" + "".join(f"{1990 + i}/{(91 + i) % 100:02},{x}\n" for i, x in enumerate(VALUES)),
        YEARS,
    ),
    "parts in another language": ("vuosi,kuukausi,x\n" + rows("{d:%Y},{d.month},{x}"), MONTHS),
    "month names after a title": ("Land;;x\n" + rows("{d:%Y};{d:%B};{x}"), MONTHS),
    "each year once": (
        "year,month,x\n" + re.sub(r"\n\d{4}(?!,Jan)", "\n", rows("{d:%Y},{d:%b},{x}")),
        MONTHS,
    ),
    "running seasons": (
        "SEAS YR x\n"
        + "".join(
            f"{'DJFMAMJJASONDJ'[d.month - 1 :][:3]} {d.year} {x}\n"
            for d, x in zip(MONTHS, VALUES, strict=True)
        ),
        MONTHS,
    ),
    "a dated detail": ("from;height\n1961-01-01;73\nDate;x\n" + rows("{d:%Y-%m-%d};{x}"), MONTHS),
    "dashes for units": ("date,x\n-,\n" + rows("{d:%Y%m},{x}"), MONTHS),
    "details beside remarks": (
        ",x,remark\nscale,ones,a\nchanged,2015-02-01,b\n" + rows("{d:%Y-%m},{x},c"),
        MONTHS,
    ),
    "colours": (SET_OUT.replace("year mon", "\x1b[1myear mon\x1b[0m"), MONTHS),
    "no-break spaces": (SET_OUT.replace("mon      x", "mon" + "\xa0" * 6 + "x"), MONTHS),
    "flags": ("month,x\n" + rows("{d:%Y-%m},{x}").replace("75\n", "75 p\n"), MONTHS),
    "several flags": (MONTHLY.replace(".5\n", ".5 bp\n").replace("75\n", "75 e\n"), MONTHS),
    "flags in brackets": (MONTHLY.replace(".5\n", ".5(r)\n").replace("75\n", "75†\n"), MONTHS),
    "a word after some rows": (MONTHLY.replace("75\n", "75,Provisional\n"), MONTHS),
    "words after some rows": (SET_OUT.replace("2.5\n", "2.5  from another site\n"), MONTHS),
    "a word after most rows": (re.sub(r"(\d\.5)\n(?=2|$)", r"\1  Early\n", SET_OUT), MONTHS),
    "a repeated header": (with_line(MONTHLY, 7, "month,x"), MONTHS),
    "pages": (with_line(SET_OUT, 7, "\nPage 2\n" + SET_OUT.splitlines()[0]), MONTHS),
    "rules": (with_line(with_line(SET_OUT, 7, "-" * 20), 1, "=" * 20), MONTHS),
    "comments under the names": (with_line(MONTHLY, 1, "# 1.5, 2.5"), MONTHS),
    "percent comments": ("% A title\n% month,x\n" + rows("{d:%Y-%m},{x}"), MONTHS),
    "details": ("Series,x\nUnit,USD\nScale,1\nFrequency,Month\n" + rows("{d:%Y-%m},{x}"), MONTHS),
    "names over some": ("#           x\n" + rows("{d:%Y-%m} {x:6.2f}"), MONTHS),
    "as many words by chance": (
        "#          true x   y\n" + rows("{d:%Y-%m}    {x:6.2f}  {i:2}"),
        MONTHS,
    ),
    "a fused minus": ("month y x\n" + rows("{d:%Y-%m} 1.5{x:5.2f}"), MONTHS),
}


@pytest.mark.parametrize("name", FORMS)
def test_forms(name):
    text, dates = FORMS[name]
    column = {"as many words by chance": "true x"}.get(name, "x" if "x" in text else None)
    assert_series(read_series(text, column), dates)


def test_names_that_do_not_line_up_are_not_attached():
    text = "mean spread\n" + rows("{d:%Y} {d.month} {x} 0.{i}5")
    with pytest.raises(ReadError, match=r"no column 'mean'.*'column 3' \(3.5, 1.25, -4.5\)"):
        read_series(text, "mean")
    series = read_series(text, "column 3")
    assert_series(series, MONTHS)
    assert "does not line up" in series.attrs["notes"][0]


def test_an_empty_cell_among_aligned_columns_is_a_gap():
    series = read_series(SET_OUT.replace("-4.50", "     "), "x")
    np.testing.assert_array_equal(series, np.where(np.equal(VALUES, -4.5), np.nan, VALUES))


def test_decimal_years_of_days():
    series = read_series("time,x\n2001.0,5\n2001.01,3\n2001.02,4\n2001.03,1\n")
    assert list(series.index.strftime("%d %H:%M")) == [
        "01 00:00",
        "04 15:36",
        "08 07:12",
        "11 22:48",
    ]


@pytest.mark.parametrize("form", ["FY{d:%Y}/{i}", "{d:%Y}9999"])
def test_dates_that_cannot_be_read_are_not_dropped_in_silence(form):
    with pytest.warns(UserWarning, match="'date'.*gives no dates"):
        assert read_series("date,x\n" + rows(form + ",{x}", YEARS)).tolist() == VALUES


def test_a_slip_in_a_stamp_does_not_make_it_unix_time():
    text = "date,x\n" + rows("{d:%Y%m%d%H},{x}", HOURS).replace("2000010103", "2000013203")
    with pytest.warns(UserWarning, match="gives no dates"):
        assert not isinstance(read_series(text).index, pd.DatetimeIndex)


def test_split_years_that_look_like_months():
    series = read_series("year,x\n2001-02,5\n2002-03,1\n2003-04,7\n")
    assert_series(series, pd.date_range("2001", periods=3, freq="YS"), [5, 1, 7])


def test_thousands_and_dotted_leaders_between_spaces():
    text = "1. Jobs in the land, 1990\n\n" + rows("{d:%Y}......   1{i:02},250   {x}", YEARS)
    series = read_series(text.replace("1993....", "1993 (1)...."), "column 2")
    assert_series(series, YEARS, 100_250 + 1000 * np.arange(len(YEARS)))


def test_a_place_above_a_wide_table():
    text = "37.7 105.9 2317 m\n" + rows("{d:%Y %m} {x}" + " 1" * 20)
    assert_series(read_series(text), MONTHS)


def test_a_column_is_not_constant_because_the_sample_keeps_step_with_it():
    series = read_series("level,waves\n" + "".join(f"5,{i % 2 * i}\n" for i in range(400)))
    assert series.name == "waves"


def test_the_advice_for_a_second_mark_keeps_the_first():
    text = MONTHLY.replace("-4.5", "Ice").replace("-9.25", "Eqp")
    with pytest.raises(UnsettledError, match=r"missing=\['Ice', 'Eqp'\]") as doubt:
        read_series(text, missing="Ice")
    assert read_series(text, missing=doubt.value.choices[0]).isna().sum() == 2


def test_a_first_table_without_values_leads_to_the_next():
    text = "month,year\n1,2018\n2,2007\n3,2009\ndate,x,y\n" + rows("{d:%Y-%m},{x},{i}")
    with pytest.raises(ReadError, match=r"no values\. Use table=1"):
        read_series(text)
    assert_series(read_series(text, "x", table=1), MONTHS)


@pytest.mark.parametrize(("down", "named"), [("month", True), ("day", True), ("day", False)])
def test_a_cell_for_each_day(down, named):
    days = pd.date_range("2003", "2004-12-31")
    values = np.random.default_rng(1).integers(0, 200, days.size)
    long = pd.DataFrame({"year": days.year, "month": days.month, "day": days.day, "x": values})
    across = "day" if down == "month" else "month"
    table = long.pivot(index=["year", down], columns=across, values="x").fillna(-999)
    with nullcontext() if named else pytest.warns(UserWarning, match="taken for months"):
        assert_series(read_series(table.to_csv(header=named)), days, values)


def by_month(names, separator=","):
    cells = np.round(np.random.default_rng(1).normal(size=(3, 12)), 2)
    lines = [[2001 + i, *(f"{x:6.2f}" for x in row)] for i, row in enumerate(cells)]
    text = "\n".join(separator.join(map(str, line)) for line in [names, *lines])
    return text, cells.ravel(), pd.date_range("2001", periods=36, freq="MS")


@pytest.mark.parametrize(
    "names", [["Year", *MONTH_NAMES], ["", *MONTH_NAMES], ["yr", *range(1, 13)]]
)
@pytest.mark.parametrize("separator", [",", "  "])
def test_years_by_months(names, separator):
    text, values, dates = by_month(names, separator)
    assert_series(read_series(text), dates, values)
    assert_series(read_series(text, str(names[2])), dates[::12], values[1::12])


def test_unnamed_months_with_a_range_above_and_a_year_in_progress():
    text, values, dates = by_month([2001, 2003], " ")
    with pytest.warns(UserWarning, match="taken for months"):
        assert_series(read_series(text[:-14] + "\n -99.9\n"), dates, [*values[:-2], np.nan, np.nan])


def test_months_by_years():
    _, values, dates = by_month([])
    table = pd.DataFrame(values.reshape(3, 12).T, MONTH_NAMES, [2001, 2002, 2003])
    assert_series(read_series(table.to_csv()), dates, values)


def test_months_by_years_for_several_places():
    _, values, dates = by_month([])
    table = pd.DataFrame(values.reshape(3, 12).T, MONTH_NAMES, [2001, 2002, 2003])
    both = pd.concat({"A": table + 20, "B": table}, names=["place", "month"])
    assert_series(follow_advice(both.to_csv(), "B"), dates, values)


def follow_advice(text, label):
    """Answer each question about labels with the choice that has `label`, or else the first."""
    where = None
    while True:
        try:
            return read_series(text, where=where)
        except UnsettledError as doubt:
            if doubt.option != "where" or "dates=False" in str(pickle.loads(pickle.dumps(doubt))):
                raise
            where = next((c for c in doubt.choices if label in c.values()), doubt.choices[0])


OTHERS = [value + 20 for value in VALUES]
ACROSS = ",".join(map(str, VALUES)), ",".join(map(str, OTHERS))
STACKED = {
    "one after the other": "area,year,x\n"
    + rows("A,{d:%Y},{x}", YEARS, OTHERS)
    + rows("B,{d:%Y},{x}", YEARS),
    "coded periods": "geo,TIME_PERIOD,x,updated\n"
    + rows("A,{d:%Y},{x},01/02/24", YEARS, OTHERS)
    + rows("B,{d:%Y},{x},01/02/24", YEARS),
    "interleaved": "year,area,x\n" + rows("{d:%Y},A,2{i}\n{d:%Y},B,{x}", YEARS),
    "two labels": "year,area,sex,x\n"
    + rows("{d:%Y},A,F,2{i}\n{d:%Y},B,F,{x}\n{d:%Y},A,M,3{i}\n{d:%Y},B,M,4{i}", YEARS),
    "across": f"area,{','.join(YEARS.strftime('%Y'))}\nA,{ACROSS[1]}\nB,{ACROSS[0]}\n",
    "across with codes": f"area,{','.join(YEARS.strftime('%Y [YR%Y]'))}\nA,{ACROSS[1]}\n"
    f"B,{ACROSS[0]}\n,,\nData from a bank\n",
    "dates across": f"area,lat,{','.join(YEARS.strftime('%Y-%m-%d'))}\nA,1.5,{ACROSS[1]}\n"
    f"B,2.5,{ACROSS[0]}\n",
    "joined labels": f"unit;geo\\time,{','.join(YEARS.strftime('%Y '))}\nP;A,{ACROSS[1]}\n"
    f"P;B,{ACROSS[0]}\n".translate({44: "\t", 59: ","}),
}


@pytest.mark.parametrize("text", STACKED.values(), ids=STACKED)
def test_the_advice_for_several_series_gives_one_of_them(text):
    assert_series(follow_advice(text, "B"), YEARS)


def test_labels_that_are_numbers():
    text = "year,site,x\n" + rows("{d:%Y},01,2{i}\n{d:%Y},50,{x}", YEARS)
    for label in (50, "50", 50.0):
        assert_series(read_series(text, where={"SITE": label}), YEARS)
    with pytest.raises(ReadError, match=r"No row has '7'.*where=\{'site': '01'\}"):
        read_series(text, where={"site": 7})
    with pytest.raises(ReadError, match="No one column is called 'land'"):
        read_series(text, where={"land": 50})
    with pytest.raises(InputError, match="one label for each"):
        read_series(text, where={"site": [1, 50]})


@pytest.mark.parametrize(
    "text",
    [
        rows("{d:%Y-%m},2{i}\n{d:%Y-%m},{x}"),
        rows("{d:%Y-%m},{x}") * 2,
        rows("{d:%Y-%m},{x}") + "2001-13,5\n" + rows("{d:%Y-%m},{x}"),
        rows("{d:%Y-%m},{x}", MONTHS[::-1]).replace("2000-02", "2000-22"),
        rows("{d:%Y},{x}", YEARS) + rows("{d:%Y} Part {q},{x}", QUARTERS[:4]) + "2004,1\n",
    ],
    ids=["interleaved", "stacked", "stacked with a slip", "backwards with a slip", "mixed"],
)
def test_the_order_of_the_file_is_not_advised_where_it_is_wrong(text):
    with pytest.raises(ReadError) as refusal:
        read_series("year,x\n" + text)
    assert "dates=False" not in str(refusal.value)


ANNUAL = rows("{d:%Y},{x}", YEARS, OTHERS)


@pytest.mark.parametrize(
    "text",
    [
        f"{MONTHLY}\nAnnual\nyear,x\n{ANNUAL}",
        f"{MONTHLY}year,x\n{ANNUAL}",
        f"month,x\n{ANNUAL}{rows('{d:%Y-%m},{x}')}",
        f"month,x\n{rows('{d:%Y %b},{x}')}{ANNUAL}",
        f",x\n{rows('{d:%Y%m},{x}')}\n,x\n{ANNUAL}",
        f"{MONTHLY}\nyear,x,y,z\n" + ANNUAL.replace("\n", ",1,2\n"),
    ],
)
def test_the_first_table_or_the_finest_frequency_is_read(text):
    with pytest.warns(UserWarning, match="table=1"):
        assert_series(read_series(text, "x"), MONTHS)
    assert_series(read_series(text, "x", table=0), MONTHS)
    assert_series(read_series(text, "x", table=1), YEARS, OTHERS)
    with pytest.raises(ReadError, match="only 2 tables"):
        read_series(text, "x", table=2)


def test_a_table_that_starts_over_under_the_same_names_is_another():
    text = f"{MONTHLY}\nAdjusted\nmonth,x\n{rows('{d:%Y-%m},{x}', values=OTHERS)}"
    assert_series(read_series(text, table=1), MONTHS, OTHERS)


def test_a_remark_among_the_rows_is_left_out_with_a_warning():
    with pytest.warns(UserWarning, match="Site moved to the hill"):
        assert_series(read_series(with_line(SET_OUT, 5, "Site moved to the hill"), "x"), MONTHS)


def test_multiples_are_not_taken_for_flags():
    for letter in "kmMb":
        with pytest.raises(ReadError, match="mixes units"):
            read_series(MONTHLY.replace("75\n", f"75{letter}\n"))


@pytest.mark.parametrize(
    ("level", "code", "suspect"),
    [
        (300, -99.99, True),
        (300, 99.99, True),
        (20, -9.99, True),
        (0, 9999, True),
        (95, 99.9, False),
        (1000, 999.9, False),
        (0, -9.99, False),
    ],
)
def test_codes_for_gaps(level, code, suspect):
    values = [level + value for value in VALUES]
    text = rows("{d:%Y-%m},{x}", values=[code, *values[1:]])
    if suspect:
        with pytest.warns(UserWarning, match=f"code for a gap.*missing='{code}'"):
            read_series(text)
    else:
        assert read_series(text).iloc[0] == code
    assert read_series(text, missing=code).isna().sum() == 1
