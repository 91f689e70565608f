"""The fields that may not be negative: after an edit, the same minimum for a few factors."""

from itertools import pairwise

import numpy as np
import pytest

from app.session import edits
from app.session.opening import opening_scenario
from bftcore import Shape
from bftcore.solvers import active_set, newton
from bftcore.solvers.band import Band
from bftcore.solvers.bordered import BorderedFactor
from tests import dense
from tests.cases import BOTH_TEMPLATES, FIFTY_POINTS, fine

X, Y = list(FIFTY_POINTS["x"]), list(FIFTY_POINTS["y"])
EDITS = {
    "click among the points": {"data.x": [*X, X[0] + 0.1], "data.y": [*Y, Y[0] + 0.1]},
    "click where P is 0": {"data.x": [*X, 5.3], "data.y": [*Y, 1.4]},
    "erase": {"data.x": X[9:], "data.y": Y[9:]},
    "move": {"data.y": [14.2, *Y[1:]]},
    "stiffen": {"prior.strength": 3},
}


def scenario(field="P", boundary="reflecting", **prior):
    changes = {"model.field": field, "mesh.x.boundary": boundary, "mesh.y.boundary": boundary}
    return fine(20, FIFTY_POINTS, strength=0.3, **prior).edit(changes)


def assert_karush_kuhn_tucker(scenario, density):
    """At each x the gradient is the same wherever P > 0, and no lower where P = 0."""
    counts = dense.counts(scenario)
    gradient = (dense.inverse_covariance(scenario) @ density.ravel()).reshape(density.shape)
    gradient -= np.divide(counts, density, out=np.zeros_like(counts), where=counts > 1e-12)
    gradient -= np.average(gradient, axis=1, weights=density)[:, None]
    assert gradient.min() > -1e-3 and np.abs(gradient * density).max() < 1e-4


@pytest.mark.parametrize("boundary", ["reflecting", "periodic", "free", "dirichlet"])
def test_the_solution_after_each_edit_meets_the_dense_conditions_of_a_minimum(boundary):
    before = scenario(boundary=boundary)
    start = before.solve()
    assert (start.density == 0).any()
    for changes in EDITS.values():
        assert_karush_kuhn_tucker(before.edit(changes), before.edit(changes).solve(start).density)


@pytest.mark.parametrize("field", ["P", "z", "CDF"])
def test_a_warm_start_descends_to_the_minimum_of_the_interior_point_method(field, monkeypatch):
    before = scenario(field, "periodic", templates=BOTH_TEMPLATES)
    start = before.solve()
    paths = [list(before.edit(changes).steps(start)) for changes in EDITS.values()]
    monkeypatch.setattr(active_set, "_MAX_GUESSES", 0)
    for changes, path in zip(EDITS.values(), paths, strict=True):
        cold = before.edit(changes).solve()
        assert all(later.energy < earlier.energy for earlier, later in pairwise(path))
        assert path[-1].converged and path[-1].energy == pytest.approx(cold.energy, rel=1e-9)
        np.testing.assert_allclose(path[-1].density, cold.density, atol=1e-4)


@pytest.mark.parametrize("field", ["P", "CDF"])
def test_a_click_takes_few_factors_and_can_be_cancelled_before_each(field, monkeypatch):
    start, events, factor = scenario(field).solve(), [], Band.factor

    def counted(*arguments, **keywords):
        events.append("factor")
        return factor(*arguments, **keywords)

    monkeypatch.setattr(Band, "factor", counted)
    scenario(field).edit(EDITS["click where P is 0"]).solve(start, lambda: events.append("check"))
    assert 1 <= events.count("factor") <= 3
    assert ("factor", "factor") not in pairwise(events)


@pytest.mark.parametrize("field", ["P", "CDF"])
def test_a_factor_of_the_free_cells_inverts_their_part_of_the_matrix(field):
    rng = np.random.default_rng(0)
    operator = scenario(field, "periodic").problem().begin(None).belief.operator
    free, diagonal, force = rng.random((20, 20)) < 0.6, *rng.random((2, 20, 20))
    matrix = np.array([operator(unit.reshape(20, 20)).ravel() for unit in np.eye(400)])
    part = (matrix + np.diag(diagonal.ravel()))[np.ix_(free.ravel(), free.ravel())]
    found = Band(operator).factor(diagonal, free=free).solve(force)
    np.testing.assert_allclose(found[free], np.linalg.solve(part, force[free]), rtol=1e-8)
    assert not found[~free].any()


