"""A solve ends at a minimum and not at a saddle, as the dense Hessian's eigenvalues confirm."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import linalg

from bftcore import Scenario, Solver, Status
from bftcore.likelihoods import FIELDS
from bftcore.problem import Point, Start
from bftcore.solvers import METHODS, loop
from bftcore.solvers.lanczos import downward_bend
from bftcore.solvers.saddle import is_convex
from tests.cases import CASES, FIFTY_POINTS, fine, random_scenario


def axis(points, boundary="reflecting"):
    return {"start": 1, "stop": points, "points": points, "boundary": boundary}


FLAT_SADDLE = Scenario(
    mesh={"x": axis(10, "dirichlet"), "y": axis(15)},
    prior={"strength": 1, "smoothness": {"orders": [0, 0, 1, 0]}},
)


def between_templates(field):
    """The templates are mirror images, and the points lie on the mirror."""
    rising = np.tile(np.exp(np.linspace(0, 3, 7)), (3, 1))
    return Scenario(
        mesh={"x": axis(3), "y": axis(7)},
        data={"x": [1, 3], "y": [4, 4]},
        model={"field": field},
        prior={
            "strength": 20 if field == "sqrtP" else 300,
            "smoothness": {"orders": [0, 1, 0, 0]},
            "templates": [{"density": rising}, {"density": rising[:, ::-1]}],
        },
        solver={"start": "uniform"},
    )


def without_look(solve):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(loop, "way_down", lambda *_: None)
        return solve()


def lowest_curvature(step):
    """As a share of the greatest, from differences of the gradient in the cells off the bound."""
    point = step.problem.begin(step.as_start)
    free = np.ones(point.field.shape, dtype=bool)
    if step.problem.likelihood.bounded:
        free = point.field > 1e-5
    changes = np.eye(free.size)[free.ravel()].reshape(-1, *free.shape)
    changes = np.array([point.tangent(change) for change in changes])
    images = [point.moved(1e-6 * c).gradient - point.moved(-1e-6 * c).gradient for c in changes]
    matrix = np.tensordot(changes, images, ((1, 2), (1, 2)))
    values = np.linalg.eigvalsh(matrix + matrix.T)
    return values[0] / np.abs(values).max()


def assert_leaves_the_saddle(solve):
    saddle, step = without_look(solve), solve()
    assert saddle.converged and lowest_curvature(saddle) < -1e-5
    assert step.converged and lowest_curvature(step) > -1e-6
    assert step.energy < saddle.energy - 1e-3


def test_the_flat_start_is_left():
    assert without_look(FLAT_SADDLE.solve).energy == pytest.approx(110.003, abs=1e-3)
    assert FLAT_SADDLE.solve().energy == pytest.approx(47.914, abs=1e-3)
    assert_leaves_the_saddle(FLAT_SADDLE.solve)


@pytest.mark.parametrize("method", METHODS)
def test_no_method_stops_at_the_saddle(method):
    steps = list(FLAT_SADDLE.edit({"solver": {"method": method, "max_steps": 3}}).steps())
    assert steps[0].status is Status.RUNNING and steps[1].energy < 109


def test_a_saddle_with_no_steps_left_is_the_step_limit():
    assert FLAT_SADDLE.edit({"solver.max_steps": 0}).solve().status is Status.STEP_LIMIT


@pytest.mark.parametrize("field", FIELDS)
def test_a_start_between_two_templates_picks_one(field):
    scenario = between_templates(field)
    assert_leaves_the_saddle(scenario.solve)
    assert max(scenario.solve().mixture) > 0.9
    assert scenario.solve().mixture == scenario.solve().mixture


def test_equal_cluster_curves_part():
    problem = Scenario(
        mesh={"x": axis(5), "y": axis(9)},
        data={"x": [1, 2, 3, 4, 5] * 2, "y": [3] * 5 + [7] * 5},
        model={"kind": "clusters", "noise": 0.5},
    ).problem()
    equal = Start(problem.likelihood.field_of_curves(np.full((2, 5), 5.0)))
    assert_leaves_the_saddle(lambda: Solver().solve(problem, equal))


def test_a_network_leaves_zero_weights():
    scenario = fine(8, FIFTY_POINTS, strength=0.1).edit({"model.field": "g"})
    problem = scenario.edit({"space": {"kind": "network", "size": 2}}).problem()
    problem = replace(problem, space=replace(problem.space, ridge=0.0))
    zero = Start(np.zeros((8, 8)), None, np.zeros_like(problem.space.space.initial))
    solver = Solver(max_steps=5)
    saddle = without_look(lambda: solver.solve(problem, zero))
    assert saddle.converged and lowest_curvature(saddle) < -1e-5
    assert solver.solve(problem, zero).energy < saddle.energy - 0.1


def test_a_quantum_particle_picks_a_side():
    values = [0, 0, 0, 0, 0, 2, 2]
    wells = [{"curves": {"at": [*range(1, 8)], "values": [values[::way]]}} for way in (1, -1)]
    scenario = Scenario(
        mesh={"x": axis(1), "y": axis(7)},
        data={"x": [1], "y": [4]},
        model={"kind": "quantum"},
        prior={"strength": 5, "smoothness": {"orders": [1, 1, 0, 0]}, "templates": wells},
        solver={"start": "uniform"},
    )
    assert_leaves_the_saddle(scenario.solve)


@pytest.mark.parametrize("seed", range(200, 206))
@pytest.mark.parametrize("field", FIELDS)
def test_a_converged_solve_bends_down_nowhere(field, seed):
    step = random_scenario(seed, field).solve()
    assert step.converged and lowest_curvature(step) > -1e-6


@pytest.mark.parametrize("lowest", [-3, -0.01, 0, 0.01])
@pytest.mark.parametrize("seed", range(5))
def test_lanczos_agrees_with_dense_eigenvalues(lowest, seed):
    rng = np.random.default_rng(seed)
    scales = np.geomspace(1e-3, 1e3, 200)
    axes = scales[:, None] * linalg.qr(rng.standard_normal((200, 200)))[0]
    hessian = axes * np.r_[lowest, rng.uniform(0.2, 2, 199)] @ axes.T
    noise = scales * rng.standard_normal(200)
    bend = downward_bend(lambda change: hessian @ change, lambda force: force / scales**2, noise)
    assert (bend is not None) == (lowest < 0)
    if bend:
        assert bend.curvature == pytest.approx(lowest, rel=0.2)
        assert bend.direction @ hessian @ bend.direction == pytest.approx(bend.curvature)


@pytest.mark.parametrize("name", ["off-node-g", "two-points-P"])
def test_a_convex_energy_needs_no_search(name):
    step = CASES[name].scenario.solve()
    assert is_convex(step.problem.at(step.field))


def test_the_look_takes_few_products_on_a_fine_mesh(monkeypatch):
    scenario = fine(64, FIFTY_POINTS, strength=0.3)
    step, hessian, calls = scenario.solve(), Point.hessian, []
    monkeypatch.setattr(Point, "hessian", lambda *given: calls.append(1) or hessian(*given))
    without_look(lambda: scenario.solve(step))
    before = len(calls)
    scenario.solve(step)
    assert len(calls) - 2 * before <= 8
