"""Priors that adapt, keep edges or vary locally: each finds what it should."""

from itertools import product

import numpy as np
import pytest
from scipy.special import logsumexp

from bftcore import smoothness
from bftcore.lattice.filters import filters_of
from bftcore.priors import Cup, Hyperfield, LocalMixture, Regime
from tests.ridges import MESH, X, about, both_kinds, bump, drawn

pytestmark = pytest.mark.slow


@both_kinds
def test_a_known_shift_and_scale_are_recovered_inside_a_mixture(kind):
    adapt = {"axis": "x", "shift": 2.0, "scale": 0.3}
    templates = [about(16 - bump(5.5)) | {"adapt": adapt}, about(bump(5.5)) | {"adapt": adapt}]
    prior = {"strength": 50, "templates": templates}
    step = drawn(kind, bump(7.3, 1), 300, prior=prior, solver={"start": "placed"}).solve()
    assert step.converged and step.mixture[1] > 0.99
    assert step.learnt["shift 2"] == pytest.approx(1.8, abs=0.1)
    assert step.learnt["scale 2"] == pytest.approx(1.25, abs=0.1)


def test_a_known_amplitude_and_shift_in_y_are_recovered():
    wide = {"ridge": {"centre": 7, "width": 1.5}, "adapt": {"shift": 3.0, "amplitude": 1.0}}
    step = drawn("density", 9 + 0 * X, 500, prior={"strength": 30, "templates": [wide]}).solve()
    assert step.learnt["shift 1"] == pytest.approx(2, abs=0.15)
    assert step.learnt["amplitude 1"] == pytest.approx(1.5**2, rel=0.15)


@both_kinds
@pytest.mark.parametrize("period", [2.1, 3.3])
def test_an_unknown_period_is_learnt(kind, period):
    unknown = {"kind": "period", "axis": "x", "period_range": (1.9, 3.7), "weight": 100}
    prior, curve = (
        {"strength": 0.1, "invariances": [unknown]},
        8 + 3 * np.sin(2 * np.pi * X / period),
    )
    step = drawn(kind, curve, 300, prior=prior, solver={"start": "annealed"}).solve()
    assert step.converged and step.learnt["period"] == pytest.approx(period, rel=0.03)


@pytest.mark.parametrize(("height", "width", "power"), [(5, 10, 0.7), (1, 3, 2), (-4.8, 15, 2)])
def test_the_cups_are_the_papers(height, width, power):
    omega = np.array([-40.0, -5, 3, 20])
    expected = height * (1 - 1 / (1 + (np.abs(omega) / width) ** power))
    found = Cup(height, width, power)(omega)[0]
    np.testing.assert_allclose(np.diff(found), np.diff(expected), atol=0.005)
    assert np.isfinite(Cup(height, width, power)(np.zeros(1))).all()


@pytest.mark.parametrize(
    ("kind", "cup"),
    [("density", {"height": 3}), ("regression", {"height": 60, "width": 0.3, "power": 0.7})],
)
def test_on_a_step_the_cup_beats_the_best_gaussian(kind, cup):
    scenario = drawn(kind, np.where(X < 5.5, 5, 11), 200, 1)
    gaussians = product(np.geomspace(0.001, 10, 13), (0.03, 0.3, 3), ((0, 1, 0, 0), (0, 0, 1, 0)))
    best = min(
        scenario.edit({"prior.smoothness": {"x": x, "y": y, "orders": orders}}).solve().test_error
        for x, y, orders in gaussians
    )
    prior = {"smoothness": {"x": 0, "y": 0.3, "orders": (0, 0, 1, 0)}, "potentials": [cup]}
    edged = scenario.edit({"prior": prior, "solver.start": "annealed"}).solve()
    assert edged.converged and edged.test_error < best


@both_kinds
def test_a_local_mixture_finds_the_change_of_regime(kind):
    prior = {"templates": [about(5 + 0 * X), about(bump(8))], "combine": "local"}
    truth = np.where(X < 7.5, bump(8), 5)
    step = drawn(kind, truth, 300, prior=prior, solver={"start": "placed"}).solve()
    first = step.learnt["regimes"][0]
    assert (
        step.converged
        and (first[(X > 6.7) & (X < 7.3)] < 0.05).all()
        and (first[(X > 7.7) & (X < 9)] > 0.95).all()
    )


def test_a_local_mixture_of_filters_finds_the_rough_stretch():
    level = about(8 + 0 * X)
    prior = {"strength": 10, "templates": [level, level | {"stiffness": 0.01}], "combine": "local"}
    truth = 8 + 3 * np.sin(5 * X) * (X > 6.3)
    step = drawn("regression", truth, 200, prior=prior, solver={"start": "annealed"}).solve()
    assert X[step.learnt["regimes"][1] > 0.5][[0, -1]] == pytest.approx([6.3, 10], abs=0.5)


def test_the_local_mixture_sums_over_every_sequence():
    mesh, rng = (
        MESH.edit({"x.points": 5, "x.boundary": "free", "y.points": 3}),
        np.random.default_rng(0),
    )
    operator, field, *templates = (
        smoothness(mesh, (0.1, 0.2, 0.3, 0), y=0),
        *rng.normal(size=(3, 5, 3)),
    )
    terms, weights, afresh = [], np.array([0.3, 0.7]), np.exp(-1.5)
    for regimes in product(range(2), repeat=5):
        before, after = np.array(regimes[:-1]), np.array(regimes[1:])
        chance = weights[regimes[0]] * np.prod(
            (1 - afresh) * (before == after) + afresh * weights[after]
        )
        away = field - np.array(templates)[regimes, range(5)]
        pieces = np.split(away, np.flatnonzero(before != after) + 1)
        energy = sum(
            w * np.sum(np.diff(p, k, axis=0) ** 2) for p in pieces for k, w in enumerate(operator.x)
        )
        terms.append(np.log(chance) - energy / 2)
    prior = LocalMixture(mesh, [Regime(filters_of(operator), t) for t in templates], weights, 1.5)
    assert prior.at(field).energy == pytest.approx(-logsumexp(terms))


@both_kinds
def test_a_local_smoothness_finds_a_step(kind):
    step = drawn(
        kind, np.where(X < 4, 5, 11), 300, prior={"strength": 0.3, "hyperfield": {}}
    ).solve()
    theta = step.learnt["local smoothness"]
    assert step.converged and X[theta.argmin()] == pytest.approx(4, abs=0.4) and np.ptp(theta) > 3


@both_kinds
def test_a_local_mass_finds_where_the_template_fails(kind):
    prior = {
        "strength": 0.3,
        "smoothness": {"orders": (1, 1, 0, 0)},
        "templates": [about(5 + 0 * X)],
        "hyperfield": {"kind": "mass"},
    }
    theta = drawn(kind, bump(7), 300, prior=prior).solve().learnt["local mass 1"]
    assert X[theta.argmin()] == pytest.approx(7, abs=0.7) and theta[:10].min() > theta.min() + 1.5


def test_the_hyperfields_normalisation_is_the_determinant():
    mesh, rng = MESH.edit({"x.points": 6, "y.points": 4}), np.random.default_rng(0)
    operator, field = smoothness(mesh, (0.5, 1, 0.2, 0)), rng.normal(size=(6, 4))
    joint = Hyperfield(operator, None, "smoothness", "x").joint(field, rng.normal(size=6))
    matrix = joint.operator.matrix.toarray()
    assert not np.allclose(matrix, operator.matrix.toarray())
    assert joint.energy == pytest.approx(
        (field.ravel() @ matrix @ field.ravel() - np.linalg.slogdet(matrix)[1]) / 2
    )
