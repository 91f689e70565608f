"""Clusters, classes and the quantum model, and the way from one model to another."""

from itertools import permutations

import numpy as np
import pytest
from sklearn.datasets import load_breast_cancer, load_iris
from sklearn.gaussian_process import GaussianProcessClassifier
from sklearn.gaussian_process.kernels import RBF
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import StratifiedKFold

from app.session import edits
from app.session.opening import opening_scenario
from bftcore import InputError, Mesh, Quantum, Scenario, Shape
from bftcore.scenario import examples
from bftcore.scenario.change_model import from_classes, with_classes, with_model
from bftcore.scenario.models import MODELS
from bftcore.tables import read_table


@pytest.mark.parametrize("seed", range(5))
def test_clusters_recover_the_papers_crossing_lines(seed):
    drawn = edits.draw_points(opening_scenario(), Shape(formula="crossing-lines"), 400, seed)
    step = with_model(drawn, "clusters").edit({"model.noise": 1.5}).solve()
    x, curves = step.mesh.x.nodes, step.curves[np.argsort(step.curves[:, -1])]
    lines = (145 - 10 * x) / 18, (125 + 10 * x) / 18
    assert step.converged and np.sqrt(np.mean((curves - lines) ** 2)) < 0.45
    np.testing.assert_allclose(step.results["weights"], 0.5, atol=0.08)


def test_clusters_learn_unequal_weights_and_who_is_responsible():
    rng = np.random.default_rng(0)
    x, which = rng.uniform(1, 10, 600), rng.choice(3, 600, p=[0.6, 0.3, 0.1])
    data = {"x": x, "y": 3.5 + 4.5 * which + np.sin(x / 2) / 2 + rng.normal(0, 0.5, 600)}
    scenario = with_model(opening_scenario(), "clusters").edit({"data": data, "truth": None})
    step = scenario.edit({"model.clusters": 3, "model.noise": "auto"}).solve()
    order = np.argsort(step.curves[:, 0])
    assert (step.results["responsibilities"][:, order].argmax(axis=1) == which).all()
    np.testing.assert_allclose(
        step.results["weights"][order], (np.bincount(which) + 1) / 603, atol=1e-4
    )
    assert step.problem.likelihood.loss.noise == pytest.approx(0.5, rel=0.1)


def test_a_stiff_classification_is_logistic_regression():
    rng = np.random.default_rng(0)
    x = rng.integers(0, 21, 300) / 2
    y = (x + rng.logistic(0, 1.5, 300) > 4).astype(int) + (x + rng.logistic(0, 1.5, 300) > 8)
    step = Scenario(
        mesh={
            "x": {"start": 0, "stop": 10, "points": 21, "boundary": "free"},
            "y": {"start": 10, "stop": 20, "points": 3},
        },
        data={"x": x, "y": 10 + 5 * y + rng.uniform(-2, 2, 300)},
        model={"kind": "classification"},
        prior={"strength": 1e8, "smoothness": {"orders": (0, 0, 1, 0)}},
    ).solve()
    peer = LogisticRegression(C=1e9, tol=1e-10, max_iter=1000).fit(x[:, None], y)
    expected = peer.predict_proba(step.mesh.x.nodes[:, None])
    np.testing.assert_allclose(step.results["probabilities"], expected, atol=1e-4)
    assert (step.results["decision"] == expected.argmax(axis=1)).all()
    error = -np.log(peer.predict_proba(x[:, None])[np.arange(300), y]).mean()
    assert step.train_error == pytest.approx(error, abs=1e-5) == step.energy / 300


@pytest.mark.parametrize(
    ("load", "column"), [(load_iris, 0), (load_iris, 2), (load_breast_cancer, 0)]
)
def test_classification_matches_the_gaussian_process_classifier(load, column):
    real = load()
    x, y, errors = real.data[:, column], real.target, []
    scenario = from_classes(x, y, real.target_names.tolist()).edit({"prior.strength": "auto"})
    for train, test in StratifiedKFold(5, shuffle=True, random_state=0).split(x, y):
        z = ((x - x[train].mean()) / x[train].std())[:, None]
        peer = GaussianProcessClassifier(1.0 * RBF()).fit(z[train], y[train])
        theirs = -np.log(peer.predict_proba(z[test])[np.arange(len(test)), y[test]]).mean()
        errors.append((scenario.edit({"data.held_out": test}).solve().test_error, theirs))
    ours, theirs = np.mean(errors, axis=0)
    assert ours <= theirs


def test_classes_come_from_a_text_column():
    table = read_table("length;kind\n1,5;oak\n2,5;=Elm\n3;NA\n4;oak\n5;Ash\n")
    pairs = table.classes("length", "kind")
    assert table.labels == ("kind",) and pairs.classes == ("=Elm", "Ash", "oak")
    assert (pairs.x.tolist(), pairs.y.tolist(), pairs.skipped) == (
        [1.5, 2.5, 4, 5],
        [2, 0, 2, 1],
        1,
    )
    scenario = from_classes(pairs.x, pairs.y, pairs.classes)
    assert with_classes(scenario, 4).model.classes == (*pairs.classes, "Class 4")
    assert with_classes(scenario, 2).inside.tolist() == [False, True, False, True]
    with pytest.raises(InputError, match="each y node is a class"):
        scenario.edit({"mesh.y.points": 5})


def axis(points, boundary="free"):
    y = {"start": -8, "stop": 8, "points": points, "boundary": boundary}
    return Mesh(x={"start": 0, "stop": 0, "points": 1}, y=y)


