import csv

import numpy as np
import pytest
from scipy.stats import norm

from bftcore import InputError, Scenario
from bftcore.rooms import new_secret, pooled, ranking
from bftcore.scenario.lesson import Question


def test_points_join_the_hosts_and_outlast_the_hosts_undo(rooms, host, scenario):
    token = new_secret()
    one, two = (
        rooms.join(host.code.lower(), token, "<b>A</b>\n"),
        rooms.join(host.code, new_secret()),
    )
    for _ in range(2):
        one.add_point(3, 4, action="a")
    known = host.points()
    assert host.points(known) is known
    two.add_point(9, 18, action="a")
    known = host.points(known)
    assert (known.x.tolist(), known.person.tolist()) == ([3, 9], [one.id, two.id])
    host.save(scenario.edit({"mesh.y.stop": 10, "data": {}}))
    assert host.export().inside.tolist() == [True, False]
    host.save(scenario)
    assert Scenario.from_json(rooms.export(host.code).to_json()).data.y.tolist() == [2, 4, 18]
    assert [each.name for each in host.people()] == ["<b>A</b>", "Participant 2"]
    one.add_point(5, 6)
    for _ in range(2):
        one.undo(action="b")
    assert rooms.join(host.invitation, token).marks().points == ((3, 4),)
    host.remove_marks(one.id)
    one.add_point(3, 4, action="a")
    assert host.points(known).x.tolist() == [9]
    host.clear()
    assert host.export() == scenario


def test_the_hosts_rules_hold(rooms, host):
    student = rooms.join(host.code, new_secret())
    host.limit_points(1)
    host.pause()
    with pytest.raises(InputError, match="paused"):
        student.add_point(1, 1, action="a")
    host.pause(False)
    student.add_point(1, 1, action="a")
    before = host.revision()
    for x, cause in [(1, "limit of 1"), (99, "outside"), (np.nan, "x"), ("1", "x"), (True, "x")]:
        with pytest.raises(InputError, match=cause):
            student.add_point(x, 1)
    with pytest.raises(InputError, match="something else"):
        student.add_stroke([1, 2], [1, 2])
    assert host.revision() == before
    host.publish(b"picture")
    assert student.picture() is None
    host.show_density()
    assert student.picture() == b"picture"
    assert student.revision() == (before.room + 1, before.state + 1, before.picture + 2)


def test_the_right_answer_waits_for_the_reveal(rooms, host):
    student = rooms.join(host.code, new_secret())
    question = Question(prompt="Which?", choices=["a", "b"], right=1, explanation="Because")
    host.ask_question(question)
    state = student.state()
    assert (state.choices, state.right, state.explanation) == (("a", "b"), None, "")
    student.answer(1, state.number)
    student.answer(0, state.number)
    host.reveal_answer()
    assert (student.state().right, student.marks().choice, host.votes()) == (1, 0, [1, 0])
    with pytest.raises(InputError, match="revealed"):
        student.answer(1, state.number)
    host.ask_question(question)
    with pytest.raises(InputError, match="moved on"):
        student.answer(1, state.number)
    assert (student.state().right, host.votes()) == (None, [0, 0])


def test_two_hundred_sketches_are_pooled_and_ranked(rooms, host, scenario):
    host.ask_for_sketch()
    heights = np.linspace(7, 13, 200)
    for k, height in enumerate(heights):
        rooms.join(host.code, new_secret(), str(k)).add_stroke([0, 10], [height, height], 0.1)
    y = np.array([9.0, 9.5, 11.0])
    scenario = scenario.edit({"data": {"x": [1, 5, 8], "y": y}})
    scores = ranking(scenario, host.sketches())
    expected = -norm.logpdf(y, heights[:, None], 2).mean(axis=1)
    assert int(scores[0].name) == expected.argmin()
    assert [each.error for each in scores] == pytest.approx(np.sort(expected), abs=0.03)
    pool = pooled(scenario, host.sketches())
    average = norm.pdf(scenario.mesh.y.nodes, heights[:, None], 2).mean(axis=0)
    assert pool.prior.templates[0].density[3] == pytest.approx(average, abs=0.003)
    assert pool.solve().converged


def test_revealing_the_data_is_told_apart_from_a_pause(rooms, host):
    student = rooms.join(host.code, new_secret())
    host.ask_for_sketch()
    host.pause()
    with pytest.raises(InputError, match="paused"):
        student.add_stroke([1, 2], [3, 4])
    host.reveal_data()
    with pytest.raises(InputError, match="look at the screen"):
        student.add_stroke([1, 2], [3, 4])


WHICH = Question(prompt="Which?", choices=["a", "b"], right=1)
STEPS = [
    {"text": "Draw.", "changes": {"data": {}}},
    {"text": "Look."},
    {"question": WHICH},
    {"text": "Tap."},
    {"text": "Other points.", "changes": {"data": {"x": [5], "y": [5]}}},
]


