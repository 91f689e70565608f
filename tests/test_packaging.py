import ast
import re
import subprocess
import sys
import tomllib
import zipfile
from graphlib import TopologicalSorter
from pathlib import Path

import grimp
import pytest

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
OWN = {"bftcore", "app", "tests", "benchmarks"}
DISTRIBUTIONS = {"PIL": "pillow", "sklearn": "scikit-learn"}


def imported(folder):
    """Each distribution that is imported anywhere in the folder, and the files that do so."""
    found = {}
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            modules = []
            if isinstance(node, ast.Import):
                modules = [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and not node.level:
                modules = [node.module]
            for top in {each.partition(".")[0] for each in modules} - OWN - sys.stdlib_module_names:
                name = DISTRIBUTIONS.get(top, top.replace("_", "-"))
                found.setdefault(name, set()).add(path.relative_to(ROOT).as_posix())
    return found


@pytest.mark.slow
@pytest.mark.parametrize(
    ("folder", "extra"),
    [("bftcore", None), ("app", None), ("tests", "test"), ("benchmarks", "bench")],
)
def test_every_imported_package_is_declared(folder, extra):
    requirements = PROJECT["dependencies"] + PROJECT["optional-dependencies"].get(extra, [])
    declared = {re.match(r"[\w-]+", requirement)[0] for requirement in requirements}
    found = imported(folder)
    assert "numpy" in found
    # The estimator imports scikit-learn in one method, which only scikit-learn calls.
    found.get("scikit-learn", set()).discard("bftcore/prediction/estimator.py")
    assert {name: files for name, files in found.items() if files and name not in declared} == {}


def test_no_module_is_in_a_circle_of_imports():
    """The import contracts compare siblings; this also sees a circle through an `__init__`."""
    graph = grimp.build_graph("bftcore", "app", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    order = list(TopologicalSorter(imports).static_order())  # raises an error that names the circle
    assert order.index("bftcore.errors") < order.index("app.main")


def test_the_wheel_is_marked_as_typed(tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert "bftcore/py.typed" in wheel.namelist()
