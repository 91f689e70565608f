"""A new prior or model is one class and one entry."""

import runpy
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

from app.tabs.lessons.formula import formula
from bftcore import InputError, Regression, Scenario
from bftcore.choices import Choice
from bftcore.scenario.change_model import with_model
from bftcore.scenario.models import MODELS
from bftcore.scenario.priors import PRIORS

TOYS = Path(__file__).parents[1] / "toys.py"


def plain():
    return Scenario(
        mesh={
            "x": {"start": 0, "stop": 2, "points": 3},
            "y": {"start": 0, "stop": 9, "points": 10},
        },
        data={"x": [0, 1, 2], "y": [3, 4, 8]},
        prior={"strength": 0},
    )


@pytest.fixture
def toy():
    runpy.run_path(str(TOYS))
    yield plain().edit({"model": {"kind": "biased", "bias": 2}, "prior.shrinkage": {"pull": 3}})
    del PRIORS["shrinkage"], MODELS["biased"]


def test_they_solve_save_and_write_their_formula(toy):
    # Each node minimises (h − y + bias)²/2 + pull h²/2.
    np.testing.assert_allclose(toy.solve().curves[0], (toy.data.y - 2) / 4)
    assert Scenario.from_json(toy.to_json()) == toy != toy.edit({"prior.shrinkage.pull": 4})
    assert "".join(ElementTree.fromstring(formula(toy)).itertext()).endswith("b)+κb2")
    assert with_model(with_model(toy, "density"), "biased").model.bias == 1


def test_they_refuse_with_the_reason(toy):
    for changes, cause in [
        ({"prior.shrinkage.pull": 101}, "prior.shrinkage.pull: must be less than or equal to 100"),
        ({"model.bias": "2"}, "model.bias: must be a valid number"),
        ({"model.kind": "density", "model.bias": 3}, "model.bias: must be less"),
        ({"model.biass": 1}, "model.biass: is not a known key"),
        ({"model.kind": "classification"}, "not for classes"),
    ]:
        with pytest.raises(InputError, match=cause):
            toy.edit(changes)


def test_a_file_that_does_not_use_them_does_not_need_them(toy):
    assert "bias" not in plain().to_json() and "shrinkage" not in plain().to_json()


def test_a_model_entered_as_a_choice_still_solves(monkeypatch):
    def make(model, mesh, x, y):
        return Regression(mesh, x, y, model.noise)

    monkeypatch.setitem(MODELS, "own", Choice("Own", make, ("x", "noise")))
    own = plain().edit({"model": {"kind": "own", "noise": 2}})
    np.testing.assert_allclose(own.solve().curves[0], own.data.y)
