"""Each lesson shows what its text says."""

from functools import cache
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import signal, stats

from app.tabs.lessons.formula import formula
from bftcore import ExactRegression, Shape
from bftcore.cli import main
from bftcore.elicitation import Feedback, Verdict
from bftcore.files import bundled
from bftcore.likelihoods.base import log_loss
from bftcore.teaching import navigation
from bftcore.teaching.catalogue import NAMES, lesson


@cache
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
    navigation.check(scenario)
    assert not scenario.lesson.steps or scenario.edit(scenario.lesson.steps[0].changes) == scenario
    end = navigation.at_end(scenario)
    assert not end.lesson.variants or navigation.variant_in_force(end) is not None
    assert ElementTree.fromstring(formula(scenario)).tag == "math"


# The draws' scale is not the estimate's, and that of λ's lesson leaves out an overfit's spikes.
SCALED = [n for n in NAMES if lesson(n).view.peak and n not in ("prior-draws", "what-lambda-does")]


@pytest.mark.parametrize("name", SCALED)
def test_the_stated_scale_holds_every_step_and_variant(name):
    stages = range(len(lesson(name).lesson.steps))
    shown = ends(name) + [navigation.revealed(lesson(name), k).solve() for k in stages]
    highest = max(step.density.max() for step in shown)
    assert highest <= lesson(name).view.peak < 1.5 * highest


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
    assert f"{ends('mixture')[0].test_error:.2f}, against {alone:.2f}" in scenario.lesson.text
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
    assert scenario.view.slice == scenario.mesh.x.stop
    shown = [signal.find_peaks(end.density[-1], prominence=0.01)[0] for end in ends("two-experts")]
    assert list(map(len, shown)) == [1, 2, 1] and shown[1][0] < shown[2][0] < shown[1][1]
    assert len(peaks[0]) == 2 and len(peaks[1]) == 1 and sceptic < peaks[1][0] < optimist


def test_regression():
    middle, small, large, learnt = ends("regression")
    assert middle.index == 1 and max(middle.test_error, learnt.test_error) + 0.3 < small.test_error
    assert small.train_error < middle.train_error and np.ptp(large.curves) < 0.7 * np.ptp(
        middle.curves
    )
    widths = np.ptp(ExactRegression(middle.problem).band(), axis=0)
    assert 5 < middle.mesh.x.nodes[widths.argmax()] < 7.5


def test_phase_transition():
    steps, text = ends("phase-transition"), lesson("phase-transition").lesson.text
    assert [step.mixture[0] for step in steps] == pytest.approx([0.8059, 0.0348, 0.9865], abs=2e-4)
    assert all(f"{step.mixture[0]:.3f}" in text for step in steps)
    exact = ExactRegression(steps[1].problem)
    assert [len(exact.stationary(beta / 4)) for beta in (2.7, 2.75)] == [1, 3]
    assert f"at {exact.probabilities[0]:.2f}" in text


def test_outliers():
    steps = ends("outliers")
    wave = 5.5 + 2.5 * np.sin(0.8 * (steps[0].mesh.x.nodes - 1))
    squared, insensitive, mixed = (np.abs(step.curves[0] - wave).mean() for step in steps)
    assert squared > 3 * insensitive > 3 * mixed and (steps[0].curves[0] - wave).mean() > 0.8


def test_clusters():
    crossing, touching = ends("clusters")
    gaps = [np.diff(step.curves, axis=0)[0, [0, -1]].prod() for step in (crossing, touching)]
    assert gaps[0] < -50 and gaps[1] > 50 and touching.energy > crossing.energy + 5


def test_classification():
    middle, small, large = steps = ends("classification")
    turns = [np.count_nonzero(np.diff(step.results["decision"])) for step in steps]
    assert turns[1] > 1.5 * turns[0] and turns[2] < turns[0]
    assert middle.test_error + 0.2 < min(small.test_error, large.test_error)


def test_quantum():
    loose, stiff = ends("quantum")
    inner = np.abs(loose.mesh.y.nodes) < 3
    wells = [len(signal.find_peaks(-step.curves[0, inner])[0]) for step in (loose, stiff)]
    assert wells == [2, 1] and loose.test_error < stiff.test_error - 0.05
    scenario = lesson("quantum")
    assert 1 < np.ptp(scenario.sample(5000)[1]) / np.ptp(scenario.data.y) < 1.35


def test_moving_template():
    moved, held = ends("moving-template")
    assert moved.learnt["shift 1"] == pytest.approx(2, abs=0.1)
    assert held.test_error > moved.test_error + 3


def test_edges():
    annealed, cold, gaussian = ends("edges")
    steps = np.sort(np.abs(np.diff(annealed.curves[0])))
    assert steps[-1] > 5 and steps[-2] < 0.1 and np.ptp(cold.curves) < 0.5
    scenario = lesson("edges").edit(lesson("edges").lesson.variants[2].changes)
    others = (scenario.edit({"prior.strength": factor}).solve() for factor in (0.5, 2))
    assert annealed.test_error < gaussian.test_error < min(step.test_error for step in others)


def test_regimes():
    local, single, smooth = ends("regimes")
    x = local.mesh.x.nodes
    assert x[local.learnt["regimes"][1] > 0.5][0] == pytest.approx(6, abs=0.3)
    theta = smooth.learnt["local smoothness 1"]
    assert theta[x > 6.5].max() < theta[x < 5].min() - 1
    assert max(local.test_error, smooth.test_error) < single.test_error - 0.5


def test_trial_spaces():
    splines, additive, network, whole = ends("trial-spaces")
    assert whole.energy < splines.energy < network.energy < additive.energy - 50
    assert (len(splines.coefficients), len(network.coefficients), whole.field.size) == (
        64,
        25,
        2304,
    )
    assert np.ptp(additive.density, axis=0).max() < 1e-9
    assert len(signal.find_peaks(network.density[-5], prominence=0.02)[0]) == 2
