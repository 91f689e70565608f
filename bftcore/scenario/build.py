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
    from .sections import Smoothness

# Beyond this, the rounding of a field in its last digit costs more energy than a data point.
MAX_STIFFNESS = 1e24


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
    return Problem(fitted, _prior(scenario, fitted), weights)


def likelihood(scenario: Scenario, counts: Array) -> Likelihood:
    return FIELDS[scenario.model.field].make(scenario.mesh, counts)


def operator(scenario: Scenario, own: Smoothness | None = None, stiffness: float = 1.0) -> Operator:
    settings, strength = own or scenario.prior.smoothness, scenario.prior.strength
    assert strength != "auto"
    result = (
        strength * stiffness * smoothness(scenario.mesh, settings.orders, settings.x, settings.y)
    )
    if not all(weight <= MAX_STIFFNESS for weight in result.x + result.y):
        raise InputError(
            f"the prior is too stiff to compute with (K has entries above {MAX_STIFFNESS:g}): "
            "lower λ, or use a coarser mesh or a lower order"
        )
    return result


def _prior(scenario: Scenario, likelihood: Likelihood) -> Prior:
    shared, templates = operator(scenario), scenario.prior.templates
    operators = [
        operator(scenario, t.smoothness, t.stiffness)
        if t.smoothness or t.stiffness != 1
        else shared
        for t in templates
    ]
    components = [
        Gaussian(
            own,
            likelihood.field_of(template.log_density(scenario.mesh)),
            0.0 if own is operators[0] else -own.log_det_ratio(operators[0]) / 2,
        )
        for template, own in zip(templates, operators, strict=True)
    ]
    if len(components) > 1:
        return Mixture(components, [template.weight for template in templates])
    return components[0] if components else Gaussian(shared)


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
