import json

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.integrate import quad
from sklearn.svm import SVR

from bftcore import ExactRegression, InputError, Posterior, Scenario
from bftcore.cli import main
from bftcore.scenario.models import LOSSES, Model
from tests import dense


def example(count=25, orders=(0.3, 0.5, 0.1, 0), nodes=30, boundary="free", **model):
    rng = np.random.default_rng(count)
    x = rng.uniform(0, 6, count)
    return Scenario(
        mesh={
            "x": {"start": 0, "stop": 6, "points": nodes, "boundary": boundary},
            "y": {"start": -8, "stop": 8, "points": 40},
        },
        data={"x": x, "y": 2 * np.sin(x) + rng.normal(0, 0.4, count)},
        model={"kind": "regression", "noise": 0.4} | model,
        prior={"strength": 0.7, "smoothness": {"x": 2, "y": 5, "orders": orders}},
    )


def process(scenario):
    """The prior covariance at the nodes, and the matrix that reads h at the points."""
    axis, prior = scenario.mesh.x, scenario.prior
    terms = sum(w * dense.roughness(axis, k) for k, w in enumerate(prior.smoothness.orders))
    inverse = prior.strength * dense.spacing(axis) * prior.smoothness.x * terms
    hats = 1 - np.abs(scenario.data.x[:, None] - axis.nodes) / dense.spacing(axis)
    return np.linalg.inv(inverse), np.maximum(hats, 0)


def line(left, right, **more):
    return {"curves": {"at": [0, 6], "values": [[left, right]]}, **more}


@pytest.mark.slow
@pytest.mark.parametrize("boundary", ["free", "reflecting", "periodic", "dirichlet"])
def test_it_is_the_dense_gaussian_process(boundary):
    scenario = example(boundary=boundary).edit({"prior.templates": [line(1, -2)]})
    (prior, read), y, template = process(scenario), scenario.data.y, np.linspace(1, -2, 30)
    between = read @ prior @ read.T + 0.16 * np.eye(len(y))
    gain = np.linalg.solve(between, read @ prior).T
    mean, covariance = template + gain @ (y - read @ template), prior - gain @ read @ prior
    step, exact = scenario.solve(), ExactRegression(scenario.problem())
    assert step.index == 1
    for found in (step.regression[0], exact.mean):
        np.testing.assert_allclose(found, mean, atol=1e-8)
    np.testing.assert_allclose(exact.covariance, covariance, atol=1e-8)
    np.testing.assert_allclose(exact.predictive_variance, covariance.diagonal() + 0.16, atol=1e-8)
    evidence = stats.multivariate_normal.logpdf(y, read @ template, between)
    assert exact.log_evidence == pytest.approx(evidence, abs=1e-8)
    assert step.train_error == pytest.approx(-stats.norm.logpdf(y, read @ mean, 0.4).mean())
    np.testing.assert_allclose(Posterior(step, 8000).regression_band(), exact.band(), atol=0.06)


def test_the_command_line_gives_the_agreed_energy_and_mean(tmp_path, capsys):
    scenario = example()
    scenario.save(tmp_path / "s.json")
    assert main(["solve", str(tmp_path / "s.json")]) == 0
    result, (prior, read) = json.loads(capsys.readouterr().out), process(scenario)
    h = np.array(result["mean"])
    energy = np.sum((read @ h - scenario.data.y) ** 2) / 0.32 + h @ np.linalg.solve(prior, h) / 2
    assert result["energy"] == pytest.approx(energy, rel=1e-9)
    np.testing.assert_allclose(np.sum(result["density"], axis=1) * scenario.mesh.y.spacing, 1)
    assert len(result["predictive_variance"]) == 30


@pytest.mark.slow
def test_a_stiff_third_order_prior_on_many_nodes_gives_the_parabola():
    scenario = example(orders=(0, 0, 0, 1), nodes=800).edit({"prior.strength": 1e7})
    parabola = np.polyfit(scenario.data.x, scenario.data.y, 2)
    step = scenario.solve()
    np.testing.assert_allclose(step.curves[0], np.polyval(parabola, step.mesh.x.nodes), atol=1e-3)


def test_the_noise_is_learnt():
    scenario = example(300, noise="auto")
    (prior, read), y = process(scenario), scenario.data.y
    best = optimize.minimize_scalar(
        lambda s: (
            -stats.multivariate_normal.logpdf(y, cov=read @ prior @ read.T + s * s * np.eye(300))
        ),
        bounds=(0.1, 2),
    )
    assert scenario.tuned().model.noise == pytest.approx(best.x, rel=0.01)
    assert scenario.edit({"prior.strength": "auto"}).tuned().model.noise == pytest.approx(
        0.4, rel=0.1
    )
    with pytest.raises(InputError, match="three points"):
        example(2, noise="auto").solve()


def test_results_do_not_depend_on_the_units_of_y():
    small = example(orders=(0, 0, 1, 0))
    changes = {"mesh.y": {"start": 9.2e6, "stop": 10.8e6, "points": 40, "scale": 1e5}}
    large = small.edit(changes | {"data.y": 1e7 + 1e5 * small.data.y, "model.noise": 4e4})
    np.testing.assert_allclose((large.solve().curves - 1e7) / 1e5, small.solve().curves, atol=1e-6)


