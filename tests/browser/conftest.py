"""A real server and real Chromium. Every test fails on a console error or an outside request."""

import os
import shutil
import socket
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urlencode

import pytest
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
PATIENCE_MS = 90_000  # The first visit compiles, possibly beside other tests.
QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
DESKTOP = {"viewport": {"width": 1440, "height": 900}}
# What the browser's own bars leave of a screen of 390 by 844.
PHONE = {"viewport": {"width": 390, "height": 664}, "is_mobile": True, "has_touch": True}

expect.set_options(timeout=PATIENCE_MS)


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def chromium():
    with sync_playwright() as playwright:
        names = ("chromium", "chromium-browser", "google-chrome", "chrome")
        found = [os.environ.get("CHROMIUM"), *map(shutil.which, names)]
        found.append(playwright.chromium.executable_path)
        path = next((path for path in found if path and Path(path).exists()), None)
        if path is None:
            reason = "no Chromium: install it, or put its path in the variable CHROMIUM"
            (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
        browser = playwright.chromium.launch(executable_path=path, args=["--disable-gpu", *QUIET])
        yield browser
        browser.close()


@contextmanager
def _serving(arguments, log, cwd=ROOT, env=None):
    """Run a Python module, with {port} in its arguments, until the block ends."""
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", *(part.replace("{port}", str(port)) for part in arguments)]
    with log.open("w") as output:
        process = subprocess.Popen(command, stdout=output, stderr=output, cwd=cwd, env=env)
    try:
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while True:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            assert process.poll() is None, log.read_text()
            assert time.monotonic() < deadline, log.read_text()
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.terminate()
        process.wait()


@pytest.fixture(scope="session")
def serving():
    return _serving


@pytest.fixture(scope="session")
def server(chromium, tmp_path_factory):
    log = tmp_path_factory.mktemp("server") / "log"
    command = "panel serve app --address 127.0.0.1 --port {port}"
    origin = ["--allow-websocket-origin", "127.0.0.1:{port}"]
    with _serving([*command.split(), *origin], log) as address:
        yield address
    assert "Traceback" not in log.read_text(), log.read_text()


class Visit:
    """One visitor's tab. `page` is Playwright's."""

    def __init__(self, browser, address, phone):
        self.problems = []
        self.expected = None  # A pattern for the console errors that a test brings about.
        self.page = browser.new_context(**(PHONE if phone else DESKTOP)).new_page()
        self.page.set_default_timeout(PATIENCE_MS)
        self.page.on("console", lambda m: m.type == "error" and self._note(m.text))
        self.page.on("pageerror", lambda error: self._note(str(error)))
        self.page.route(lambda url: not url.startswith(address), self._refuse)

    def _note(self, error):
        if not (self.expected and self.expected.search(error)):
            self.problems.append(error)

    def _refuse(self, route):
        self.problems.append(f"outside request: {route.request.url}")
        route.abort()

    def settle(self):
        self.wait_until(self.page.get_by_text("Up to date").count, "the page is up to date")

    def wait_until(self, condition, what):
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not condition():
            assert self.problems == []
            assert time.monotonic() < deadline, f"gave up waiting until {what}"
            self.page.wait_for_timeout(100)

    def text(self, output):
        return self.page.locator(f".slot-{output}")

    def control(self, name):
        return self.page.locator(f".control-{name}")

    def chart(self, output):
        """All the data that a chart is drawing, as text to compare."""
        return self.page.evaluate(
            """name => {
                const plot = Bokeh.documents.map(d => d.get_model_by_name(name)).find(Boolean)
                const columns = plot?.renderers.flatMap(r => Object.values(r.data_source.data))
                return JSON.stringify(columns?.map(column => Array.from(column, String)))
            }""",
            output,
        )

    def nudge(self, name, key="ArrowRight", times=1):
        """Move a slider from the keyboard."""
        for _ in range(times):
            self.control(name).get_by_role("slider").press(key)

    def choose(self, name, option):
        self.control(name).get_by_role("combobox").select_option(label=option)

    def open(self, title):
        self.page.get_by_role("navigation").get_by_role("button", name=title, exact=True).click()

    @contextmanager
    def redrawing(self, output):
        """Do something, then wait until this chart has changed and the page is up to date."""
        before = self.chart(output)
        yield
        self.wait_until(lambda: self.chart(output) != before, f"the chart {output} changes")
        self.settle()


@pytest.fixture
def new_tab(chromium):
    """new_tab(address) gives a blank `Visit` that may talk to that address only."""
    visits = []

    def create(address, phone=False):
        visits.append(Visit(chromium, address, phone))
        return visits[-1]

    yield create
    for one in visits:
        one.page.context.close()
    assert [problem for one in visits for problem in one.problems] == []


@pytest.fixture
def visit(new_tab, server):
    """visit(page="power", theta=0.9) opens that link as a new visitor and waits for its results."""

    def open_link(phone=False, **query):
        tab = new_tab(server, phone)
        tab.page.goto(f"{server}/app?{urlencode(query)}")
        tab.settle()
        return tab

    return open_link
