"""The lessons on templates, on the posterior and on finding the minimum show what they say."""

import numpy as np
import pytest
from scipy import signal, special, stats

from bftcore import ExactRegression, Shape
from bftcore.elicitation import Feedback, Verdict
from bftcore.likelihoods.base import log_loss
from bftcore.teaching import navigation
from bftcore.teaching.catalogue import lesson

from . import paper


def stages(name):
    return [navigation.revealed(lesson(name), k) for k in range(len(lesson(name).lesson.steps))]


def variants(scenario):
    end = navigation.at_end(scenario)
    return [navigation.with_variant(end, k) for k in range(len(end.lesson.variants))]


def answers(name):
    questions = [step.question for step in lesson(name).lesson.steps if step.question]
    return [question.choices[question.right] for question in questions]


def with_points(scenario, x, y):
    return scenario.edit({"data": {"x": [*scenario.data.x, *x], "y": [*scenario.data.y, *y]}})


def peaks(mesh, density, x):
    """The y of each clear peak at this x."""
    row = density[mesh.x.nearest(x)]
    return mesh.y.nodes[signal.find_peaks(row, prominence=0.05 * row.max())[0]].tolist()


def share_below(step, x, y):
    return step.density[step.mesh.x.nearest(x)] @ (step.mesh.y.widths * (step.mesh.y.nodes < y))


@pytest.mark.slow
def test_mixture():
    def cold_side(scenario):
        assert scenario.view.predictive
        return peaks(scenario.mesh, scenario.posterior(count=200).predictive, 10)

    empty, hot, soup = stages("mixture")
    assert answers("mixture") == ["Only the lower arm stays", "Only the falling line"]
    assert hot.data.x.min() > 25 and (len(hot.data.x), len(soup.data.x)) == (3, 12)
    assert cold_side(empty) == pytest.approx([40, 160], abs=8)
    assert cold_side(hot) == pytest.approx([40], abs=8)
    assert cold_side(soup) == pytest.approx([160], abs=8)
    x = np.array([11, 12, 13, 14, 26, 27, 28, 29])
    assert cold_side(with_points(soup, x, 100 + 6 * (x - 20))) == pytest.approx([40], abs=8)


@pytest.mark.slow
def test_two_experts():
    either, linear, log = stages("two-experts")
    mesh, verdict = either.mesh, Verdict.of(either)
    assert answers("two-experts") == ["Two peaks", "One peak, between the experts’"]
    assert either.view.slice == mesh.x.stop
    assert either.solve().mixture[1] > 0.999 and verdict.coefficients[1] > 0.999
    assert verdict.probabilities[1] == pytest.approx(0.8, abs=0.03)
    assert "about four to one" in either.lesson.notes
    assert all("made up" in template.name for template in either.prior.templates)
    (optimist,), (sceptic,) = (peaks(mesh, Feedback(either, j).density, 200) for j in (0, 1))
    for density in (lambda each: each.solve().density, lambda each: Feedback(each).density):
        assert peaks(mesh, density(linear), 200) == pytest.approx([sceptic, optimist], abs=0.3)
        (between,) = peaks(mesh, density(log), 200)
        assert sceptic + 0.5 < between < optimist - 0.5
    assert peaks(mesh, either.solve().density, 200) == pytest.approx([sceptic], abs=0.2)
    for each in (either, linear, log):
        moved = with_points(each, [198] * 5, [9] * 5).solve(each.solve())
        assert mesh.y.nodes[moved.density[-1].argmax()] > 8.5


def test_symmetry():
    plain, mirrored, wrong = (each.solve() for each in stages("symmetry"))
    assert answers("symmetry") == [
        "A second branch appears below",
        "It goes, and the upper one widens",
    ]
    data = lesson("symmetry").data
    assert (data.y[data.x > 5] > 7.5).all()
    assert share_below(mirrored, 10, 7.5) > 0.45 and share_below(plain, 10, 7.5) < 0.15
    assert peaks(plain.mesh, mirrored.density, 9) == pytest.approx([3.6, 11.4], abs=0.4)
    assert (
        share_below(wrong, 9, 5) < 0.02 and wrong.regression[1][-1] > 1.4 * plain.regression[1][-1]
    )
    assert plain.test_error - mirrored.test_error > 2 * (plain.test_error - wrong.test_error) > 0
    clicked = with_points(stages("symmetry")[1], [1.5] * 5, [13] * 5).solve()
    assert share_below(clicked, 1.5, 3) > 5 * share_below(mirrored, 1.5, 3)


