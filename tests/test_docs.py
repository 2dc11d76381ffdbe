import re
from pathlib import Path

import pytest

import gofapp
import gofcore

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def text_of(page):
    return page.read_text(encoding="utf-8")


def code_of(page):
    blocks = re.findall(r"^( *)```python\n(.*?)^\1```", text_of(page), re.DOTALL | re.MULTILINE)
    return "\n".join(re.sub(f"(?m)^{indent}", "", code) for indent, code in blocks)


def test_every_public_name_is_in_the_manual():
    manual = text_of(ROOT / "docs" / "reference.md") + text_of(ROOT / "docs" / "app.md")
    modules = [gofcore, gofcore.statistics, gofcore.processes, gofcore.alternatives, gofapp]
    names = [name for module in modules for name in module.__all__]
    assert [name for name in names if not re.search(rf"[`.]{name}\b", manual)] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", text_of(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize("name", ["README.md", "reference.md", "architecture.md", "app.md"])
def test_the_examples_run(name, capsys):
    exec(code_of(next(page for page in PAGES if page.name == name)), {"__name__": __name__})
    assert capsys.readouterr().out
