"""K taken apart into filters, and cuts that remove some of them."""

import numpy as np
import pytest

from app.session import edits
from bftcore import Mesh, Scenario, smoothness
from bftcore.lattice.cuts import cut
from bftcore.lattice.filters import assembled, filters_of
from tests import dense
from tests.ridges import MESH, X, Y, both_kinds, drawn


def test_cuts_give_the_papers_disconnected_laplacian():
    mesh = Mesh(
        x={"start": 1, "stop": 6, "points": 6, "boundary": "periodic"},
        y={"start": 0, "stop": 1, "points": 2},
    )
    cuts = np.array([[3.5, -1, 3.5, 2], [6.5, -1, 6.5, 2]])
    found = assembled(mesh, [cut(mesh, each, cuts) for each in filters_of(smoothness(mesh, y=0))])
    block = [[1, -1, 0], [-1, 2, -1], [0, -1, 1]]
    np.testing.assert_allclose(found.matrix.toarray()[::2, ::2], np.kron(np.eye(2), block))


@pytest.mark.parametrize("boundary", ["free", "reflecting", "periodic", "dirichlet"])
def test_filters_add_up_to_the_operator(boundary):
    mesh = MESH.edit({"x.points": 7, "y.points": 5, "x.boundary": boundary})
    scenario = Scenario(mesh=mesh, prior={"smoothness": {"x": 2, "orders": (1, 2, 3, 4)}})
    found = assembled(mesh, filters_of(smoothness(mesh, (1, 2, 3, 4), x=2))).matrix.toarray()
    np.testing.assert_allclose(found, dense.inverse_covariance(scenario), atol=1e-9)


def test_a_slanting_cut_frees_a_step_across_it():
    smooth, segment = smoothness(MESH, (0, 1, 1, 1)), np.array([[0, 0.13, 11, 16.63]])
    above = 1.0 * (0.13 + 1.5 * X[:, None] < Y)
    parted = assembled(MESH, [cut(MESH, each, segment) for each in filters_of(smooth)])
    assert np.abs(parted(above)).max() < 1e-9 < 1 < np.abs(smooth(above)).max()


@both_kinds
def test_a_cut_keeps_a_step(kind):
    scenario = drawn(kind, np.where(X < 5.5, 5, 11), 200, prior={"smoothness": {"x": 30}})
    smeared, kept = scenario.solve(), edits.add_cut(scenario, (5.5, 0), (5.5, 16)).solve()
    assert np.diff(kept.regression[0]).max() > 4 and np.diff(smeared.regression[0]).max() < 1.5
