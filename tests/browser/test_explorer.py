import csv
import re

from playwright.sync_api import expect

import gofcore
from gofapp.experiments.sweeps import MARGINAL, QUICK_TESTS

CHARTS = ("t_n", "neyman", "strip", "orders", "sigma2")


def test_each_slider_redraws_the_plots_that_depend_on_it_and_no_others(visit):
    tab = visit(replications=2000)
    moves = [
        ("theta", "ArrowRight", 1, set(CHARTS)),
        ("h0", "ArrowRight", 1, {"t_n"}),
        ("d", "Home", 1, {"neyman", "orders"}),
        ("q", "ArrowRight", 1, {"neyman", "sigma2"}),
    ]
    for name, key, times, expected in moves:
        before = {chart: tab.chart(chart) for chart in CHARTS}
        with tab.redrawing(min(expected)):
            tab.nudge(name, key, times)
        assert {chart for chart in CHARTS if tab.chart(chart) != before[chart]} == expected, name

    # A burst of moves ends on the last one, with the library's own figure.
    tab.nudge("theta", times=11)
    statistic, process = gofcore.statistics.BickelRosenblatt(0.055), gofcore.processes.AR1(0.9)
    size = gofcore.size(statistic, process, 100, replications=2000, rng=1)
    expect(tab.text("t_n_text")).to_contain_text(f"{100 * size.value:.1f} in 100")
    expect(tab.text("marginal_text")).to_contain_text(re.compile(r"it rejects \d.* true nulls"))
    expect(tab.page).to_have_url(re.compile(r"page=null&theta=0.9&h0=0.055&d=1&q=4&"))

    tab.page.get_by_role("button", name="Formulas and Python").click()
    expect(tab.page.locator(".python")).to_contain_text("AR1(theta=0.9)")
    expect(tab.page.locator(".katex").first).to_be_visible()
    with tab.page.expect_download() as download:
        tab.page.get_by_role("button", name="Download the numbers").click()
    rows = csv.DictReader(download.value.path().read_text("utf-8-sig").splitlines())
    assert [row["y"] for row in rows if row["layer"] == "Smod"] == ["2000.0"]

    tab.open("Density")
    expect(tab.control("theta")).to_contain_text("0.9")
    tab.choose("series", "Nile flow at Aswan, annual, 1871-1970")
    nile = gofcore.marginal_test(gofcore.load_example("nile"), "normal", rng=1)
    expect(tab.text("verdict_text")).to_contain_text(nile.verdict())


def test_a_link_restores_its_good_values_and_names_its_bad_ones(visit):
    markup = "<img src=x onerror=alert(1)>"
    tab = visit(page="by-hand", theta=markup, drawn=40, n=10**9, test="Tₙ")
    expect(tab.page.locator(".caution").first).to_contain_text(f"“{markup}” for AR coefficient")
    expect(tab.page.locator(".caution").last).to_contain_text("so 100 is used")
    expect(tab.text("null_text")).to_contain_text("of 40")

    with tab.redrawing("series_plot"):
        tab.page.get_by_role("button", name="Draw 100", exact=True).press("Enter")
    expect(tab.text("null_text")).to_contain_text("of 140")
    pile = tab.page.locator(".chart-null")
    box = pile.bounding_box()
    with tab.redrawing("series_plot"):
        pile.click(position={"x": 0.85 * box["width"], "y": 200})
    expect(tab.text("series_text")).to_contain_text("a false alarm")


def test_power_curves_are_named_at_their_ends_and_one_can_be_picked_out(visit):
    def names():
        find = "Bokeh.documents.map(d => d.get_model_by_name('size')).find(Boolean)"
        data = tab.page.evaluate(f"({{...{find}.renderers.at(-1).data_source.data}})")
        return {
            label: bold for label, bold in zip(data["label"], data["weight"], strict=True) if label
        }

    tab = visit(page="power", n=500, replications=500)
    assert names() == dict.fromkeys((MARGINAL, *QUICK_TESTS), "normal")
    with tab.redrawing("size"):
        tab.choose("picked", "KS")
    assert [name for name, weight in names().items() if weight == "bold"] == ["KS"]


def test_in_the_dark_plots_are_dark_and_a_page_hides_its_unused_ones(visit):
    tab = visit(page="papers", item="anderson1994-table-1", theme="dark")
    expect(tab.text("summary")).to_contain_text("102 in agreement")
    expect(tab.page.locator(".bk-Figure:visible")).to_have_count(1)
    plot = "Bokeh.documents.map(d => d.get_model_by_name('agreement')).find(Boolean)"
    fill = f"{plot}.border_fill_color"
    assert tab.page.evaluate(f"Bokeh.require('core/util/color').color2rgba({fill})")[0] < 64
