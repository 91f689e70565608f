import csv
import json
import socket
import subprocess
import sys

import numpy as np
import pytest

from benchmarks.synthetic import draw
from bftcore import ConditionalDensity, Scenario
from bftcore.cli import main
from bftcore.files import bundled
from tests.cases import CASES

from .checks import refusal


def test_solve_prints_one_json_object(tmp_path):
    case = CASES["undecided-mixture"]
    case.scenario.save(tmp_path / "s.json")
    command = [sys.executable, "-m", "bftcore", "solve", tmp_path / "s.json"]
    done = subprocess.run(command, capture_output=True, check=True)
    result = json.loads(done.stdout)
    assert result["energy"] == pytest.approx(case.energy, rel=1e-6)
    assert result["train_error"] == pytest.approx(case.train_error, abs=1e-4)
    assert result["mixture"] == pytest.approx(case.mixture, abs=1e-4)
    assert (result["converged"], result["strength"], done.stderr) == (True, 0.02, b"")
    assert result["iterations"] > 0 and np.shape(result["density"]) == (10, 15)


def test_an_infinite_test_error_is_still_json(tmp_path, capsys):
    scenario = CASES["two-points-P"].scenario.edit({"truth": {"formula": "uniform"}})
    scenario.save(tmp_path / "s.json")
    assert main(["solve", str(tmp_path / "s.json")]) == 0
    assert json.loads(capsys.readouterr().out)["test_error"] is None


def test_bad_input_is_one_line_and_status_2(tmp_path, capsys):
    (tmp_path / "broken.json").write_text('{"version": 1,\n')
    assert "line 2" in refusal(["solve", tmp_path / "broken.json"], capsys)
    assert "No such file" in refusal(["solve", tmp_path / "missing.json"], capsys)
    assert "cannot read" in refusal(["solve", tmp_path], capsys)
    assert "required" in refusal(["solve"], capsys)
    assert "invalid choice" in refusal(["dissolve"], capsys)


def test_serve_refuses_a_port_that_it_cannot_have(capsys):
    assert "from 1 to 65535" in refusal(["serve", "--port", 70000], capsys)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "cannot listen" in refusal(["serve", "--port", taken.getsockname()[1]], capsys)


@pytest.fixture
def table(tmp_path):
    x, y = draw("line", 150, 0)
    rows = "".join(f"{a:.6f};{b:.6f}\n".replace(".", ",") for a, b in zip(x, y, strict=True))
    path = tmp_path / "table.csv"
    path.write_text(f"Survey\n\n=1+1;</script><b>Größe\n{rows}0,5;NA\n", encoding="utf-16")
    return path, x.round(6), y.round(6)


def test_fit_summarises_a_messy_table_as_the_clean_one(table, capsys):
    path, x, y = table
    assert main(["fit", str(path), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["points"], result["skipped"], result["x"]) == (150, 1, "=1+1")
    assert result["train_error"] == pytest.approx(-ConditionalDensity().fit(x, y).score(x, y))
    assert main(["fit", str(path), "--x", "2", "--y", "=1+1"]) == 0
    assert "=1+1 given </script><b>Größe: 150 points, 1 row skipped" in capsys.readouterr().out


def test_fit_writes_its_three_outputs_and_names_stay_text(table, tmp_path):
    path, x, y = table
    files = {name: tmp_path / f"out.{name}" for name in ("scenario", "csv", "html")}
    assert main(["fit", str(path), *(f"--{name}={file}" for name, file in files.items())]) == 0
    model = ConditionalDensity().fit(x, y)
    step = Scenario.load(files["scenario"]).solve()
    assert step.train_error == pytest.approx(-model.score(x, y), abs=0.01)
    header, *rows = csv.reader(files["csv"].read_text("utf-8").splitlines())
    assert header[:5] == ["'=1+1", "</script><b>Größe", "density", "mean", "q05"]
    rows = np.array(rows[::997], dtype=float)
    np.testing.assert_allclose(rows[:, 2], model.pdf(rows[:, 0], rows[:, 1]), rtol=1e-6)
    np.testing.assert_allclose(model.cdf(rows[:, 0], rows[:, 4]), 0.05, atol=1e-6)
    assert "<b>Gr" not in files["html"].read_text("utf-8")


def test_fit_refuses_what_it_cannot_use(table, tmp_path, capsys):
    path, _, _ = table
    assert "no column" in refusal(["fit", path, "--x", "age"], capsys)
    assert "overwrite" in refusal(["fit", path, "--csv", path], capsys)
    assert "cannot write" in refusal(["fit", path, "--csv", tmp_path / "no" / "t.csv"], capsys)
    assert "x_period" in refusal(["fit", path, "--x-period", "-1"], capsys)
    (tmp_path / "few.csv").write_text("x,y\n1,2\n2,3\n")
    assert "at least 5 points" in refusal(["fit", tmp_path / "few.csv"], capsys)


@pytest.mark.parametrize("name", json.loads((bundled("assets") / "data/credits.json").read_bytes()))
def test_the_example_data_fit(name, capsys):
    assert main(["fit", str(bundled("assets") / "data" / f"{name}.csv"), "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["skipped"] == 0 and result["points"] >= 100


def test_solve_reports_the_strength_that_it_chose(tmp_path, capsys):
    scenario = CASES["fifty-points"].scenario.edit({"prior.strength": "auto"})
    scenario.save(tmp_path / "s.json")
    assert main(["solve", str(tmp_path / "s.json")]) == 0
    result = json.loads(capsys.readouterr().out)
    fixed = scenario.edit({"prior.strength": result["strength"]})
    assert result["energy"] == pytest.approx(fixed.solve().energy)
