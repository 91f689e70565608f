"""The solves by which a start is found are steps of their own."""

from itertools import pairwise, takewhile

import numpy as np
import pytest
from scipy.special import logsumexp, softmax

from app.compute.worker import Snapshot
from app.tabs.live.controls.solver_status import solver_status
from bftcore import Status
from bftcore.scenario.race import lap
from bftcore.solvers import STARTS
from bftcore.solvers.starts import Setup
from tests import dense
from tests.cases import CASES

STIFF = CASES["metastable"].scenario.edit({"prior.strength": 3, "solver.method": "newton"})
ANNEALED = STIFF.edit({"solver.start": "annealed"})
TRIED = STIFF.edit({"solver.start": "every-template"})


def stages_of(steps):
    return list(takewhile(lambda step: step.stage, steps))


def status(scenario, step, playing=True):
    return solver_status(scenario, Snapshot(scenario, step, seconds=0.02), playing).props["text"]


def test_a_stage_has_the_heated_mixture_and_the_energy_at_the_temperature_one():
    stages = stages_of(ANNEALED.steps())
    assert len(stages) > 5
    assert all(a.stage.temperature > b.stage.temperature > 1 for a, b in pairwise(stages))
    matrix = dense.inverse_covariance(STIFF)
    templates = [STIFF.log_density_of(each) for each in STIFF.prior.templates]
    for number, step in enumerate(stages, 1):
        assert (step.stage.number, step.stage.count) == (number, len(stages))
        assert (step.index, step.status) == (0, Status.RUNNING)
        gaps = [(step.log_density - each).ravel() for each in templates]
        energies = np.array([gap @ matrix @ gap / 2 for gap in gaps])
        data = -np.sum(dense.counts(STIFF) * step.log_density)
        assert step.energy == pytest.approx(data - logsumexp(-energies, b=0.5))
        assert step.mixture == pytest.approx(softmax(-energies / step.stage.temperature))


@pytest.mark.parametrize("scenario", [ANNEALED, TRIED])
def test_the_stages_leave_the_solver_its_own_steps(scenario):
    problem = scenario.problem()
    start = STARTS[scenario.solver.start].make(Setup(problem, 0.1, lambda: None))
    expected = [(step.index, step.energy) for step in scenario.solver.steps(problem, start)]
    assert [(step.index, step.energy) for step in scenario.steps() if not step.stage] == expected
    assert len(lap(scenario).energy) == len(expected)


def test_an_edit_during_annealing_anneals_again_and_one_after_it_does_not():
    first, *_, last = ANNEALED.steps()
    assert next(ANNEALED.steps(first)).stage == first.stage
    assert [(step.stage, step.prelude) for step in ANNEALED.steps(last)] == [(None, "")]


def test_the_status_names_the_stage_and_then_what_was_done():
    steps = list(ANNEALED.steps())
    count, heat = len(stages_of(steps)), steps[2].stage.temperature
    assert status(ANNEALED, steps[2]) == f"Annealing, stage 3 of {count}, T = {heat:.3g}"
    assert status(ANNEALED, steps[-1]).endswith(f" after {count} annealing stages, 20 ms")
    first, second, *_, last = TRIED.steps()
    assert status(TRIED, second, playing=False) == "Paused, trying template 2 of 2"
    assert "after trying every template" in status(TRIED, last)
    assert last.energy == pytest.approx(min(first.energy, second.energy))