@pytest.mark.parametrize("temperature", [0, 0.4, 2])
def test_the_harmonic_oscillator_converges_to_its_closed_form(temperature):
    mass, omega, errors = 2.0, 0.8, []
    variance = 1 / (2 * mass * omega) / (np.tanh(omega / 2 / temperature) if temperature else 1)
    for points in (121, 241):
        mesh = axis(points)
        y = mesh.y.nodes
        fit = Quantum(mesh, np.zeros(mesh.shape), mass, temperature).at(
            mass * (omega * y[None]) ** 2 / 2
        )
        gaussian = np.exp(-(y**2) / 2 / variance) / np.sqrt(2 * np.pi * variance)
        errors.append(np.abs(np.exp(fit.log_density[0]) - gaussian).max())
    np.testing.assert_allclose(
        fit.results["levels"][:3], omega * np.array([0.5, 1.5, 2.5]), rtol=2e-3
    )
    assert errors[1] < 1e-3 and errors[0] / errors[1] == pytest.approx(4, rel=0.1)


@pytest.mark.parametrize(
    ("boundary", "height", "temperature"),
    [("periodic", 0, 0.3), ("free", 1, 0.3), ("free", 0.002, 0)],
)
def test_the_gradient_holds_at_degenerate_levels(boundary, height, temperature):
    mesh, rng = axis(48, boundary), np.random.default_rng(0)
    potential = height * (mesh.y.nodes[None] ** 2 - 16) ** 2
    counts = rng.poisson(3, mesh.shape) * (potential < 30.0)
    model, change = Quantum(mesh, counts, 1, temperature), rng.normal(size=mesh.shape)
    fit = model.at(potential)
    assert not temperature or np.diff(fit.results["levels"]).min() < 1e-11
    ahead, behind = (model.at(potential + h * change).energy for h in (1e-6, -1e-6))
    assert np.vdot(fit.gradient, change) == pytest.approx((ahead - behind) / 2e-6, rel=1e-5)


def test_a_degenerate_ground_state_is_shared_and_still_solves():
    mesh = axis(48)
    wells = {"curves": {"at": mesh.y.nodes, "values": (mesh.y.nodes[None] ** 2 - 16) ** 2}}
    scenario = Scenario(
        mesh=mesh,
        data={"x": [0] * 4, "y": [-4, -4, -4, 4]},
        model={"kind": "quantum"},
        prior={"templates": [wells]},
        solver={"start": "template:1"},
    )
    first, *_, last = scenario.steps()
    np.testing.assert_allclose(first.results["occupations"][:2], 0.5, atol=1e-3)
    assert last.density[0, :24].sum() * mesh.y.spacing == pytest.approx(0.75, abs=0.02)


@pytest.mark.parametrize("temperature", [0.0, 0.5])
def test_the_error_on_a_double_well_falls_with_more_points(temperature):
    scenario = with_model(opening_scenario(), "quantum").edit({"model.temperature": temperature})
    truth = examples.truths(scenario)["Double well"]
    shares = np.exp(scenario.log_density_of(truth))[0] * scenario.mesh.y.spacing

    def error(count, seed):
        step = edits.draw_points(scenario, truth, count, seed).solve()
        assert step.converged
        miss = step.curves[0] - truth.curves.on(scenario.mesh.y)[0]
        return np.sqrt(shares @ (miss - shares @ miss) ** 2)

    errors = [np.mean([error(count, seed) for seed in range(4)]) for count in (30, 1000, 30_000)]
    assert errors[0] > 1.5 * errors[1] > 1.5**2 * errors[2]


@pytest.mark.parametrize(("first", "second"), list(permutations(MODELS, 2)))
def test_a_change_of_model_keeps_the_points(first, second):
    before = with_model(opening_scenario(), first)
    after = with_model(before, second)
    assert after.inside.all() and after.solve(before.solve()).converged
    assert (after.data.x == opening_scenario().data.x).all()
    assert (after.data.y == opening_scenario().data.y).all()
    assert Scenario.from_json(after.to_json()) == after


@pytest.mark.parametrize("kind", MODELS)
def test_every_offered_truth_and_template_works(kind):
    scenario = with_model(opening_scenario(), kind)
    mixed = scenario.edit({"prior.templates": list(examples.templates(scenario).values())[:2]})
    for truth in examples.truths(scenario).values():
        step = edits.draw_points(mixed, truth, 60, 0).solve()
        assert (
            step.converged
            and np.isfinite(step.test_error)
            and sum(step.mixture) == pytest.approx(1)
        )
    own = scenario.edit(
        {"prior.templates": [edits.solution_template(step)], "solver.start": "template:1"}
    )
    if kind != "density":
        np.testing.assert_allclose(next(own.steps()).curves, step.curves, atol=1e-9)


@pytest.mark.parametrize("kind", list(MODELS)[1:])
@pytest.mark.parametrize("points", [0, 1, 30])
@pytest.mark.parametrize("strength", [0, 1e-8, 1e10])
def test_hardly_any_data_or_prior_gives_a_density(kind, points, strength):
    scenario = with_model(opening_scenario(), kind)
    changes = {"data": {"x": [4] * points, "y": [7.5] * points}, "prior.strength": strength}
    step = scenario.edit(changes | {"solver.max_steps": 60}).solve()
    np.testing.assert_allclose(step.density.sum(axis=1) * step.mesh.y.spacing, 1)
