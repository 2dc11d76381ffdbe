"""One reader for the app, the command line and Python."""

import warnings
from collections.abc import Iterable, Mapping

import pandas as pd

from gofcore.data.reading.archives import unpack
from gofcore.data.reading.clean_text import clean_layout
from gofcore.data.reading.decoding import decode
from gofcore.data.reading.delimited import split_text
from gofcore.data.reading.grid import Grid
from gofcore.data.reading.layout import find_layout
from gofcore.data.reading.messages import Note, UnsettledError, in_python, quoted
from gofcore.data.reading.names import fold
from gofcore.data.reading.options import ReadOptions, check_name_or_position
from gofcore.data.reading.sources import Source, load
from gofcore.data.reading.table import Table
from gofcore.data.reading.typed_files import is_typed, typed_layout
from gofcore.data.reading.workbooks import Sheet, is_workbook, read_sheets
from gofcore.errors import ReadError


def read_series(
    source: Source,
    column: str | int | None = None,
    *,
    where: Mapping[str, str | float] | None = None,
    table: int | None = None,
    member: str | None = None,
    sheet: str | int | None = None,
    header: int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    dates: str | bool = True,
    date_order: str | None = None,
    missing: str | float | Iterable[str | float] = (),
    encoding: str | None = None,
) -> "pd.Series[float]":
    """Read one series from a text file, a workbook or pasted numbers.

    The options are needed only where a file can be read in two ways, and the error then names the
    one that settles it.

    Parameters
    ----------
    source : path, bytes, file object or str
        CSV, TSV, text columns, xlsx, xls, ods, Stata or Parquet, perhaps in gzip or zip, of up to
        250 MB and 5 million rows. A string of several lines, or of several numbers, is the data
        itself. A URL is never fetched.
    column, sheet : str or int, optional
        A name in any letter case, or a position from 0. Without a column, a table of years by
        months gives its monthly series.
    where : dict, optional
        The labels that pick one of several series, as in ``{"country": "Peru"}``.
    table : int, optional
        The position, from 0, of one of several tables, or of frequencies from the finest.
    member : str, optional
        The name of one of several files in a zip archive.
    header : int, optional
        The number of the line with the column names, from 1, or 0 if there are none.
    separator : str, optional
        One character, "tab", "space", or "none" for a single column.
    decimal : {".", ","}, optional
    dates : str or bool
        The name of the column of dates. False ignores dates and keeps the file's order.
    date_order : {"dmy", "mdy", "ymd"}, optional
    missing : str, number or several of them
        Marks of a gap besides the usual ones, such as -999.
    encoding : str, optional

    Returns
    -------
    pandas.Series
        Oldest first, and indexed by date if the file has dates. Gaps stay, as NaN.
        ``attrs["notes"]`` says what was left out, reordered or assumed.

    Raises
    ------
    ReadError
        If the file cannot be read as one series, or can be read in more than one way.

    Warns
    -----
    UserWarning
        If the rows were reordered, or something else deserves a look.

    Examples
    --------
    >>> import gofcore
    >>> prices = gofcore.read_series("Datum;Preis\\n30.01.2024;1.250,50 €\\n31.01.2024;998,00 €")
    >>> prices.name, prices.tolist(), str(prices.index[0].date())
    ('Preis', [1250.5, 998.0], '2024-01-30')
    """
    options = ReadOptions(
        where=where,
        table=table,
        member=member,
        sheet=sheet,
        header=header,
        separator=separator,
        decimal=decimal,
        dates=dates,
        date_order=date_order,
        missing=_marks(missing),
        encoding=encoding,
    )
    reading = open_table(source, column, options).read(column)
    reading.series.attrs["notes"] = _told(reading.notes)
    return reading.series


