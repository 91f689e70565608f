"""Steps, questions, lessons made by example, and a lecturer's folder."""

from itertools import permutations

import pytest

from bftcore import InputError, Scenario
from bftcore.scenario.lesson import Lesson
from bftcore.scenario.view import View
from bftcore.teaching import authoring, catalogue, navigation
from tests.test_docs import blocks

AXIS = {"start": 0, "stop": 10, "points": 6}
PLAIN = Scenario(mesh={"x": AXIS, "y": AXIS}, data={"x": [1], "y": [2]})
QUESTION = {"prompt": "Which?", "choices": ["A", "B"], "right": 1}
STEPS = [
    {"changes": {"prior.strength": 1, "data": {"x": [1], "y": [2]}}},
    {"changes": {"prior.strength": 5}, "question": QUESTION, "view": {"slice": 4}},
    {"changes": {"data.y": [7]}},
]
STEPPED = PLAIN.edit({"lesson": {"steps": STEPS}})


def settings(scenario):
    return scenario.edit({"lesson": None})


def test_a_step_waits_for_any_answer():
    asked = navigation.at_step(STEPPED, 1)
    assert (asked.prior.strength, asked.view.slice) == (1, None)
    for choice in (0, 1):
        answered = navigation.at_step(asked, 1, choice)
        assert (answered.prior.strength, answered.view.slice) == (5, 4)
        assert Scenario.from_json(answered.to_json()) == answered


def test_a_step_is_the_same_from_wherever_it_is_reached():
    for first, second in permutations(range(3), 2):
        detour = navigation.revealed(STEPPED, first).edit({"prior.strength": 99})
        assert navigation.revealed(detour, second) == navigation.revealed(STEPPED, second)
    assert navigation.at_step(navigation.at_end(STEPPED), 0) == STEPPED


def test_own_points_stay_until_a_step_sets_points():
    own = navigation.revealed(STEPPED.edit({"data": {"x": [1, 3], "y": [2, 3]}}), 1)
    assert list(own.data.x) == [1, 3]
    assert navigation.at_step(own, 2).data == PLAIN.data.edit({"y": [7]})


@pytest.mark.parametrize(
    ("lesson", "cause"),
    [
        ({"steps": [{}, {"changes": {"prior.strength": 2}}]}, "its starting value"),
        ({"steps": [{"changes": {"lesson.text": ""}}]}, "the lesson itself"),
        ({"steps": [{}] * 31}, "limit of 30"),
        ({"steps": [{}], "step": 1}, "no step of index 1"),
        ({"answer": 0}, "no choice of index 0"),
        ({"answer": -1}, "no choice of index -1"),
        ({"steps": [{"question": QUESTION | {"right": 2}}]}, "from 0 to 1"),
        ({"steps": [{"question": QUESTION | {"choices": ["A"]}}]}, "two choices"),
        ({"steps": [{"changes": {"data.x": [0] * 50_001}}]}, "limit of 50,000"),
        ({"steps": [{"changes": {"data.x": [float("nan")]}}]}, "finite numbers"),
        ({"steps": [{"changes": {"a": [[[[[[[[[[[0]]]]]]]]]]]}}]}, "nested deeper"),
    ],
)
def test_a_bad_lesson_is_refused_with_the_cause(lesson, cause):
    with pytest.raises(InputError, match=cause):
        PLAIN.edit({"lesson": lesson})


EDITS = [
    {},
    {"prior.strength": 3, "prior.smoothness.orders": (0, 0, 1, 0)},
    {"data": {"x": [4, 5], "y": [6, 7], "held_out": [1]}, "truth": {"formula": "wave"}},
    {"prior.templates": [{"ridge": {"centre": 5, "width": 1}}], "mesh.x.points": 9},
    {"model": {"kind": "regression", "noise": 2}, "prior.templates": [], "truth": None},
]


def test_captured_steps_come_back_as_they_were_on_the_screen():
    now = start = PLAIN.edit({"lesson": Lesson()})
    seen = []
    for index, changes in enumerate(EDITS):
        now = authoring.with_step(start, now.edit(changes), "Text", View(slice=index))
        seen.append(settings(now))
    assert list(now.lesson.steps[1].changes) == ["prior.strength", "prior.smoothness.orders"]
    saved = Scenario.from_json(authoring.finished(start, now).to_json())
    assert settings(saved) == PLAIN and saved.lesson.step == 0
    for first, second in permutations(range(len(EDITS)), 2):
        reached = navigation.at_step(navigation.at_step(saved, first), second)
        assert settings(reached) == seen[second] and reached.view.slice == second


