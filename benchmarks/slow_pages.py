"""The Power and Heavy tails pages beside the opening page, in Chromium.

Run it on a quiet machine: python -m benchmarks.slow_pages
"""

import asyncio
import time

import numpy as np
from playwright.sync_api import Browser, sync_playwright

from benchmarks.app_server import Server, running
from benchmarks.slider import QUIET, chromium_path, move, open_page

# Each page with a slider, and the plot whose first new picture counts.
PAGES = {"null": ("theta", "t_n"), "power": ("theta", "power"), "heavy-tails": ("n", "power")}
SEEDS = (100, 101, 102, 103)  # The first only compiles.


def visit(browser: Browser, server: Server, slug: str, seed: int) -> list[float]:
    """Seconds until a link is up to date, of the server's CPU, and to a slider's first picture."""
    start, used = time.monotonic(), server.cpu_seconds()
    page = open_page(browser, f"{server.address}/?page={slug}&seed={seed}")
    finished, used = time.monotonic() - start, server.cpu_seconds() - used
    first, _ = move(page, *PAGES[slug])
    page.close()
    return [finished, used, first / 1000]


def main() -> None:
    with running() as server:
        asyncio.run(server.at_rest())
        with sync_playwright() as playwright:
            browser = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)
            runs = [[visit(browser, server, slug, seed) for slug in PAGES] for seed in SEEDS]
    times = np.median(runs[1:], axis=0)
    for slug, (finished, used, first) in zip(PAGES, times, strict=True):
        print(
            f"{slug}: finished in {finished:.1f} s ({finished / times[0, 0]:.1f} times the opening "
            f"page's; {used:.1f} s of the server's CPU), first picture after a move in "
            f"{first:.2f} s ({first / times[0, 2]:.1f} times)"
        )


if __name__ == "__main__":
    main()
