import inspect
import re
from pathlib import Path

import pytest

import gofapp
import gofcore

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MODULES = [gofcore, gofcore.statistics, gofcore.processes, gofcore.alternatives, gofapp]
PUBLIC = {name: getattr(module, name) for module in MODULES for name in module.__all__}


def text_of(page):
    return page.read_text(encoding="utf-8")


def code_of(page):
    blocks = re.findall(r"^( *)```python\n(.*?)^\1```", text_of(page), re.DOTALL | re.MULTILINE)
    return "\n".join(re.sub(f"(?m)^{indent}", "", code) for indent, code in blocks)


def test_every_public_name_is_in_the_manual():
    manual = text_of(ROOT / "docs" / "reference.md") + text_of(ROOT / "docs" / "app.md")
    assert [name for name in PUBLIC if not re.search(rf"[`.]{name}\b", manual)] == []


def test_every_function_and_class_that_users_call_has_an_example():
    def is_called(thing):
        is_error = inspect.isclass(thing) and issubclass(thing, Exception)
        return callable(thing) and not is_error and not inspect.isabstract(thing)

    called = {name: thing for name, thing in PUBLIC.items() if is_called(thing)}
    assert [name for name, thing in called.items() if ">>>" not in thing.__doc__] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", text_of(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    "name",
    [
        "README.md",
        "input-files.md",
        "forecasts.md",
        "reference.md",
        "architecture.md",
        "app.md",
        "laws.md",
    ],
)
def test_the_examples_run(name, capsys):
    exec(code_of(next(page for page in PAGES if page.name == name)), {"__name__": __name__})
    assert capsys.readouterr().out
