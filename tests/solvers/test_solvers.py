from itertools import dropwhile, pairwise

import numpy as np
import pytest
from scipy import stats

from bftcore import Gaussian, InputError, LogDensity, Problem, Shape, Solver, Status, smoothness
from bftcore.likelihoods import FIELDS
from bftcore.solvers import METHODS
from tests import dense
from tests.cases import BOTH_TEMPLATES, CASES, FIFTY_POINTS, fine, paper, random_scenario


def assert_sound(steps):
    """Every iterate is a density, and the energy never rises after the stages of the start."""
    for step in steps:
        assert np.isfinite(step.energy) and (step.density >= 0).all()
        np.testing.assert_allclose(step.density.sum(axis=1) * step.mesh.y.spacing, 1, rtol=1e-9)
        assert sum(step.mixture) == pytest.approx(1)
    steps = list(dropwhile(lambda step: step.stage, steps))
    assert all(later.energy <= earlier.energy for earlier, later in pairwise(steps))
    assert steps[-1].status is not Status.RUNNING and steps[-1].reason


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("field", FIELDS)
def test_steps_are_normalised_and_descend(field, method, seed):
    seed += 10 * list(METHODS).index(method)
    scenario = random_scenario(seed, field)
    starts = [start for start in scenario.starts if start != "last"]
    solver = {"method": method, "start": starts[seed % len(starts)], "max_steps": 20}
    assert_sound(list(scenario.edit({"solver": solver}).steps()))


@pytest.mark.parametrize("seed", range(100, 108))
@pytest.mark.parametrize("field", ["L", "P"])
def test_newton_agrees_with_a_dense_minimiser(field, seed):
    scenario = random_scenario(seed, field)
    scenario = scenario.edit({"prior.templates": scenario.prior.templates[:1]})
    step = scenario.solve()
    assert step.converged
    found = dense.minimum(scenario, np.ones(scenario.mesh.shape))
    assert step.energy <= found + 1e-8 * abs(found)
    assert step.energy == pytest.approx(found, rel=2e-5)


def test_newtons_step_count_does_not_grow_with_the_mesh():
    x, y = Shape(formula="crossing-lines").sample(fine(32, {}).mesh, 500)
    steps = [fine(points, {"x": x, "y": y}).solve() for points in (32, 64, 128, 256)]
    assert all(step.converged for step in steps)
    assert max(step.index for step in steps) <= steps[0].index
    changes = np.abs(np.diff([step.energy for step in steps]))
    assert changes[2] < changes[1] < changes[0]


def test_without_a_prior_the_density_is_the_histogram():
    scenario = paper(FIFTY_POINTS, "P", strength=0)
    counts = dense.counts(scenario)
    np.testing.assert_allclose(scenario.solve().density, counts / counts.sum(1)[:, None], atol=1e-5)


def test_without_points_the_density_is_the_template():
    ridge = {"ridge": {"centre": 8, "slope": 0.3, "pivot": 5, "width": 1.1}}
    step = fine(60, {}, templates=[ridge]).solve()
    x, y = step.mesh.x.nodes, step.mesh.y.nodes
    centre = 8 + 0.3 * (x - 5)
    np.testing.assert_allclose(step.density, stats.norm.pdf(y, centre[:, None], 1.1), atol=1e-4)
    mean, deviation = step.regression
    np.testing.assert_allclose(mean, centre, atol=1e-3)
    np.testing.assert_allclose(deviation, 1.1, atol=1e-3)
    assert step.train_error is None and step.test_error is None


def test_held_out_points_test_the_fit_and_take_no_part_in_it():
    x, y = (np.array(FIFTY_POINTS[axis]) for axis in "xy")
    step = paper(FIFTY_POINTS | {"held_out": list(range(10))}).solve()
    assert step.energy == pytest.approx(paper({"x": x[10:], "y": y[10:]}).solve().energy)
    assert step.test_error == pytest.approx(-step.log_density[x[:10] - 1, y[:10] - 1].mean())


def test_a_warm_start_is_shorter_even_from_another_mesh():
    coarse = fine(32, FIFTY_POINTS).solve()
    cold, warm = (fine(48, FIFTY_POINTS).solve(start) for start in (None, coarse))
    assert warm.index < cold.index
    assert warm.energy == pytest.approx(cold.energy, rel=1e-9)


