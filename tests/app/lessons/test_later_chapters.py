"""From the phase transition to the end of the course, each lesson shows what its texts say."""

from functools import cache
from xml.etree import ElementTree

import numpy as np
import pytest
from scipy import signal

from app.compute.settling import settling_bands
from app.session.edits import add_point
from app.tabs.lessons.formula import formula
from bftcore import ExactRegression
from bftcore.reports.potential import Gauge
from bftcore.teaching import navigation
from bftcore.teaching.catalogue import lesson


def at(name, index):
    return navigation.revealed(lesson(name), index)


def variant(name, label):
    end = navigation.at_end(lesson(name))
    return end.edit(next(each.changes for each in end.lesson.variants if each.label == label))


@cache
def solved(name):
    return [at(name, k).solve() for k in range(len(lesson(name).lesson.steps))]


def answers(name):
    questions = (step.question for step in lesson(name).lesson.steps if step.question)
    return [each.choices[each.right] for each in questions if each.right is not None]


def with_clicks(scenario, x, y):
    for point in zip(*np.broadcast_arrays(x, y), strict=True):
        scenario = add_point(scenario, *point)
    return scenario


def test_the_start_decides_on_which_side_of_the_point_the_line_ends():
    hot, stuck, annealed, _ = solved("phase-transition")
    assert answers("phase-transition") == ["Below the point", "Above the point"]
    assert np.abs(hot.curves).max() < 0.1
    assert stuck.curves.max() < -0.35 and annealed.curves.min() > 0.5
    assert annealed.energy < stuck.energy
    steps = lesson("phase-transition").lesson.steps
    assert f"{stuck.mixture[0]:.3f}" in steps[1].notes
    assert f"{annealed.mixture[0]:.3f}" in steps[2].notes
    assert f"b₁ is {ExactRegression(stuck.problem).probabilities[0]:.2f}" in steps[3].text
    shares = [step.mixture[0] for step in at("phase-transition", 2).steps() if step.stage]
    assert 0.5 < shares[0] < 0.55 and (np.diff(shares) > 0).all()


def test_the_phase_transition_has_the_manuals_numbers_and_does_not_jump_back():
    labels = "β = 2", "β = 4 from t₂", "β = 4, annealed"
    steps = [variant("phase-transition", label).solve() for label in labels]
    assert [step.mixture[0] for step in steps] == pytest.approx([0.8059, 0.0348, 0.9865], abs=2e-4)
    step, shares = steps[1], []
    exact = ExactRegression(step.problem)
    assert [len(exact.stationary(beta / 4)) for beta in (2.7, 2.75)] == [1, 3]
    for beta in (3, 2.5, 3, 4):
        step = at("phase-transition", 1).edit({"model.beta": beta}).solve(step)
        shares.append(step.mixture[0])
    assert shares[0] < 0.2 and min(shares[1:]) > 0.8


def test_trial_spaces():
    whole, additive, network = solved("trial-spaces")
    assert answers("trial-spaces") == ["Level stripes", "Both branches"]
    assert (len(network.coefficients), whole.field.size) == (25, 2304)
    assert np.ptp(additive.density, axis=0).max() < 1e-9
    assert len(signal.find_peaks(network.density[-5], prominence=0.05)[0]) == 2
    splines = variant("trial-spaces", "Splines").solve()
    assert whole.energy < splines.energy < network.energy < additive.energy - 50
    assert network.test_error < whole.test_error - 0.03
    clicked = with_clicks(variant("trial-spaces", "Additive"), 1.5, np.linspace(13.5, 14.5, 20))
    assert clicked.solve().density[-1, -4] > 2 * additive.density[-1, -4]


def test_moving_template():
    held, moved, half = steps = solved("moving-template")
    assert answers("moving-template") == ["One bump, at the points", "Come down again"]
    x = held.mesh.x.nodes
    for step, place in zip(steps, (5.5, 7.5, 7.5), strict=True):
        bumps = signal.find_peaks(step.curves[0], prominence=1)[0]
        assert x[bumps] == pytest.approx([place], abs=0.3)
    assert moved.learnt["shift 1"] == pytest.approx(2, abs=0.1)
    assert held.test_error > moved.test_error + 3
    end = at("moving-template", 2)
    assert end.data.x.max() < 7 and half.curves[0, x > 9].max() < 5
    clicked = with_clicks(end.edit({"data": {}}), [1.5, 2.2, 3, 3.8, 5, 8], [4, 7, 10, 7, 4, 4])
    assert x[clicked.solve().curves.argmax()] == pytest.approx(3, abs=0.3)


def test_edges():
    gaussian, strict, cold, annealed = solved("edges")
    assert answers("edges") == ["It turns into a ramp", "At a flat line", "One sharp step"]
    assert len(signal.find_peaks(gaussian.curves[0], prominence=0.2)[0]) > 4
    assert np.abs(np.diff(strict.curves)).max() < 0.4 and np.ptp(strict.curves) > 5
    assert np.ptp(cold.curves) < 0.5 and cold.energy > annealed.energy
    jumps = np.sort(np.abs(np.diff(annealed.curves[0])))
    assert jumps[-1] > 5 and jumps[-2] < 0.1
    others = (at("edges", 0).edit({"prior.strength": factor}).solve() for factor in (0.5, 2))
    assert annealed.test_error < gaussian.test_error < min(step.test_error for step in others)
    clicked = with_clicks(at("edges", 3), np.linspace(9.4, 10, 8), 3).solve()
    assert (np.abs(np.diff(clicked.curves[0])) > 2).sum() == 2


