import numpy as np
import pytest

from bftcore import Shape, Status
from bftcore.likelihoods.base import log_loss
from tests.cases import CASES


@pytest.mark.parametrize("name", CASES)
def test_reference_figures(name):
    case = CASES[name]
    step = case.scenario.solve()
    assert step.converged
    assert step.energy == pytest.approx(case.energy, rel=1e-6)
    assert step.train_error == pytest.approx(case.train_error, abs=1e-4)
    assert step.density.max() == pytest.approx(case.peak, abs=1e-4)
    assert step.mixture == pytest.approx(case.mixture, abs=1e-4)
    if case.scenario.model.field == "P":
        assert (step.density == 0).sum() == case.zeros


@pytest.mark.parametrize("name", ["two-points-L", "two-points-P", "fifty-points-mixture"])
@pytest.mark.parametrize("method", ["gradient", "massive"])
@pytest.mark.parametrize("start", ["uniform", "kernel"])
def test_the_minimum_does_not_depend_on_the_path(name, method, start):
    case = CASES[name]
    solver = {"method": method, "start": start, "mass_squared": 0.1}
    step = case.scenario.edit({"solver": solver}).solve()
    assert step.converged
    assert step.energy == pytest.approx(case.energy, rel=1e-6)


@pytest.mark.parametrize(
    ("formula", "error"),
    [
        ("crossing-lines", 2.2470),
        ("two-ridges", 2.5744),
        ("one-ridge", 2.9455),
        ("uniform", 2.7081),
    ],
)
def test_errors_of_the_truth_and_the_templates(formula, error):
    mesh = CASES["fifty-points"].scenario.mesh
    truth = np.exp(Shape(formula="crossing-lines").log_density(mesh))
    assert log_loss(Shape(formula=formula).log_density(mesh), truth) == pytest.approx(
        error, abs=5e-5
    )


def test_the_mixture_rests_on_a_plateau_and_then_jumps():
    steps = list(CASES["metastable"].scenario.steps())
    shares = [step.mixture[0] for step in steps]
    assert max(shares[:4]) < 0.05 and shares[6] > 0.99
    assert [step.energy for step in steps[2:4]] == pytest.approx([142, 142], abs=1.5)
    assert [step.status for step in steps[-2:]] == [Status.RUNNING, Status.CONVERGED]
