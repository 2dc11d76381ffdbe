"""A row of buttons, of which one may be the present choice."""

import html
from collections.abc import Callable, Mapping

import param

from gofapp.parts.component import Component
from gofapp.parts.styles import TEXT

_STYLE = """
button.action { margin: 0 8px 8px 0; text-align: left; }
button.action small { display: block; font-size: 12px; }
button.action[aria-pressed=true] { font-weight: 700; box-shadow: inset 0 0 0 2px currentColor; }
"""


class Choices(Component):
    """One component for all the buttons, since each Panel widget costs every visitor time."""

    markup = param.String()
    chosen = param.String()
    _stylesheets = [TEXT, _STYLE]
    _esm = """
    export function render({ model, el }) {
      const mark = () => el.querySelectorAll("button").forEach((button) =>
        button.setAttribute("aria-pressed", button.value === model.chosen))
      const show = () => { el.innerHTML = model.markup; mark() }
      el.style.width = "100%"
      el.addEventListener("click", (event) => {
        const button = event.target.closest("button")
        if (button) model.send_msg(button.value)
      })
      model.on("markup", show)
      model.on("chosen", mark)
      show()
    }
    """

    def __init__(self, name: str, on_choice: Callable[[str], None]) -> None:
        super().__init__(css_classes=[name], sizing_mode="stretch_width", margin=(2, 10))
        self._on_choice = on_choice
        self._offered: Mapping[str, tuple[str, str]] = {}

    def offer(self, options: Mapping[str, tuple[str, str]]) -> None:
        """Each value has a label and a line under it."""
        self._offered = options
        buttons = "".join(
            f'<button type="button" class="action" value="{html.escape(value)}">'
            f"{html.escape(label)} <small>{html.escape(note)}</small></button>"
            for value, (label, note) in options.items()
        )
        self.markup = f"<div>{buttons}</div>"

    def _handle_msg(self, message: object) -> None:
        if isinstance(message, str) and message in self._offered:
            self._on_choice(message)
