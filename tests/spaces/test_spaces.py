import numpy as np
import pytest

from app.session import edits
from bftcore.spaces import SPACES, coordinates
from tests.ridges import MESH, X, both_kinds, drawn

pytestmark = pytest.mark.slow


@pytest.mark.parametrize("name", SPACES)
@pytest.mark.parametrize("axes", [1, 2])
def test_a_spaces_jacobian_against_finite_differences(name, axes):
    kind, rng = SPACES[name], np.random.default_rng(0)
    space = kind.make(coordinates(MESH)[:, :axes], kind.sizes[1])
    at, change = (
        space.initial + 0.3 * rng.normal(size=len(space.initial)),
        rng.normal(size=len(space.initial)),
    )
    expected = (space(at + 1e-6 * change) - space(at - 1e-6 * change)) / 2e-6
    np.testing.assert_allclose(space.jacobian(at) @ change, expected, atol=1e-6)


@both_kinds
@pytest.mark.parametrize("name", SPACES)
def test_no_trial_space_gets_below_the_whole_mesh_and_its_fit_becomes_a_template(kind, name):
    whole = drawn(kind, 8 + 2 * np.sin(X / 1.5), 100, prior={"strength": 0.3})
    restricted = whole.edit({"space": {"kind": name}, "solver.max_steps": 40})
    first, *_, step = restricted.steps()
    lowest = whole.solve().energy
    assert lowest < step.energy == pytest.approx(whole.problem().at(step.field).energy)
    assert step.energy < first.energy - (0.4 if name == "additive" else 0.7) * (
        first.energy - lowest
    )
    as_template = edits.fit_as_template(restricted, step)
    assert as_template.space is None
    np.testing.assert_allclose(next(as_template.steps()).density, step.density, atol=1e-9)


def test_a_space_with_a_function_for_each_node_reaches_the_minimum():
    whole = drawn("density", 4 + X, 50).edit(
        {"truth": None, "mesh.x.points": 6, "mesh.y.points": 6}
    )
    spanning = whole.edit({"space": {"kind": "polynomial", "size": 6}})
    assert spanning.solve().energy == pytest.approx(whole.solve().energy, rel=1e-9)
    held = spanning.edit({"space.ridge": 1e9}).solve()
    assert np.abs(held.coefficients).max() < 1e-6
