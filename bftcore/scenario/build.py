"""From a scenario's settings to the mathematical objects that they describe."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ..arrays import Array
from ..densities.shapes import Frame, Shape, resample
from ..errors import InputError
from ..likelihoods import Likelihood
from ..priors import Prior
from ..problem import Problem, Start
from ..solvers import STARTS, Step
from ..solvers.starts import SEARCHES, Setup, steps_after
from ..spaces import SPACES, Restriction, coordinates
from .description import Description
from .limits import check_size
from .priors.builder import Builder
from .priors.context import field_of


def problem(scenario: Description, checkpoint: Callable[[], None] = lambda: None) -> Problem:
    fitted, held_out = likelihood(scenario, scenario.training), scenario.inside & ~scenario.training
    test: Array | Likelihood | None = None
    if scenario.truth:
        test = np.exp(log_density_of(scenario.truth, fitted))
    elif held_out.any():
        test = likelihood(scenario, held_out)
    restriction = None
    if space := scenario.space:
        functions = SPACES[space.kind].make(coordinates(fitted.domain), space.count)
        restriction = Restriction(functions, space.ridge)
    return Problem(fitted, prior(scenario, fitted, checkpoint), test, restriction)


def prior(
    scenario: Description, likelihood: Likelihood, checkpoint: Callable[[], None] = lambda: None
) -> Prior:
    check_size(scenario)
    return Builder(scenario, scenario.prior.parts, likelihood, checkpoint).whole()


def likelihood(scenario: Description, points: np.ndarray) -> Likelihood:
    """For the points that a mask or a list of indices picks."""
    return scenario.model.likelihood(
        scenario.mesh, scenario.data.x[points], scenario.data.y[points]
    )


def log_density_of(shape: Shape, likelihood: Likelihood) -> Array:
    if shape.curves:
        return likelihood.without_data().at(field_of(shape, likelihood)).log_density
    return shape.log_density(likelihood.mesh)


def steps(
    scenario: Description, problem: Problem, earlier: Step | None, checkpoint: Callable[[], None]
) -> Iterator[Step]:
    solver = scenario.solver
    if (warm := _from_earlier(earlier, problem)) is not None:
        return solver.steps(problem, warm, checkpoint)
    if search := SEARCHES.get(solver.start):
        setup = Setup(problem, solver.kernel_mass_squared, checkpoint)
        return steps_after(search(setup), solver, setup)
    return solver.steps(problem, start(scenario, problem, None, checkpoint), checkpoint)


def start(
    scenario: Description, problem: Problem, earlier: Step | None, checkpoint: Callable[[], None]
) -> Array | Start:
    solver = scenario.solver
    if (warm := _from_earlier(earlier, problem)) is not None:
        return warm
    if solver.start in STARTS:
        return STARTS[solver.start].make(Setup(problem, solver.kernel_mass_squared, checkpoint))
    index = solver.start_template
    shape = solver.last_solution if index is None else scenario.prior.templates[index]
    if shape is None:
        raise InputError('solver.start is "last", but there is no solver.last_solution')
    if shape.curves:
        return Start(field_of(shape, problem.likelihood))
    return shape.log_density(scenario.mesh)


def _from_earlier(earlier: Step | None, problem: Problem) -> Array | Start | None:
    """Curves are of no use to another model or mesh. A density is of use to any density."""
    # To go on from a stage would cut the search for a start short.
    if earlier is None or earlier.stage:
        return None
    likelihood = problem.likelihood
    before, mesh, frame = earlier.problem.likelihood, likelihood.mesh, Frame.of(earlier.mesh)
    same_nodes = before.mesh.shape == mesh.shape and frame == Frame.of(mesh)
    same_field = type(before) is type(likelihood) and before.domain.shape == likelihood.domain.shape
    if same_nodes and same_field and before.mesh.y.scale == mesh.y.scale:
        warm, spaces = earlier.as_start, (earlier.problem.space, problem.space)
        if isinstance(warm, Start) and len({each and type(each.space) for each in spaces}) > 1:
            return replace(warm, coefficients=None)
        return warm
    if {before.axes, likelihood.axes} != {"xy"}:
        return None
    if same_nodes:
        return earlier.log_density
    return resample(earlier.log_density, *frame.fractions(mesh.x.nodes, mesh.y.nodes))
