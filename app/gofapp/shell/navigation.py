"""The row of pages, which also keeps the address bar on the view and watches the connection."""

import uuid
from pathlib import Path
from typing import Any

import param

from gofapp.parts.component import Component
from gofapp.parts.styles import PHONE

_STYLE = f"""
nav {{ display: flex; flex-wrap: wrap; gap: 4px 14px; align-items: end; width: 100%;
      padding-bottom: 8px; border-bottom: 1px solid #8885; }}
small {{ display: block; font-size: 11px; letter-spacing: .06em; opacity: .75;
        text-transform: uppercase; padding-left: 8px; }}
button {{ font: inherit; font-size: 14px; color: inherit; background: none; cursor: pointer;
         border: 0; border-radius: 6px; padding: 5px 8px; }}
button:hover {{ background: #8883; }}
button[aria-current] {{ background: #0b6aa2; color: white; }}
.copy {{ margin-left: auto; border: 1px solid #8888; }}
select {{ display: none; flex: 1; font: inherit; font-size: 16px; padding: 5px; color: inherit;
         background: var(--mui-palette-background-paper); border: 1px solid #888;
         border-radius: 6px; color-scheme: var(--scheme); }}
{PHONE} {{
  nav {{ align-items: stretch; padding: 0; border: 0; }}
  nav > div {{ display: none; }}
  select {{ display: block; }}
}}
"""


class Navigation(Component):
    groups = param.List(doc="[heading, [[slug, title], ...]] for each group of pages.")
    page = param.String(doc="The slug of the page that is shown.")
    query = param.String(doc="The query string that restores the view.")
    server = param.String(doc="Changes when the server is restarted.")
    visit = param.String(doc="Changes when the server has to build the page anew.")

    _stylesheets = [_STYLE]
    _esm = "".join(
        Path(__file__).with_name(name).read_text(encoding="utf-8")
        for name in ("connection.js", "navigation.js")
    )
    _server = uuid.uuid4().hex

    def __init__(self, **values: Any) -> None:
        super().__init__(server=self._server, visit=uuid.uuid4().hex, **values)

    def _handle_msg(self, message: Any) -> None:
        self._send_msg("here")
