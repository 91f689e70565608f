"""The fold in which a lecturer makes a lesson from what is on the screen."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, get_args

from bftcore import InputError, Scenario
from bftcore.scenario.lesson import Lesson, Question
from bftcore.scenario.view import ControlName, View
from bftcore.teaching import authoring, navigation

from ...compute.visit import Download, Visit
from ...session.state import Change
from ...ui.widgets import (
    Child,
    Widget,
    button,
    checkbox,
    column,
    command_box,
    fold,
    row,
    select,
    text,
    text_box,
)
from .mathematics import typeset

_ABOUT = "A lesson is what is on the screen now, with your text, steps and variants."
_HOW = "Change the points, settings or plots. Then add the result as a step or as a variant."
_MATHEMATICS = r"Write mathematics in TeX between dollars, as in $\lambda^2$. \$ is a dollar."
_NOTES_TIP = "They are left out of Present, links, offline lessons and the phones in a room."
_NEW_QUESTION = Question(prompt="What will happen?", choices=("This", "That"), right=0)


class LessonEditor:
    """The draft is the scenario's own lesson, so the card shows it and Undo applies to it."""

    def __init__(self, visit: Visit, shown: Callable[[], View]) -> None:
        self._visit, self._state, self._shown = visit, visit.state, shown
        # The scenario when the work began, from which differences are taken.
        self._start: Scenario | None = None
        visit.state.on_change(self._follow)

    def view(self) -> Widget:
        scenario, start = self._state.scenario, self._start
        if start is not None and scenario.lesson:
            contents = self._contents(start, scenario, scenario.lesson)
        else:
            contents = [
                text(_ABOUT),
                row(
                    button("new", "New lesson", self._begin_new),
                    bool(scenario.lesson) and button("edit", "Edit this lesson", self._begin),
                ),
            ]
        return fold("authoring", "Make a lesson", *contents)

    def _contents(self, start: Scenario, scenario: Scenario, lesson: Lesson) -> list[Child]:
        keep_tip = "Open the lesson with the plots, slice, tool and tab that are shown now."
        return [
            text_box("title", "Title", scenario.title, partial(self._set, "title")),
            text(_MATHEMATICS),
            self._box("lesson.text", "Text", lines=3),
            self._box("lesson.task", "Task", lines=2),
            self._notes("lesson", "Teacher's notes"),
            checkbox(
                "formula", "Show the formula", lesson.formula, partial(self._set, "lesson.formula")
            ),
            not lesson.steps and row(button("view", "Keep this view", self._keep_view, keep_tip)),
            not lesson.steps and self._choice_of_controls(lesson),
            text(_HOW),
            command_box("add step", "Add a step with this text", partial(self._add_step, start)),
            *(self._present_step(start, lesson) if lesson.steps else ()),
            command_box(
                "add variant", "Add a variant with this label", partial(self._add_variant, start)
            ),
            *_faults(*(variant.label for variant in lesson.variants)),
            bool(lesson.variants) and row(button("drop", "Remove the last variant", self._drop)),
            row(button("save", "Save the lesson", partial(self._save, start), look="main")),
        ]

    def _present_step(self, start: Scenario, lesson: Lesson) -> list[Child]:
        here, question = lesson.step, lesson.question
        path = f"lesson.steps.{here}"
        move = partial(self._move_step, start)
        is_last = here == len(lesson.steps) - 1
        controls: list[Child] = [
            self._box(f"{path}.text", f"Text of step {here + 1}", lines=2),
            self._notes(path, f"Notes on step {here + 1}"),
            row(
                button("earlier", "Move earlier", partial(move, here - 1), enabled=here > 0),
                button("later", "Move later", partial(move, here + 1), enabled=not is_last),
                button("remove", "Remove this step", partial(move, None)),
                button("view", "Keep this view", self._keep_view, "Show it from this step on."),
                look="wrap",
            ),
            self._choice_of_controls(lesson),
            checkbox(f"{path}.asks", "Ask for a prediction first", bool(question), self._ask),
        ]
        if question is None:
            return controls

        def set_choices(typed: str) -> None:
            choices = [line.strip() for line in typed.splitlines() if line.strip()]
            right = 0 if (question.right or 0) >= len(choices) else question.right
            self._set_question(question.edit({"choices": choices, "right": right}))

        def set_right(right: int | None) -> None:
            self._set_question(question.edit({"right": right}))

        numbered: dict[str, int | None] = {
            f"{k + 1}. {choice}": k for k, choice in enumerate(question.choices)
        }
        numbered["None: it is a poll"] = None
        listed = "\n".join(question.choices)
        return [
            *controls,
            self._box(f"{path}.question.prompt", "Question", lines=2),
            text_box(f"{path}.choices", "Choices, one to a line", listed, set_choices, lines=3),
            *_faults(*question.choices),
            select(f"{path}.right", "Right choice", numbered, question.right, set_right),
            self._box(f"{path}.question.explanation", "Explanation", lines=2),
        ]

    @property
    def _lesson(self) -> Lesson:
        return navigation.lesson_of(self._state.scenario)

    def _box(self, path: str, label: str, lines: int, tip: str = "", look: str = "") -> Widget:
        value = self._state.scenario.get(path)
        box = text_box(path, label, value, partial(self._set, path), tip, lines=lines)
        return column(box, *_faults(value), look=look)

    def _notes(self, owner: str, label: str) -> Widget:
        return self._box(f"{owner}.notes", label, 2, _NOTES_TIP, "private")

    def _choice_of_controls(self, lesson: Lesson) -> Widget:
        view = (lesson.steps[lesson.step].view if lesson.steps else None) or lesson.present_view
        offered, names = view.controls, get_args(ControlName)

        def limit(is_limited: bool) -> None:
            self._set_view(view.edit({"controls": ("points",) if is_limited else None}))

        def offer(name: str, is_offered: bool) -> None:
            kept = [n for n in names if (is_offered if n == name else n in (offered or ()))]
            self._set_view(view.edit({"controls": kept}))

        tip = "The others wait behind the button Controls."
        parts = [checkbox("few", "Offer only some controls", offered is not None, limit, tip)]
        if offered is not None:
            boxes = (checkbox(n, n.capitalize(), n in offered, partial(offer, n)) for n in names)
            parts.append(row(*boxes, id="offered", look="grid thirds", label="Controls on offer"))
        return column(*parts)

    def _set(self, path: str, value: Any) -> None:
        self._state.set(self._state.scenario.edit({path: value}))

    def _follow(self, change: Change) -> None:
        """Another scenario ends the work, since its differences from the start mean nothing."""
        before, after = change.before, change.after
        was, now = (each.lesson and (each.title, each.lesson.text) for each in (before, after))
        if change.afresh and was != now:
            self._start = None

    def _begin(self) -> None:
        self._start = self._state.scenario

    def _begin_new(self) -> None:
        scenario = self._state.scenario
        note = "Undo brings the earlier lesson back." if scenario.lesson else ""
        view = self._shown().edit({"controls": None})
        begun = scenario.edit({"title": "My lesson", "lesson": Lesson(view=view)})
        self._state.set(begun, note=note)
        self._begin()

    def _set_view(self, view: View) -> None:
        owner = f"lesson.steps.{self._lesson.step}" if self._lesson.steps else "lesson"
        self._set(f"{owner}.view", view)

    def _keep_view(self) -> None:
        self._set_view(self._shown())
        self._state.say("The lesson keeps this view.")

    def _add_step(self, start: Scenario, told: str) -> None:
        grown = authoring.with_step(start, self._state.scenario, told, self._shown())
        changes = navigation.lesson_of(grown).steps[-1].changes
        self._state.set(grown, note=f"The new step sets {', '.join(changes) or 'only the view'}.")

    def _add_variant(self, start: Scenario, label: str) -> None:
        if not label.strip():
            raise InputError("a variant needs a label")
        grown = authoring.with_variant(start, self._state.scenario, label)
        changes = navigation.lesson_of(grown).variants[-1].changes
        self._state.set(grown, note=f"The new variant sets {', '.join(changes) or 'nothing yet'}.")

    def _drop(self) -> None:
        self._set("lesson.variants", self._lesson.variants[:-1])

    def _move_step(self, start: Scenario, place: int | None) -> None:
        """None removes the present step."""
        here = self._lesson.step
        order = [k for k in range(len(self._lesson.steps)) if k != here]
        if place is None:
            place = max(here - 1, 0)
        elif 0 <= place <= len(order):
            order.insert(place, here)
        else:
            return
        self._state.set(authoring.rearranged(start, self._state.scenario, order, place))

    def _ask(self, asks: bool) -> None:
        self._set_question(_NEW_QUESTION if asks else None)

    def _set_question(self, question: Question | None) -> None:
        """The step's changes are on the screen, so its question counts as answered."""
        scenario, lesson = self._state.scenario, self._lesson
        if lesson.awaits_answer:
            scenario = navigation.revealed(scenario, lesson.step)
        path = f"lesson.steps.{lesson.step}.question"
        answer = question.model_answer if question else None
        self._state.set(scenario.edit({path: question, "lesson.answer": answer}))

    def _save(self, start: Scenario) -> None:
        scenario = authoring.finished(start, self._state.scenario)
        name = "-".join(re.findall(r"\w+", scenario.title.lower()))[:60] or "lesson"
        self._visit.downloads.append(Download(f"{name}.json", scenario.to_json()))


def _faults(*texts: str) -> list[Widget]:
    return [text(fault, "note warning") for each in texts for fault in typeset(each).faults]
