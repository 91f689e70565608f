from xml.etree import ElementTree

import pytest

from app.session.losses import LossNotice
from app.tabs.lessons.card import LessonCard
from app.tabs.lessons.catalogue import is_example, lesson, lessons, without_given_templates
from app.tabs.lessons.formula import formula
from app.ui.controls import describe

from ..lessons.paper import STRENGTHS


class Student:
    def __init__(self, page, name):
        self.page, self.card = page, LessonCard(page.visit, lambda: None)
        page.state.set(lesson(name), afresh=True)
        self.notice = LossNotice(page.state, is_example, without_given_templates)

    def press(self, *labels):
        for label in labels:
            keyed = {}
            describe(self.card.view(), keyed)
            (button,) = (each for each in keyed.values() if each.props["label"] == label)
            assert button.props["enabled"]
            button.action(None)
            self.notice.announce()
            self.page.settled()

    @property
    def scores(self):
        def within(widget):
            own = [widget.props["text"]] if widget.props.get("look") == "score" else []
            return own + [score for child in widget.children for score in within(child)]

        return [score.replace("\xa0", " ") for score in within(self.card.view())]


def test_only_a_students_own_points_are_announced_as_lost(page):
    student = Student(page, "many-points")
    student.press("Next", "Stay wide", "Next", "5 days", "30 days", "Previous", "Previous")
    assert page.state.scenario == lesson("many-points") and not page.state.message.text
    page.state.set(lesson("many-points"), afresh=True)  # so that it asks again
    data = page.state.scenario.data
    page.state.set(page.state.scenario.edit({"data": {"x": [*data.x, 11], "y": [*data.y, 190]}}))
    student.press("Next")
    assert len(page.state.scenario.data.x) == 6
    student.press("Stay wide")
    assert page.state.message.text == "Removed 1 point. Undo brings it back."


def test_scores_stay_until_the_problem_changes(page):
    student, scenario = Student(page, "metastable"), STRENGTHS
    page.state.set(scenario, afresh=True)
    variants = scenario.lesson.variants
    student.press(*(variant.label for variant in variants))
    steps = [scenario.edit(variant.changes).solve() for variant in variants]
    assert student.scores == [
        f"train {step.train_error:.2f}, test {step.test_error:.2f}, E {step.energy:.5g}"
        for step in steps
    ]
    page.state.set(page.state.scenario.edit({"data": {"x": [3], "y": [3]}}))
    page.settled()
    assert [bool(score) for score in student.scores] == [False] * (len(variants) - 1) + [True]


@pytest.mark.parametrize("name", lessons())
def test_every_letter_of_a_formula_is_explained(name):
    def unexplained(element):
        if element.get("data-meaning"):
            return []
        own = [element.text] if element.tag == "mi" else []
        return own + [letter for child in element for letter in unexplained(child)]

    scenario = lesson(name)
    for each in (scenario, *(scenario.edit(v.changes) for v in scenario.lesson.variants)):
        assert unexplained(ElementTree.fromstring(formula(each))) == []


def test_previous_retraces_the_steps_with_their_answers(page):
    student = Student(page, "many-points")
    student.press("Next", "Stay wide", "Next", "Next", "Previous")
    assert (page.state.scenario.title, page.state.scenario.lesson.step) == ("Many points", 2)
    student.press("Previous")
    assert page.state.scenario.lesson.answer == 0
    page.state.set(lesson("many-points"), afresh=True)
    student.press("Next")
    assert page.state.scenario.lesson.awaits_answer


@pytest.mark.parametrize(
    ("changes", "said"),
    [({}, ""), ({"prior.templates.0.weight": 9}, "Removed 1 template. Undo brings it back.")],
)
def test_only_a_students_own_template_is_announced_as_lost(page, changes, said):
    student = Student(page, "first-guess")
    student.press("Next", "On hot days", "Next")
    page.state.set(page.state.scenario.edit({"prior.strength": 7} | changes))
    student.press("Previous")
    assert page.state.message.text == said
