"""Where the app departs from what Panel does. Each departure has a test."""

from typing import Any

import panel as pn
from bokeh.settings import settings
from panel.io.resources import LOCAL_DIST, Resources
from panel.io.server import RootHandler
from tornado import netutil
from tornado.web import RequestHandler

_find_extra_resources = Resources.extra_resources


def ignore_busy(view: Any) -> None:
    """Panel's busy flag is the whole server's: one visitor's move would update every open page."""
    view.param.watchers.pop("busy", None)
    # From 0.17, panel-material-ui watches the flag itself, and does so again at each rendering.
    watchers = getattr(view, "_busy_watchers", [])
    while watchers:
        pn.state.param.unwatch(watchers.pop())
    view._watch_busy = lambda: None
    view.param.busy.readonly = view.param.busy.constant = False
    view.busy = False


def serve_own_style_sheets() -> None:
    """Panel takes them from its CDN if it builds a page for a socket, as a second worker must."""
    document = pn.state.curdoc
    if document and document.session_context and settings.resources(default="server") == "server":
        document.template_variables["dist_url"] = LOCAL_DIST


def accept_one_at_a_time() -> None:
    """Tornado lets one worker take every waiting connection, and so a whole class."""
    netutil._DEFAULT_BACKLOG = 1  # The socket's own backlog was fixed on import.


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
