"""Each lesson of the first chapter shows what its text says."""

import numpy as np
import pytest
from scipy import stats

from bftcore import Posterior
from bftcore.teaching import navigation
from bftcore.teaching.catalogue import CHAPTERS, lesson

X, Y = np.linspace(10, 30, 41), np.linspace(0, 200, 51)
FLAT = 1 / 204


def at(name, index):
    return navigation.revealed(lesson(name), index)


def variants(name):
    end = navigation.at_end(lesson(name))
    return [navigation.with_variant(end, k).solve() for k in range(len(end.lesson.variants))]


def curve(step, x):
    return step.density[np.abs(X - x).argmin()]


def shown_curve(scenario):
    return curve(scenario.solve(), scenario.view.slice)


def right_choice(scenario):
    question = scenario.lesson.question
    return question.choices[question.right]


def apart(p, q):
    """The share of the probability that would have to move."""
    return 2 * np.abs(p - q).sum(axis=-1)


@pytest.mark.parametrize("name", CHAPTERS["First steps"])
def test_it_is_short_asks_and_says_that_it_is_made_up(name):
    told = lesson(name).lesson
    questions = [step.question for step in told.steps if step.question]
    texts = [told.text, told.task, *(step.text for step in told.steps)]
    texts += [text for each in questions for text in (each.prompt, each.explanation)]
    assert questions and not told.formula and max(map(len, texts)) <= 140
    assert "made up" in " ".join(texts).replace("-", " ")


def test_what_is_p():
    cool, warm = shown_curve(at("what-is-p", 1)), shown_curve(at("what-is-p", 2))
    assert [Y[cool.argmax()], Y[warm.argmax()]] == pytest.approx([75, 125], abs=5)
    assert [4 * cool.sum(), 4 * warm.sum()] == pytest.approx([1, 1])
    assert [right_choice(at("what-is-p", k)) for k in (2, 3)] == ["Near 125", "Exactly 1"]


def test_prior_draws():
    before, after = at("prior-draws", 1), at("prior-draws", 2)
    assert not len(before.data.x) and before.view.uncertainty == after.view.uncertainty == "draws"
    loose, strict = (Posterior(each.solve(), 100).draws[:, 30] for each in (before, after))
    assert np.histogram(Y[loose.argmax(axis=1)], 4, (0, 200))[0].min() >= 10
    jumps = np.abs(np.diff(np.log(loose))).max(axis=1)
    assert (jumps < 0.35 * np.ptp(np.log(loose), axis=1)).all()
    assert apart(strict, FLAT).mean() < apart(loose, FLAT).mean() / 4
    assert right_choice(after) == "Get flatter"


def test_one_point():
    assert np.allclose(at("one-point", 0).solve().density, FLAT)
    step = at("one-point", 1).solve()
    assert step.density[27:34, 32:39].min() > 1.3 * FLAT  # within 1.5 °C and 12 ice creams
    assert step.density[30, :15].max() < FLAT
    unseen = shown_curve(at("one-point", 2))
    assert Y[unseen.argmax()] == 140 and unseen.max() > 2 * unseen.min()
    assert [right_choice(at("one-point", k)) for k in (1, 2)] == [
        "Nearby spots too",
        "A hill near 140",
    ]
    tapped = at("one-point", 3).edit({"data": {"x": [25, 14], "y": [140, 60]}}).solve()
    assert Y[curve(tapped, 14).argmax()] == 60


def test_many_points():
    truth = stats.norm(125, 18).pdf(Y)
    few, many = at("many-points", 0), at("many-points", 1)
    assert (len(few.data.x), len(many.data.x), few.prior) == (5, 200, many.prior)
    assert shown_curve(few).max() < truth.max() / 1.8
    assert apart(shown_curve(many), truth) < 0.12 and right_choice(many) == "Fit the truth"
    assert (np.diff([step.test_error for step in variants("many-points")]) < -0.1).all()


def test_what_lambda_does():
    name = "what-lambda-does"
    middle, strict, loose = (at(name, k).solve() for k in range(3))
    assert np.allclose(strict.density, FLAT, rtol=0.25)
    assert loose.test_error > middle.test_error + 1
    told = at(name, 2).lesson.question.explanation
    assert f"from {middle.test_error:.1f} to {loose.test_error:.1f}" in told
    in_gaps = 4 * stats.norm(5 * X[:, None], 18).pdf(Y) * (loose.density < loose.density.max() / 10)
    assert in_gaps.sum(axis=1).mean() > 0.4
    assert [right_choice(at(name, k)) for k in (1, 2)] == ["An almost flat picture", "Worse"]
    steps = variants(name)
    assert np.argmin([step.test_error for step in steps]) == 1
    assert np.argmin([step.train_error for step in steps]) == 0


def test_first_guess():
    without, guessed = (at("first-guess", k).solve() for k in (0, 1))
    assert apart(curve(without, 28), FLAT) < 0.05
    assert apart(curve(guessed, 28), stats.norm(132, 25).pdf(Y)) < 0.05
    change = apart(guessed.density, without.density)
    assert change[X >= 24].min() > 1.5 * change[X <= 16].max()
    assert right_choice(at("first-guess", 1)) == "On hot days"
    assert shown_curve(at("first-guess", 2)).max() > 1.1 * stats.norm(72, 25).pdf(72)
    none, good, bad = (step.test_error for step in variants("first-guess"))
    assert good + 0.3 < none < bad - 0.3
