"""Each lesson of the first chapter shows what its text says."""

import numpy as np
import pytest
from scipy import signal, stats

from app.compute.stream import with_more_points
from bftcore import Posterior
from bftcore.teaching import navigation
from bftcore.teaching.catalogue import CHAPTERS, lesson

X, Y = np.linspace(10, 30, 41), np.linspace(0, 200, 51)
FLAT = 1 / 204
TRUTH = stats.norm(5 * X[:, None], 18).pdf(Y)


def at(name, index):
    return navigation.revealed(lesson(name), index)


def curve(step, x):
    return step.density[np.abs(X - x).argmin()]


def shown_curve(scenario):
    return curve(scenario.solve(), scenario.view.slice)


def posterior(scenario):
    """The first that the page would show."""
    return next(Posterior.settling(scenario.solve(), 200, with_evidence=False))


def answers(name):
    questions = (step.question for step in lesson(name).lesson.steps)
    return [each.choices[each.right] for each in questions if each]


def apart(p, q):
    """The share of the probability that would have to move."""
    return 2 * np.abs(p - q).sum(axis=-1)


def hills(values):
    return Y[signal.find_peaks(values, prominence=0.1 * values.max())[0]]


def ridge(scenario):
    return Y[scenario.solve().density.argmax(axis=1)]


def with_points(scenario, x, y):
    return scenario.edit({"data": {"x": [*scenario.data.x, *x], "y": [*scenario.data.y, *y]}})


@pytest.mark.parametrize("name", CHAPTERS["First steps"])
def test_it_is_short_asks_and_says_that_it_is_made_up(name):
    told = lesson(name).lesson
    questions = [step.question for step in told.steps if step.question]
    texts = [told.text, told.task, *(step.text for step in told.steps)]
    texts += [text for each in questions for text in (each.prompt, each.explanation)]
    assert questions and not told.formula and max(map(len, texts)) <= 140
    assert "made up" in " ".join(texts).replace("-", " ")


def test_what_is_p():
    cool, warm, steady = (shown_curve(at("what-is-p", k)) for k in (1, 3, 4))
    assert [Y[cool.argmax()], Y[warm.argmax()]] == pytest.approx([75, 125], abs=5)
    assert [4 * warm.sum(), 4 * steady.sum()] == pytest.approx([1, 1])
    assert steady.max() > 2 * warm.max() and at("what-is-p", 3).view == at("what-is-p", 4).view
    assert answers("what-is-p") == ["Near 125", "It grows"]
    assert ridge(at("what-is-p", 5))[X == 20] == pytest.approx(100, abs=4)


def test_prior_draws():
    shown = [at("prior-draws", k) for k in (1, 2, 4)]
    assert [len(each.data.x) for each in shown] == [0, 0, 60] and shown[0].prior == shown[2].prior
    assert {each.view.uncertainty for each in shown} == {"draws"}
    loose, strict, after = (posterior(each).draws[:, 30] for each in shown)
    assert np.histogram(Y[loose.argmax(axis=1)], 4, (0, 200))[0].min() >= 10
    jumps = np.abs(np.diff(np.log(loose))).max(axis=1)
    assert (jumps < 0.35 * np.ptp(np.log(loose), axis=1)).all()
    assert apart(strict, FLAT).mean() < apart(loose, FLAT).mean() / 4
    assert (np.abs(Y[after.argmax(axis=1)] - 125) < 25).mean() > 0.9
    assert apart(after, after.mean(axis=0)).mean() > 0.05
    assert answers("prior-draws") == ["Get flatter", "Gather, but still differ"]


def test_one_point():
    assert np.allclose(at("one-point", 0).solve().density, FLAT)
    step = at("one-point", 1).solve()
    assert step.density[27:34, 35:41].min() > 2 * FLAT  # within 1.5 °C and 10 ice creams
    assert step.density[30, :20].max() < FLAT / 2
    assert hills(shown_curve(at("one-point", 2))) == pytest.approx([150], abs=2)
    both = shown_curve(at("one-point", 3))
    assert hills(both) == pytest.approx([50, 150], abs=2) and both[Y == 100] < both.max() / 3
    assert answers("one-point") == ["Nearby spots too", "Two hills"]
    assert len(hills(shown_curve(with_points(at("one-point", 2), [25], [120])))) == 1