def test_the_kernel_start_is_the_smoothed_empirical_density():
    scenario = paper(FIFTY_POINTS, start="kernel", kernel_mass_squared=0.3)
    counts = dense.counts(scenario)
    shifted = dense.inverse_covariance(scenario) + 0.3 * np.eye(counts.size)
    smoothed = np.linalg.solve(shifted, (counts / counts.sum(1)[:, None]).ravel()).reshape(10, 15)
    np.testing.assert_allclose(next(scenario.steps()).density, smoothed / smoothed.sum(1)[:, None])


def test_the_parts_compose_without_a_scenario():
    case = CASES["fifty-points"]
    mesh, data = case.scenario.mesh, case.scenario.data
    prior = Gaussian(0.5 * smoothness(mesh, x=2))
    step = Solver().solve(Problem(LogDensity(mesh, mesh.counts(data.x, data.y)), prior))
    assert step.energy == pytest.approx(case.energy, rel=1e-6)
    with pytest.raises(ValueError, match="read-only"):
        step.density[0, 0] = 1


def test_the_step_limit_is_reported():
    step = paper(FIFTY_POINTS, method="gradient", max_steps=3).solve()
    assert (step.status, step.index, step.converged) == (Status.STEP_LIMIT, 3, False)
    assert "at step 3" in step.reason


def test_a_stall_is_not_called_convergence():
    # So stiff that no gradient step long enough to register in the energy still descends.
    step = fine(64, FIFTY_POINTS, strength=1e19).edit({"solver.method": "gradient"})
    step = step.edit({"prior.smoothness.x": 0, "mesh.y.boundary": "free"}).solve()
    assert step.status is Status.STALLED and "no step" in step.reason


def test_a_checkpoint_ends_a_solve_within_a_step():
    def stop():
        raise TimeoutError

    with pytest.raises(TimeoutError):
        next(paper(FIFTY_POINTS).steps(checkpoint=stop))


AWKWARD_POINTS = {
    "none": {},
    "one": {"x": [4], "y": [5]},
    "one cell": {"x": [4.2] * 300, "y": [5.1] * 300},
    "corner": {"x": [1] * 3, "y": [15] * 3},
}


@pytest.mark.slow
@pytest.mark.parametrize("points", AWKWARD_POINTS)
@pytest.mark.parametrize("strength", [0, 1e-12, 1, 1e12])
@pytest.mark.parametrize("boundary", ["free", "periodic"])
@pytest.mark.parametrize("field", FIELDS)
def test_awkward_problems_have_valid_answers(field, boundary, strength, points):
    scenario = fine(12, AWKWARD_POINTS[points], strength=strength, templates=BOTH_TEMPLATES)
    changes = {"mesh.x.boundary": boundary, "mesh.y.boundary": boundary, "model.field": field}
    assert_sound(list(scenario.edit(changes | {"solver.max_steps": 60}).steps()))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"prior.strength": 1e100}, "too stiff"),
        ({"solver.method": "massive", "solver.mass_squared": 0}, "K is singular"),
        ({"solver.start": "last"}, "no solver.last_solution"),
    ],
)
def test_what_cannot_be_solved_says_why(changes, cause):
    with pytest.raises(InputError, match=cause):
        paper(FIFTY_POINTS).edit(changes).solve()


@pytest.mark.slow
def test_the_largest_mesh_takes_a_million_points():
    mesh = fine(512, {}).mesh
    truth = Shape(formula="crossing-lines")
    x, y = truth.sample(mesh, 1_000_000)
    step = fine(512, {"x": x, "y": y}, strength=100).solve()
    assert step.converged
    assert np.abs(step.density - np.exp(truth.log_density(mesh))).mean() < 0.002


@pytest.mark.parametrize("field", ["L", "g"])
def test_a_huge_constant_in_the_field_leaves_the_uniform_density(field):
    scenario = fine(12, AWKWARD_POINTS["corner"], strength=0).edit({"model.field": field})
    mesh, huge = scenario.mesh, np.full((12, 12), 1e20)
    fit, uniform = scenario.problem().likelihood.at(huge), -np.log(12 * mesh.y.spacing)
    np.testing.assert_allclose([fit.log_density, mesh.normalise(huge)], uniform)
    assert fit.energy == pytest.approx(-len(scenario.data.x) * uniform)
