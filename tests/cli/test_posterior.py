import io
import json
from contextlib import redirect_stderr

import numpy as np
import pytest

from bftcore import Scenario
from bftcore.cli import main
from bftcore.inference.sampler import Sampler

from .checks import refusal

# With a mass alone, the prior of g is white noise about the template.
SCENARIO = Scenario(
    mesh={"x": {"start": 0, "stop": 0, "points": 1}, "y": {"start": 1, "stop": 3, "points": 3}},
    data={"x": [0, 0, 0], "y": [1, 1, 2]},
    model={"field": "g"},
    prior={
        "smoothness": {"x": 0, "orders": [1, 0, 0, 0]},
        "templates": [{"density": [[4, 2, 1]]}, {"density": [[1, 2, 4]]}],
    },
    truth={"formula": "uniform"},
)


@pytest.fixture
def path(tmp_path):
    SCENARIO.save(tmp_path / "s.json")
    return str(tmp_path / "s.json")


def run(capsys, path, *options):
    assert main(["solve", path, "--posterior", *map(str, options)]) == 0
    out, err = capsys.readouterr()
    return json.loads(out)["posterior"], err


def test_the_posterior_is_that_of_weighting_the_priors_draws(path, capsys):
    found, err = run(capsys, path)
    noise = np.random.default_rng(0).standard_normal((200_000, 1, 3))
    draws = np.exp(noise + np.log([[4, 2, 1], [1, 2, 4]]))
    draws /= draws.sum(axis=2, keepdims=True)
    weights = draws[..., 0] ** 2 * draws[..., 1]
    predictive = np.tensordot(weights, draws) / weights.sum()
    assert found["predictive"][0] == pytest.approx(predictive, abs=0.015)
    assert found["probabilities"] == pytest.approx(weights.sum(axis=0) / weights.sum(), abs=0.03)
    assert found["log_evidence"] == pytest.approx(np.log(weights.mean()), abs=0.15)
    assert found["test_error"] == pytest.approx(-np.log(predictive).mean(), abs=0.02)
    assert max(found["probability_errors"]) <= 0.01 and found["log_evidence_error"] <= 0.05
    assert (np.array(found["low"]) < predictive).all() and (predictive < found["high"]).all()
    assert found["effective_draws"] >= 4000 and found["r_hat"] < 1.02
    assert found["warnings"] == [] and err == ""


def test_a_short_run_is_seeded_and_says_that_it_is_short(path, capsys):
    (first, err), (again, _), (other, _) = (
        run(capsys, path, "--seconds", 0.05, "--seed", seed) for seed in (1, 1, 2)
    )
    assert first == again != other
    assert "fewer than 1,000 effective draws" in first["warnings"][-1]
    assert err.splitlines() == [f"bft: warning: {each}" for each in first["warnings"]]


@pytest.mark.slow
def test_draws_are_saved_by_chain_and_arviz_reads_them(path, tmp_path, capsys):
    found, _ = run(capsys, path, "--draws", tmp_path / "draws.npz")
    with np.load(tmp_path / "draws.npz", allow_pickle=False) as file:
        draws = dict(file)
    assert draws["density"].shape == (8, 500, 1, 3)
    assert draws["template"].mean() == pytest.approx(found["probabilities"][1], abs=0.01)
    arviz = pytest.importorskip("arviz")
    data = arviz.from_dict(posterior=draws)
    assert arviz.rhat(data)["density"].max() < 1.02 and arviz.ess(data)["density"].min() > 1000


def test_averaging_gives_the_posterior_of_the_strength(path, capsys):
    SCENARIO.edit({"prior.templates": []}).save(path)
    found, _ = run(capsys, path, "--average-strength", "--seconds", 3)
    assert len(found["strengths"]) == len(found["strength_probabilities"]) > 1
    assert sum(found["strength_probabilities"]) == pytest.approx(1)


def test_only_a_terminal_shows_progress(path):
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    with redirect_stderr(Terminal()) as terminal:
        assert main(["solve", path, "--posterior"]) == 0
    *shown, blank, rest = terminal.getvalue().split("\r")
    assert sum(each.startswith("Sampling [#") for each in shown) > 1
    assert blank.isspace() and rest == ""


def test_bad_options_are_refused_before_the_scenario_is_read(tmp_path, capsys):
    (tmp_path / "folder.npz").mkdir()
    for cause, *options in [
        ("--seed needs --posterior", "--seed=0"),
        ("--average-strength needs --posterior", "--average-strength"),
        ("below 0", "--posterior", "--seed=-1"),
        ("above 0", "--posterior", "--seconds=0"),
        ("above 0", "--posterior", "--seconds=nan"),
        ("ends in .npz", "--posterior", "--draws", tmp_path / "s.json"),
        ("cannot write", "--posterior", "--draws", tmp_path / "folder.npz"),
        ("cannot write", "--posterior", "--draws", tmp_path / "missing" / "draws.npz"),
    ]:
        assert cause in refusal(["solve", tmp_path / "missing.json", *options], capsys)


def test_no_answer_is_status_2_and_touches_no_file(path, tmp_path, capsys, monkeypatch):
    old, new = tmp_path / "old.npz", tmp_path / "new.npz"
    old.write_text("earlier draws")
    command = ["solve", path, "--posterior", "--seconds=0.05", "--draws"]
    with monkeypatch.context() as patch:
        patch.setattr(Sampler, "agrees", False)
        assert "disagree" in refusal([*command, old], capsys)
    SCENARIO.edit({"solver.max_steps": 0}).save(path)
    assert "needs a converged solution" in refusal([*command, new], capsys)
    improper = {"y": 1, "x": 0, "orders": [0, 0, 1, 0]}
    changes = {"mesh.y.boundary": "free", "prior.smoothness": improper, "data.y": [1, 1, 1]}
    SCENARIO.edit(changes | {"prior.templates": []}).save(path)
    assert "no posterior" in refusal([*command, new], capsys)
    assert old.read_text() == "earlier draws" and not new.exists()
