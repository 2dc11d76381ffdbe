"""Keeping text as text in exported CSV, and the numbers behind figures."""

from collections.abc import Iterable

import pandas as pd

from gofapp.plots.figure import Figure, columns


def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{text}" if text.lstrip()[:1] in ("=", "+", "-", "@") else text


def figure_numbers(figures: Iterable[Figure]) -> pd.DataFrame:
    """One row for each point of each layer."""
    names = ["figure", "layer", "x", "y", "lower", "upper", "at"]
    parts = [
        pd.DataFrame(columns(layer)).assign(
            figure=spreadsheet_text(figure.title),
            layer=spreadsheet_text(layer.label or f"{type(layer).__name__.lower()} {position}"),
        )
        for figure in figures
        for position, layer in enumerate(figure.layers, start=1)
    ]
    return (pd.concat(parts) if parts else pd.DataFrame()).reindex(columns=names)
