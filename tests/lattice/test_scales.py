"""Axes on other scales, against the same problem in transformed numbers and closed forms."""

import numpy as np
import pytest
from scipy import special, stats

from bftcore import Axis, InputError, Mesh, Posterior, Scenario, Shape
from bftcore.inference.decisions import quantiles_of
from bftcore.inference.evidence import laplace_evidence
from bftcore.lattice.axis import Scale
from bftcore.lattice.choosing import rescaled, suitable_scale
from bftcore.lattice.ticks import ticks, written
from bftcore.likelihoods import FIELDS
from bftcore.solvers import STARTS

# The keys of a scale, the quantity at u, and dy/du.
SCALES = {
    "log": ({"transform": "log"}, np.exp, np.exp),
    "log from 5": ({"transform": "log", "bounds": (5, None)}, lambda u: 5 + np.exp(u), np.exp),
    "logit": (
        {"transform": "logit", "bounds": (0, 100)},
        lambda u: 100 * special.expit(u),
        lambda u: 100 * stats.logistic.pdf(u),
    ),
    "asinh": (
        {"transform": "asinh", "knee": 3},
        lambda u: 3 * np.sinh(u),
        lambda u: 3 * np.cosh(u),
    ),
    "bent log": (
        {"transform": "log", "knee": 0.1, "centre": 2},
        lambda u: 2 * np.exp(0.1 * np.sinh(u)),
        lambda u: 0.2 * np.cosh(u) * np.exp(0.1 * np.sinh(u)),
    ),
}


def pair(scale, **keys):
    """One problem in u, and the same in the quantities' own units."""
    own, value, _ = SCALES[scale]
    rng = np.random.default_rng(0)
    x, y = rng.integers(-4, 5, 40) * 0.75, rng.integers(-5, 6, 40) * 0.5

    def scenario(at, more):
        axes = {
            k: {"start": at(-3), "stop": at(3), "points": n} | more
            for k, n in (("x", 9), ("y", 13))
        }
        prior = {
            "templates": [{"formula": "two-ridges"}],
            "invariances": [{"kind": "mirror", "axis": "y", "centre": float(at(0.5))}],
        }
        return Scenario(
            mesh=axes, data={"x": at(x), "y": at(y)}, truth={"formula": "wave"}, prior=prior
        )

    return scenario(lambda u: u, {}).edit(keys), scenario(value, own).edit(keys)


@pytest.mark.parametrize("field", FIELDS)
@pytest.mark.parametrize("scale", SCALES)
def test_a_scale_changes_only_the_jacobian(scale, field):
    plain, own = pair(scale, **{"model.field": field, "solver.tolerance": 1e-15})
    in_u, in_y, slope = plain.solve(), own.solve(), SCALES[scale][2]
    np.testing.assert_allclose(in_y.density * slope(plain.mesh.y.nodes), in_u.density, atol=1e-5)
    shift = np.log(slope(plain.data.y))
    assert in_y.energy == pytest.approx(in_u.energy + shift.sum(), abs=1e-6)
    assert in_y.train_error == pytest.approx(in_u.train_error + shift.mean(), abs=1e-5)
    assert Scenario.from_json(own.to_json()) == own


def test_starts_evidence_errors_draws_and_cuts_follow():
    plain, own = pair("log")
    for start in STARTS.keys() & plain.starts.keys():
        first, second = (next(each.edit({"solver.start": start}).steps()) for each in (plain, own))
        np.testing.assert_allclose(second.field, first.field, atol=1e-9)
    jacobian = plain.data.y.sum()
    first, second = (laplace_evidence(each.problem()) for each in (plain, own))
    assert second.log == pytest.approx(first.log - jacobian)
    first, second = plain.evidence(), own.evidence()
    error = np.hypot(first.error, second.error)
    assert error < 0.2 and second.log == pytest.approx(first.log - jacobian, abs=3 * error)
    truth = np.exp(plain.log_density_of(plain.truth))
    shift = (truth * plain.mesh.y.nodes).sum() / truth.sum()
    assert own.solve().test_error == pytest.approx(plain.solve().test_error + shift)
    low, high = Posterior(own.solve()).regression_band()
    assert (low < own.solve().regression[0]).all() and (own.solve().regression[0] < high).all()
    cut = np.array([0.3, -9, 0.3, 9])
    cuts = [
        each.edit({"prior.cuts": [c.tolist()]}) for each, c in ((plain, cut), (own, np.exp(cut)))
    ]
    np.testing.assert_allclose(cuts[1].solve().field, cuts[0].solve().field, atol=1e-6)