def read_table(
    source: Source,
    *,
    where: Mapping[str, str | float] | None = None,
    table: int | None = None,
    member: str | None = None,
    sheet: str | int | None = None,
    header: int | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    dates: str | bool = True,
    date_order: str | None = None,
    missing: str | float | Iterable[str | float] = (),
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read every column of a table, by the rules and with the options of `read_series`.

    Returns
    -------
    pandas.DataFrame
        Numbers are floats, with NaN for gaps; dates are datetimes; labels such as ``01`` are text.
        Dates that come in parts, as year and month do, add a first column ``date``. Dates may
        repeat. ``attrs["notes"]`` says what was left out, reordered or assumed.

    Examples
    --------
    >>> import gofcore
    >>> table = gofcore.read_table("day,location,cases\\n2024-01-30,01,7\\n2024-01-30,50,")
    >>> table["location"].tolist(), table["cases"].tolist()
    (['01', '50'], [7.0, nan])
    """
    options = ReadOptions(
        where=where,
        table=table,
        member=member,
        sheet=sheet,
        header=header,
        separator=separator,
        decimal=decimal,
        dates=dates,
        date_order=date_order,
        missing=_marks(missing),
        encoding=encoding,
    )
    reading = open_table(source, None, options).read_all()
    reading.frame.attrs["notes"] = _told(reading.notes)
    return reading.frame


def open_table(source: Source, column: str | int | None, options: ReadOptions) -> Table:
    """Find the table. Among several sheets, `column` helps to tell which is meant."""
    check_name_or_position(column, "column")
    options.check()
    notes: list[Note] = []
    content = load(source)
    if isinstance(content, bytes):
        content = unpack(content, options.member, notes)
    if isinstance(content, bytes) and is_workbook(content):
        return _sheet_table(read_sheets(content), column, options, notes)
    if options.sheet is not None:
        raise ReadError("A sheet was named, but the file is not a workbook and has no sheets.")
    if isinstance(content, bytes) and is_typed(content):
        if options.table:
            raise ReadError("A later table was asked for, but the file holds only one.")
        return Table.of(typed_layout(content), options, notes)
    content = decode(content, options.encoding, notes)
    if layout := clean_layout(content, options, notes):
        return Table.of(layout, options, notes)
    return _table(split_text(content, options.separator, options.decimal), options, notes)


def _marks(missing: str | float | Iterable[str | float]) -> tuple[str, ...]:
    marks = missing if isinstance(missing, Iterable) and not isinstance(missing, str) else [missing]
    return tuple(map(str, marks))


def _told(notes: list[Note]) -> tuple[str, ...]:
    """The notes' texts, with a warning for each urgent one."""
    for note in notes:
        if note.urgent:
            warnings.warn(note.worded(in_python), stacklevel=3)
    return tuple(note.worded(in_python) for note in notes)


def _table(grid: Grid, options: ReadOptions, notes: list[Note]) -> Table:
    notes = list(notes)
    return Table.of(find_layout(grid, options, notes), options, notes)


def _sheet_table(
    sheets: list[Sheet], column: str | int | None, options: ReadOptions, notes: list[Note]
) -> Table:
    if options.sheet is not None:
        return _table(_named_sheet(sheets, options.sheet).grid, options, notes)
    tables, failures = {}, []
    for sheet in sheets:
        if sheet.visible and sheet.grid.rows:
            named = [Note(f"Read the sheet {quoted(sheet.name)}.")] if len(sheets) > 1 else []
            try:
                tables[sheet.name] = _table(sheet.grid, options, notes + named)
            except ReadError as failure:  # A cover sheet has no table.
                failures.append(failure)
    if not tables:
        raise failures[0] if failures else ReadError("The workbook is empty.")
    names = [name for name, table in tables.items() if table.has(column)] or list(tables)
    if len(names) > 1:
        raise UnsettledError("Several sheets hold a table.", "sheet", names)
    return tables[names[0]]


def _named_sheet(sheets: list[Sheet], wanted: str | int) -> Sheet:
    if isinstance(wanted, str):
        found = [sheet for sheet in sheets if fold(sheet.name) == fold(wanted)]
        found += [sheet for number, sheet in enumerate(sheets, 1) if str(number) == wanted]
    else:
        found = [sheets[wanted]] if -len(sheets) <= wanted < len(sheets) else []
    if not found:
        names = [sheet.name for sheet in sheets]
        raise UnsettledError(f"There is no sheet {quoted(wanted)}.", "sheet", names)
    return found[0]
