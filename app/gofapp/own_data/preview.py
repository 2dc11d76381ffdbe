"""The first rows of a user's file as they were understood, so that a misread can be seen."""

import html
from contextlib import suppress

import pandas as pd

from gofapp.own_data.selection import Document, Selection
from gofcore.data.reading.table import FIRST_ROWS
from gofcore.errors import InputError

_MAX_COLUMNS = 14
_MAX_CHARACTERS = 30
_STYLE = "font-size: 13px; white-space: nowrap; width: auto"


def preview_html(selection: Selection) -> str:
    """As much as has been understood, even while a question is open."""
    document, tables = selection.origin, []
    if not isinstance(document, Document):
        return ""
    with suppress(InputError):
        cells = document.table(selection.column).first_rows()
        tables = [_table("The table", cells)]
        if selection.whole_table:
            tables = [_table("The table", document.whole().frame.head(FIRST_ROWS), lines=False)]
        else:
            reading = selection.reading()
            first = reading.series.head(FIRST_ROWS)
            lines = list(reading.first_lines)
            values = pd.DataFrame({first.name or "value": first.to_numpy()}, lines)
            if isinstance(first.index, pd.DatetimeIndex):
                values.insert(0, "date", first.index, allow_duplicates=True)
            tables.insert(0, _table("The series", values))
    if not tables:
        return ""
    return (
        "<details open><summary>The first rows, as they were read</summary>"
        f'<div style="display: flex; flex-wrap: wrap; gap: 4px 32px">{"".join(tables)}</div>'
        "</details>"
    )


def _table(caption: str, frame: pd.DataFrame, lines: bool = True) -> str:
    columns = [["line", *map(str, frame.index)]] if lines else []
    columns += [[str(name), *_texts(cells)] for name, cells in frame.iloc[:, :_MAX_COLUMNS].items()]
    names, *rows = zip(*columns, strict=True)
    if frame.shape[1] > _MAX_COLUMNS:
        caption += f": {_MAX_COLUMNS} of its {frame.shape[1]:,} columns"
    return (
        f'<div class="scroll" tabindex="0"><table style="{_STYLE}">'
        f'<caption style="text-align: left; padding: 2px 10px">{caption}</caption>'
        f"{_row('th', names)}{''.join(_row('td', row) for row in rows)}</table></div>"
    )


def _texts(cells: "pd.Series[str | float]") -> list[str]:
    texts = cells.map("{:.10g}".format) if cells.dtype == float else cells.astype(str)
    return ["gap" if gap else text for text, gap in zip(texts, cells.isna(), strict=True)]


def _row(tag: str, cells: tuple[str, ...]) -> str:
    short = (c if len(c) <= _MAX_CHARACTERS else c[: _MAX_CHARACTERS - 1] + "…" for c in cells)
    return f"<tr>{''.join(f'<{tag}>{html.escape(cell)}</{tag}>' for cell in short)}</tr>"
