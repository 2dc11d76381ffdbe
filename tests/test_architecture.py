import ast
import os
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
LAYERS = ["numerics", "models", "statistics", "simulation", "inference", "papers"]
SHARED = {"_checks", "_types", "_progress", "errors"}
FACADES = {"processes": "models", "alternatives": "models"}
DISPLAY = {"gofapp", "panel", "bokeh", "holoviews", "panel_material_ui", "param"}


def imported_modules(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{path} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


def allowed_below(package):
    package = FACADES.get(package, package)
    if package not in LAYERS:
        return SHARED | {package}
    layers = set(LAYERS[: LAYERS.index(package) + 1])
    facades = {name for name, layer in FACADES.items() if layer in layers}
    return SHARED | layers | facades | ({"data"} if package == "papers" else set())


def test_imports_point_one_way():
    wrong = []
    for path in (ROOT / "gofcore").rglob("*.py"):
        allowed = allowed_below(path.relative_to(ROOT / "gofcore").parts[0].removesuffix(".py"))
        for module in imported_modules(path):
            top, second, *_ = *module.split("."), None
            if top in DISPLAY or (top == "gofcore" and second not in allowed):
                wrong.append(f"{path.relative_to(ROOT)} imports {module}")
    assert wrong == []


def run_python(code, **options):
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True, **options
    ).stdout


def test_importing_gofcore_loads_nothing_heavy():
    loaded = run_python("import gofcore, sys; print(*sys.modules)").split()
    assert not {"scipy", "numba", "pandas", "panel"} & set(loaded)


def test_kernels_compile_where_no_cache_can_be_written():
    # Only the locator for notebook cells is offered, so Numba finds no folder for these files.
    environment = {**os.environ, "NUMBA_CACHE_LOCATOR_CLASSES": "IPythonCacheLocator"}
    code = (
        "import gofcore, gofcore.numerics.bases as bases\n"
        "print(type(bases._recurrence_sums._cache).__name__)\n"
        "print(gofcore.projection_density([0.6, 0.7, 0.8, 0.9], 1)(1.0))"
    )
    cache, value = run_python(code, env=environment).split()
    assert (cache, float(value)) == ("NullCache", pytest.approx(2.5))


def test_the_conda_environment_installs_the_project_on_a_supported_python():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    environment = (ROOT / "environment.yml").read_text(encoding="utf-8")
    assert re.search(r"- -e \.\[(\w+)\]", environment)[1] in project["optional-dependencies"]
    minor = int(re.search(r"python=3\.(\d+)", environment)[1])
    assert minor >= int(project["requires-python"].removeprefix(">=3."))
