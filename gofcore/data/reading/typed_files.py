"""Stata and Parquet files, whose columns come with names and types."""

import io
import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gofcore._types import Floats
from gofcore.data.install_hint import install_command
from gofcore.data.reading.body import Body, Layout, RowsOnDemand
from gofcore.data.reading.limits import MAX_CELLS, MAX_ROWS, MAX_UNPACKED_BYTES, require_within
from gofcore.data.reading.numerals import Cell
from gofcore.errors import ReadError

_PARQUET = b"PAR1"
# Before version 13 a Stata file began with its version, its byte order and a one.
_STATA = re.compile(rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01")
_BATCH_ROWS = 20_000


class _FrameBody(Body):
    def __init__(self, frame: pd.DataFrame) -> None:
        self._columns = [_plain(column) for _, column in frame.items()]
        super().__init__(RowsOnDemand(len(frame), self._row), range(1, len(frame) + 1))

    def cells(self, position: int) -> Sequence[Cell]:
        return list(map(_cell, self._columns[position].tolist()))

    def parsed(self, position: int) -> Floats | None:
        column = self._columns[position]
        return column if column.dtype == float and not np.isinf(column).any() else None

    def _row(self, index: int) -> list[Cell]:
        return [_cell(column[index]) for column in self._columns]


def is_typed(content: bytes) -> bool:
    is_parquet = content.startswith(_PARQUET) and b"\0" in content[:1000]  # PAR1 may be a name.
    return is_parquet or bool(_STATA.match(content))


def typed_layout(content: bytes) -> Layout:
    kind, read = ("Parquet", _parquet) if content.startswith(_PARQUET) else ("Stata", _stata)
    try:
        frame = read(content)
    except ReadError:
        raise
    except Exception:  # Neither parser says what it raises on damaged input.
        raise ReadError(f"The {kind} file is damaged; save or download it again.") from None
    if frame.empty:
        raise ReadError("The file is empty; it must hold a column of numbers.")
    _require_size(*frame.shape)
    return Layout([list(map(str, frame.columns))], _FrameBody(frame))


def _stata(content: bytes) -> pd.DataFrame:
    try:
        return pd.read_stata(io.BytesIO(content))
    except ValueError:  # pandas refuses a label that two values share.
        return pd.read_stata(io.BytesIO(content), convert_categoricals=False)


def _parquet(content: bytes) -> pd.DataFrame:
    try:
        import pyarrow
        from pyarrow import parquet
    except ImportError:
        command = install_command("pyarrow")
        raise ReadError(f"Parquet needs pyarrow; install it with: {command}") from None
    about = parquet.read_metadata(io.BytesIO(content))
    _require_size(about.num_rows, about.num_columns)
    declared = sum(about.row_group(i).total_byte_size for i in range(about.num_row_groups))
    require_within(declared, MAX_UNPACKED_BYTES, "bytes when unpacked")
    schema = about.schema.to_arrow_schema()
    flat = [field.name for field in schema if not pyarrow.types.is_nested(field.type)]
    # As a dictionary, a long text that fills a million rows is held once.
    file = parquet.ParquetFile(io.BytesIO(content), read_dictionary=flat)
    batches, size = [], 0
    for batch in file.iter_batches(_BATCH_ROWS, columns=flat):
        size += batch.nbytes
        require_within(size, MAX_UNPACKED_BYTES, "bytes when unpacked")
        batches.append(batch)
    if not batches:
        return pd.DataFrame()
    frame: pd.DataFrame = pyarrow.Table.from_batches(batches).to_pandas()
    dated = isinstance(frame.index, pd.DatetimeIndex | pd.PeriodIndex)
    return frame.reset_index(drop=not (dated or any(frame.index.names)), allow_duplicates=True)


def _require_size(rows: int, columns: int) -> None:
    require_within(rows, MAX_ROWS, "rows")
    require_within(rows * columns, MAX_CELLS, "cells")


def _plain(column: "pd.Series[Any]") -> Any:
    """An array of floats, or of texts."""
    if pd.api.types.is_any_real_numeric_dtype(column) or column.dtype == bool:
        return column.to_numpy(dtype=float, na_value=np.nan)
    codes, values = pd.factorize(column)
    texts = np.array([*pd.Index(values).astype(str), ""], dtype=object)
    require_within(
        int(np.array(list(map(len, texts)))[codes].sum()), MAX_UNPACKED_BYTES, "bytes when unpacked"
    )
    return texts[codes]


def _cell(value: str | float) -> Cell:
    return "" if value != value else value
