import numpy as np
import pandas as pd
from playwright.sync_api import expect


def test_a_table_is_answered_from_one_upload_and_its_guess_can_be_changed(visit, tmp_path):
    rng = np.random.default_rng(1)
    members = {f"member_{j}": rng.normal(size=90) for j in range(1, 6)}
    table = pd.DataFrame({"observed": rng.normal(2, 1, 90), "adjusted": rng.normal(size=90)})
    table.assign(**members).to_csv(tmp_path / "ensemble.csv", index=False)

    tab = visit(page="forecasts", source="simulated")
    with tab.redrawing("fan"):
        tab.nudge("bias", times=12)
    expect(tab.text("summary")).to_contain_text("too high")

    tab.choose("source", "Upload a file")
    tab.control("upload").locator("input[type=file]").set_input_files(tmp_path / "ensemble.csv")
    expect(tab.text("summary")).to_contain_text("too low")
    expect(tab.text("guess")).to_contain_text("an ensemble")
    with tab.redrawing("histogram"):
        tab.choose("observed", "adjusted")
    expect(tab.text("summary")).not_to_contain_text("too low")
    with tab.page.expect_download() as download:
        tab.page.get_by_text("Download a report").click()
    assert "“adjusted”" in download.value.path().read_text(encoding="utf-8")
