"""One reader for the app, the command line and Python."""

import warnings
from collections.abc import Iterable

import pandas as pd

from gofcore._checks import check_choice, check_integer
from gofcore.data.reading.columns import fold
from gofcore.data.reading.date_spellings import ORDERS
from gofcore.data.reading.decoding import decode
from gofcore.data.reading.delimited import SEPARATOR_NAMES, split_text
from gofcore.data.reading.messages import Note, UnsettledError, quoted
from gofcore.data.reading.sources import Source, load
from gofcore.data.reading.table import ReadOptions, Table
from gofcore.data.reading.workbooks import Sheet, is_workbook, read_sheets
from gofcore.errors import InputError, ReadError


def read_series(
    source: Source,
    column: str | int | None = None,
    *,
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
        CSV, TSV, text columns, xlsx, xls or ods, of up to 250 MB and 5 million rows. A string of
        several lines, or of several numbers, is the data itself. A URL is never fetched.
    column, sheet : str or int, optional
        A name in any letter case, or a position from 0.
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
    marks = missing if isinstance(missing, Iterable) and not isinstance(missing, str) else [missing]
    options = ReadOptions(
        sheet=sheet,
        header=header,
        separator=separator,
        decimal=decimal,
        dates=dates,
        date_order=date_order,
        missing=tuple(map(str, marks)),
        encoding=encoding,
    )
    reading = open_table(source, column, options).read(column)
    for note in reading.notes:
        if note.urgent:
            warnings.warn(note.text, stacklevel=2)
    return reading.series


def read_table(
    source: Source,
    *,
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

    Examples
    --------
    >>> import gofcore
    >>> table = gofcore.read_table("day,location,cases\\n2024-01-30,01,7\\n2024-01-30,50,")
    >>> table["location"].tolist(), table["cases"].tolist()
    (['01', '50'], [7.0, nan])
    """
    marks = missing if isinstance(missing, Iterable) and not isinstance(missing, str) else [missing]
    options = ReadOptions(
        sheet=sheet,
        header=header,
        separator=separator,
        decimal=decimal,
        dates=dates,
        date_order=date_order,
        missing=tuple(map(str, marks)),
        encoding=encoding,
    )
    reading = open_table(source, None, options).read_all()
    for note in reading.notes:
        if note.urgent:
            warnings.warn(note.text, stacklevel=2)
    return reading.frame


def open_table(source: Source, column: str | int | None, options: ReadOptions) -> Table:
    """Find the table. Among several sheets, `column` helps to tell which is meant."""
    _check_options(column, options)
    content = load(source)
    if isinstance(content, bytes) and is_workbook(content):
        return _sheet_table(read_sheets(content), column, options)
    if options.sheet is not None:
        raise ReadError("A sheet was named, but the file is text and has no sheets.")
    notes: list[Note] = []
    text = decode(content, options.encoding, notes)
    return Table(split_text(text, options.separator, options.decimal), options, notes)


def _check_options(column: object, options: ReadOptions) -> None:
    for name, value in (("column", column), ("sheet", options.sheet)):
        if value is not None and not isinstance(value, str):
            check_integer(value, f"{name}, unless it is a name,", -1_000_000)
    if options.header is not None:
        check_integer(options.header, "header", 0)
    if options.decimal is not None:
        check_choice(options.decimal, "decimal", (".", ","))
    if options.date_order is not None:
        check_choice(options.date_order, "date_order", ORDERS)
    if not isinstance(options.dates, str | bool):
        raise InputError(f"dates must be a column's name, True or False; got {options.dates!r}.")
    if not isinstance(options.encoding, str | None):
        raise InputError(f"encoding must be a name such as 'cp1252'; got {options.encoding!r}.")
    separator = options.separator
    is_character = isinstance(separator, str) and len(separator) == 1 and separator not in '"\r\n'
    if not (separator is None or is_character or str(separator) in SEPARATOR_NAMES):
        raise InputError(
            f"separator must be one character, 'tab', 'space' or 'none'; got {separator!r}."
        )


def _sheet_table(sheets: list[Sheet], column: str | int | None, options: ReadOptions) -> Table:
    if options.sheet is not None:
        return Table(_named_sheet(sheets, options.sheet).grid, options, [])
    tables, failures = {}, []
    for sheet in sheets:
        if sheet.visible and sheet.grid.rows:
            notes = [Note(f"Read the sheet {quoted(sheet.name)}.")] if len(sheets) > 1 else []
            try:
                tables[sheet.name] = Table(sheet.grid, options, notes)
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
