"""Text for a terminal. A user's text may be in it, so nothing unprintable gets through."""

import textwrap
from collections.abc import Iterable

import pandas as pd

_WIDTH = 100


def paragraph(text: str) -> str:
    return textwrap.fill(_printable(text), _WIDTH, break_on_hyphens=False)


def labelled_lines(rows: Iterable[tuple[str, object]]) -> list[str]:
    return [
        textwrap.fill(
            _printable(str(text)),
            _WIDTH,
            initial_indent=f"  {label:<12} ",
            subsequent_indent=" " * 15,
            break_on_hyphens=False,
        )
        for label, text in rows
    ]


def table_lines(table: pd.DataFrame) -> list[str]:
    rows = [[_printable(str(cell)) for cell in row] for row in (table.columns, *table.to_numpy())]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return ["  " + "  ".join(map(str.rjust, row, widths)) for row in rows]


def _printable(text: str) -> str:
    return "".join(character if character.isprintable() else "?" for character in text)
