"""The places on a page that results go to. Whatever text they are given stays text."""

import html
import re
from collections.abc import Callable
from typing import Any

import pandas as pd
import param
from panel.custom import JSComponent

from gofapp.parts.styles import TEXT
from gofapp.plots.bokeh_view import CHART_SCRIPT, drawing
from gofapp.plots.figure import Figure


class Caution(str):
    """A paragraph that is shown as a warning."""


class LiveMarkup(JSComponent):
    """HTML that changes in place. Panel's own pane lays out the whole page again each time."""

    object = param.String()
    _stylesheets = [TEXT]
    _esm = """
    export function render({ model, el }) {
      const show = () => { el.innerHTML = model.object }
      el.style.width = "100%"
      model.on("object", show)
      show()
    }
    """


def html_pane(markup: str = "", **options: Any) -> Any:
    """For the app's own markup. Escape anything else first."""
    return LiveMarkup(
        object=markup, **{"margin": (2, 10), "sizing_mode": "stretch_width", **options}
    )


def paragraphs(text: str | list[str] | tuple[str, ...]) -> str:
    """Escaped HTML. **Bold** is the only markup understood."""
    shown = []
    for part in [text] if isinstance(text, str) else text:
        body = re.sub(r"\*\*(.+?)\*\*", r"<b>\1</b>", html.escape(part))
        caution = isinstance(part, Caution)
        shown.append(f'<p class="caution">Caution: {body}</p>' if caution else f"<p>{body}</p>")
    return "".join(shown)


class TextSlot:
    """Shows a string or a list of paragraphs, or a DataFrame as a table without its index."""

    def __init__(self, name: str, min_height: int) -> None:
        self.pane = html_pane(css_classes=[f"slot-{name}"], min_height=min_height or None)

    def show(self, value: str | list[str] | pd.DataFrame | None) -> None:
        if isinstance(value, pd.DataFrame):
            table = value.to_html(index=False, border=0, na_rep="", float_format="{:.4g}".format)
            self.pane.object = f'<div class="scroll" tabindex="0">{table}</div>'
        else:
            self.pane.object = paragraphs(value) if value else ""


class LiveChart(JSComponent):
    drawing = param.String()
    options = param.Dict()
    _esm = f"""{CHART_SCRIPT}
    export function render({{ model, el }}) {{
      const onTap = model.options.taps ? (x) => model.send_msg(x) : null
      const box = el.appendChild(document.createElement("div"))
      const chart = new Chart(box, {{ ...model.options, onTap }})
      const show = () => model.drawing && chart.show(JSON.parse(model.drawing))
      el.style.width = "100%"
      model.on("drawing", show)
      model.on("remove", () => chart.remove())
      show()
    }}
    """


class ChartSlot:
    """A chart without a figure takes no room. Only one that is not `optional` awaits its first."""

    def __init__(
        self, name: str, height: int, optional: bool, on_tap: Callable[[float], None] | None
    ) -> None:
        self.pane = LiveChart(
            options={"name": name, "height": height, "taps": on_tap is not None},
            css_classes=[f"chart-{name}"],
            visible=not optional,
            sizing_mode="stretch_width",
            margin=(4, 4, 6, 4),
        )
        if on_tap:
            self.pane.on_msg(lambda event: on_tap(float(event.data)))

    def show(self, figure: Figure | None) -> None:
        shown = "" if figure is None else drawing(figure)
        self.pane.param.update(visible=figure is not None, drawing=shown)
