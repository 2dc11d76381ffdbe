import re
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

NOTEBOOKS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)


def test_the_course_has_six_lessons():
    assert [path.name[0] for path in NOTEBOOKS] == list("123456")


@each_notebook
def test_it_is_stored_without_outputs(path):
    for cell in nbformat.read(path, 4).cells:
        assert not cell.get("outputs")
        assert not cell.get("execution_count")


@pytest.mark.slow
@each_notebook
def test_it_runs_with_its_dashboard_and_the_answers_to_its_exercises(path):
    notebook = nbformat.read(path, 4)
    text = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    answers = re.findall(r"```python\n(.*?)```", text, re.DOTALL)
    notebook.cells += [nbformat.v4.new_code_cell(answer) for answer in answers]
    NotebookClient(notebook, timeout=600).execute()
    dashboards = [cell for cell in notebook.cells if re.search(r"gofapp\.\w+Page", cell.source)]
    assert dashboards
    for cell in dashboards:
        assert any("text/html" in output.get("data", {}) for output in cell.outputs)
