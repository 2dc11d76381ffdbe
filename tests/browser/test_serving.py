"""Links and origins under both commands, and several workers."""

import os
import re
from urllib.parse import urlsplit

import psutil
import pytest
from playwright.sync_api import expect

LINK = "?v=1&page=by-hand&drawn=40"


def assert_opens(tab, link):
    tab.page.goto(link)
    expect(tab.text("null_text")).to_contain_text("of 40")


def test_panel_serve_opens_a_link_of_gofcore_serve(new_tab, server):
    assert_opens(new_tab(server), f"{server}/{LINK}")


@pytest.mark.skipif(not hasattr(os, "fork"), reason="workers are forked")
def test_workers_open_either_link_from_a_name_in_capitals_and_end_together(
    chromium, serving, new_tab, tmp_path
):
    # Chromium itself takes any name under .localhost to loopback.
    command = "gofapp.cli serve --port {port} --workers 2 --allow-origin Hall-PC.localhost:{port}"
    with serving(command.split(), tmp_path / "log") as address:
        port = str(urlsplit(address).port)
        named = re.sub(r"127\.0\.0\.1", "hall-pc.localhost", address)
        for path in ("/", "/app"):
            tab = new_tab(named)
            assert_opens(tab, f"{named}{path}{LINK}")
            tab.page.close()
        # Unlike cmdline(), this passes over children that have just ended.
        children = psutil.Process().children(True)
        processes = [one for one in children if port in (one.as_dict(["cmdline"])["cmdline"] or ())]
        assert len(processes) == 3
    psutil.wait_procs(processes, timeout=10)
    assert not [one for one in processes if one.is_running() and one.status() != "zombie"]
