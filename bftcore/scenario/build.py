"""From a scenario's settings to the mathematical objects that they describe."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..likelihoods import FIELDS, Likelihood
from ..operators import Operator, smoothness
from ..priors import Gaussian, Mixture, Prior
from ..problem import Problem
from ..shapes import Frame, resample
from ..solvers import STARTS, Step

if TYPE_CHECKING:
    from .scenario import Scenario

# Beyond this, the rounding of a field in its last digit costs more energy than a data point.
MAX_STIFFNESS = 1e24


def problem(scenario: Scenario) -> Problem:
    mesh, data = scenario.mesh, scenario.data
    inside, held_out = scenario.inside, data.is_held_out
    train, test = inside & ~held_out, inside & held_out
    likelihood = FIELDS[scenario.model.field].make(mesh, mesh.counts(data.x[train], data.y[train]))
    weights = None
    if scenario.truth:
        weights = np.exp(scenario.truth.log_density(mesh))
    elif test.any():
        weights = mesh.counts(data.x[test], data.y[test])
    return Problem(likelihood, _prior(scenario, likelihood), weights)


def _operator(scenario: Scenario) -> Operator:
    settings = scenario.prior.smoothness
    operator = scenario.prior.strength * smoothness(
        scenario.mesh, settings.orders, settings.x, settings.y
    )
    if not all(weight <= MAX_STIFFNESS for weight in operator.x + operator.y):
        raise InputError(
            f"the prior is too stiff to compute with (K has entries above {MAX_STIFFNESS:g}): "
            "lower λ, or use a coarser mesh or a lower order"
        )
    return operator


def _prior(scenario: Scenario, likelihood: Likelihood) -> Prior:
    operator, templates = _operator(scenario), scenario.prior.templates
    components = [
        Gaussian(operator, likelihood.field_of(template.log_density(scenario.mesh)))
        for template in templates
    ]
    if len(components) > 1:
        return Mixture(components, [template.weight for template in templates])
    return components[0] if components else Gaussian(operator)


def start(scenario: Scenario, problem: Problem, earlier: Step | None) -> Array:
    mesh, solver = scenario.mesh, scenario.solver
    if earlier is not None:
        frame = Frame.of(earlier.mesh)
        if earlier.mesh.shape == mesh.shape and frame == Frame.of(mesh):
            return earlier.log_density
        return resample(earlier.log_density, *frame.fractions(mesh.x.nodes, mesh.y.nodes))
    if solver.start_template is not None:
        return scenario.prior.templates[solver.start_template].log_density(mesh)
    if solver.start in STARTS:
        return STARTS[solver.start].make(problem, solver.kernel_mass_squared)
    if solver.last_solution is None:
        raise InputError('solver.start is "last", but there is no solver.last_solution')
    return solver.last_solution.log_density(mesh)
