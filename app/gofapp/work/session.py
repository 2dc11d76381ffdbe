"""Getting from a worker thread back to whatever shows the page: a server, a notebook or nothing."""

import asyncio
import threading
from collections.abc import Callable
from functools import partial

import panel as pn
import param
from panel.custom import JSComponent
from panel.io.document import schedule_write_events
from panel.io.state import set_curdoc

# Panel 1.9 leaves an update unsent, until the next one, if it was queued while the one before was
# being written. A page would then stay at "Computing" for good. 1.11 has rewritten that queue.
_PANEL_STRANDS_UPDATES = pn.__version__.startswith(("1.9.", "1.10."))
_SECONDS_TO_FLUSH = 0.1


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
        deliver = callback if self._document is None else partial(self._schedule, callback)
        if self._loop is not None and not self._loop.is_closed():
            self._loop.call_soon_threadsafe(deliver)
        else:
            deliver()

    def _schedule(self, callback: Callable[[], None]) -> None:
        # On the loop, since a document's held events are not safe to add to from a worker.
        if self._document is not None and not self.closed():
            self._document.add_next_tick_callback(partial(self._call_held, callback))

    def _call_held(self, callback: Callable[[], None]) -> None:
        with set_curdoc(self._document), pn.io.hold(self._document):
            callback()
        if _PANEL_STRANDS_UPDATES and self._loop is not None:
            self._loop.call_later(_SECONDS_TO_FLUSH, self._flush)

    def _flush(self) -> None:
        if not self.closed():
            schedule_write_events(self._document, [], [])


class Redraw:
    """Gathers requests to draw, from any thread, into one call where the page is shown."""

    def __init__(self, draw: Callable[[], None]) -> None:
        self._draw = draw
        self._session = Session()
        self._due = False
        self._lock = threading.Lock()

    @property
    def served(self) -> bool:
        return self._session.served

    def deliver_to(self, session: Session) -> None:
        self._session = session

    def forget(self) -> None:
        """Stop waiting for a call that was dropped while the connection was lost."""
        with self._lock:
            self._due = False

    def request(self) -> None:
        with self._lock:
            was_due, self._due = self._due, True
        if not was_due:
            self._session.call_soon(self._run)

    def _run(self) -> None:
        with self._lock:
            self._due = False
        self._draw()
