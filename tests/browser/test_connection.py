"""A connection that drops, through a relay on loopback that can be cut."""

import re
import socket
import threading
from contextlib import contextmanager, suppress

import pytest
from playwright.sync_api import expect

import gofcore

NETWORK_ERRORS = re.compile("WebSocket|websocket|net::ERR|Failed to (load resource|connect)")


class Relay:
    def __init__(self):
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.host = f"127.0.0.1:{self._listener.getsockname()[1]}"
        self.target = None
        self._open, self._refusing, self._flowing = [], False, threading.Event()
        self._flowing.set()
        threading.Thread(target=self._accept, daemon=True).start()

    def cut(self):
        self._refusing = True
        while self._open:
            with suppress(OSError), self._open.pop() as end:
                end.shutdown(socket.SHUT_RDWR)

    def stall(self):
        """As when the wifi drops: nothing is closed, and nothing arrives."""
        self._flowing.clear()

    def mend(self):
        self._refusing = False
        self._flowing.set()

    def close(self):
        self.cut()
        self._listener.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                self._join(self._listener.accept()[0])

    def _join(self, visitor):
        server = socket.socket()
        if self._refusing or server.connect_ex(("127.0.0.1", self.target)):
            visitor.close()
            server.close()
            return
        self._open += [visitor, server]
        for ends in ((visitor, server), (server, visitor)):
            threading.Thread(target=self._pass_on, args=ends, daemon=True).start()

    def _pass_on(self, source, sink):
        with suppress(OSError):
            while data := source.recv(2**16):
                self._flowing.wait()
                sink.sendall(data)
        with suppress(OSError):
            sink.shutdown(socket.SHUT_RDWR)


@pytest.fixture(scope="module")
def relay():
    relay = Relay()
    yield relay
    relay.close()


@pytest.fixture(scope="module")
def behind_relay(chromium, serving, relay, tmp_path_factory):
    """Starts a server, and sends the relay there until the block ends."""

    @contextmanager
    def start(command="gofapp.cli serve --no-browser --port {port} --allow-origin"):
        log, before = tmp_path_factory.mktemp("server") / "log", relay.target
        with serving([*command.split(), relay.host], log) as address:
            relay.target = int(address.rpartition(":")[2])
            yield
        relay.target = before
        written = log.read_text()
        assert written.count("Traceback") == written.count("Error: Token is expired"), written

    with start():
        yield start


@pytest.fixture
def tab(new_tab, relay, behind_relay):
    relay.mend()
    tab = new_tab(f"http://{relay.host}")
    tab.expected = NETWORK_ERRORS
    return tab


def banner(tab):
    return tab.page.locator(".connection")


def size_of_t_n(theta, n=100, replications=1000):
    statistic, process = gofcore.statistics.BickelRosenblatt(), gofcore.processes.AR1(theta)
    size = gofcore.size(statistic, process, n, replications=replications, rng=1)
    return f"{100 * size.value:.1f} in 100"


def open_and_move(tab, relay):
    tab.page.goto(f"http://{relay.host}/app?replications=1000")
    tab.settle()
    with tab.redrawing("t_n"):
        tab.nudge("theta", "End")
    expect(tab.page).to_have_url(re.compile("theta=0.95"))


def assert_alive_with_its_settings(tab):
    expect(banner(tab)).to_be_hidden()
    expect(tab.page.get_by_text("Up to date")).to_be_visible()
    expect(tab.control("theta")).to_contain_text("0.95")
    expect(tab.text("t_n_text")).to_contain_text(size_of_t_n(0.95))
    tab.nudge("theta", "ArrowLeft")
    expect(tab.text("t_n_text")).to_contain_text(size_of_t_n(0.9))


def test_an_idle_page_says_that_it_is_cut_off_and_recovers_without_a_reload(tab, relay):
    open_and_move(tab, relay)
    tab.page.evaluate("window.sameVisit = true")
    relay.cut()
    expect(banner(tab)).to_contain_text("The connection is lost")
    expect(tab.page.get_by_text("Up to date")).to_be_hidden()
    tab.page.wait_for_timeout(3500)  # Some attempts fail.
    relay.mend()
    assert_alive_with_its_settings(tab)
    assert tab.page.evaluate("window.sameVisit")


def test_a_computation_that_was_cut_off_is_finished(tab, relay):
    tab.page.goto(f"http://{relay.host}/?n=2000&replications=20000&theta=0.6")
    expect(tab.text("t_n_text")).to_contain_text("series")
    relay.cut()
    expect(banner(tab)).to_be_visible()
    expect(tab.text("t_n_text")).not_to_contain_text("20,000 series")
    relay.mend()
    expect(tab.page.get_by_text("Up to date")).to_be_visible()
    for output in ("t_n_text", "neyman_text"):
        expect(tab.text(output)).to_contain_text("20,000 series")


@pytest.mark.slow
def test_a_connection_that_only_falls_silent_is_noticed_and_the_move_is_not_lost(tab, relay):
    open_and_move(tab, relay)
    relay.stall()
    tab.nudge("theta", "Home")
    expect(banner(tab)).to_contain_text("not answering")
    expect(tab.page.get_by_text("Up to date")).to_be_hidden()
    relay.mend()
    expect(banner(tab)).to_be_hidden()
    expect(tab.text("t_n_text")).to_contain_text(size_of_t_n(-0.95))


@pytest.mark.slow
def test_a_move_that_never_reached_the_server_is_made_after_the_recovery(tab, relay):
    open_and_move(tab, relay)
    relay.stall()
    tab.nudge("theta", "Home")
    relay.cut()
    expect(banner(tab)).to_contain_text("The connection is lost")
    relay.mend()
    expect(tab.text("t_n_text")).to_contain_text(size_of_t_n(-0.95))
    expect(tab.control("theta")).to_contain_text("-0.95")


def test_after_a_restart_the_page_offers_to_reload_its_link(tab, relay, behind_relay):
    open_and_move(tab, relay)
    with behind_relay():
        relay.cut()
        relay.mend()
        expect(banner(tab)).to_contain_text("The server was restarted")
        with tab.page.expect_navigation():
            banner(tab).get_by_role("button", name="Reload this view").click()
        assert_alive_with_its_settings(tab)
        tab.page.close()


@pytest.mark.slow
@pytest.mark.parametrize(
    "command",
    [
        "gofapp.cli serve --no-browser --port {port} --workers 2 --allow-origin",
        "panel serve app --address 127.0.0.1 --port {port} --check-unused-sessions 300 "
        "--unused-session-lifetime 3000 --session-token-expiration 600 --allow-websocket-origin",
        "panel serve app --address 127.0.0.1 --port {port} --session-token-expiration 10 "
        "--allow-websocket-origin",
    ],
    ids=["another worker", "a forgotten page", "an old token"],
)
def test_a_page_that_the_server_cannot_take_up_again_comes_back_by_its_link(
    tab, relay, behind_relay, command
):
    with behind_relay(command):
        open_and_move(tab, relay)
        relay.cut()
        tab.page.wait_for_timeout(11_000)
        relay.mend()
        assert_alive_with_its_settings(tab)
        tab.page.close()
