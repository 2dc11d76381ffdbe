"""What every page offers on demand: predictions, formulas, the Python call and downloads."""

import html
import io
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import pandas as pd
import panel as pn
import panel_material_ui as pmui

from gofapp.parts.slots import html_pane, paragraphs
from gofapp.plots.figure import Figure, columns
from gofapp.plots.spreadsheets import spreadsheet_text

if TYPE_CHECKING:
    from gofapp.parts.page import Page


class Extras:
    def __init__(self, page: "Page", outputs: Callable[[], dict[str, Any]]) -> None:
        self._page, self._outputs = page, outputs
        self._code = html_pane(css_classes=["python"])
        self._details = pn.Column(sizing_mode="stretch_width")
        self._open = False
        toggle = pmui.Button(
            label="Formulas and Python",
            description="Formulas and Python for the present settings. Press again to hide them.",
            variant="outlined",
            size="small",
            on_click=self._toggle_details,
        )
        download = pmui.FileDownload(
            callback=self._numbers,
            filename=f"{page.slug}.csv",
            label="Download the numbers",
            description="Download the numbers of every plot. The icon by a plot saves its picture.",
            variant="outlined",
            size="small",
        )
        parts = [_predictions(page.predictions), pn.Row(toggle, download), self._details]
        self.view = pn.Column(*parts, sizing_mode="stretch_width", visible=bool(page.tasks))

    def refresh(self) -> None:
        if self._open:
            self._code.object = f"<pre>{html.escape(self._page.python())}</pre>"

    def _toggle_details(self, event: Any) -> None:
        self._open = not self._open
        style = {"font-size": "15px", "overflow-x": "auto", "padding": "6px 0"}
        formulas = [
            pn.pane.LaTeX(line, renderer="katex", styles=style, sizing_mode="stretch_width")
            for line in self._page.formulas
        ]
        self.refresh()
        self._details.objects = [*formulas, self._code] if self._open else []

    def _numbers(self) -> io.BytesIO:
        figures = [value for value in self._outputs().values() if isinstance(value, Figure)]
        return io.BytesIO(figure_numbers(figures).to_csv(index=False).encode("utf-8-sig"))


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


def _predictions(pairs: tuple[tuple[str, str], ...]) -> Any:
    items = "".join(
        f"<details><summary>{html.escape(question)}</summary>{paragraphs(answer)}</details>"
        for question, answer in pairs
    )
    return html_pane(f"<h2>Predict, then look</h2>{items}", visible=bool(pairs))
