import numpy as np
import pytest
from scipy import sparse

from bftcore import Axis, InputError, Mesh, mass, smoothness
from bftcore.lattice.couplings import Squared
from bftcore.lattice.operators import Operator
from tests import dense
from tests.cases import random_scenario


def square(points, boundary):
    axis = Axis(start=0, stop=1, points=points, boundary=boundary)
    return Mesh(x=axis, y=axis)


@pytest.mark.parametrize("seed", range(25))
def test_every_form_of_k_is_the_dense_matrix(seed):
    scenario = random_scenario(seed)
    settings, mesh = scenario.prior.smoothness, scenario.mesh
    operator = scenario.prior.strength * smoothness(mesh, settings.orders, settings.x, settings.y)
    matrix = dense.inverse_covariance(scenario)
    field = np.random.default_rng(seed).normal(size=mesh.shape)
    close = {"atol": 1e-10 * np.abs(matrix).max()}
    np.testing.assert_allclose(operator.matrix.toarray(), matrix, **close)
    np.testing.assert_allclose(operator(field).ravel(), matrix @ field.ravel(), **close)
    np.testing.assert_allclose(
        np.sort(operator.spectrum.values, axis=None), np.linalg.eigvalsh(matrix), **close
    )
    shifted = matrix + 0.3 * mesh.cell * np.eye(mesh.cells)
    np.testing.assert_allclose(
        operator.solve(field, 0.3).ravel(), np.linalg.solve(shifted, field.ravel()), atol=1e-8
    )


@pytest.mark.parametrize("order", [1, 2, 3])
def test_free_boundaries_leave_low_polynomials_free(order):
    mesh = square(12, "free")
    operator = smoothness(mesh, np.eye(4)[order])
    x, y = np.meshgrid(mesh.x.nodes, mesh.y.nodes, indexing="ij")
    assert np.abs(operator((x * y) ** (order - 1))).max() < 1e-8
    assert np.abs(operator(y**order)).max() >= mesh.y.spacing * 0.99


@pytest.mark.parametrize("order", [1, 2, 3])
def test_roughness_converges_to_its_integral_at_second_order(order):
    def error(points):
        axis = Axis(start=0, stop=1 - 1 / points, points=points, boundary="periodic")
        mesh = Mesh(x=axis, y=axis)
        wave = np.broadcast_to(np.sin(2 * np.pi * axis.nodes), mesh.shape)
        found = np.vdot(wave, smoothness(mesh, np.eye(4)[order])(wave))
        return abs(found / ((2 * np.pi) ** (2 * order) / 2) - 1)

    assert error(32) / error(64) == pytest.approx(4, rel=0.02)


def test_operators_add_and_scale():
    mesh = square(5, "reflecting")
    root = sparse.random_array((7, 25), density=0.3, rng=0).tocsr()
    parts = smoothness(mesh), mass(mesh), Operator(mesh, couplings=(Squared(root),))
    total = 2 * (parts[0] + parts[1] * 3 + parts[2])
    expected = 2 * (parts[0].matrix + 3 * mesh.cell * sparse.eye_array(25) + root.T @ root)
    np.testing.assert_allclose(total.matrix.toarray(), expected.toarray(), atol=1e-12)
    field = np.arange(25.0) ** 2
    np.testing.assert_allclose(total(field.reshape(5, 5)).ravel(), expected @ field)


def test_meaningless_operators_are_refused():
    mesh = square(5, "reflecting")
    with pytest.raises(InputError, match="different meshes"):
        mass(mesh) + mass(square(6, "reflecting"))
    with pytest.raises(InputError, match="not negative"):
        mass(mesh) * -1
    with pytest.raises(InputError, match="singular"):
        smoothness(mesh).solve(np.ones(mesh.shape), 0)
