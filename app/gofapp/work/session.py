"""Getting from a worker thread back to whatever shows the page: a server, a notebook or nothing."""

import asyncio
from collections.abc import Callable

import panel as pn
import param
from panel.custom import JSComponent
from panel.io.state import set_curdoc


class Beacon(JSComponent):
    """Says when a notebook has drawn it. An update that is sent before then is lost."""

    drawn = param.Integer()
    _esm = """
    export function render({ model }) {
      model.on("after_render", () => setTimeout(() => { model.drawn += 1 }, 200))
    }
    """


class Session:
    """Captures where it was created, so create it on the thread that serves the page."""

    def __init__(self) -> None:
        document = pn.state.curdoc
        self._document = document if document and document.session_context else None
        self._loop: asyncio.AbstractEventLoop | None
        try:
            self._loop = asyncio.get_running_loop()
        except RuntimeError:
            self._loop = None

    @property
    def served(self) -> bool:
        return self._document is not None

    def closed(self) -> bool:
        """Whether the tab has gone. Bokeh would take half a minute to say so."""
        if self._document is None:
            return False
        session = getattr(self._document.session_context, "session", None)
        return session is None or session.destroyed or session.connection_count == 0

    def call_soon(self, callback: Callable[[], None]) -> None:
        """Run a callback where it may change what is shown. Any thread may call this."""
        if self._document is not None:
            if not self.closed():
                self._document.add_next_tick_callback(lambda: self._call_held(callback))
        elif self._loop is not None and not self._loop.is_closed():
            self._loop.call_soon_threadsafe(callback)
        else:
            callback()

    def _call_held(self, callback: Callable[[], None]) -> None:
        with set_curdoc(self._document), pn.io.hold(self._document):
            callback()
