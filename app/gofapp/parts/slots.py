"""The places on a page that results go to. Whatever text they are given stays text."""

import html
import re
from collections.abc import Callable
from typing import Any

import pandas as pd
import panel as pn
import param
from panel.custom import JSComponent

from gofapp.plots.bokeh_view import BokehView
from gofapp.plots.figure import Figure

STYLE = """
:host { font-size: 15px; line-height: 1.45; }
p { margin: 0 0 6px; }
h1 { font-size: 23px; font-weight: 500; margin: 0 0 2px; }
h2 { font-size: 18px; font-weight: 500; margin: 10px 0 2px; }
.caution, .problem { border-left: 4px solid #e69f00; background: #e69f0022; padding: 6px 10px; }
.problem { border-color: #d55e00; background: #d55e0022; }
.state { text-align: right; opacity: 0.7; }
.scroll { overflow: auto; max-height: 560px; }
table { border-collapse: collapse; width: 100%; font-size: 14px; }
th, td { text-align: left; padding: 4px 10px; border-bottom: 1px solid #8884; vertical-align: top; }
pre { background: #8882; padding: 9px; border-radius: 6px; white-space: pre-wrap; font-size: 13px; }
summary { cursor: pointer; } details { margin-bottom: 6px; } details p { margin: 4px 0 0 16px; }
"""
_BLANK = Figure(" ", " ", " ", ())


class Caution(str):
    """A paragraph that is shown as a warning."""


class LiveMarkup(JSComponent):
    """HTML that changes in place. Panel's own pane lays out the whole page again each time."""

    object = param.String()
    _stylesheets = [STYLE]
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


class ChartSlot:
    """A chart without a figure takes no room. Only one that is not `optional` awaits its first."""

    def __init__(
        self, name: str, height: int, optional: bool, on_tap: Callable[[float], None] | None
    ) -> None:
        self._view = BokehView(_BLANK, height)
        self._view.plot.update(name=name, visible=not optional)
        if on_tap:
            self._view.plot.on_event("tap", lambda event: on_tap(event.x))
        self.pane = pn.pane.Bokeh(
            self._view.plot,
            sizing_mode="stretch_width",
            height=height,
            margin=(4, 4, 6, 4),
        )

    def make_room(self, figure: Figure | None) -> None:
        self._view.plot.visible = figure is not None

    def show(self, figure: Figure | None) -> None:
        self._view.show(figure or _BLANK)
