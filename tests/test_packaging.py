import ast
import json
import os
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


def test_no_two_public_classes_share_a_name():
    homes = {}
    for path in (*(ROOT / "app").rglob("*.py"), *(ROOT / "bftcore").rglob("*.py")):
        for node in ast.parse(path.read_text("utf-8")).body:
            if isinstance(node, ast.ClassDef) and not node.name.startswith("_"):
                homes.setdefault(node.name, []).append(path.relative_to(ROOT).as_posix())
    assert {"Scenario", "Dashboard"} <= homes.keys()
    assert {name: paths for name, paths in homes.items() if len(paths) > 1} == {}


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """A folder that holds the unpacked wheel."""
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with zipfile.ZipFile(next(folder.glob("*.whl"))) as wheel:
        wheel.extractall(folder / "site")
    return folder / "site"


def test_the_wheel_is_one_package_and_is_marked_as_typed(installed):
    assert [path.name for path in installed.iterdir() if path.suffix != ".dist-info"] == ["bftcore"]
    assert (installed / "bftcore" / "py.typed").is_file()


def test_the_dashboards_init_holds_only_a_docstring():
    """Bokeh runs that file under a name of its own, and `app_module` may not run it at all."""
    module = ast.parse((ROOT / "app" / "__init__.py").read_text("utf-8"))
    assert ast.get_docstring(module) and len(module.body) == 1


# Reaches the dashboard in each way, and prints the names of the modules that come from its folder.
EVERY_WAY = """
import json, sys
from importlib import import_module
from pathlib import Path
from runpy import run_path
from bftcore.files import app_module, bundled

folder = bundled("app")
app_module("export.plots")
run_path(str(folder / "main.py"))
assert import_module(sys.argv[1] + ".pages") is app_module("pages")
app_module("notebook")
if Path("app.py").exists():
    assert "app" not in sys.modules and import_module("app").IS_THE_USERS
files = {name: vars(module).get("__file__") for name, module in sys.modules.items() if module}
print(json.dumps([
    name for name, file in files.items() if file and Path(file).is_relative_to(folder)
]))
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("is_wheel", "has_own_app", "package"),
    [
        (False, False, "app"),
        (False, True, "bftcore.app"),
        (True, False, "bftcore.app"),
        (True, True, "bftcore.app"),
    ],
)
def test_the_dashboard_is_loaded_under_one_name(
    installed, tmp_path, is_wheel, has_own_app, package
):
    if has_own_app:
        (tmp_path / "app.py").write_text("IS_THE_USERS = True")
    env = os.environ | {"PYTHONPATH": str(installed if is_wheel else ROOT)}
    command = [sys.executable, "-c", EVERY_WAY, package]
    names = json.loads(subprocess.check_output(command, cwd=tmp_path, env=env))
    others = [name for name in names if not f"{name}.".startswith(f"{package}.")]
    assert f"{package}.dashboard" in names
    assert others == []
