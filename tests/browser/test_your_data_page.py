import re

import numpy as np
from playwright.sync_api import expect

MARKUP = "<img src=x onerror=window.ran=1>"
FILE_NAME = f"{MARKUP}.csv"
COLUMN = f"=1+1 {MARKUP} ![a](b) **c**"
CELL = f"{MARKUP} lost"
VALUES = np.random.default_rng(1).standard_normal((40, 2)).round(4)


def downloaded(tab, label, folder):
    with tab.page.expect_download() as download:
        tab.page.locator(f".download-{label}").get_by_role("button").click()
    path = folder / download.value.suggested_filename
    download.value.save_as(path)
    return path


def test_an_upload_stays_text_and_stays_with_its_visitor(visit, new_tab, tmp_path):
    rows = [f"{a};{b}" for a, b in VALUES]
    content = "\n".join([f"{COLUMN};other", *rows[:5], f"{CELL};0", *rows[5:]]).encode()
    tab = visit(page="your-data", source="upload")
    upload = {"name": FILE_NAME, "mimeType": "text/csv", "buffer": content}
    tab.control("upload").locator("input[type=file]").set_input_files(upload)
    for answer in (COLUMN, f"{CELL} is a gap", "Drop the gaps"):
        tab.page.locator(".questions").get_by_role("button", name=answer, exact=True).click()
    expect(tab.text("rivals")).to_contain_text("Kolmogorov-Smirnov")
    expect(tab.text("facts")).to_contain_text(f"{FILE_NAME}: {COLUMN}")
    assert "img" not in tab.page.url

    tab.settle()
    report = new_tab("file://")
    report.page.goto(downloaded(tab, "report", tmp_path).as_uri())
    expect(report.page.locator("h1")).to_contain_text(f"{FILE_NAME}: {COLUMN}")
    expect(report.page.locator("canvas").first).to_be_visible()
    assert FILE_NAME in downloaded(tab, "csv", tmp_path).read_text(encoding="utf-8-sig")

    tab.open("Forecasts")
    expect(tab.control("days")).to_be_visible()
    tab.choose("source", "Your data")
    expect(tab.page.locator(".problems")).to_contain_text("it has 40 values")
    for page in (tab.page, report.page):
        assert page.evaluate("window.ran") is None
        assert page.locator("img[src=x], img[src=b]").count() == 0

    other = visit(page="forecasts", source="own")
    expect(other.page.locator(".problems")).to_contain_text("Choose a series on the Your data page")
    other.choose("source", "Paste")
    other.choose("holds", "PITs of my forecasts")
    other.control("pasted").get_by_role("textbox").fill("0.1 0.5 0.9 0.3 0.7 0.2 0.8 0.45 0.6")
    expect(other.text("fitted_verdict")).to_contain_text("9 PITs")
    expect(other.page.get_by_text("onerror")).to_have_count(0)


def test_own_units_lead_and_a_ranked_family_is_tested_on_a_click(visit):
    tab = visit(page="your-data", example="rain")
    expect(tab.text("fit_plot_text")).to_contain_text("838 zeros")
    tops = [
        tab.page.locator(f".chart-{name}").bounding_box()["y"]
        for name in ("fit_plot", "qq_plot", "histogram")
    ]
    assert tops[0] == tops[1] < tops[2]
    button = tab.page.locator(".ranked-families").get_by_role("button", name="lognormal")
    with tab.redrawing("qq_plot"):
        button.click()
    expect(button).to_have_attribute("aria-pressed", "true")
    expect(tab.text("verdict")).to_contain_text("zero-inflated lognormal")

    tab.choose("family", "Poisson")
    expect(tab.page.locator(".problems")).to_contain_text("counts")
    for gone in (".chart-fit_plot", ".chart-components", ".slot-rivals"):
        expect(tab.page.locator(gone)).to_be_hidden()
    expect(tab.page.get_by_text("What other tests say")).to_be_hidden()
    expect(button).to_be_visible()


def test_the_hover_on_an_annual_series_names_the_year(visit):
    tab = visit(page="your-data", example="nile")
    chart = tab.page.locator(".chart-series_plot")
    chart.scroll_into_view_if_needed()
    box, reading = chart.bounding_box(), tab.page.locator(".bk-tooltip-row-value")
    for x in range(120, 300, 3):
        tab.page.mouse.move(box["x"] + x, box["y"] + box["height"] / 2.5)
        tab.page.wait_for_timeout(50)
        if shown := reading.all_inner_texts():
            break
    assert re.search(r"\b1[89]\d\d\b(?!-)", " ".join(shown))
