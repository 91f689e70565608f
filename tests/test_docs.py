import re
import shlex
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path
from urllib.parse import unquote

import pandas as pd
import pytest

from bftcore import Scenario
from bftcore.cli import main

ROOT = Path(__file__).parents[1]
PAGES = [
    "README.md",
    "CONTRIBUTING.md",
    *sorted(f"docs/{page.name}" for page in ROOT.glob("docs/*.md")),
]
# Its example registers a prior, which would stay for the other tests of this process.
OWN_PROCESS = "docs/architecture.md"


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text("utf-8"), re.DOTALL)
    return [textwrap.dedent(block) for block in found]


def prose(path):
    return re.sub(r"```.*?```", "", path.read_text("utf-8"), flags=re.DOTALL)


def anchors(path):
    """As GitHub makes them from the headings. A repeated one gets a number."""
    headings = re.findall(r"^#+ (.*)", prose(path), re.MULTILINE)
    names = [re.sub(r"[^\w\- ]", "", each.lower()).replace(" ", "-") for each in headings]
    return {*names, *(f"{name}-{k}" for name in names for k in range(1, names.count(name)))}


@pytest.fixture
def in_a_clone(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "assets/examples", tmp_path / "assets/examples")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python") and p != OWN_PROCESS])
def test_python_examples_run(page, in_a_clone):
    names = {}
    for block in blocks(page, "python"):
        exec(block, names)


def test_the_example_prior_solves():
    code = "\n".join(blocks(OWN_PROCESS, "python"))
    assert "converged" in subprocess.check_output([sys.executable, "-c", code], text=True, cwd=ROOT)


def test_the_example_scenario_solves():
    assert Scenario.from_json(blocks("docs/scenario.md", "json")[0]).solve().converged


def test_the_first_table_gets_the_quantiles_that_its_page_gives(in_a_clone):
    (command,) = [each for each in blocks("docs/first-table.md", "sh") if "bft fit" in each]
    assert command in blocks("README.md", "sh")
    assert main(shlex.split(command.replace("\\\n", ""))[1:]) == 0
    stated = re.search(r"between about ([\d,]+) and ([\d,]+)", prose(ROOT / "docs/first-table.md"))
    written = pd.read_csv("quantiles.csv").loc[0, ["q05", "q95"]].tolist()
    assert written == pytest.approx([int(n.replace(",", "")) for n in stated.groups()], rel=0.03)


def test_links_lead_somewhere():
    broken = []
    for page in PAGES:
        path = ROOT / page
        for link in re.findall(r"\]\((?!http)([^)]+)\)", prose(path)):
            file, _, anchor = unquote(link).partition("#")
            target = path.parent / file if file else path
            if not target.exists() or (anchor and anchor not in anchors(target)):
                broken.append((page, link))
    assert broken == []
