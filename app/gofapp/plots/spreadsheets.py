"""Keeping text as text in exported CSV, and the numbers behind figures."""

from collections.abc import Iterable

import pandas as pd

from gofapp.plots.dates import date_labels
from gofapp.plots.figure import Figure, Layer, Rule, columns


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.lstrip()[:1] in ("=", "+", "-", "@") else text


def figure_numbers(figures: Iterable[Figure]) -> pd.DataFrame:
    """One row for each point of each layer."""
    names = ["figure", "layer", "x", "y", "lower", "upper", "at"]
    parts = [
        _numbers(figure, layer).assign(
            figure=spreadsheet_text(figure.title),
            layer=spreadsheet_text(layer.label or f"{type(layer).__name__.lower()} {position}"),
        )
        for figure in figures
        for position, layer in enumerate(figure.layers, start=1)
    ]
    return (pd.concat(parts) if parts else pd.DataFrame()).reindex(columns=names)


def _numbers(figure: Figure, layer: Layer) -> pd.DataFrame:
    table = pd.DataFrame(columns(layer))
    along = "at" if isinstance(layer, Rule) and layer.vertical else "x"
    if along in table and (unit := figure.date_unit):
        table[along] = date_labels(table[along].to_numpy(), unit)
    return table
