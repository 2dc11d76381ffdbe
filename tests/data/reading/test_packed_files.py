import bz2
import gzip
import io
import lzma
import sys
import tracemalloc
import zipfile

import numpy as np
import pandas as pd
import pytest

from gofcore import ReadError, read_series, read_table
from gofcore.data.reading import archives, typed_files

FRAME = pd.DataFrame(
    {
        "day": pd.date_range("2020-01-02", periods=4),
        "site": pd.Categorical(["01", "01", "50", "50"]),
        "flow": [1.5, np.nan, 0.1 + 0.2, 4.0],
    }
)
CSV = FRAME.to_csv(index=False).encode()


def zipped(**files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()


def written(method, **options):
    file = io.BytesIO()
    method(file, **options)
    return file.getvalue()


FORMATS = {
    "gzip": gzip.compress(CSV),
    "bzip2": bz2.compress(CSV),
    "xz": lzma.compress(CSV),
    "zip": zipped(**{"data/flow.csv": CSV, "data/": b"", "__MACOSX/._flow.csv": b"x"}),
    "gzip in zip": zipped(flow=gzip.compress(CSV)),
    "Stata 10": written(FRAME.to_stata, write_index=False, version=114),
    "Stata 14": written(FRAME.to_stata, write_index=False, version=118),
    "Parquet": FRAME.to_parquet(),
    "Parquet with an index": FRAME.set_index("day").to_parquet(),
}


@pytest.mark.parametrize("content", FORMATS.values(), ids=FORMATS)
def test_each_format_gives_the_same_table(content):
    series = read_series(content)
    np.testing.assert_array_equal(series, FRAME.flow)
    assert list(series.index) == list(FRAME.day)
    assert read_series(content, where={"site": "50"}).tolist() == FRAME.flow.tolist()[2:]
    pd.testing.assert_frame_equal(read_table(content), read_table(CSV))


@pytest.mark.parametrize("content", FORMATS.values(), ids=FORMATS)
def test_damaged_files(content):
    with pytest.raises(ReadError, match="damaged"):
        read_series(content[: len(content) // 2])


def test_a_zip_of_several_files_asks_which():
    book = written(FRAME.to_excel, index=False, engine="openpyxl")
    content = zipped(notes=b"About these data", book=book)
    with pytest.raises(ReadError, match="member='notes' or member='book'"):
        read_series(content)
    assert read_series(content, member="book").iloc[0] == 1.5
    with pytest.raises(ReadError, match="not a zip archive"):
        read_series(CSV, member="book")


@pytest.mark.parametrize("pack", [gzip.compress, lambda content: zipped(data=content)])
def test_unpacking_stops_at_the_limit(monkeypatch, pack):
    content = pack(b"1\n" * 15_000_000)
    monkeypatch.setattr(archives, "MAX_BYTES", 1_000_000)
    tracemalloc.start()
    with pytest.raises(ReadError, match="1,000,000 bytes when unpacked"):
        read_series(content)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10_000_000


@pytest.mark.parametrize("limit", ["MAX_ROWS", "MAX_CELLS", "MAX_UNPACKED_BYTES"])
def test_parquet_limits(monkeypatch, limit):
    monkeypatch.setattr(typed_files, limit, 3)
    with pytest.raises(ReadError, match="limit of 3"):
        read_series(FORMATS["Parquet"])


def test_parquet_without_pyarrow(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(ReadError, match="pip install pyarrow"):
        read_series(FORMATS["Parquet"])
