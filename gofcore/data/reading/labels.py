"""Labels that tell one series from another in the same columns."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gofcore.data.reading import names
from gofcore.data.reading.body import Body, Layout
from gofcore.data.reading.columns import Column, describe_columns, matching
from gofcore.data.reading.messages import LISTED, UnsettledError, quoted
from gofcore.data.reading.names import fold, spelled
from gofcore.data.reading.numerals import is_missing
from gofcore.errors import ReadError

Where = Mapping[str, str | float]

_MAX_EXACT_DIGITS = 15


def rows_where(layout: Layout, where: Where) -> Layout:
    columns, body = describe_columns(layout), layout.body
    done: dict[str, str | float] = {}
    for name, label in where.items():
        found = matching(columns, name)
        if len(found) != 1:
            texts = [column for column in columns if column.role == "text"] or columns
            shown = ", ".join(column.shown() for column in texts[:LISTED])
            raise ReadError(f"No one column is called {quoted(name)}. Rows are picked by: {shown}.")
        codes, labels = _factorized(body, found[0])
        meant = _matching_labels(labels, label)
        if not meant:
            cause = f"No row has {quoted(label)} in the column {quoted(found[0].name)}."
            raise UnsettledError(cause, "where", [{**done, name: other} for other in labels])
        body, done[name] = body.take(np.flatnonzero(np.isin(codes, meant)).tolist()), label
    return layout._replace(body=body)


def which_series(
    body: Body, columns: Sequence[Column], times: NDArray[Any], where: Where | None
) -> UnsettledError | None:
    """The question to ask if a column's labels tell apart rows that share their time."""
    moments, _ = pd.factorize(times)
    most = np.bincount(moments).max()
    best = None
    for column in columns:
        if moments.any() and column.role not in ("text", "counter", "codes", "values", "steps"):
            continue
        codes, labels = _factorized(body, column)
        told = np.unique(moments * len(labels) + codes).size
        is_text = column.role == "text" or holds_labels(column, labels)
        # Measurements tell rows apart too, but they do not come back at every date.
        balanced = told == moments.size or told > 0.8 * len(labels) * (moments.max() + 1)
        recurs = len(labels) <= most * (3 if is_text else 1) and (
            is_text or (balanced and moments.max() != 1)
        )
        rank = (is_text, told, -len(labels) if moments.any() else 0)
        if recurs and told > moments.max() + 1 and (best is None or rank > best[0]):
            best = rank, column, labels
    if best is None:
        return None
    _, column, labels = best
    cause = f"The table holds several series, told apart by the column {quoted(column.name)}."
    return UnsettledError(cause, "where", [{**(where or {}), column.name: one} for one in labels])


def holds_labels(column: Column, texts: Sequence[str]) -> bool:
    """Whether what look like numbers are codes, such as a place 01 or 50."""
    codes = [text for text in texts if not is_missing(text)]
    if column.role in names.PARTS or not codes:
        return False
    if column.evidence.named(names.PLACE_OR_CODE) and all(map(str.isalnum, codes)):
        return True
    return any(re.fullmatch(rf"0\d+|\d{{{_MAX_EXACT_DIGITS + 1},}}", code) for code in codes)


def _factorized(body: Body, column: Column) -> tuple[NDArray[np.intp], list[str]]:
    codes, cells = pd.factorize(np.array(body.cells(column.position), dtype=object))
    merged, labels = pd.factorize(np.array([spelled(cell) for cell in cells], dtype=object))
    return merged[codes], list(labels)


def _matching_labels(labels: list[str], wanted: str | float) -> list[int]:
    """As it is written, in any letter case, or as the same number."""
    text = spelled(wanted)
    for same in (str, fold, _number):
        found = [i for i, label in enumerate(labels) if same(label) == same(text)]
        if found:
            return found
    return []


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return float("nan")
