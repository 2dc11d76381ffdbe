"""The reader's questions, and the first rows as it understood them."""

import io
import zipfile
from pathlib import Path

from playwright.sync_api import expect

FILES = Path(__file__).parents[1] / "data" / "reading" / "published"


def test_choices_lead_to_the_series_and_its_first_rows_are_shown(visit):
    rows = [
        f"{year},<b>{land},{year % 7}.{land}" for land in range(20) for year in range(1950, 1990)
    ]
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr("lands.csv", "\n".join(["year,land,x", *rows]))
        archive.write(FILES / "two_tables.csv", "factors.csv")
    tab = visit(page="your-data", source="upload")
    upload = {"name": "both.zip", "mimeType": "application/zip", "buffer": packed.getvalue()}
    tab.control("upload").locator("input[type=file]").set_input_files(upload)
    questions, preview = tab.page.locator(".questions"), tab.page.locator(".preview")

    def answer(label):
        questions.get_by_role("button", name=label, exact=True).click()

    answer("lands.csv")
    expect(preview).to_contain_text("1950<b>04.0")
    questions.get_by_role("combobox").select_option(label="<b>17")
    expect(preview).to_contain_text("1950-01-014.17")

    tab.page.get_by_role("button", name="Undo my answers", exact=True).click()
    answer("factors.csv")
    answer("Broad")
    expect(preview).to_contain_text("1984-01-01-1.69")
    expect(tab.page.locator(".offered")).to_contain_text("2 tables")
    answer("Read table 2")
    expect(preview).to_contain_text("1984-01-01-21.16")
