import ast
import graphlib
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
# A module may import from its own folder and from those before it.
LAYERS = [
    *(f"gofcore.{name}" for name in ("_types", "errors", "_checks", "_dated", "_progress")),
    *(f"gofcore.{name}" for name in ("numerics", "data", "families", "processes", "alternatives")),
    *(f"gofcore.{name}" for name in ("dependence", "statistics", "simulation", "results")),
    *(f"gofcore.{name}" for name in ("calibration", "inference", "forecasts", "papers")),
    "gofcore",
    *(f"gofapp.{name}" for name in ("work", "plots", "own_data", "parts", "experiments")),
    *(f"gofapp.{name}" for name in ("pages", "shell", "commands", "cli")),
    "gofapp",
]
DISPLAY = {"panel", "bokeh", "holoviews", "panel_material_ui", "param"}
MODULES = {
    ".".join(path.relative_to(folder.parent).with_suffix("").parts).removesuffix(".__init__"): path
    for folder in (ROOT / "gofcore", ROOT / "app" / "gofapp")
    for path in folder.rglob("*.py")
}


def imports_of(module):
    """Every import, also inside a function or under TYPE_CHECKING."""
    for node in ast.walk(ast.parse(MODULES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            for alias in node.names:
                submodule = f"{node.module}.{alias.name}"
                yield submodule if submodule in MODULES else node.module


GRAPH = {module: set(imports_of(module)) for module in MODULES}


def layer(module):
    return LAYERS.index(".".join(module.split(".")[:2]))


def test_imports_point_one_way():
    wrong = [
        (module, imported)
        for module, imports in GRAPH.items()
        for imported in imports & MODULES.keys()
        if layer(imported) > layer(module)
    ]
    assert wrong == []


def test_no_imports_form_a_circle():
    assert MODULES.keys() <= set(graphlib.TopologicalSorter(GRAPH).static_order())


def test_gofcore_imports_no_display_library():
    core = [imports for module, imports in GRAPH.items() if module.startswith("gofcore")]
    assert not DISPLAY & {name.partition(".")[0] for imports in core for name in imports}


def run_python(code):
    return subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    ).stdout


def test_importing_gofcore_loads_nothing_heavy():
    loaded = run_python("import gofcore, sys; print(*sys.modules)").split()
    assert not {"scipy", "numba", "pandas", "panel"} & set(loaded)


def test_kernels_compile_where_no_cache_can_be_written():
    code = (
        # With no locator, Numba finds no folder for these files.
        "import numba.core.caching; numba.core.caching.CacheImpl._locator_classes = []\n"
        "import gofcore, gofcore.numerics.bases as bases\n"
        "print(type(bases._recurrence_sums._cache).__name__)\n"
        "print(gofcore.projection_density([0.6, 0.7, 0.8, 0.9], 1)(1.0))"
    )
    cache, value = run_python(code).split()
    assert (cache, float(value)) == ("NullCache", pytest.approx(2.5))


def test_the_conda_environment_installs_the_project_on_a_supported_python():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    environment = (ROOT / "environment.yml").read_text(encoding="utf-8")
    assert re.search(r"- -e \.\[(\w+)\]", environment)[1] in project["optional-dependencies"]
    minor = int(re.search(r"python=3\.(\d+)", environment)[1])
    assert minor >= int(project["requires-python"].removeprefix(">=3."))
