"""Each text is written here together with the series that a person would read in it."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest

from gofcore import InputError, ReadError, read_series
from gofcore.data.reading import delimited, sources

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

VALUES = [1234.5, -12.25, 0.125, 17.0]
DAYS = pd.to_datetime(["2020-01-02", "2020-01-03", "2020-01-14", "2020-02-17"])
ISO = [f"{day:%Y-%m-%d}" for day in DAYS]


def table(values=VALUES, days=ISO, header="date,price", separator=","):
    rows = [f"{day}{separator}{value}" for day, value in zip(days, values, strict=True)]
    return "\n".join([header.replace(",", separator), *rows]) + "\n"


CLEAN = table()
EUROPEAN = ["1.234,5", "-12,25", "0,125", "17"]
DATED = {
    "tabs": table(separator="\t"),
    "spaces": table(separator="   "),
    "pipes": table(separator=" | "),
    "comma and tab": table(separator=",\t"),
    "decimal commas": table(EUROPEAN, separator=";"),
    "decimal commas between spaces": table(EUROPEAN, separator=" "),
    "quoted decimal commas": table([f'"{v}"' for v in EUROPEAN]),
    "spaces in thousands": table(["1\u202f234,5", "−12,25", "0,125", "17"], separator=";"),
    "swiss": table(["CHF 1’234.50", "CHF -12.25", "CHF 0.125", "CHF 17"]),
    "accounting": table(['"$1,234.50"', "($12.25)", "0.125", " $ 17.00 "]),
    "euros": table([f"{v} €" for v in EUROPEAN], separator=" "),
    "units": table([f"{v} m³/s" for v in VALUES]),
    "exponents": table(["1.2345E+03", "-1.225e1", "1.25D-1", "+17."]),
    "title and notes": f"Prices, 2020\n\n{CLEAN}\nSource: a bank, 2021\n1) provisional\n",
    "details above": f"Exported,2024-05-01\nRows,4\n{CLEAN}",
    "a date for a title": f"2024-05-01\n{CLEAN}",
    "comments": "# one, two\n# 3\n" + CLEAN.replace("\n2020-01-14", "\n# new gauge\n2020-01-14"),
    "commented header": "# " + CLEAN,
    "commented header between spaces": "# " + table(separator=" "),
    "total": CLEAN + "Total,1239.375\n",
    "empty rows": CLEAN.replace("\n", "\n,\n\n"),
    "units row": CLEAN.replace("price\n", "price\n,(EUR)\n"),
    "declared separator": "sep=;\n" + table(separator=";"),
    "old Mac": CLEAN.replace("\n", "\r"),
    "trailing separator": CLEAN.replace("\n", ",\n"),
    "markdown": "|date|price|\n|---|--:|\n"
    + "".join(f"|{r}|\n" for r in table(separator="|").split()[1:]),
    "row numbers": ",date,price\n" + "".join(f"{i},{r}\n" for i, r in enumerate(CLEAN.split()[1:])),
    "R": '"date" "price"\n'
    + "".join(f'"{i + 1}" {r}\n' for i, r in enumerate(table(separator=" ").splitlines()[1:])),
    "names of several words": table(header="trading day,price", separator="  "),
    "formats row": "site\tdate\tprice\n15s\t20d\t14n\n"
    + "".join(f"0149\t{r}\n" for r in table(separator="\t").splitlines()[1:]),
    "station": "site,date,price\n" + "".join(f"1491,{r}\n" for r in CLEAN.split()[1:]),
    "parts": table(
        days=[f"{d.year},{d.month},{d.day}" for d in DAYS], header="Year,Month,Day,price"
    ),
    "serial": table(days=(DAYS - pd.Timestamp("1899-12-30")).days),
    "unix": table(days=(DAYS - pd.Timestamp("1970-01-01")).days * 86400, header="time,price"),
    "month names between spaces": table(days=DAYS.strftime("%d %b %Y"), separator=" "),
    "German months": table(
        days=["2. Januar 2020", "3. Jan. 2020", "14. Jan 2020", "17. Februar 2020"]
    ),
    **{
        spelling: table(days=DAYS.strftime(spelling), separator=";")
        for spelling in [
            "%d/%m/%Y",
            "%m/%d/%y",
            "%d.%m.%Y",
            "%Y/%m/%d",
            "%Y%m%d",
            "%d-%b-%y",
            "%b %d, %Y",
            "%A, %B %d, %Y",
            "%d%b%Y",
            "%Y-%m-%dT00:00:00Z",
            "%m/%d/%Y 12:00 AM",
            "%Y-%m-%d 00:00:00-05:00",
        ]
    },
}


@pytest.mark.parametrize("text", DATED.values(), ids=DATED)
def test_every_form_gives_the_clean_series(text):
    series = read_series(text)
    assert (series.name, series.tolist(), list(series.index)) == ("price", VALUES, list(DAYS))


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("1.5 2.5 -3", [1.5, 2.5, -3]),
        ("1,2,3", [1, 2, 3]),
        ("1,5; 2,5; 3", [1.5, 2.5, 3]),
        ("1,5, 2,5, 3", [1.5, 2.5, 3]),
        ("1,5 2,5 3,25", [1.5, 2.5, 3.25]),
        ("[0.5, 0.25,\n 1e-3]", [0.5, 0.25, 0.001]),
        ("0.5,\n0.25,\n0.75\n", [0.5, 0.25, 0.75]),
        ("0.5, 0.25,\n0.75, 0.1,\n0.3", [0.5, 0.25, 0.75, 0.1, 0.3]),
        (" [1] 0.5 0.25\n [3] 0.75\n", [0.5, 0.25, 0.75]),
        ("array([0.5 , 0.25])", [0.5, 0.25]),
        ("0,123\n0,456\n", [0.123, 0.456]),
        ("10Y\n0.5\n0.3\n0.7\n", [0.5, 0.3, 0.7]),
        ("=1+1\n0.5\n0.3\n0.7\n", [0.5, 0.3, 0.7]),
        ("5kg\n3kg\n4kg\n", [5, 3, 4]),
        ("Year,Quarter,x\n2020,3,5\n2020,4,3\n2021,1,4\n", [5, 3, 4]),
        ("0.5\n0.25\n", [0.5, 0.25]),
        ("1.234\n2.345\n1.100\n", [1.234, 2.345, 1.1]),
        ("0,52\n-0,37\n1,2\n", [0.52, -0.37, 1.2]),
        ("12,05\n13,37\n11,20\n", [12.05, 13.37, 11.2]),
        ("x\n12,5\n13,37\n11,2\n", [12.5, 13.37, 11.2]),
        ("1,234.5\n987.25\n2,000\n", [1234.5, 987.25, 2000]),
        ("1 234,5\n987,25\n2 000\n", [1234.5, 987.25, 2000]),
        ("1,15\n2,37\n3,12\n4,5\n", [15, 37, 12, 5]),
        ("1871,1120\n1872,1160\n1873,963\n1874,1210\n", [1120, 1160, 963, 1210]),
        ("t,x\n0.0,5\n0.1,3\n0.2,4\n", [5, 3, 4]),
        (",0\n0,5.5\n1,3.5\n2,4.5\n", [5.5, 3.5, 4.5]),
        ("Index\n5.5\n3.5\n4.5\n", [5.5, 3.5, 4.5]),
        ("S&P 500\n5.5\n3.5\n4.5\n", [5.5, 3.5, 4.5]),
        ("name,x\na b,5\nc,3\nd,4\nTotal,12\nSource: a b\n", [5, 3, 4]),
        ("id,x\n7,5\n3,3\n9,4\n", [5, 3, 4]),
        ("r\n50%\n-12.5 %\n0\n", [0.5, -0.125, 0]),
        ('x\n1.5\n""\n2.5\n', [1.5, np.nan, 2.5]),
        ("x\nNA\n1.5\n.\n2.5\n#N/A\n", [np.nan, 1.5, np.nan, 2.5, np.nan]),
        ('x,remark\n1.5,"two\nlines"\n2.5,\n0.5\n', [1.5, 2.5, 0.5]),
        ("date,2020\n2020-01-02,5\n2020-01-03,3\n", [5, 3]),
        (
            "year," + ",".join(map(str, range(2001, 2009))) + "\nx,3,1,4,1,5,9,2,6",
            [3, 1, 4, 1, 5, 9, 2, 6],
        ),
    ],
)
def test_pasted_and_undated_forms(text, values):
    np.testing.assert_array_equal(read_series(text), values)


@pytest.mark.parametrize(
    ("text", "message", "options", "values"),
    [
        ("12,5\n13,37\n11,2\n", "separator='none'", {"separator": "none"}, [12.5, 13.37, 11.2]),
        ("12,5\n13,37\n11,2\n", "one number", {"decimal": ","}, [12.5, 13.37, 11.2]),
        ("x\n987\n1.234\n", "decimal=','", {"decimal": ","}, [987, 1234]),
        ('x\n"1,234"\n"2,345"\n', "decimal='.'", {"decimal": "."}, [1234, 2345]),
        ("a,b\n1.5,7\n0.5,9\n", "column='a' or column='b'", {"column": "B"}, [7, 9]),
        ("a,a\n1.5,7\n0.5,9\n", r"a \(column 2\)", {"column": 1}, [7, 9]),
        ("1.5 7\n0.5 9\n", "column='column 2'", {"column": "2"}, [7, 9]),
        (table([5, 3], ["01/02/2024", "01/03/2024"]), "date_order", {"date_order": "dmy"}, [5, 3]),
        ("x\n1.5\nlost\n2\n", "Line 3.*missing='lost'", {"missing": "LOST"}, [1.5, np.nan, 2]),
        (table([5, 3, 4, 1], ISO[:2] * 2), "several series", {"dates": False}, [5, 3, 4, 1]),
        ("Rows,2\nname,x\na,5\nb,3\n", "Line 2", {"header": 2}, [5, 3]),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(text, message, options, values):
    with pytest.raises(ReadError, match=message) as refusal:
        read_series(text)
    assert str(pickle.loads(pickle.dumps(refusal.value))) == str(refusal.value)
    np.testing.assert_array_equal(read_series(text, **options), values)


@pytest.mark.parametrize(
    ("source", "message"),
    [
        (b"", "empty"),
        ("date,price\n", "no numbers"),
        ("\n".join(ISO), "No column holds values"),
        ("year\n1990\n1991\n1992\n", "No column holds values"),
        ("k,x\n1,a\n2,b\n3,c\n", "No column holds values"),
        (table(["1,5", "2,25", "3,5", "4,75"]), "Line 2 has 3 cells"),
        (table(["1,234.5", "2", "3", "4"]), "Line 2 has 3 cells"),
        (table(["1.5", "", "3.5", "4"], separator=" "), "Line 3 has 1 cell"),
        (table(["1.5", "2,5", "3.5", "4"], separator=";"), "Line 3.*same mark"),
        (table(["1.5K", "2M", "3K", "4K"]), "mixes units"),
        (table(["1.5%", "0.02", "3%", "4%"]), "mixes units"),
        (table(["$1", "€2", "$3", "$4"]), "mixes units"),
        (table(["1.5", "inf", "3", "4"]), "Line 3"),
        (table(["1.5", "1e999", "3", "4"]), "Line 3"),
        (table(["1.5", "2²", "3", "4"]), "line 3"),
        (table(["about 2", "1.5", "3", "4"]), "Line 2"),
        (table(days=[*ISO[:3], "2020-02-30"]), "Line 5"),
        (table(days=["2020-13-01", *ISO[1:]]), "Line 2"),
        (table(days=[ISO[0], "", *ISO[2:]]), "Line 3"),
        ("x\ninf\n2.5\n3.5\n", "Line 2"),
        ("x\n1.5\n2.5\n3.5\noops\n", "Line 5"),
        (table(days=["Jan 30", "Jan 31", "Feb 01", "Feb 02"]), "years in full"),
        ("x\n1..5\n2.5\n3.5\n", "Line 2"),
        ("x\n1.5\n2.5\n3.5\n<0.1\n", "Line 5"),
        ('x,remark\n1.5,"open\n2.5,b\n3.5,c\n', "Line 2.*quotation"),
        (b"%PDF-1.7 1 2 3", "PDF"),
        (b"<html><table>\n1\n2\n", "HTML"),
        (bytes(range(256)), "binary"),
        ("https://example.invalid/data.csv", "not fetched"),
        ("no such file 2.csv", "Cannot open"),
        (np.zeros(3), "source must be"),
    ],
)
def test_refusals_name_their_cause(source, message):
    with pytest.raises(ReadError, match=message):
        read_series(source)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        *(
            (e, "Größe €")
            for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252")
        ),
        ("cp1251", "Цена закрытия в рублях"),
    ],
)
def test_encodings(encoding, name):
    series = read_series(table(header=f"date,{name}").encode(encoding), name.upper())
    assert (series.name, series.tolist()) == (name, VALUES)


def test_every_kind_of_source(tmp_path):
    path = tmp_path / "1 2 3.csv"
    path.write_text(CLEAN)
    for source in (path, str(path), CLEAN.encode(), io.BytesIO(CLEAN.encode()), io.StringIO(CLEAN)):
        assert read_series(source).tolist() == VALUES


@pytest.mark.parametrize(
    ("rows", "said"), [([3, 2, 1, 0], "newest first"), ([0, 2, 1, 3], "line 4")]
)
def test_rows_are_put_in_time_order_and_that_is_said(rows, said):
    with pytest.warns(UserWarning, match=said):
        series = read_series(table([VALUES[i] for i in rows], [ISO[i] for i in rows]))
    assert (series.tolist(), list(series.index)) == (VALUES, list(DAYS))
    assert said in series.attrs["notes"][0]


@pytest.mark.parametrize(
    ("days", "spell"),
    [
        (pd.date_range("1950", "2020", freq="MS"), lambda d: f"{d:%d/%m/%y}"),
        (pd.date_range("2018", "2020", freq="MS"), lambda d: f"{d:%m/%d/%Y}"),
        (pd.date_range("1995", "2005", freq="MS"), lambda d: f"{d:%b-%y}"),
        (pd.date_range("2018", "2020", freq="MS"), lambda d: f"{d:%Y%m}"),
        (pd.date_range("2018", "2020", freq="MS"), lambda d: f"{d:%YM%m}"),
        (pd.date_range("2018", "2020", freq="QS"), lambda d: f"{d.year} Q{d.quarter}"),
        (pd.date_range("2019-11-01", "2020-03-01"), lambda d: f"{d:%y-%m-%d}"),
        (pd.date_range("2020-01-13", periods=40, freq="95min"), lambda d: f"{d:%d/%m/%Y %I:%M %p}"),
    ],
)
def test_calendars(days, spell):
    values = np.random.default_rng(1).random(len(days))
    assert list(read_series(table(values, map(spell, days))).index) == list(days)


def test_separate_times_and_changing_offsets():
    parts = read_series("date time x\n2020-01-02 09:30 5\n2020-01-02 10:00 3\n")
    assert list(parts.index.strftime("%d %H:%M")) == ["02 09:30", "02 10:00"]
    autumn = read_series(table([5, 3], ["2020-10-25T02:30+02:00", "2020-10-25T02:00+01:00"]))
    assert (autumn.tolist(), list(autumn.index.strftime("%H:%M"))) == ([5, 3], ["00:30", "01:00"])


def test_gaps_are_kept_and_counted():
    series = read_series(table([".", 1.5, "", -999]), missing=-999)
    assert series.isna().tolist() == [True, False, True, True]
    assert series.attrs["notes"] == ("3 gaps, the first on line 2.",)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (table([1.5, -999, 2.5, 3]), "code for a gap"),
        (CLEAN + ",3.5\n", "Left out 1 line below"),
        ("x\n1.5\n\n2.5\n0.5\n", "1 empty row"),
        ("t,x\n3,1.5\n2,2.5\n1,0.5\n", "counts down"),
        (table(days=[ISO[0], *ISO[:3]]), "repeated"),
    ],
)
def test_doubts_are_voiced(text, said):
    with pytest.warns(UserWarning, match=said):
        read_series(text)


def test_the_date_column_is_never_the_series():
    with pytest.raises(ReadError, match=r"holds dates.*column='price'"):
        read_series(CLEAN, "date")


@pytest.mark.parametrize(
    ("module", "limit"), [(sources, "MAX_BYTES"), (delimited, "MAX_ROWS"), (delimited, "MAX_CELLS")]
)
def test_limits(monkeypatch, module, limit):
    monkeypatch.setattr(module, limit, 3)
    with pytest.raises(ReadError, match="limit of 3"):
        read_series(io.StringIO(CLEAN))


@pytest.mark.parametrize(
    "option",
    [
        {"column": 1.5},
        {"header": -1},
        {"decimal": ";"},
        {"separator": "ab"},
        {"dates": None},
        {"date_order": "x"},
        {"encoding": "x"},
        {"sheet": "x"},
    ],
)
def test_bad_options(option):
    with pytest.raises(InputError, match=next(iter(option))):
        read_series(CLEAN.encode(), **option)
