"""What every page offers on demand: predictions, formulas, the Python call and downloads."""

import html
import io
from collections.abc import Callable
from typing import Any, ClassVar, Protocol

import panel as pn
import panel_material_ui as pmui

from gofapp.parts.slots import html_pane, paragraphs
from gofapp.plots.figure import Figure
from gofapp.plots.spreadsheets import figure_numbers
from gofapp.work.tasks import Task


class Described(Protocol):
    """What the details need of a page."""

    slug: ClassVar[str]
    formulas: ClassVar[tuple[str, ...]]
    predictions: ClassVar[tuple[tuple[str, str], ...]]
    tasks: ClassVar[tuple[Task, ...]]

    def python(self) -> str: ...


class Details:
    def __init__(self, page: Described, outputs: Callable[[], dict[str, Any]]) -> None:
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


def _predictions(pairs: tuple[tuple[str, str], ...]) -> Any:
    items = "".join(
        f"<details><summary>{html.escape(question)}</summary>{paragraphs(answer)}</details>"
        for question, answer in pairs
    )
    return html_pane(f"<h2>Predict, then look</h2>{items}", visible=bool(pairs))