def test_captured_variants_come_back_in_any_order():
    now = start = PLAIN.edit({"lesson": Lesson()})
    for changes in EDITS:
        now = authoring.with_variant(start, start.edit(changes | {"lesson": now.lesson}), "Label")
    saved = Scenario.from_json(authoring.finished(start, now).to_json())
    assert settings(saved) == PLAIN
    for first, second in permutations(range(len(EDITS)), 2):
        reached = navigation.with_variant(navigation.with_variant(saved, first), second)
        assert settings(reached) == PLAIN.edit(EDITS[second])
        assert navigation.variant_in_force(reached) == second


def test_steps_keep_their_settings_and_views_in_any_order():
    now = start = PLAIN.edit({"lesson": Lesson()})
    seen = []
    for index, changes in enumerate(EDITS[:4]):
        now = authoring.with_step(start, now.edit(changes), str(index), View(slice=index))
        seen.append(settings(now))
    for order in [*permutations(range(4)), (3, 1), (2,)]:
        moved = authoring.rearranged(start, now, order, len(order) - 1)
        assert settings(moved) == seen[order[-1]]
        reached = Scenario.from_json(authoring.finished(start, moved).to_json())
        for place in (*range(len(order)), 0):
            reached = navigation.at_step(reached, place)
            assert settings(reached) == seen[order[place]]
            assert reached.view.slice == int(reached.lesson.steps[place].text) == order[place]


def test_a_moved_step_keeps_what_it_had_inherited():
    moved = authoring.rearranged(STEPPED, STEPPED, (2, 0, 1), 0)
    assert (moved.prior.strength, list(moved.data.y), moved.view.slice) == (5, [7], 4)
    assert settings(navigation.at_step(moved, 1)) == PLAIN
    assert navigation.at_step(moved, 1).view.slice is None
    with pytest.raises(InputError, match="step 2 cannot come first"):
        authoring.rearranged(STEPPED, STEPPED, (1, 0, 2), 0)


def test_going_back_undoes_a_captured_variant():
    end = navigation.at_end(STEPPED)
    varied = authoring.with_variant(STEPPED, end.edit({"mesh.x.points": 9}), "Finer")
    assert settings(navigation.at_step(varied, 0)) == PLAIN


def test_a_poll_goes_on_with_any_answer_or_none():
    poll = STEPPED.edit({"lesson.steps.1.question": {"prompt": "?", "choices": ["A", "B"]}})
    closed = navigation.revealed(poll, 1)
    assert closed.prior.strength == 5 and closed.lesson.answer not in (0, 1, None)
    assert Scenario.from_json(closed.to_json()) == closed
    assert closed.lesson.question.verdict(0) == "This poll has no right answer."


def test_a_folder_gives_its_lessons_and_names_each_bad_file(tmp_path):
    STEPPED.save(tmp_path / "good.json")
    STEPPED.save(tmp_path / "mixture.json")
    PLAIN.save(tmp_path / "plain.json")
    STEPPED.edit({"lesson.steps.1.changes": {"prior.strength": -1}}).save(tmp_path / "step.json")
    (tmp_path / "torn.json").write_text("{")
    (tmp_path / "notes.txt").write_text("not a lesson")
    lessons, faults = catalogue.read_folder(tmp_path)
    assert lessons == {"good": STEPPED.edit({"title": "good"})}
    causes = {"mixture": "has this name", "plain": "no lesson", "step": "step 2", "torn": "JSON"}
    for fault, (name, cause) in zip(faults, causes.items(), strict=True):
        assert f"{name}.json" in fault and cause in fault
    with pytest.raises(InputError, match="cannot read the folder"):
        catalogue.read_folder(tmp_path / "missing")


def test_the_manuals_lesson_is_right():
    scenario = Scenario.from_json(blocks("docs/teaching.md", "json")[0])
    assert navigation.at_end(scenario).solve().density.max() < scenario.solve().density.max()