def test_quantiles_and_samples_of_a_log_normal():
    y = Axis(start=1e-4, stop=1e8, points=200, transform="log")
    mesh, truth = Mesh(x=Axis(start=0, stop=0, points=1), y=y), stats.lognorm(2, scale=100)
    density, levels = truth.pdf(y.nodes)[None], np.array([0.05, 0.5, 0.95])
    assert density @ y.widths == pytest.approx(1)
    np.testing.assert_allclose(quantiles_of(mesh, density, levels)[0], truth.ppf(levels), rtol=5e-3)
    assert stats.kstest(Shape(density=density).sample(mesh, 4000)[1], truth.cdf).pvalue > 0.01
    linear = mesh.edit({"y": {"start": 50, "stop": 900, "points": 50}})
    moved = Shape(density=density).pinned(mesh).log_density(linear)
    np.testing.assert_allclose(
        moved, linear.normalise(truth.logpdf(linear.y.nodes)[None]), atol=1e-3
    )


@pytest.mark.parametrize("bounds", [(0, 1), (0, None), (None, 1), (-0.01, 1.3), (-1, 2)])
@pytest.mark.parametrize("transform", ["linear", "asinh"])
def test_no_cell_crosses_a_bound(bounds, transform):
    axis = Axis(start=0, stop=1, points=5, bounds=bounds, transform=transform)
    (low, high), (first, last) = axis.support, axis.uniform.edges
    assert axis.mapping(low) - 1e-12 <= first <= 0 and last <= axis.mapping(high) + 1e-12
    assert axis.covers(np.array([0, 1, low - 1e-9, high + 1e-9])).tolist() == [1, 1, 0, 0]


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"mesh.y.start": 0}, "never reaches its bounds"),
        ({"mesh.y.bounds": (1, 2)}, "within the bounds, 1 and 2"),
        ({"mesh.y.bounds": (2, 1)}, "must be below"),
        ({"mesh.y.knee": 1}, "needs a centre"),
        ({"mesh.y.boundary": "periodic"}, "periodic axis is linear"),
        ({"model.kind": "regression", "prior": {}}, "linear scale for y"),
        ({"prior.invariances": [{"kind": "period", "period": 1}]}, "needs linear axes"),
        ({"data.y": np.zeros(40)}, "outside the mesh"),
    ],
)
def test_what_a_scale_rules_out_is_refused(changes, cause):
    with pytest.raises(InputError, match=cause):
        pair("log")[1].edit(changes)


def test_values_get_a_suitable_scale():
    rng = np.random.default_rng(0)
    for values, expected in [
        (rng.normal(50, 5, 300), "linear"),
        (rng.uniform(0, 1, 300), "linear"),
        (np.arange(1950.0, 2020), "linear"),
        (rng.lognormal(3, 1.5, 300), "log"),
        (special.expit(rng.normal(5, 2, 300)), "logit"),
        (np.append(np.zeros(200), rng.lognormal(0, 1.5, 100)), "asinh"),
    ]:
        assert suitable_scale(values).transform == expected


def test_another_scale_keeps_the_points_and_the_length():
    axis, values = Axis(start=-10, stop=1100, points=64, scale=111), np.array([2.0, 1000])
    for transform in ("log", "asinh"):
        changed = rescaled(axis, Scale(transform=transform), values)
        assert changed.covers(values).all() and changed.step == pytest.approx(axis.step)


def test_ticks_are_round_and_written_out():
    def labels(**keys):
        return [written(each) for each in ticks(Axis(points=64, **keys))]

    assert labels(start=10, stop=1e6, transform="log") == [
        "10", "100", "1000", "10,000", "100,000", "1,000,000",
    ]  # fmt: skip
    assert labels(start=0.001, stop=0.999, transform="logit") == [
        "0.001", "0.01", "0.1", "0.5", "0.9", "0.99", "0.999",
    ]  # fmt: skip
    assert [written(v) for v in (2e5, 5e-5, -3e15, 1e-9)] == [
        "200,000",
        "0.00005",
        "-3×10¹⁵",
        "10⁻⁹",
    ]