@pytest.mark.parametrize("name", LOSSES)
def test_each_loss_is_a_normalised_density_with_the_deviation_it_claims(name):
    loss = LOSSES[name].make(Model(), 0.7)

    def moment(power):
        def term(r):
            return r**power * np.exp(-loss(np.array(r)) - loss.log_norm)

        return quad(term, -90, 90, points=[-3, -0.35, 0.35, 3], limit=200)[0]

    assert moment(0) == pytest.approx(1, abs=1e-3)
    assert moment(2) ** 0.5 == pytest.approx(loss.deviation, rel=1e-3)


def test_the_insensitive_loss_gives_the_support_vector_machine():
    # Without a mass the constant is free, as the machine's intercept is.
    scenario = example(60, (0, 1, 0, 0), loss="epsilon", epsilon=0.8)
    prior, read = process(scenario.edit({"prior.smoothness.orders.0": 1e-4}))
    machine = SVR(kernel="precomputed", C=1 / 0.4, epsilon=0.32, tol=1e-7)
    machine.fit(read @ prior @ read.T, scenario.data.y)
    np.testing.assert_allclose(
        scenario.solve().curves[0], machine.predict(prior @ read.T), atol=0.02
    )


def paper(beta, *values):
    return Scenario(
        mesh={
            "x": {"start": 0, "stop": 0, "points": 1},
            "y": {"start": -3, "stop": 3, "points": 30},
        },
        data={"x": [0], "y": [0.1]},
        model={"kind": "regression", "beta": beta},
        prior={
            "smoothness": {"orders": (1, 0, 0, 0)},
            "templates": [line(value, value) for value in values or (1, -1)],
        },
    )


def test_the_papers_two_template_example():
    exact = ExactRegression(paper(1).problem())

    def roots(beta):
        return sorted((each.coefficients[0], each.stable) for each in exact.stationary(beta))

    assert roots(2) == [(pytest.approx(0.8059, abs=1e-4), True)]
    assert [a for a, _ in roots(4)] == pytest.approx([0.0348, 0.3986, 0.9865], abs=1e-4)
    assert [stable for _, stable in roots(4)] == [True, False, True]
    assert (len(roots(2.70)), len(roots(2.75))) == (1, 3) and exact.splitting_beta == pytest.approx(
        2
    )
    for start, share in (("template:1", 0.9865), ("template:2", 0.0348)):
        assert paper(4).edit({"solver.start": start}).solve().mixture[0] == pytest.approx(
            share, abs=1e-4
        )
    assert exact.exact_coefficients(4)[0] == pytest.approx(1 / (1 + np.exp(-0.1 * 4)))
    np.testing.assert_allclose(
        ExactRegression(paper(4).problem()).probabilities, exact.exact_coefficients(4)
    )
    branches = exact.bifurcation(np.arange(1, 81) / 20)
    assert sorted((rows[0, 0], stable) for stable, rows in branches) == [
        (0.05, True),
        (2.75, False),
        (2.75, True),
    ]


def test_the_reduced_equation_gives_the_full_problems_minima():
    templates = [line(4, -4), line(-4, 4, weight=3), line(5, 5)]
    scenario = example(6, beta=8.0).edit({"prior.templates": templates})
    exact = ExactRegression(scenario.problem())
    curves = [each.coefficients @ exact.components for each in exact.stationary()]
    assert len(curves) > 1
    for start in ("template:1", "template:2", "template:3"):
        h = scenario.edit({"solver.start": start}).solve().curves[0]
        assert min(np.abs(h - curve).max() for curve in curves) < 1e-4


def test_the_temperature_limits_and_exact_coefficients_with_different_covariances():
    scenario = example(6, nodes=8).edit(
        {"prior.templates": [line(2, -2), line(-1, 1, stiffness=1.3)]}
    )
    exact, (prior, read) = ExactRegression(scenario.problem()), process(scenario)
    hot = scenario.edit({"model.beta": 1e-6, "solver.tolerance": 1e-15}).solve()
    np.testing.assert_allclose(hot.curves[0], exact.high_temperature_limit(), atol=1e-3)
    for j in exact.low_temperature_limits():
        cold = scenario.edit({"model.beta": 1e3, "solver.start": f"template:{j + 1}"}).solve()
        np.testing.assert_allclose(cold.curves[0], exact.components[j], atol=1e-6)
    evidences = [
        stats.multivariate_normal.pdf(
            scenario.data.y,
            read @ np.linspace(*ends, 8),
            read @ prior @ read.T / s + 0.16 * np.eye(6),
        )
        for ends, s in (((2, -2), 1), ((-1, 1), 1.3))
    ]
    for found in (exact.probabilities, exact.exact_coefficients()):
        np.testing.assert_allclose(found, evidences / np.sum(evidences), rtol=1e-7)
    with pytest.raises(InputError, match="same K"):
        exact.stationary()


@pytest.mark.parametrize(
    "changes",
    [
        {"space": {"kind": "polynomial", "size": 2}},
        {"prior.potentials": [{}]},
        {"prior.hyperfield": {}},
        {"prior.templates": [line(1, -2, adapt={"axis": "x", "shift": 1.0})]},
    ],
)
def test_what_has_no_closed_form_is_refused(changes):
    with pytest.raises(InputError, match="need a Gaussian prior"):
        ExactRegression(example().edit(changes).problem())