def test_periodicity():
    scenario = stages("periodicity")[1]
    none, right, wrong = steps = [each.solve() for each in stages("periodicity")]
    assert answers("periodicity") == [
        "A wave as clear as in the past",
        "A blur, even in the past",
    ]
    month = scenario.mesh.x.nodes
    past, ahead = month <= 36, month >= 48
    swings = [[np.ptp(step.regression[0][part]) for part in (past, ahead)] for step in steps]
    assert scenario.data.x.max() < 36 and swings[0][0] > 10 and swings[0][1] < 1
    assert swings[1][1] > 0.9 * swings[1][0] > 10 and max(swings[2]) < swings[1][1] / 3
    truth = np.exp(scenario.truth.log_density(scenario.mesh))[ahead]
    doubled = scenario.edit({"prior.invariances.0.period": 24}).solve()
    errors = [log_loss(step.log_density[ahead], truth) for step in (right, doubled, none, wrong)]
    assert max(errors[:2]) + 0.6 < min(errors[2:])
    warm = with_points(scenario, [12] * 10, [20] * 10).solve()
    assert 1 - share_below(warm, 48, 15) > 5 * (1 - share_below(right, 48, 15))


@pytest.mark.parametrize("index", [1, 3])
def test_the_average_is_as_wide_as_the_exact_predictive(index):
    scenario = stages("most-probable")[index]
    assert answers("most-probable") == ["Fan out and fade", "A narrow ridge all the way"]
    assert scenario.view.predictive and not lesson("most-probable").view.predictive
    step, posterior = scenario.solve(), scenario.posterior(count=400)
    deviation, noise = posterior.distribution.deviation, scenario.model.noise
    np.testing.assert_allclose(step.regression[1], noise, rtol=0.02)
    exact = np.sqrt(ExactRegression(step.problem).predictive_variance)
    np.testing.assert_allclose(deviation, exact, rtol=0.15)
    if index == 1:
        assert deviation[-1] > 5 * noise > 3 * deviation[8]
        assert posterior.test_error + 2 < step.test_error
    else:
        assert noise < deviation.min() and deviation.max() < 1.4 * noise


def test_two_weights():
    above, below, averaged = stages("two-weights")
    assert answers("two-weights") == ["Only the low ridge", "Both ridges"]
    assert above.solve().mixture[0] > 0.999 and below.solve().mixture[1] > 0.999
    assert peaks(below.mesh, below.solve().density, 5) == [3]
    posterior = averaged.posterior(count=200)
    assert peaks(below.mesh, posterior.predictive, 5) == pytest.approx([3, 7], abs=0.3)
    # The prior is so strict that Bayes' rule on the bare templates nearly gives b.
    odds = stats.norm.pdf(averaged.data.y[0], [7, 3])
    assert posterior.probabilities == pytest.approx(odds / odds.sum(), abs=0.02)
    dragged = averaged.edit({"data.y": [6]})
    assert dragged.posterior(count=200).probabilities[0] > 0.95
    assert dragged.solve(below.solve()).mixture[1] > 0.999 and dragged.solve().mixture[0] > 0.999


def test_occam():
    def stiff(scenario):
        return ExactRegression(scenario.problem()).probabilities[0]

    empty, straight, swinging = stages("occam")
    assert answers("occam") == ["The straight ones", "The bending ones"]
    assert stiff(empty) == pytest.approx(0.5) and stiff(straight) > 0.999 > 1e-3 > stiff(swinging)
    first, second = straight.prior.templates
    assert first.curves == second.curves and first.stiffness > second.stiffness
    alone = [
        straight.edit({"prior.templates": [each], "solver.start": "uniform"})
        for each in (first, second)
    ]
    assert alone[1].solve().train_error < alone[0].solve().train_error - 0.1
    evidences = [each.evidence().log for each in alone]
    assert stiff(straight) == pytest.approx(special.softmax(evidences)[0])
    middle = np.eye(len(straight.data.y))[9]
    dragged = [stiff(straight.edit({"data.y": straight.data.y + by * middle})) for by in (1, 5)]
    assert dragged[0] > 0.9 and dragged[1] < 0.1


