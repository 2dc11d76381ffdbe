import io
import sys
import zipfile
from datetime import date

import openpyxl
import pandas as pd
import pytest
import xlwt

from gofcore import ReadError, read_series
from gofcore.data.reading import workbooks

DAYS = [date(2020, 1, 2), date(2020, 1, 3), date(2020, 1, 14)]
VALUES = [1.234, -12.25, 17.0]
ROWS = [["Prices"], [], ["Date", "Price"], *zip(DAYS, VALUES, strict=True), [], ["Total", 5.984]]


def xlsx(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book)


def xls(rows):
    book = xlwt.Workbook()
    sheet = book.add_sheet("data")
    for i, row in enumerate(rows):
        for j, cell in enumerate(row):
            spelling = "YYYY-MM-DD" if isinstance(cell, date) else "General"
            sheet.write(i + 2, j + 1, cell, xlwt.easyxf(num_format_str=spelling))
    return saved(book)


def ods(rows):
    file = io.BytesIO()
    width = max(map(len, rows))
    rows = [[*row, *[None] * (width - len(row))] for row in rows]
    pd.DataFrame(rows).to_excel(file, engine="odf", header=False, index=False)
    return file.getvalue()


def saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def rewritten(content, old, new):
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(file, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new), zipfile.ZIP_DEFLATED)
    return file.getvalue()


@pytest.mark.parametrize(
    "write", [lambda rows: xlsx(data=rows), xls, ods], ids=["xlsx", "xls", "ods"]
)
def test_each_format_gives_the_same_series(write):
    series = read_series(write(ROWS))
    assert (series.name, series.tolist(), list(series.index.date)) == ("Price", VALUES, DAYS)


def test_numbers_stored_as_text_and_error_cells():
    rows = [["Date", "x"], *zip(DAYS, ["1,5", "#DIV/0!", 2.25], strict=True)]
    assert read_series(xlsx(data=rows)).fillna(-1).tolist() == [1.5, -1, 2.25]


def test_a_cover_sheet_is_passed_over_and_rival_sheets_are_named():
    cover = [["About these data"]]
    assert "'data'" in read_series(xlsx(cover=cover, data=ROWS)).attrs["notes"][0]
    book = xlsx(cover=cover, prices=ROWS, rates=[["rate"], [0.5], [0.25]])
    with pytest.raises(ReadError, match="sheet='prices' or sheet='rates'"):
        read_series(book)
    for options in ({"sheet": "RATES"}, {"sheet": 2}, {"column": "rate"}):
        assert read_series(book, **options).tolist() == [0.5, 0.25]


def test_a_workbook_that_unpacks_past_the_limit_is_not_opened(monkeypatch):
    book = rewritten(xlsx(data=ROWS), b"<sheetData>", b"<sheetData>" + b" " * 2_000_000)
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 1_000_000)
    assert len(book) < 20_000
    with pytest.raises(ReadError, match="bytes when unpacked"):
        read_series(book)


def test_a_few_bytes_that_describe_billions_of_cells_are_refused():
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = 1, 2
    row = b"<table:table-row"
    repeated = rewritten(ods([[1.5] * 200]), row, row + b' table:number-rows-repeated="900000000"')
    for content in (saved(book), repeated):
        with pytest.raises(ReadError, match="too large"):
            read_series(content)


def test_damaged_workbooks():
    for content in (xlsx(data=ROWS)[:900], xls(ROWS)[:600]):
        with pytest.raises(ReadError, match="damaged"):
            read_series(content)


def test_a_path_object_among_the_import_paths(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "path", [*sys.path, tmp_path])
    assert read_series(xlsx(data=ROWS)).tolist() == VALUES
