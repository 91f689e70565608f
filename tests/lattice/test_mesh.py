import numpy as np
import pytest
from scipy import stats

from bftcore import Axis, InputError, Mesh, Shape
from tests import dense
from tests.cases import random_scenario

MESH = Mesh(x=Axis(start=1, stop=10, points=37), y=Axis(start=1, stop=15, points=57))


@pytest.mark.parametrize("seed", range(10))
def test_counts_are_sums_of_hat_functions(seed):
    scenario = random_scenario(seed)
    found = scenario.mesh.counts(scenario.data.x, scenario.data.y)
    np.testing.assert_allclose(found, dense.counts(scenario), atol=1e-12)


def test_a_point_in_the_seam_is_shared_between_the_ends():
    mesh = Mesh(
        x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=3, points=4, boundary="periodic")
    )
    assert mesh.counts(np.zeros(1), np.array([3.25]))[0] == pytest.approx([0.25, 0, 0, 0.75])


def test_a_point_outside_is_named():
    with pytest.raises(InputError, match=r"\(2, 16\) lies outside"):
        MESH.counts(np.array([2.0]), np.array([16.0]))


def test_samples_follow_the_shape():
    ridge = Shape(ridge={"centre": 8, "slope": 0.5, "pivot": 5, "width": 0.9})
    x, y = ridge.sample(MESH, 20_000, seed=3)
    assert stats.kstest(x, stats.uniform(1, 9).cdf).pvalue > 0.01
    assert stats.kstest((y - 8 - 0.5 * (x - 5)) / 0.9, "norm").pvalue > 0.01
    np.testing.assert_array_equal(ridge.sample(MESH, 10, seed=3)[1], y[:10])
    assert not np.array_equal(ridge.sample(MESH, 10, seed=4)[1], y[:10])


def test_a_pinned_grid_stays_in_place_on_another_mesh():
    ridge = Shape(ridge={"centre": 7, "slope": 0.4, "pivot": 5, "width": 1.0})
    grid = Shape(density=np.exp(ridge.log_density(MESH))).pinned(MESH)
    other = Mesh(x=Axis(start=2, stop=7, points=20), y=Axis(start=2, stop=12, points=90))
    np.testing.assert_allclose(grid.log_density(other), ridge.log_density(other), atol=0.01)