def test_many_points():
    few, many = at("many-points", 0), at("many-points", 1)
    assert (len(few.data.x), len(many.data.x), few.prior) == (5, 200, many.prior)
    assert few.view.uncertainty == many.view.uncertainty == "band"
    before, after = (posterior(each) for each in (few, many))
    wide, narrow = (np.ptp(each.regression_band(0.9), axis=0) for each in (before, after))
    assert narrow.mean() < wide.mean() / 4
    wide, narrow = (np.ptp(each.band(0.9), axis=0)[30] for each in (before, after))
    assert narrow.mean() < wide.mean() / 2
    assert apart(shown_curve(many), TRUTH[30]) < 0.12
    assert answers("many-points") == ["Narrow, around the truth"]
    end = navigation.at_end(few)
    errors = [navigation.with_variant(end, k).solve().test_error for k in range(3)]
    assert (np.diff(errors) < -0.05).all()


def test_what_lambda_does():
    name = "what-lambda-does"
    strict, loose = (at(name, k).solve() for k in (1, 2))
    assert np.allclose(strict.density, FLAT, rtol=0.25)
    in_gaps = 4 * TRUTH * (loose.density < loose.density.max() / 10)
    assert in_gaps.sum(axis=1).mean() > 0.4
    path = list(at(name, 3).steps())
    tests = [step.test_error for step in path]
    assert tests[0] > min(tests) + 0.3 and tests[-1] > min(tests) + 0.7
    assert np.diff([step.train_error for step in path]).max() < 0.01
    assert len(path) - 1 <= at(name, 3).view.steps
    assert answers(name) == ["An almost flat picture", "Spots around the dots", "Falls, then rises"]


def test_the_slider_for_lambda_finds_the_lowest_test_error_where_the_notes_say():
    end, strengths = navigation.at_end(lesson("what-lambda-does")), [0.001, 0.03, 0.3, 3, 100]
    steps = [end.edit({"prior.strength": each}).solve() for each in strengths]
    best = strengths[np.argmin([step.test_error for step in steps])]
    assert "strength" in end.view.controls and f"near λ = {best}." in end.lesson.notes
    assert (np.diff([step.train_error for step in steps]) > 0).all()


def test_first_guess():
    without, guessed = (at("first-guess", k).solve() for k in (0, 1))
    assert apart(curve(without, 28), FLAT) < 0.1
    assert apart(curve(guessed, 28), stats.norm(132, 20).pdf(Y)) < 0.05
    change = apart(guessed.density, without.density)
    assert change[X >= 24].min() > 2 * change[X <= 16].max()
    bad, overruled = at("first-guess", 2), at("first-guess", 3)
    assert bad.prior == overruled.prior and len(overruled.data.x) == 200
    assert ridge(bad) == pytest.approx(200 - 5 * X, abs=4)
    assert ridge(overruled) == pytest.approx(5 * X, abs=15)
    assert answers("first-guess") == ["On hot days", "Rise with the dots"]


@pytest.mark.parametrize("ends", [(180, 20), (190, 190), (10, 10)])
def test_a_stream_overrules_a_guess_that_is_drawn_wrongly(ends):
    stroke = {"x": [10, 30], "y": ends, "spread": 13}
    drawn = at("first-guess", 4).edit({"prior.templates": [{"sketch": {"strokes": [stroke]}}]})
    assert apart(drawn.solve().density, TRUTH).mean() > 0.7
    while len(drawn.data.x) < 300:
        drawn = with_more_points(drawn, 0)
    assert apart(drawn.solve().density, TRUTH).mean() < 0.2


def test_summing_up():
    name = "summing-up"
    x, gap, seen = lesson(name).data.x, np.abs(X - 20) <= 2, np.abs(X - 20) >= 8
    assert [(x <= 14).sum(), (x >= 26).sum(), len(x)] == [40, 40, 80]
    widths = np.ptp(posterior(at(name, 1)).regression_band(0.9), axis=0)
    assert widths[gap].min() > 1.5 * widths[seen].max()
    guessed = ridge(at(name, 2))
    assert guessed[gap] == pytest.approx(150, abs=6) and guessed[seen].max() < 105
    assert ridge(at(name, 3)) == pytest.approx(150, abs=6)
    assert answers(name) == ["On mild days", "Only in the gap", "Everywhere"]
    tapped = with_points(at(name, 4), np.linspace(17, 23, 15), np.full(15, 70))
    assert ridge(tapped)[gap].max() < 100