@pytest.mark.parametrize("field", ["P", "CDF"])
def test_a_bordered_factor_inverts_the_matrix_as_cells_are_freed_held_and_stiffened(field):
    rng = np.random.default_rng(0)
    operator = scenario(field, "periodic").problem().begin(None).belief.operator
    first, diagonal, force = rng.random((20, 20)) < 0.6, *rng.random((2, 20, 20))
    factor = BorderedFactor(Band(operator), first, diagonal, np.ones((20, 20)))
    matrix = np.array([operator(unit.reshape(20, 20)).ravel() for unit in np.eye(400)])
    matrix += np.kron(np.diag(factor.springs[:, 0]), np.ones((20, 20)))
    cells = np.r_[np.flatnonzero(first)[:200:20], np.flatnonzero(~first)[:10]]
    for _ in range(5):
        free, curvature = first.copy(), diagonal.copy()
        free.flat[rng.choice(cells, 8, replace=False)] ^= True
        curvature.flat[rng.choice(cells, 6, replace=False)] *= [0, 0.1, 0.5, 2, 10, 1e4]
        assert factor.follow(free, curvature, stale=0.02)
        part = (matrix + np.diag(curvature.ravel()))[np.ix_(free.ravel(), free.ravel())]
        found = factor.solve(force)
        np.testing.assert_allclose(found[free], np.linalg.solve(part, force[free]), atol=1e-8)
        assert not found[~free].any()
    assert not factor.follow(~first, diagonal, stale=0.02)


@pytest.mark.slow
@pytest.mark.parametrize("strength", [0.3, 30, 3000])
@pytest.mark.parametrize("field", ["P", "z", "CDF"])
def test_a_click_at_any_strength_reaches_the_interior_point_minimum(field, strength, monkeypatch):
    before = scenario(field, smoothness={"orders": (0, 0, 1, 0)}).edit({"prior.strength": strength})
    after = before.edit(EDITS["click where P is 0"])
    start = before.solve()
    found = after.solve(start)
    if field != "CDF":
        # Under a stiff prior, the usual tolerance in the energy leaves larger forces.
        exact = after.edit({"solver.tolerance": 1e-13}).solve(start)
        assert_karush_kuhn_tucker(after, exact.density)
        assert found.energy == pytest.approx(exact.energy, rel=2e-10)
    monkeypatch.setattr(active_set, "_MAX_GUESSES", 0)
    assert found.converged and found.energy == pytest.approx(after.solve().energy, rel=1e-9)


def test_the_interior_point_method_does_not_take_a_cycle_for_a_minimum(monkeypatch):
    x, y = Shape(formula="crossing-lines").sample(fine(64, {}).mesh, 80, seed=1)
    cycling = fine(40, {"x": x, "y": y}, strength=3, smoothness={"orders": (0, 0, 0, 1)}).edit(
        {
            "mesh.x.points": 1,
            "mesh.y.boundary": "free",
            "model": {"field": "P", "data_term": "quadratic"},
        }
    )
    lowest = cycling.solve().energy
    monkeypatch.setattr(active_set, "_MAX_GUESSES", 0)
    assert cycling.solve().energy == pytest.approx(lowest, rel=1e-9)


@pytest.mark.slow
def test_rounding_does_not_make_the_guesses_cycle_on_a_fine_mesh(monkeypatch):
    clicked = opening_scenario().edit({"model.field": "CDF", "prior.templates": []})
    step = clicked.solve()
    monkeypatch.delattr(newton, "bounded_newton_step")
    anywhere = np.random.default_rng(3).uniform((1, 1), (10, 15), (6, 2))
    for click in [*zip(*clicked.sample(6, seed=2), strict=True), *anywhere]:
        clicked = edits.add_point(clicked, *click)
        step = clicked.solve(step)
        assert step.converged
