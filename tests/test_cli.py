import json
import socket
import subprocess
import sys

import numpy as np
import pytest

from bftcore.cli import main

from .cases import CASES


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


def refusal(arguments, capsys):
    assert main([str(argument) for argument in arguments]) == 2
    out, err = capsys.readouterr()
    assert out == "" and err.count("\n") == 1
    return err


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
