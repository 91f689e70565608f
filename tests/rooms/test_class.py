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
