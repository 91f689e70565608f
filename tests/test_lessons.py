"""Each lesson shows what its text says."""

from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import signal, stats

from app.formula import formula
from app.lessons import NAMES, lesson
from bftcore import Shape
from bftcore.cli import main
from bftcore.elicitation import Feedback, Verdict
from bftcore.files import bundled
from bftcore.likelihoods.base import log_loss


def paths(name):
    scenario = lesson(name)
    return [list(scenario.edit(variant.changes).steps()) for variant in scenario.lesson.variants]


def ends(name):
    return [path[-1] for path in paths(name)]


def test_the_menu_lists_every_lesson():
    assert set(NAMES) == {path.stem for path in (bundled("assets") / "lessons").glob("*.json")}


@pytest.mark.parametrize("name", NAMES)
def test_a_lesson_is_a_scenario_file_with_a_text(name, capsys):
    assert main(["solve", str(bundled("assets") / "lessons" / f"{name}.json")]) == 0
    assert '"converged": true' in capsys.readouterr().out
    scenario = lesson(name)
    assert scenario.title and scenario.lesson.text and scenario.lesson.task
    assert any(scenario.edit(variant.changes) == scenario for variant in scenario.lesson.variants)
    assert ElementTree.fromstring(formula(scenario)).tag == "math"


def test_the_formula_follows_the_scenario():
    def written(changes):
        return "".join(ElementTree.fromstring(formula(lesson("mixture").edit(changes))).itertext())

    assert written({}) == "E=−∑ilnP(yi|xi)−ln∑jwjexp[−λ2(L−tj,(−Δ)(L−tj))]"
    plain = {"prior.templates": (), "solver.start": "uniform", "model.field": "P"}
    assert written(plain | {"prior.smoothness.orders": (0, 0, 0, 1)}).endswith("+λ2(P,(−Δ)3P)")


def test_two_points():
    in_l, in_p, third_l, third_p = ends("two-points")
    assert [in_l.density.max(), in_p.density.max()] == pytest.approx([0.6, 0.6], abs=0.015)
    assert in_l.density.min() > 0.005 and (in_p.density == 0).sum() == 20

    def corner(step):
        return np.abs(np.diff(step.regression[0], 4)).max()

    assert corner(third_l) < corner(in_l) / 2 and corner(third_p) < corner(in_p) / 2


def test_fifty_points():
    massive, newton, gradient, delta = found = paths("fifty-points")
    for path in found:
        np.testing.assert_allclose(path[-1].density, newton[-1].density, atol=1e-4)
    assert len(newton) < len(massive) < 25 and len(gradient) > 101
    assert gradient[0].train_error > gradient[-1].train_error > delta[0].train_error


def test_mixture():
    scenario, alone = lesson("mixture"), lesson("fifty-points").solve().test_error
    assert alone == pytest.approx(2.45, abs=0.005)
    assert all(step.mixture[0] > 0.99 and step.test_error < alone for step in ends("mixture"))
    truth = np.exp(scenario.truth.log_density(scenario.mesh))
    for name in ("crossing-lines", "two-ridges", "uniform", "one-ridge"):
        error = log_loss(Shape(formula=name).log_density(scenario.mesh), truth)
        assert f" {error:.2f}" in scenario.lesson.text
    step = scenario.edit({"data": {}}).solve()
    for count in range(1, 61):
        clicks = {"x": np.arange(count) % 10 + 1, "y": np.full(count, 7.5)}
        step = scenario.edit({"data": clicks}).solve(step)
    assert step.mixture[1] > 0.99


def test_overfitting():
    small, middle, large = paths("overfitting")
    errors = [step.test_error for step in small]
    assert np.argmin(errors) == 2 and errors[-1] > errors[2] + 0.05
    assert small[-1].train_error < small[2].train_error < small[0].train_error
    assert middle[-1].test_error < min(errors[-1], large[-1].test_error)
    assert large[-1].train_error > middle[-1].train_error


def test_metastable():
    light, heavy, annealed = paths("metastable")
    assert [step.energy for step in light[2:6]] == pytest.approx([142] * 4, abs=0.6)
    assert light[5].mixture[0] < 0.05 and light[6].mixture[0] > 0.99
    assert light[5].energy - light[-1].energy == pytest.approx(20, abs=0.5)
    assert sum(step.mixture[0] < 0.5 for step in heavy) > 12
    assert annealed[0].mixture[0] > 0.99
    scenario, stuck = lesson("metastable").edit({"solver.method": "newton"}), 0
    for seed in range(20):
        x, y = scenario.truth.sample(scenario.mesh, 50, seed, on_nodes=True)
        stuck += scenario.edit({"data": {"x": x, "y": y}}).solve().mixture[1] > 0.5
    assert stuck > 10


def test_symmetry():
    mirrored, plain, wrong = ends("symmetry")
    data, lower = lesson("symmetry").data, plain.mesh.y.nodes < 7.5
    assert (data.y[data.x > 5] > 7.5).all()
    below = [step.density[-1, lower].sum() * step.mesh.y.spacing for step in (mirrored, plain)]
    assert below[0] > 0.45 and below[1] < 0.15
    assert plain.test_error - mirrored.test_error > 2 * (plain.test_error - wrong.test_error) > 0


def test_periodicity():
    right, none, wrong = ends("periodicity")
    scenario = lesson("periodicity")
    ahead = scenario.mesh.x.nodes > 6
    truth = np.exp(scenario.truth.log_density(scenario.mesh))[ahead]
    errors = [log_loss(step.log_density[ahead], truth) for step in (right, none, wrong)]
    assert scenario.data.x.max() < 6 and errors[0] + 1 < min(errors[1:])


def test_parzen():
    y = lesson("parzen").data.y
    for step, width in zip(ends("parzen"), (0.25, 0.5, 1), strict=True):
        kernels = stats.laplace.pdf(step.mesh.y.nodes[:, None], y, width).mean(axis=1)
        np.testing.assert_allclose(step.density[0], kernels, atol=4e-3)


def test_two_experts():
    scenario = lesson("two-experts")
    verdict = Verdict.of(scenario)
    assert ends("two-experts")[0].mixture[1] > 0.999 and verdict.coefficients[1] > 0.999
    assert f"only {verdict.probabilities[1]:.0%}" in scenario.lesson.text
    assert all("made up" in template.name for template in scenario.prior.templates)
    optimist, sceptic = (Feedback(scenario, j).density[-1].argmax() for j in (0, 1))
    linear, log = (Feedback(scenario.edit({"prior.combine": how})) for how in ("linear", "log"))
    peaks = [signal.find_peaks(pool.density[-1], prominence=0.005)[0] for pool in (linear, log)]
    assert len(peaks[0]) == 2 and len(peaks[1]) == 1 and sceptic < peaks[1][0] < optimist
