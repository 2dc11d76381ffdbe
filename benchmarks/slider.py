"""From a slider's move to the picture, in Chromium, beside the same page redrawing fixed data.

Run it on a quiet machine: python -m benchmarks.slider
"""

import os
import shutil

import numpy as np
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.app_server import THETAS, running

# Milliseconds from the next key press until a plot is repainted, and until all is done.
WATCH = """(chart) => { window.timing = new Promise(resolve => {
    const models = [...Bokeh.documents[0].all_models]
    const named = name => models.find(model => model.css_classes?.includes(name)).data
    const status = named("status")
    const painted = then => requestAnimationFrame(() => setTimeout(then))
    addEventListener("keydown", () => {
        const start = performance.now()
        let first
        const onData = () => painted(() => {
            first ??= performance.now() - start
            if (status.object.includes("Up to date")) resolve([first, performance.now() - start])
        })
        named(`chart-${chart}`).properties.drawing.change.connect(onData)
        status.properties.object.change.connect(() => first && onData())
    }, {once: true, capture: true})
})}"""
QUIET = ["--disable-gpu", "--disable-background-networking", "--disable-component-update"]


def chromium_path() -> str | None:
    return os.environ.get("CHROMIUM") or shutil.which("chromium")


def open_page(browser: Browser, address: str) -> Page:
    page = browser.new_page(viewport={"width": 1440, "height": 900})
    page.goto(address, timeout=120_000)
    page.get_by_text("Up to date").wait_for(timeout=120_000)
    return page


def move(page: Page, control: str, chart: str) -> list[float]:
    page.wait_for_timeout(400)
    page.evaluate(WATCH, chart)
    page.locator(f".control-{control}").get_by_role("slider").press("ArrowLeft")
    return list(page.evaluate("window.timing"))


def main() -> None:
    with running() as live, running(fixed=True) as fixed, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)
        pages = [open_page(browser, server.address) for server in (live, fixed)]
        # Each coefficient is new to the server, so nothing comes from its cache.
        times = np.median(
            [[move(page, "theta", "t_n") for page in pages] for _ in THETAS[1:]], axis=0
        )
        (first, full), (baseline, _) = times
        print(f"fixed data: {baseline:.0f} ms")
        print(f"AR coefficient: first picture {first:.0f} ms, {first / baseline:.2f} times that")
        print(f"AR coefficient: all 10,000 replications {full:.0f} ms")
        for control, chart, moves in (("h0", "t_n", 7), ("d", "orders", 7), ("q", "sigma2", 3)):
            first, full = np.median([move(pages[0], control, chart) for _ in range(moves)], axis=0)
            print(f"{control}: first picture {first / baseline:.2f} times, all after {full:.0f} ms")


if __name__ == "__main__":
    main()