def test_fifty_points():
    massive, newton, gradient, delta = found = [
        list(each.steps()) for each in variants(lesson("fifty-points"))
    ]
    for path in found:
        np.testing.assert_allclose(path[-1].density, newton[-1].density, atol=1e-4)
    assert len(newton) < len(massive) < 25 and len(gradient) > 101
    assert gradient[0].train_error > gradient[-1].train_error > delta[0].train_error
    assert massive[3].energy - massive[-1].energy < 0.02 * (massive[0].energy - massive[-1].energy)

    assert answers("fifty-points") == ["Separate spots at the points", "The smooth branches again"]
    first, spots, spikes, last = (each.solve() for each in stages("fifty-points"))
    data, mesh = lesson("fifty-points").data, first.mesh
    holds = np.zeros(mesh.shape, bool)
    holds[mesh.x.nearest(data.x), mesh.y.nearest(data.y)] = True
    for row, held in zip(spots.density, holds, strict=True):
        assert np.ptp(row[~held]) < 1e-9 and row[held].min() > 1.3 * row[~held].max()
    assert spikes.density[~holds].max() < 1e-6
    np.testing.assert_allclose(last.density, first.density, atol=1e-4)


def test_metastable():
    stuck, annealed, stopped, light = stages("metastable")
    assert answers("metastable") == ["At two ridges", "Drop suddenly"]
    ends = stuck.solve(), annealed.solve()
    assert [len(peaks(end.mesh, end.density, 9)) for end in ends] == [1, 2]
    assert ends[0].converged and ends[0].energy > ends[1].energy + 20
    path = list(light.steps())
    assert stopped.solve().energy == path[4].energy > path[3].energy - 0.5
    assert [step.energy for step in path[2:6]] == pytest.approx([142] * 4, abs=0.6)
    assert path[5].mixture[0] < 0.05 and path[6].mixture[0] > 0.99
    assert path[5].energy - path[-1].energy == pytest.approx(20, abs=0.5)
    heavy = light.edit({"solver.mass_squared": 2}).steps()
    assert sum(step.mixture[0] < 0.5 for step in heavy) > 12
    begun = next(step for step in variants(light)[1].steps() if not step.stage)
    assert begun.mixture[0] > 0.99
    assert light.edit({"prior.strength": 1.5}).solve().mixture[1] > 0.99


def test_most_samples_stay_with_the_wrong_template():
    scenario, stuck = stages("metastable")[-1].edit({"solver.method": "newton"}), 0
    for seed in range(20):
        x, y = scenario.truth.sample(scenario.mesh, 50, seed, on_nodes=True)
        stuck += scenario.edit({"data": {"x": x, "y": y}}).solve().mixture[1] > 0.5
    assert stuck > 10


def test_the_papers_mixture_has_the_errors_that_the_manual_gives():
    scenario = paper.STARTS
    assert lesson("fifty-points").solve().test_error == pytest.approx(2.453, abs=5e-4)
    for start in ("template:1", "template:2", "uniform"):
        step = scenario.edit({"solver.start": start}).solve()
        assert step.mixture[0] > 0.99 and step.test_error == pytest.approx(2.406, abs=5e-4)
    truth = np.exp(scenario.truth.log_density(scenario.mesh))
    shapes = (
        Shape(formula=name) for name in ("crossing-lines", "two-ridges", "uniform", "one-ridge")
    )
    errors = [log_loss(shape.log_density(scenario.mesh), truth) for shape in shapes]
    assert errors == pytest.approx([2.247, 2.574, 2.708, 2.946], abs=5e-4)
    step = scenario.edit({"data": {}}).solve()
    for count in range(1, 61):
        clicks = {"x": np.arange(count) % 10 + 1, "y": np.full(count, 7.5)}
        step = scenario.edit({"data": clicks}).solve(step)
    assert step.mixture[1] > 0.99


def test_the_papers_mixture_overfits_from_the_second_step_on():
    small, middle, large = (list(each.steps()) for each in variants(paper.STRENGTHS))
    errors = [step.test_error for step in small]
    assert np.argmin(errors) == 2 and errors[-1] > errors[2] + 0.05
    assert small[-1].train_error < small[2].train_error < small[0].train_error
    assert middle[-1].test_error < min(errors[-1], large[-1].test_error)
    assert large[-1].train_error > middle[-1].train_error
