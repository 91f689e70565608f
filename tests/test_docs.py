import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from bftcore import Scenario

ROOT = Path(__file__).parents[1]


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    assert found
    return found


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/python.md",
        "docs/several-x.md",
        "docs/dashboard.md",
        "docs/elicitation.md",
    ],
)
def test_python_examples_run(page, tmp_path, monkeypatch):
    shutil.copytree(ROOT / "assets/examples", tmp_path / "assets/examples")
    monkeypatch.chdir(tmp_path)
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)


def test_the_example_scenario_solves():
    assert Scenario.from_json(blocks("docs/scenario.md", "json")[0]).solve().converged


def test_links_lead_somewhere():
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)


def test_the_example_prior_solves():
    code = "\n".join(blocks("docs/architecture.md", "python"))
    assert "converged" in subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT)
