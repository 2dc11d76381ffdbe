from playwright.sync_api import expect


def test_choosing_a_family_refits_and_retests(visit):
    tab = visit(page="heavy-tails", family="normal", rival="t", length=32, samples=100)
    expect(tab.text("size_text")).to_contain_text("100 samples")
    expect(tab.text("ranking").locator("tbody tr")).to_have_count(7)
    with tab.redrawing("pvalues"):
        tab.control("family").get_by_role("combobox").click()
        tab.page.get_by_role("listbox").get_by_text("GED", exact=True).click()
    expect(tab.text("densities_text")).to_contain_text("power =")
    expect(tab.text("power_text")).to_contain_text("rejects the GED null")
