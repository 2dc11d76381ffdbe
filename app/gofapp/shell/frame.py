"""The frame around the pages: navigation, theme and links. One is built for each visitor."""

from collections.abc import Mapping
from itertools import groupby
from typing import Any

import panel as pn
import panel_material_ui as pmui

from gofapp.parts.page import Page
from gofapp.parts.settings import Settings
from gofapp.parts.slots import Caution, html_pane, paragraphs
from gofapp.parts.styles import PHONE
from gofapp.shell import links
from gofapp.shell.catalogue import PAGES
from gofapp.shell.navigation import Navigation
from gofapp.shell.panel_workarounds import ignore_busy, serve_own_style_sheets

_OPENING_PAGE = "null"
_BLUE, _LIGHT_BLUE = "#0b6aa2", "#56b4e9"
_THEME = {
    "light": {"palette": {"primary": {"main": _BLUE}}},
    "dark": {"palette": {"primary": {"main": _LIGHT_BLUE}}},
}
_LAYOUT = {
    # Material's own variables can keep the old theme's colour on a page that has its widgets.
    "&.mui-light": {"--scheme": "light", "--accent": _BLUE},
    "&.mui-dark": {"--scheme": "dark", "--accent": _LIGHT_BLUE},
    "& .header": {"backgroundColor": _BLUE, "backgroundImage": "none", "color": "white"},
    "& .MuiToolbar-root": {"minHeight": "48px"},
    "& .header .MuiLinearProgress-root": {"display": "none"},  # Even with no busy indicator.
    # The side bar becomes a sheet under the plots, which scrolls by itself.
    PHONE: {
        "flexDirection": "column",
        "height": "100dvh",
        "& .main": {"margin": 0, "width": "100%", "flex": "1 1 0"},
        "& > nav": {"order": 1, "width": "100%", "borderTop": f"2px solid {_BLUE}"},
        "& > nav:has(.sidebar[style*='hidden'])": {"display": "none"},
        "& .MuiDrawer-root": {"height": "auto"},
        "& .MuiDrawer-root .sidebar": {"width": "100%", "height": "auto", "maxHeight": "24dvh"},
        "& .sidebar .MuiToolbar-root": {"display": "none"},
    },
}


def create_app() -> Any:
    """The whole app for one visitor, as a Panel page. Hand this function to ``panel.serve``.

    Examples
    --------
    >>> create_app().title
    'gofcore'
    """
    pn.extension("katex")
    serve_own_style_sheets()
    arguments = pn.state.session_args or {}
    query = {name: values[-1].decode(errors="replace") for name, values in arguments.items()}
    return Shell(query).view


def extension() -> None:
    """Prepare a notebook for the pages and for ``result.plot()``. It needs no internet.

    Examples
    --------
    >>> import gofapp
    >>> gofapp.extension()
    """
    import holoviews as hv

    pn.extension("katex", inline=True)
    hv.extension("bokeh", inline=True, logo=False)


class Shell:
    def __init__(self, query: Mapping[str, str]) -> None:
        self._settings = Settings()
        groups = [
            [group, [[key, entry.title] for key, entry in entries]]
            for group, entries in groupby(PAGES.items(), lambda item: item[1].group)
        ]
        self._pages: dict[str, Page] = {}
        slug, problems = query.get("page", _OPENING_PAGE), []
        if slug not in PAGES:
            problems.append(f"The link's page “{slug[:40]}” does not exist.")
            slug = _OPENING_PAGE
        self._navigation = Navigation(
            groups=groups, page=slug, sizing_mode="stretch_width", margin=(6, 10)
        )
        self._current = self._page(slug)
        problems += links.restore(self._current, query)

        notices = [html_pane(paragraphs(list(map(Caution, problems))))] if problems else []
        self._controls, self._body = (pn.Column(sizing_mode="stretch_width") for _ in range(2))
        self._show_current(*notices)
        self._navigation.param.watch(self._open, "page")
        self._navigation.on_msg(self._resume)
        self._watch(self._settings)
        pn.state.onload(lambda: self._current.activate())
        self.view = pmui.Page(
            title="gofcore",
            sidebar=[self._controls],
            main=[self._navigation, self._body],
            sidebar_width=280,
            theme_config=_THEME,
            busy_indicator=None,
            sidebar_variant="persistent",
            sidebar_resizable=False,
            sx=_LAYOUT,
        )
        ignore_busy(self.view)

    def _page(self, slug: str) -> Page:
        if slug not in self._pages:
            self._pages[slug] = PAGES[slug].load()(self._settings)
            self._watch(self._pages[slug])
        return self._pages[slug]

    def _watch(self, owner: Any) -> None:
        owner.param.watch(self._update_link, [name for name in owner.param if name != "name"])

    def _open(self, event: Any) -> None:
        if event.new in PAGES:
            self._current.deactivate()
            self._current = self._page(event.new)
            self._show_current()
            self._current.activate()

    def _resume(self, message: Any) -> None:
        if message.data == "resume":
            self._current.activate()

    def _show_current(self, *notices: Any) -> None:
        controls, body = self._current.views()
        self._controls.objects, self._body.objects = [controls], [*notices, body]
        self._update_link()

    def _update_link(self, *events: Any) -> None:
        self._navigation.query = links.query_for(self._current)
