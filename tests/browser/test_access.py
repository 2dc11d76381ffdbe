"""Phones, names and contrast."""

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from gofapp.shell.catalogue import PAGES

SMALL = {
    "null": {"replications": 500},
    "power": {"n": 500, "replications": 500},
    "heavy-tails": {"n": 100, "replications": 100},
    "spectrum": {"replications": 500},
    "nonlinearity": {"n": 100},
    "papers": {"quick": "true"},
}
FIRST_PLOTS = {
    "null": "t_n",
    "by-hand": "series_plot",
    "power": "size",
    "density": "series_plot",
    "heavy-tails": "densities",
    "spectrum": "spectrum",
    "nonlinearity": "lags",
}
# Whatever scrolls sideways or sticks out, other than a formula in a frame of its own.
TOO_WIDE = """() => {
    const within = root => [...root?.querySelectorAll("*") ?? []]
        .filter(part => !part.closest(".katex"))
        .flatMap(part => [part, ...within(part.matches(".bk-Figure") ? null : part.shadowRoot)])
    const scrolls = part => part.scrollWidth > part.clientWidth + 1
        && ["auto", "scroll"].includes(getComputedStyle(part).overflowX)
    const sticksOut = part => part.checkVisibility({visibilityProperty: true})
        && part.getBoundingClientRect().right > 391
    return within(document).filter(part => scrolls(part) || sticksOut(part))
        .map(part => `${part.tagName}.${part.className}`)
}"""


def each(slugs, quick):
    return [pytest.param(slug, marks=() if slug in quick else pytest.mark.slow) for slug in slugs]


def grave_faults(tab):
    return [
        (fault["id"], node["html"], node["failureSummary"])
        for fault in Axe().run(tab.page).response["violations"]
        if fault["impact"] in ("serious", "critical")
        for node in fault["nodes"]
    ]


@pytest.mark.parametrize("slug", each(FIRST_PLOTS, quick=["null"]))
def test_a_phone_opens_on_a_slider_and_the_plot_that_it_moves(visit, slug):
    tab = visit(phone=True, page=slug, **SMALL.get(slug, {}))
    slider = tab.page.locator(".leading input")
    plot = tab.page.locator(f".chart-{FIRST_PLOTS[slug]} .bk-Figure")
    expect(slider).to_be_in_viewport(ratio=1)
    expect(plot).to_be_in_viewport(ratio=0.8)
    with tab.redrawing(FIRST_PLOTS[slug]):
        slider.tap(position={"x": 0.36 * slider.bounding_box()["width"], "y": 12})


@pytest.mark.parametrize("slug", each(PAGES, quick=["null"]))
def test_a_page_has_no_grave_fault_in_either_theme_and_fits_a_phone(visit, slug):
    tab = visit(page=slug, **SMALL.get(slug, {}))
    if slug != "guide":
        tab.page.get_by_role("button", name="Formulas and Python").click()
        expect(tab.page.locator(".python")).to_contain_text("import")
    for theme in ("light", "dark"):
        expect(tab.page.locator(f".mui-{theme}").first).to_be_visible()
        tab.page.wait_for_timeout(600)  # Colours fade from one theme to the other.
        assert grave_faults(tab) == [], theme
        if theme == "light":
            tab.page.get_by_role("button", name="theme").click()
    tab.page.set_viewport_size({"width": 390, "height": 664})
    tab.page.wait_for_timeout(600)
    assert grave_faults(tab) == []
    assert tab.page.evaluate(TOO_WIDE) == []
    plots = tab.page.locator(".bk-Figure:visible").count()
    expect(tab.page.get_by_role("img", name=" against ")).to_have_count(plots)