def test_the_formula_has_the_square_or_the_cup_at_each_step_and_button():
    shown = [at("edges", k) for k in range(4)]
    shown += [variant("edges", each.label) for each in lesson("edges").lesson.variants]
    written = ["".join(ElementTree.fromstring(formula(each)).itertext()) for each in shown]
    square, cup = "λ2(h,(−Δ)h)", "λ∫ψ(Wh)"
    priors = [each.split("+", 1)[1] for each in written]
    assert priors == [square, square, cup, cup, square, cup, cup]


def test_regimes():
    single, local, smooth = solved("regimes")
    assert answers("regimes") == ["In one stretch, on the right", "Fall on the right"]
    assert single.mixture[0] > 0.99
    x = local.mesh.x.nodes
    waves = local.learnt["regimes"][1] > 0.5
    assert waves[x > 6.3].all() and not waves[x < 5.7].any()
    theta = smooth.learnt["local smoothness 1"]
    assert theta[x > 6.5].max() < theta[x < 4.5].min() - 4
    missed = variant("regimes", "One for all x").solve().test_error
    assert max(local.test_error, smooth.test_error) < missed - 0.5
    free = at("regimes", 1).edit({"prior.switch_penalty": 0}).solve()
    assert np.count_nonzero(np.diff(free.learnt["regimes"][1] > 0.5)) > 4
    spiked = with_clicks(at("regimes", 2), np.linspace(2.9, 3.1, 6), 14).solve(smooth)
    near = np.abs(x - 3) < 0.3
    assert (spiked.learnt["local smoothness 1"] < theta - 3)[near].all()


def test_clusters():
    single, touching, crossing, three = solved("clusters")
    assert answers("clusters") == ["Come close and turn back", "On top of another"]
    assert np.abs(single.curves - 8).max() < 1
    assert np.abs(np.diff(touching.curves, axis=0)).min() > 1
    gaps = [np.diff(step.curves, axis=0)[0, [0, -1]].prod() for step in (crossing, touching)]
    assert gaps[0] < -50 and gaps[1] > 50 and touching.energy > crossing.energy + 5
    assert np.abs(three.curves[0] - three.curves[1]).max() < 0.05
    clicked = with_clicks(at("clusters", 3), np.linspace(1.5, 9.5, 20), 14.5).solve()
    assert np.abs(clicked.curves - 14.5).max(axis=1).min() < 1


def test_classification():
    middle, loose, strict, again = solved("classification")
    assert answers("classification") == ["Jump between 0 and 1", "Oak"]
    assert (loose.curves.max(axis=1) > 0.95).all() and middle.curves.max() < 0.9
    assert np.abs(np.diff(loose.curves)).max() > 3 * np.abs(np.diff(middle.curves)).max()
    oak = lesson("classification").model.classes.index("Oak")
    assert (strict.results["decision"] == oak).mean() > 0.55
    assert again.test_error + 0.2 < min(loose.test_error, strict.test_error)


def test_quantum():
    stiff, loose, heavy, _ = solved("quantum")
    assert answers("quantum") == ["Rise to a barrier", "A much lower one"]
    assert lesson("quantum").truth is None  # it would give the first answer away
    y = loose.mesh.y.nodes
    inner = np.abs(y) < 3
    wells = [len(signal.find_peaks(-step.curves[0, inner])[0]) for step in (stiff, loose, heavy)]
    assert wells == [1, 2, 2]
    barriers = [np.ptp(step.curves[0, np.abs(y) < 2]) for step in (loose, heavy)]
    assert barriers[1] < 0.4 * barriers[0]
    end = at("quantum", 3)
    quarter = end.edit({"model.mass": 4, "truth.curves.values": end.truth.curves.values / 4})
    np.testing.assert_allclose(*(each.log_density_of(each.truth) for each in (end, quarter)), 1e-4)
    assert loose.test_error < variant("quantum", "λ = 1000").solve().test_error - 0.05
    assert 1 < np.ptp(end.sample(5000)[1]) / np.ptp(end.data.y) < 1.35


def test_the_potentials_band_opens_where_the_particle_was_never_seen():
    end, step = at("quantum", 3), solved("quantum")[3]
    (low,), (high,) = next(settling_bands(end, step, lambda: None, 600)).curves
    known = Gauge(end, step).is_known
    assert np.median((high - low)[~known]) > 3 * np.median((high - low)[known])


@pytest.mark.parametrize("sketch", [None, (41, 0.2, 2), (43, 0.1, 1.2), (41, -0.2, 3)])
def test_whatever_the_class_sketches_it_stays_at_rare_heights(sketch):
    scenario = at("whole-class", 2)
    assert answers("whole-class") == ["At rare heights"]
    if sketch:
        ridge = dict(zip(("centre", "slope", "width"), sketch, strict=True), pivot=175)
        scenario = scenario.edit({"prior.templates": [{"ridge": ridge}]})
    change = scenario.solve().density - scenario.edit({"data": {}}).solve().density
    moved = np.abs(change).sum(axis=1) * scenario.mesh.y.spacing / 2
    x = scenario.mesh.x.nodes
    assert moved[(x < 155) | (x > 195)].max() < 0.02 and moved[np.abs(x - 172) < 4].mean() > 0.15
    assert at("whole-class", 3).prior == lesson("whole-class").prior


def test_the_teachers_instructions_are_not_on_the_card():
    told = lesson("whole-class").lesson
    assert "Press" not in told.without_notes().model_dump_json()
    assert "Room" in told.notes and all("Press" in step.notes for step in told.steps)
