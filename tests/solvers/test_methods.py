"""Each learning matrix and start is the paper's, takes its own path, and finds the same minimum."""

from itertools import combinations, islice

import numpy as np
import pytest
from scipy import linalg

from bftcore import InputError, Status
from bftcore.solvers import METHODS, STARTS
from tests import dense
from tests.cases import CASES, FIFTY_POINTS, paper

CONVEX = paper(FIFTY_POINTS, "g", strength=0.5, x=2, mass_squared=0.3, kernel_mass_squared=0.2)


def assert_distinct_paths_to_one_minimum(scenarios):
    paths = [list(scenario.steps()) for scenario in scenarios]
    lowest = dense_minimum()
    for path in paths:
        assert path[-1].converged and path[-1].energy == pytest.approx(lowest, rel=1e-6)
    for one, other in combinations(paths, 2):
        assert max(abs(a.energy - b.energy) for a, b in zip(one, other, strict=False)) > 1e-4


def dense_minimum():
    """Newton's method on the dense energy of the field g."""
    matrix, counts, field = (
        dense.inverse_covariance(CONVEX),
        dense.counts(CONVEX),
        np.zeros((10, 15)),
    )
    for _ in range(30):
        shares = np.exp(field) / np.exp(field).sum(1)[:, None]
        totals = counts.sum(1)
        blocks = (n * (np.diag(p) - np.outer(p, p)) for n, p in zip(totals, shares, strict=True))
        gradient = matrix @ field.ravel() + (totals[:, None] * shares - counts).ravel()
        field -= 0.7 * (np.linalg.pinv(matrix + linalg.block_diag(*blocks)) @ gradient).reshape(
            10, 15
        )
    return field.ravel() @ matrix @ field.ravel() / 2 - np.vdot(counts, np.log(shares))


def test_every_method_takes_its_own_path_to_the_minimum():
    assert_distinct_paths_to_one_minimum([CONVEX.edit({"solver.method": m}) for m in METHODS])


def test_every_start_takes_its_own_path_to_the_minimum():
    starts = [start for start in CONVEX.starts if start != "last"]
    assert len(starts) == len(STARTS) - 4
    assert_distinct_paths_to_one_minimum([CONVEX.edit({"solver.start": start}) for start in starts])


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("field", "strength"), [("P", 50), ("z", 50), ("sqrtP", 10), ("CDF", 20)])
def test_every_method_serves_every_field(method, field, strength):
    scenario = paper(FIFTY_POINTS, field, strength, orders=(0.05, 1, 0, 0), max_steps=5000)
    step = scenario.edit({"solver.method": method, "solver.mass_squared": 2}).solve()
    assert step.converged and step.energy == pytest.approx(scenario.solve().energy, rel=1e-7)


def learning_matrices():
    matrix, eye = dense.inverse_covariance(CONVEX), np.eye(150)
    massive = matrix + 0.3 * eye
    boundary = np.logical_or.outer(np.arange(10) % 8 == 0, np.arange(15) % 8 == 0).ravel()
    blocks = [n * (np.eye(15) - 1 / 15) / 15 for n in dense.counts(CONVEX).sum(1)]
    laplacian = dense.inverse_covariance(paper({}))
    return {
        "gradient": eye,
        "jacobi": np.diag(matrix.diagonal()),
        "gauss-seidel": np.tril(matrix),
        "prior": matrix,
        "massive": massive,
        "massive-hessian": massive + linalg.block_diag(*blocks),
        "newton": matrix + linalg.block_diag(*blocks),
        "boundary": np.where(np.outer(boundary, ~boundary), 0, massive),
        "dirichlet-boundary": np.where(boundary[:, None] & (eye == 0), 0, massive),
        "gaussian": linalg.expm(0.7**2 / 2 * laplacian),
    }


@pytest.mark.parametrize("method", learning_matrices())
def test_a_step_of_fixed_width_is_the_dense_formula(method):
    scenario = CONVEX.edit({"solver.method": method, "solver.step_width": 0.05})
    start, first = islice(scenario.steps(), 2)
    counts = dense.counts(CONVEX)
    force = (counts - counts.mean(1)[:, None]).ravel()
    expected = 0.05 * np.linalg.pinv(learning_matrices()[method]) @ force
    # The Hessians are inverted only as well as Newton's method needs.
    close = 0.05 if method in ("newton", "massive-hessian") else 1e-9
    found = (first.field - start.field).ravel()
    assert np.linalg.norm(found - expected) < close * np.linalg.norm(expected)
    assert first.width == 0.05


def test_too_long_a_fixed_step_is_not_taken():
    step = CONVEX.edit({"solver.method": "gradient", "solver.step_width": 5}).solve()
    assert (step.status, step.index) == (Status.STALLED, 0) and "η = 5" in step.reason


@pytest.mark.slow
def test_prior_relaxation_also_moves_the_zero_modes():
    free = CONVEX.edit(
        {
            "mesh.x.boundary": "free",
            "mesh.y.boundary": "free",
            "prior.smoothness.orders": (0, 0, 1, 0),
        }
    )
    step = free.edit({"solver.method": "prior", "solver.max_steps": 5000}).solve()
    assert step.energy == pytest.approx(free.solve().energy, rel=1e-7)


@pytest.mark.parametrize("start", ["delta", "truncated", "kernel-counts", "kernel-log"])
def test_starts_are_the_dense_formulas(start):
    counts = dense.counts(CONVEX)
    kernel = np.linalg.inv(dense.inverse_covariance(CONVEX) + 0.2 * np.eye(150))
    logs = np.log((counts + 1 / 15) / (counts.sum(1)[:, None] + 1))
    expected = {
        "delta": counts.ravel() / 50 + 1e-10,
        "truncated": np.exp(kernel @ counts.ravel()),
        "kernel-counts": kernel @ counts.ravel(),
        "kernel-log": np.exp(kernel @ logs.ravel() / kernel.sum(1)),
    }[start].reshape(10, 15)
    found = next(CONVEX.edit({"solver.start": start}).steps()).density
    np.testing.assert_allclose(found, expected / expected.sum(1)[:, None], rtol=1e-9)


@pytest.mark.parametrize("start", ["annealed", "every-template"])
def test_starts_for_mixtures_escape_a_local_minimum(start):
    stiff = CASES["metastable"].scenario.edit({"prior.strength": 3, "solver.method": "newton"})
    stuck, best = stiff.solve(), stiff.edit({"solver.start": "template:1"}).solve()
    assert stuck.converged and stuck.energy > best.energy + 10
    assert stiff.edit({"solver.start": start}).solve().energy == pytest.approx(best.energy)


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"solver.method": "jacobi", "prior.strength": 0}, "λ above 0"),
        ({"solver.method": "gauss-seidel", "prior.strength": 0}, "λ above 0"),
        ({"solver.method": "boundary", "solver.mass_squared": 0}, "m² greater than 0"),
        ({"solver.start": "annealed"}, "for a mixture"),
        ({"model.data_term": "quadratic"}, "only in the fields P and CDF"),
        ({"model.field": "CDF", "mesh.x.points": 200, "mesh.y.points": 200}, "16,384 cells"),
    ],
)
def test_pairings_without_meaning_are_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        CONVEX.edit(changes).solve()
