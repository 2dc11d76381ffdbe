"""What every page offers on demand: predictions, formulas, the Python call and downloads."""

import html
from collections.abc import Callable
from typing import Any, ClassVar, Protocol

import panel as pn
import param

from gofapp.parts.component import Component
from gofapp.parts.slots import html_pane, paragraphs
from gofapp.parts.styles import TEXT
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


class Offers(Component):
    """The predictions, and buttons that ask the server for the formulas and for the numbers."""

    predictions = param.String()
    _stylesheets = [TEXT]
    _esm = """
    export function render({ model, el }) {
      el.style.width = "100%"
      el.innerHTML = `${model.predictions}
        <button class="action" aria-expanded="false">Formulas and Python</button>
        <button class="action" title="As CSV. The icon by a plot saves its picture.">
          Download the numbers</button>`
      const [formulas, numbers] = el.querySelectorAll("button")
      formulas.onclick = () => {
        formulas.ariaExpanded = formulas.ariaExpanded == "false"
        model.send_msg(formulas.ariaExpanded == "true" ? "open" : "close")
      }
      numbers.onclick = () => model.send_msg("numbers")
      model.on("msg:custom", ({ download, text }) => {
        const href = URL.createObjectURL(new Blob(["\\ufeff", text], { type: "text/csv" }))
        Object.assign(document.createElement("a"), { href, download }).click()
        setTimeout(() => URL.revokeObjectURL(href), 60000)
      })
    }
    """


class Details:
    def __init__(self, page: Described, outputs: Callable[[], dict[str, Any]]) -> None:
        self._page, self._outputs = page, outputs
        self._code: Any = None
        self._offers = Offers(
            predictions=_predictions(page.predictions), sizing_mode="stretch_width", margin=(2, 10)
        )
        self._offers.on_msg(self._answer)
        self.view = pn.Column(self._offers, sizing_mode="stretch_width", visible=bool(page.tasks))

    def refresh(self) -> None:
        if self._code is not None:
            self._code.object = f"<pre>{html.escape(self._page.python())}</pre>"

    def _answer(self, message: Any) -> None:
        if message.data == "numbers":
            figures = [value for value in self._outputs().values() if isinstance(value, Figure)]
            text = figure_numbers(figures).to_csv(index=False)
            self._offers._send_msg({"download": f"{self._page.slug}.csv", "text": text})
        elif message.data == "open":
            style = {"font-size": "15px", "overflow-x": "auto", "padding": "6px 0"}
            formulas = [
                pn.pane.LaTeX(line, renderer="katex", styles=style, sizing_mode="stretch_width")
                for line in self._page.formulas
            ]
            self._code = html_pane(css_classes=["python"])
            self.refresh()
            self.view.objects = [self._offers, *formulas, self._code]
        else:
            self._code, self.view.objects = None, [self._offers]


def _predictions(pairs: tuple[tuple[str, str], ...]) -> str:
    items = "".join(
        f"<details><summary>{html.escape(question)}</summary>{paragraphs(answer)}</details>"
        for question, answer in pairs
    )
    return f"<h2>Predict, then look</h2>{items}" if pairs else ""
