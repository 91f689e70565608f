"""From a scenario's settings to the mathematical objects that they describe."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..likelihoods import FIELDS, Likelihood, QuadraticDensity
from ..operators import Operator, smoothness, through_integral
from ..priors import Gaussian, Mixture, Prior, Sum
from ..problem import Problem
from ..shapes import Frame, resample
from ..solvers import STARTS, Step
from ..solvers.starts import Setup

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
    if scenario.model.data_term == "quadratic":
        return QuadraticDensity(scenario.mesh, counts)
    return FIELDS[scenario.model.field].make(scenario.mesh, counts)


def operator(scenario: Scenario, own: Smoothness | None = None, stiffness: float = 1.0) -> Operator:
    settings = own or scenario.prior.smoothness
    smooth = smoothness(scenario.mesh, settings.orders, settings.x, settings.y)
    scaled = _scaled(scenario, smooth, stiffness)
    return through_integral(scaled) if "integral" in FIELDS[scenario.model.field].uses else scaled


def _scaled(scenario: Scenario, unscaled: Operator, factor: float) -> Operator:
    factor *= float(scenario.prior.strength)
    largest = max(scenario.mesh.cell, *unscaled.x, *unscaled.y)
    for coupling in unscaled.couplings:
        largest = max(largest, coupling.matrix.diagonal().max())
    if not factor * float(largest) <= MAX_STIFFNESS:
        raise InputError(
            f"the prior is too stiff to compute with (K has entries above {MAX_STIFFNESS:g}): "
            "lower λ, or use a coarser mesh or a lower order"
        )
    return factor * unscaled


def _prior(scenario: Scenario, likelihood: Likelihood) -> Prior:
    invariances = [
        Gaussian(_scaled(scenario, each.operator(scenario.mesh), each.weight))
        for each in scenario.prior.invariances
    ]
    smooth = _about_templates(scenario, likelihood)
    return Sum([smooth, *invariances]) if invariances else smooth


def _about_templates(scenario: Scenario, likelihood: Likelihood) -> Prior:
    shared, templates = operator(scenario), scenario.prior.templates
    if not templates:
        return Gaussian(shared)
    centres = [likelihood.field_of(template.log_density(scenario.mesh)) for template in templates]
    weights = [template.weight for template in templates]
    if scenario.prior.combine == "and":
        pulls = [template.weight * template.stiffness for template in templates]
        parts = [
            Gaussian(operator(scenario, template.smoothness, pull), centre)
            for template, pull, centre in zip(templates, pulls, centres, strict=True)
        ]
        return Sum(parts, [pull / sum(pulls) for pull in pulls])
    operators = [
        operator(scenario, t.smoothness, t.stiffness)
        if t.smoothness or t.stiffness != 1
        else shared
        for t in templates
    ]
    components = [
        Gaussian(own, centre, 0.0 if own is operators[0] else -own.log_det_ratio(operators[0]) / 2)
        for own, centre in zip(operators, centres, strict=True)
    ]
    return Mixture(components, weights) if len(components) > 1 else components[0]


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
