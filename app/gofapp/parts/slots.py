"""The places on a page that results go to. Whatever text they are given stays text."""

import html
import re
from collections.abc import Callable
from itertools import cycle
from typing import Any

import pandas as pd
import param

from gofapp.parts.component import Component
from gofapp.parts.styles import TEXT
from gofapp.plots.bokeh_view import CHART_SCRIPT, drawing
from gofapp.plots.figure import Figure

_COLUMNS_ON_A_PHONE = 4


class Caution(str):
    """A paragraph that is shown as a warning."""


class LiveMarkup(Component):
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


class LiveChart(Component):
    """A plot and its caption. As one component they cost the server a third of what three do."""

    drawing = param.String(doc="Empty until the first figure comes, and null if there is none.")
    object = param.String(doc="The caption's HTML.")
    options = param.Dict()
    _stylesheets = [TEXT]
    _esm = f"""{CHART_SCRIPT}
    export function render({{ model, el }}) {{
      const [frame, caption] = [0, 1].map(() => el.appendChild(document.createElement("div")))
      const onTap = model.options.taps ? (x) => model.send_msg(x) : null
      const chart = new Chart(frame, {{ ...model.options, onTap }})
      const draw = () => {{
        frame.hidden = model.drawing == "null"
        if (model.drawing && !frame.hidden) chart.show(JSON.parse(model.drawing))
      }}
      const write = () => {{ caption.innerHTML = model.object }}
      if (model.options.caption) caption.className = `caption slot-${{model.options.caption}}`
      el.style.width = "100%"
      model.on("drawing", draw)
      model.on("object", write)
      model.on("remove", () => chart.remove())
      draw()
      write()
    }}
    """


class TextSlot:
    """Shows a string or a list of paragraphs, or a DataFrame as a table without its index."""

    def __init__(self, pane: LiveMarkup | LiveChart) -> None:
        self.pane = pane

    def show(self, value: str | list[str] | pd.DataFrame | None) -> None:
        if isinstance(value, pd.DataFrame):
            self.pane.object = _table(value)
        else:
            self.pane.object = paragraphs(value) if value else ""


def _table(frame: pd.DataFrame) -> str:
    """On a phone, each row of a wide table becomes a block whose cells carry their headings."""
    table = frame.to_html(index=False, border=0, na_rep="", float_format="{:.4g}".format)
    headings = cycle(html.escape(str(name)) for name in frame.columns)
    table = re.sub("<td>", lambda _: f'<td data-heading="{next(headings)}">', table)
    wide = " wide" if frame.shape[1] > _COLUMNS_ON_A_PHONE else ""
    return f'<div class="scroll{wide}" tabindex="0">{table}</div>'


class ChartSlot:
    """A chart without a figure takes no room. Only one that is not `optional` awaits its first."""

    def __init__(
        self,
        name: str,
        height: int,
        *,
        optional: bool = False,
        on_tap: Callable[[float], None] | None = None,
        caption: str = "",
    ) -> None:
        self.pane = LiveChart(
            options={"name": name, "height": height, "taps": bool(on_tap), "caption": caption},
            css_classes=[f"chart-{name}"],
            visible=not optional,
            sizing_mode="stretch_width",
            margin=4,
        )
        if on_tap:
            self.pane.on_msg(lambda event: on_tap(float(event.data)))

    def show(self, figure: Figure | None) -> None:
        self.pane.param.update(
            visible=figure is not None or bool(self.pane.object),
            drawing="null" if figure is None else drawing(figure),
        )
