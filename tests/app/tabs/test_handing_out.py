"""What a lecturer writes in the editor, and what reaches students by link, file and room."""

import json
from unittest.mock import Mock

import pytest

from app.tabs.arrival import arrival
from app.tabs.lessons.card import LessonCard
from app.tabs.lessons.catalogue import is_example, lessons, place_of
from app.tabs.lessons.editor import LessonEditor
from app.tabs.lessons.formula import formula
from app.tabs.live.controls.files import Files
from app.tabs.live.controls.sharing import Sharing
from app.tabs.room.audience import attend
from bftcore import InputError, Scenario
from bftcore.rooms import Rooms, new_secret
from bftcore.scenario.lesson import Question
from bftcore.scenario.links import from_link
from bftcore.scenario.view import View
from bftcore.teaching import navigation
from tests.app.export.lessons import small_lesson

LESSON = small_lesson(points=6)
PLAYED = navigation.with_variant(navigation.at_end(LESSON), 1)


def within(widget):
    return [widget, *(each for child in widget.children for each in within(child))]


def control(owner, label):
    (found,) = (each for each in within(owner.view()) if each.props.get("label") == label)
    return found


def texts(owner):
    return [each.props["text"] for each in within(owner.view()) if each.kind == "text"]


def shared(visit, rewinds=True):
    sharing = Sharing(Files(visit))
    sharing.view().action(True)
    if not rewinds:
        control(sharing, "Open the lesson at its start").action(False)
    return from_link(control(sharing, "Link").props["query"].removeprefix("?s="))[0]


def test_a_link_opens_at_the_start_without_notes(page):
    page.state.set(PLAYED)
    no_notes = {"lesson.notes": "", "lesson.steps.0.notes": ""}
    assert shared(page.visit) == LESSON.edit(no_notes)
    assert shared(page.visit, rewinds=False) == PLAYED.edit(no_notes)
    assert page.state.scenario == PLAYED


def test_a_link_to_a_played_lesson_of_the_course_is_that_lesson(page):
    name, given = next(
        (name, each)
        for name, each in lessons().items()
        if each.lesson.steps and each.lesson.variants and each.lesson.notes
    )
    page.state.set(navigation.with_variant(navigation.at_end(given), -1))
    arrived = shared(page.visit)
    assert arrived.edit({"lesson": given.lesson}) == given
    assert place_of(arrived).name == name and is_example(arrived)


def test_an_address_may_give_a_lessons_former_name():
    assert arrival({"lesson": [b"overfitting"]}).scenario is lessons()["what-lambda-does"]


def test_a_saved_lesson_keeps_all_and_opens_at_its_start(page):
    files, card = Files(page.visit), LessonCard(page.visit, lambda: None)
    page.state.set(LESSON)
    for label in ("Next", "Flatter", "Loose"):
        control(card, label).action(None)
    files.save()
    saved = page.visit.downloads.pop().content
    assert Scenario.from_json(saved) == PLAYED
    page.state.set(LESSON.edit({"lesson": None}))
    files.open("week.json", saved.encode())
    page.until(lambda: page.state.scenario.lesson)
    assert page.state.scenario == LESSON
    page.state.undo()
    assert page.state.scenario == PLAYED
    page.state.redo()
    control(card, "Next").action(None)
    assert page.state.scenario.lesson.awaits_answer


def test_the_clicker_reveals_and_then_tries_each_variant_once(page):
    card = LessonCard(page.visit, lambda: None)
    page.state.set(LESSON.edit({"lesson.variants.0.changes": {"prior.strength": 7}}))
    seen = []
    for _ in range(5):
        control(card, "Clicker: next").action(None)
        seen.append(page.state.scenario.prior.strength)
    assert seen == [0.5, 5, 7, 0.1, 0.1]
    assert not any(each.startswith("Right.") for each in texts(card))


def test_the_editor_writes_a_poll_notes_and_controls_and_moves_a_step(page):
    editor, card = LessonEditor(page.visit, View), LessonCard(page.visit, lambda: None)
    page.state.set(LESSON)
    control(editor, "Edit this lesson").action(None)
    page.state.set(navigation.at_end(LESSON).edit({"prior.strength": 9}))
    for label, value in [
        ("Add a step with this text", r"Is $\lamda$ large?"),
        ("Ask for a prediction first", True),
        ("Right choice", "None"),
        ("Choices, one to a line", "Yes\nNo"),
        ("Notes on step 3", "Count hands."),
        ("Offer only some controls", True),
        ("Mass", True),
        ("Points", False),
        ("Move earlier", None),
    ]:
        control(editor, label).action(value)
    assert any(r'Unknown command "\lamda"' in each for each in texts(editor))
    control(editor, "Save the lesson").action(None)
    page.state.set(Scenario.from_json(page.visit.downloads.pop().content), afresh=True)
    for label in ("Next", "No"):
        control(card, label).action(None)
    scenario = page.state.scenario
    assert (scenario.prior.strength, scenario.view.controls) == (9, ("mass",))
    assert scenario.lesson.steps[1].notes == "Count hands."
    assert [control(card, each).props["look"] for each in ("Yes", "No")] == ["", "chosen"]
    assert navigation.at_end(scenario).prior.strength == 5


def test_phones_get_a_poll_with_its_formulas_and_no_notes(tmp_path, monkeypatch):
    monkeypatch.setenv("BFTCORE_DATA", str(tmp_path))
    monkeypatch.setattr("app.tabs.room.audience.watch", lambda *_: lambda: None)
    host = Rooms().new_class(LESSON)
    student = Rooms().join(host.code, new_secret())

    def told():
        sent = []
        attend(student, Mock(send=sent.append))()
        assert "For the teacher" not in "".join(sent)
        return json.loads(sent[0])["state"]

    host.ask_question(Question(prompt="<b> or $x$?", choices=("A", "B"), explanation="Both."))
    student.answer(1, host.state().number)
    assert told()["typeset"] == [["<b> or $x$?", "&lt;b&gt; or <math><mi>x</mi></math>?"]]
    assert (told()["is_settled"], told()["explanation"]) == (False, "")
    host.reveal_answer()
    assert (told()["is_settled"], told()["right"], told()["explanation"]) == (True, None, "Both.")
    with pytest.raises(InputError, match="poll is closed"):
        student.answer(0, host.state().number)
    host.ask_for_points()
    student.add_point(1, 1)


@pytest.mark.parametrize(
    ("key", "setting", "letter"), [("potentials", "height", "ψ"), ("invariances", "weight", "S")]
)
def test_the_formula_has_a_term_only_while_it_costs_energy(key, setting, letter):
    kind = {"kind": "mirror", "centre": 5} if key == "invariances" else {}
    plain = LESSON.edit({"lesson": None})
    idle = plain.edit({f"prior.{key}": [kind | {setting: 0}]})
    assert idle.solve().energy == pytest.approx(plain.solve().energy, rel=1e-5)
    assert formula(idle) == formula(plain)
    both = plain.edit({f"prior.{key}": [kind | {setting: 1}, kind | {setting: 0}]})
    assert f"<mi>{letter}</mi>" in formula(both)


def test_the_formula_says_when_the_prior_is_cut():
    assert "not across a cut" in formula(LESSON.edit({"prior.cuts": [[5, 0, 5, 10]]}))
