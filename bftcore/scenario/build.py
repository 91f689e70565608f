"""From a scenario's settings to the mathematical objects that they describe."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..likelihoods import FIELDS, Likelihood, QuadraticDensity
from ..problem import Problem
from ..shapes import Frame, resample
from ..solvers import STARTS, Step
from ..solvers.starts import Setup
from .priors import prior

if TYPE_CHECKING:
    from .scenario import Scenario


def problem(scenario: Scenario) -> Problem:
    mesh, data = scenario.mesh, scenario.data
    inside, held_out = scenario.inside, data.is_held_out
    train, test = inside & ~held_out, inside & held_out
    fitted = likelihood(scenario, mesh.counts(data.x[train], data.y[train]))
    weights = None
    if scenario.truth:
        weights = np.exp(scenario.truth.log_density(mesh))
    elif test.any():
        weights = mesh.counts(data.x[test], data.y[test])
    return Problem(fitted, prior(scenario, fitted), weights)


def likelihood(scenario: Scenario, counts: Array) -> Likelihood:
    if scenario.model.data_term == "quadratic":
        return QuadraticDensity(scenario.mesh, counts)
    return FIELDS[scenario.model.field].make(scenario.mesh, counts)


def start(
    scenario: Scenario, problem: Problem, earlier: Step | None, checkpoint: Callable[[], None]
) -> Array:
    mesh, solver = scenario.mesh, scenario.solver
    if earlier is not None:
        frame = Frame.of(earlier.mesh)
        if earlier.mesh.shape == mesh.shape and frame == Frame.of(mesh):
            return earlier.log_density
        return resample(earlier.log_density, *frame.fractions(mesh.x.nodes, mesh.y.nodes))
    if solver.start_template is not None:
        return scenario.prior.templates[solver.start_template].log_density(mesh)
    if solver.start in STARTS:
        return STARTS[solver.start].make(Setup(problem, solver.kernel_mass_squared, checkpoint))
    if solver.last_solution is None:
        raise InputError('solver.start is "last", but there is no solver.last_solution')
    return solver.last_solution.log_density(mesh)
