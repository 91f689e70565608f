import numpy as np
import pytest

from bftcore import Axis, InputError, Mesh, invariance, mirror, periodicity, smoothness
from tests.cases import BOTH_TEMPLATES, FIFTY_POINTS, OFF_NODE, paper

MESH = Mesh(x=Axis(start=0, stop=8, points=9), y=Axis(start=1, stop=3.5, points=6))
FIELD = np.random.default_rng(0).normal(size=MESH.shape)


def cost(operator, field=FIELD):
    return np.vdot(field, operator(field))


def test_each_kind_measures_the_change_under_its_transformation():
    shifted = (FIELD[2:-1] + FIELD[3:]) / 2
    matrix = np.random.default_rng(1).normal(size=(54, 54))
    for operator, change in [
        (mirror(MESH, "y"), FIELD - FIELD[:, ::-1]),
        (mirror(MESH, "x", 2), FIELD[:5] - FIELD[4::-1]),
        (periodicity(MESH, "x", 2.5), FIELD[:-3] - shifted),
        (invariance(MESH, lambda x, y: (8 - x, 4.5 - y)), FIELD - FIELD[::-1, ::-1]),
        (invariance(MESH, lambda x, y: (x + 2.5, y)), FIELD[:-3] - shifted),
        (invariance(MESH, matrix), FIELD.ravel() - matrix @ FIELD.ravel()),
    ]:
        assert cost(operator) == pytest.approx(0.5 * np.sum(change**2))


def test_a_period_wraps_around_a_periodic_axis():
    operator = periodicity(MESH.edit({"x.boundary": "periodic"}), "x", 3)
    assert cost(operator) == pytest.approx(0.5 * np.sum((FIELD - np.roll(FIELD, 3, 0)) ** 2))


@pytest.mark.parametrize(
    "extra", [mirror(MESH, "y", 2.1), invariance(MESH, lambda x, y: (8 - x, y / 2 + 1))]
)
def test_sums_with_smoothness_invert_as_dense_matrices(extra):
    operator = smoothness(MESH, (0, 0, 1, 0)) + 3 * extra + periodicity(MESH, "x", 3)
    matrix = np.array([operator(unit.reshape(MESH.shape)).ravel() for unit in np.eye(54)])
    np.testing.assert_allclose(operator.matrix.toarray(), matrix, atol=1e-10)
    expected = np.linalg.solve(matrix + 0.1 * np.eye(54), FIELD.ravel())
    np.testing.assert_allclose(operator.solve(FIELD, 0.2).ravel(), expected, atol=1e-9)
    inverse, free = operator.pseudo_solve(FIELD)
    np.testing.assert_allclose(
        inverse.ravel(), np.linalg.pinv(matrix, 1e-10) @ FIELD.ravel(), atol=1e-3
    )
    np.testing.assert_allclose(free, FIELD.mean(), atol=1e-4)


def test_a_firm_mirror_is_the_same_as_mirrored_points():
    x, y = OFF_NODE.data.x, OFF_NODE.data.y
    doubled = OFF_NODE.edit({"data": {"x": [*x, *x], "y": [*y, *(5.5 - y)]}, "prior.strength": 2})
    nodes = np.arange(108).reshape(9, 12)
    entries = {"rows": nodes.ravel(), "columns": nodes[:, ::-1].ravel(), "values": np.ones(108)}
    for stated in (
        {"kind": "mirror"},
        {"kind": "affine", "map": [[1, 0, 0], [0, -1, 5.5]]},
        {"kind": "matrix", "entries": entries},
    ):
        step = OFF_NODE.edit({"prior.invariances": [stated | {"weight": 1e6}]}).solve()
        np.testing.assert_allclose(step.density, doubled.solve().density, atol=1e-4)


def test_and_is_one_prior_about_the_weighted_mean_of_the_fields():
    templates = [BOTH_TEMPLATES[0] | {"weight": 3}, BOTH_TEMPLATES[1]]
    both = paper(FIFTY_POINTS, "g", templates=templates).edit({"prior.combine": "and"})
    first, second = (template.log_density(both.mesh) for template in both.prior.templates)
    mean = paper(
        FIFTY_POINTS, "g", 4, templates=[{"density": np.exp(0.75 * first + 0.25 * second)}]
    )
    np.testing.assert_allclose(both.solve().density, mean.solve().density, atol=1e-6)
    assert both.solve().mixture == (0.75, 0.25)


def test_the_evidence_prefers_a_true_symmetry_to_a_false_one():
    def evidence(centre):
        mirrored = [{"kind": "mirror", "centre": centre, "weight": 10}]
        scenario = paper(FIFTY_POINTS, strength=0.5, templates=BOTH_TEMPLATES)
        return scenario.edit({"prior.invariances": mirrored}).evidence().log

    assert evidence(7.5) > evidence(10) + 3


@pytest.mark.parametrize(
    ("stated", "cause"),
    [
        ({"kind": "period"}, "needs period"),
        ({"kind": "mirror", "period": 2}, "takes no period"),
        ({"kind": "period", "period": 50}, "every y node off the mesh"),
        ({"kind": "affine", "map": [[1, 0, 99], [0, 1, 0]]}, "every node off the mesh"),
        (
            {"kind": "matrix", "entries": {"rows": [500], "columns": [0], "values": [1]}},
            "do not fit",
        ),
        ({"kind": "matrix", "entries": {"rows": [0], "columns": [], "values": [1]}}, "do not fit"),
        ({"kind": "mirror", "weight": 1e90}, "too stiff"),
    ],
)
def test_bad_invariances_are_refused(stated, cause):
    with pytest.raises(InputError, match=cause):
        OFF_NODE.edit({"prior.invariances": [stated]}).solve()