def at(scenario, step, text="One lesson", answer=None):
    """All these lessons have the same title."""
    lesson = {"text": text, "steps": STEPS, "step": step, "answer": answer}
    return scenario.edit({"lesson": lesson})


def seen_by(student):
    marks = student.marks()
    return student.state().task, len(marks.points), len(marks.strokes), marks.choice


def test_each_step_keeps_its_own_results(rooms, host, scenario):
    student = rooms.join(host.code, new_secret(), "=A")
    host.follow(at(scenario, 1))  # the host has looked ahead
    host.follow(at(scenario, 0))
    host.ask_for_sketch()
    student.add_stroke([1, 2], [3, 4])
    host.follow(at(scenario, 1))
    assert host.state().hides_data and seen_by(student) == ("sketch", 0, 1, None)
    host.reveal_data()
    host.follow(at(scenario, 2))
    student.answer(0, student.state().number)
    host.follow(at(scenario, 2, answer=1))
    host.follow(at(scenario, 3))
    student.add_point(3, 4)
    known = host.points()
    for step in range(5):
        host.follow(at(scenario, step, "Another lesson"))
        assert seen_by(student) == ("question" if step == 2 else "points", 0, 0, None)
        assert (len(host.points(known).x), host.sketches(), sum(host.votes())) == (0, [], 0)
    student.add_point(7, 8)
    host.clear()
    student.add_point(9, 9)
    then = [("sketch", 0, 1, None)] * 2 + [("question", 0, 0, 0), ("points", 1, 0, None)]
    for step, seen in reversed(list(enumerate([*then, ("points", 0, 0, None)]))):
        host.follow(at(scenario, step))
        assert seen_by(student) == seen
        known = host.points(known)
        assert (len(known.x), len(host.sketches())) == seen[1:3]
        assert (host.state().right, host.votes()) == ((1, [1, 0]) if step == 2 else (None, []))
    table = csv.DictReader(host.results().to_csv().splitlines())
    assert [[row[key] for key in ("step", "name", "choice", "right", "y")] for row in table] == [
        ["1", "'=A", "", "", "3.0"],
        ["1", "'=A", "", "", "4.0"],
        ["3", "'=A", "a", "0", ""],
        ["4", "'=A", "", "", "4.0"],
        ["5", "'=A", "", "", "9.0"],
    ]


def test_points_outlast_steps_edits_and_the_closing_of_the_lesson(rooms, host, scenario):
    student = rooms.join(host.code, new_secret())
    student.add_point(3, 4)
    host.follow(at(scenario, 1))
    host.pause()
    host.follow(at(scenario, 2))
    assert not host.state().paused and seen_by(student) == ("question", 1, 0, None)
    host.follow(at(scenario, 2, "Reworded"), is_edit=True)
    host.follow(at(scenario, 3, "Reworded"))
    assert host.state().paused and seen_by(student) == ("points", 1, 0, None)
    host.follow(at(scenario, 2, "Reworded"))
    host.follow(scenario)
    assert seen_by(student) == ("points", 1, 0, None)


def test_a_late_mark_goes_to_its_own_activity_or_is_refused(rooms, host, scenario):
    student = rooms.join(host.code, new_secret())
    host.follow(at(scenario, 2))
    question = student.state().number
    host.follow(at(scenario, 3))
    points = student.state().number
    host.follow(at(scenario, 2, "Another lesson").edit({"mesh.y.stop": 10}))
    for y in (15, 16):
        student.add_point(3, y, number=points)
    student.undo(number=points)
    with pytest.raises(InputError, match="moved on"):
        student.answer(0, question)
    with pytest.raises(InputError, match="something else"):
        student.add_stroke([1, 2], [3, 4], number=points)
    for number in (question, 99, 2**70, "1", [1]):
        with pytest.raises(InputError, match="moved on"):
            student.undo(number=number)
    assert seen_by(student) == ("question", 0, 0, None)
    host.follow(at(scenario, 3))
    assert student.marks().points == ((3, 15),)


def test_a_second_vote_leaves_the_first(rooms, host):
    one, two = (rooms.join(host.code, new_secret()) for _ in range(2))
    host.ask_question(WHICH)
    first = one.state().number
    one.answer(0, first)
    host.reveal_tally()
    with pytest.raises(InputError, match="vote is closed"):
        two.answer(0, first)
    host.vote_again()
    assert (one.marks().choice, one.state().shows_tally, one.state().right) == (None, False, None)
    with pytest.raises(InputError, match="moved on"):
        two.answer(0, first)
    for each in (one, two):
        each.answer(1, each.state().number)
    host.ask_for_points()
    host.ask_question(WHICH, afresh=False)
    assert (host.votes(first=True), host.votes(), host.state().vote) == ([1, 0], [0, 2], 2)
    with pytest.raises(InputError, match="at most two"):
        host.vote_again()
