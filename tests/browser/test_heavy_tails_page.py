from playwright.sync_api import expect


def test_choosing_a_family_refits_and_retests(visit):
    tab = visit(page="heavy-tails", family="normal", rival="t", length=32, samples=100)
    expect(tab.text("size_text")).to_contain_text("100 samples")
    expect(tab.text("ranking").locator("tbody tr")).to_have_count(7)
    with tab.redrawing("pvalues"):
        tab.choose("family", "GED")
    expect(tab.text("densities_text")).to_contain_text("power =")
    expect(tab.text("power_text")).to_contain_text("rejects the GED null")
