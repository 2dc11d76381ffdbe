"""Each test shows Panel's own behaviour first, so it fails once the workaround can go."""

import asyncio
import socket
from types import SimpleNamespace

import panel as pn
import panel_material_ui as pmui
import pytest
from bokeh.document import Document
from panel.io import document as panel_document
from panel.io.resources import Resources
from panel.util import edit_readonly
from tornado import netutil

import gofapp
from gofapp.shell import panel_workarounds
from gofapp.work import session


class SlowSocket:
    """As much of a connection as Panel's queue uses. It is locked while it writes."""

    def __init__(self):
        self._socket, self.written = self, []
        self.write_lock = SimpleNamespace(_block=SimpleNamespace(_value=1))
        self.protocol = SimpleNamespace(create=lambda kind, events: events[0])

    def write(self, msg):
        async def finish():
            await asyncio.sleep(0)
            self.written.append(msg)
            self.write_lock._block._value = 1

        self.write_lock._block._value = 0
        return [asyncio.ensure_future(finish())]


async def two_updates_in_a_row():
    socket, document, visitor = SlowSocket(), Document(), session.Session()
    visitor._document, visitor.closed = document, lambda: False
    for text in ("Computing", "Up to date"):
        visitor._call_held(lambda: None)
        panel_document.schedule_write_events(document, [socket], [text])
        await asyncio.sleep(0)
    await asyncio.sleep(5 * session._SECONDS_TO_FLUSH)
    return socket.written


@pytest.mark.skipif(not session._PANEL_STRANDS_UPDATES, reason="this Panel needs no flush")
def test_an_update_that_is_queued_behind_a_write_is_sent(monkeypatch):
    monkeypatch.setitem(panel_document.extra_socket_handlers, SlowSocket, SlowSocket.write)
    with monkeypatch.context() as plain:
        plain.setattr(session, "_PANEL_STRANDS_UPDATES", False)
        if asyncio.run(two_updates_in_a_row()) != ["Computing"]:
            pytest.skip("this Panel, like 1.9.0, sends it unaided")
    assert asyncio.run(two_updates_in_a_row()) == ["Computing", "Up to date"]


def test_one_visitor_at_work_does_not_update_the_page_of_another():
    plain, ours = pmui.Page(), gofapp.create_app()
    with edit_readonly(pn.state):
        pn.state.busy = True
        seen = plain.busy, ours.busy
        pn.state.busy = False
    assert seen == (True, False)


def test_a_worker_leaves_waiting_connections_to_the_others(monkeypatch):
    def accepted_at_once():
        taken, handlers = [], []
        loop = SimpleNamespace(add_handler=lambda _, handler, events: handlers.append(handler))
        monkeypatch.setattr(netutil.IOLoop, "current", lambda: loop)
        (listener,) = netutil.bind_sockets(0, "127.0.0.1")
        netutil.add_accept_handler(listener, lambda connection, _: taken.append(connection))
        visitors = [socket.create_connection(listener.getsockname()) for _ in range(5)]
        handlers[0](listener, 0)
        for end in (*taken, *visitors, listener):
            end.close()
        return len(taken)

    assert accepted_at_once() == 5
    monkeypatch.setattr(netutil, "_DEFAULT_BACKLOG", netutil._DEFAULT_BACKLOG)  # To undo it.
    panel_workarounds.accept_one_at_a_time()
    assert accepted_at_once() == 1


@pytest.mark.parametrize("kind", ["__css__", "__javascript__"])
def test_remembered_resources_are_those_that_panel_finds(monkeypatch, kind):
    found, searches = [], []
    search = panel_workarounds._find_extra_resources
    search(Resources(mode="server"), found, kind)
    monkeypatch.setattr(Resources, "extra_resources", search)  # Undone after the test.
    monkeypatch.setattr(
        panel_workarounds, "_find_extra_resources", lambda *given: searches.append(search(*given))
    )
    panel_workarounds.remember_resources()
    for _ in range(2):
        remembered = []
        Resources(mode="server").extra_resources(remembered, kind)
        assert remembered == found
    assert len(searches) == 1
