"""Where the app departs from what Panel does. A test shows that each is still needed."""

from typing import Any

import panel as pn
from panel.io.resources import Resources
from panel.io.server import RootHandler
from tornado.web import RequestHandler

_find_extra_resources = Resources.extra_resources


def ignore_busy(view: Any) -> None:
    """Panel's busy flag is the whole server's: one visitor's move would update every open page."""
    view.param.watchers.pop("busy", None)
    view.param.busy.readonly = view.param.busy.constant = False
    view.busy = False


def keep_query_at_root() -> None:
    """``panel serve app`` sends / on to /app, and would drop the link's settings on the way."""

    def redirect(handler: RequestHandler, url: str, *others: Any, **options: Any) -> None:
        query = f"?{handler.request.query}" if handler.request.query else ""
        RequestHandler.redirect(handler, url + query, *others, **options)

    RootHandler.redirect = redirect


def remember_resources() -> None:
    """For each visitor, Panel searches the disk for the style sheets of every kind of widget."""
    known: dict[tuple[object, ...], list[str]] = {}

    def extra_resources(self: Any, resources: list[str], kind: str) -> None:
        key = (kind, self.mode, pn.state.rel_path, *(pn.state._extensions or ()))
        if key not in known:
            found: list[str] = []
            _find_extra_resources(self, found, kind)
            known[key] = found
        resources += [path for path in known[key] if path not in resources]

    Resources.extra_resources = extra_resources
