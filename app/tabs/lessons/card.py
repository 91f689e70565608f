"""The card that shows a scenario's lesson, and leads from step to step and on to the next."""

import re
from collections.abc import Callable
from functools import partial

from bftcore import Scenario
from bftcore.scenario.lesson import NO_CHOICE, Changes, Lesson, Question
from bftcore.teaching import navigation

from ...compute.visit import Visit
from ...session.opening import opening_scenario
from ...session.state import Change
from ...ui.widgets import Widget, button, column, row, text
from . import catalogue, scores
from .formula import formula
from .mathematics import typeset, with_mathematics

_WORK = re.compile(r"data.*|elicitation|prior|prior\.templates(\.\d+(\.(statements.*|worth))?)?")
CLICKER = {"previous": "PageUp ArrowLeft ArrowUp", "next": "PageDown ArrowRight ArrowDown"}


class LessonCard:
    """`on_leaving` is called before another lesson replaces the scenario."""

    def __init__(
        self, visit: Visit, on_leaving: Callable[[], None], offers_others: bool = True
    ) -> None:
        self._state, self._worker = visit.state, visit.player.worker
        self._on_leaving, self._offers_others = on_leaving, offers_others
        self._scores = scores.Scores(visit.state)
        self._answers: dict[Question, int] = {}
        # The variants that this step has shown, which the clicker passes over.
        self._tried: set[int] = set()
        self._is_moving = False
        visit.state.on_change(self._forget_answers)

    def _forget_answers(self, change: Change) -> None:
        """A lesson that is picked from the menu, or opened, asks afresh."""
        before, after = change.before.lesson, change.after.lesson
        begins = change.afresh and after and after.step == 0 and after.answer is None
        if begins and not self._is_moving:
            self._answers.clear()
        if before != after or (begins and not self._is_moving):
            self._tried.clear()

    def invitation(self) -> Widget | None:
        """On the opening page, the way to the first lesson."""
        if not self._offers_others or self._state.scenario != opening_scenario():
            return None
        first = next(iter(catalogue.lessons().values()))
        begin = partial(self._begin, first)
        return button("first", "New? Start here", begin, f"The first lesson: {first.title}")

    def view(self) -> Widget | None:
        scenario = self._state.scenario
        if (lesson := scenario.lesson) is None:
            return None
        self._scores.note(self._worker.snapshot)
        ways = self._navigation(scenario, lesson)
        told = [lesson.text] if lesson.step == 0 else []
        told += [lesson.steps[lesson.step].text] if lesson.steps else []
        prose = " ".join(filter(None, told))
        is_at_end = lesson.step >= len(lesson.steps) - 1 and not lesson.awaits_answer
        return column(
            row(
                column(
                    text(scenario.title, "heading"),
                    text(self._position(scenario, lesson), "note"),
                    look="name",
                ),
                lesson.formula and Widget("formula", "", {"html": formula(scenario)}),
                row(*ways, self._closer(), look="ways"),
                look="top",
            ),
            bool(prose) and with_mathematics(text(prose, "told")),
            lesson.question is not None and self._question(lesson, lesson.question),
            is_at_end and self._things_to_try(scenario, lesson),
            _notes(scenario.title, lesson),
            self._clicker(lesson, ways, is_at_end),
            look="lesson",
            id="lesson",
            label="Lesson",
        )

    def _position(self, scenario: Scenario, lesson: Lesson) -> str:
        place = catalogue.place_of(scenario)
        parts = [f"{place.chapter} {place.number}/{place.count}"] if place else []
        if len(lesson.steps) > 1:
            parts.append(f"step {lesson.step + 1}/{len(lesson.steps)}")
        return ", ".join(parts)

    def _closer(self) -> Widget | None:
        return button("close", "Close the lesson's text", self._close, icon="close")

    def _navigation(self, scenario: Scenario, lesson: Lesson) -> list[Widget]:
        """Previous and Next go through the steps, and from either end to the lesson beside it."""
        place = catalogue.place_of(scenario) if self._offers_others else None
        if place is None and len(lesson.steps) < 2:
            return []
        ways = []
        for label, by in (("Previous", -1), ("Next", 1)):
            index, other = lesson.step + by, place and place.beside(by)
            action, tip, leads_on = partial(self._go, index), "", 0 <= index < len(lesson.steps)
            if leads_on:
                tip = _warning(lesson.steps[max(index, lesson.step)].changes)
            elif other:
                action = partial(self._enter, other, at_end=by < 0)
                tip, leads_on = f"Lesson: {other.title}. It replaces your work.", True
            if by == 1 and lesson.awaits_answer:
                tip, leads_on = "Choose an answer first. Page Down reveals it.", False
            look = "main" if by == 1 else ""
            ways.append(button(label.lower(), label, action, tip, enabled=leads_on, look=look))
        return ways

    def _clicker(self, lesson: Lesson, ways: list[Widget], is_at_end: bool) -> Widget | None:
        """Unseen buttons for the keys. Onward reveals the answer, and tries each variant."""
        actions: dict[str, Callable[[], object]] = {
            way.id: partial(way.action, None) for way in ways if way.action and way.props["enabled"]
        }
        self._tried.update(self._scores.holding if is_at_end else ())
        untried = [k for k in range(len(lesson.variants)) if k not in self._tried]
        tips = {way.id: way.props["tip"] for way in ways}
        if lesson.awaits_answer:
            actions["next"] = partial(self._answer, NO_CHOICE)
            tips["next"] = _warning(lesson.steps[lesson.step].changes)
        elif is_at_end and untried:
            actions["next"] = partial(self._choose, untried[0])
            tips["next"] = _warning(lesson.variants[untried[0]].changes)
        buttons = (
            button(
                f"key.{way}",
                f"Clicker: {way}",
                actions.get(way, lambda: None),
                tips.get(way, ""),
                keys=keys,
            )
            for way, keys in CLICKER.items()
        )
        return row(*buttons, look="clicker")

    def _question(self, lesson: Lesson, question: Question) -> Widget:
        answer, warning = lesson.answer, _warning(lesson.steps[lesson.step].changes)
        looks: dict[int | None, str] = {}
        if answer is not None:
            looks = {answer: "chosen" if question.right is None else "wrong"}
            looks[question.right] = "right"
        choices = (
            button(f"choice.{k}", label, partial(self._answer, k), warning, look=looks.get(k, ""))
            for k, label in enumerate(question.choices)
        )
        verdict = "" if answer is None else question.verdict(answer)
        return column(
            row(
                with_mathematics(text(question.prompt, "prompt")),
                row(*map(with_mathematics, choices), look="choices"),
                look="asked",
            ),
            # It is there before the answer, since a screen reader announces only a change.
            with_mathematics(text(verdict, "told announced")),
            id=f"question {lesson.step}",
            look="close",
        )

    def _things_to_try(self, scenario: Scenario, lesson: Lesson) -> Widget | None:
        if not (lesson.variants or lesson.task):
            return None
        buttons = (
            button(
                f"variant.{index}",
                variant.label,
                partial(self._choose, index),
                _warning(variant.changes),
                pressed=index in self._scores.holding,
            )
            for index, variant in enumerate(lesson.variants)
        )
        variants = [
            column(
                with_mathematics(each),
                text(self._scores.of(index), "score", scores.TIP),
                look="variant",
            )
            for index, each in enumerate(buttons)
        ]
        return row(
            bool(variants) and row(*variants, id=f"variants of {scenario.title}", look="choices"),
            bool(lesson.task) and with_mathematics(text(f"Try: {lesson.task}", "task")),
            look="trying",
        )

    def _move(self, scenario: Scenario, note: str = "") -> None:
        """The card's own moves keep the answers."""
        self._is_moving = True
        try:
            self._state.set(scenario, afresh=True, note=note)
        finally:
            self._is_moving = False

    def _go(self, index: int) -> None:
        self._move(self._as_answered(self._state.scenario, index))

    def _as_answered(self, scenario: Scenario, index: int) -> Scenario:
        steps = navigation.lesson_of(scenario).steps
        question = steps[index].question if steps else None
        return navigation.at_step(
            scenario, index, self._answers.get(question) if question else None
        )

    def _enter(self, other: Scenario, at_end: bool) -> None:
        last = max(len(navigation.lesson_of(other).steps) - 1, 0)
        self._begin(self._as_answered(other, last if at_end else 0))

    def _answer(self, choice: int) -> None:
        scenario = self._state.scenario
        if scenario.lesson and scenario.lesson.question and scenario.lesson.awaits_answer:
            self._answers[scenario.lesson.question] = choice
            self._move(navigation.at_step(scenario, scenario.lesson.step, choice))

    def _choose(self, index: int) -> None:
        self._tried.add(index)
        self._move(navigation.with_variant(self._state.scenario, index))
        if self._state.scenario.view.controls is not None:
            self._worker.play()  # a paused solver would show only its start

    def _begin(self, other: Scenario) -> None:
        note = catalogue.note_on_replacing(self._state.scenario)
        self._on_leaving()
        self._move(other, note)

    def _close(self) -> None:
        self._state.set(self._state.scenario.edit({"lesson": None}))


def _notes(title: str, lesson: Lesson) -> Widget:
    """All of them, as the teacher's own window shows the whole lesson."""
    listed = [("", lesson.notes, True)]
    listed += [(f"Step {k + 1}", s.notes, k == lesson.step) for k, s in enumerate(lesson.steps)]
    notes = [(name, typeset(said).html, is_present) for name, said, is_present in listed if said]
    return Widget("notes", "", {"title": title, "notes": notes})


def _warning(changes: Changes) -> str:
    """A lesson in a user's file may set any path."""
    if any(_WORK.fullmatch(path) for path in changes):
        return "This replaces points, templates or judgements."
    return ""
