"""A student's way through homework.

The page holds a lesson only as far as the store hands it out, so no control can give more away.
"""

from functools import partial
from itertools import accumulate
from typing import Any

from bftcore import InputError, Scenario
from bftcore.rooms import Learner, keys
from bftcore.scenario.lesson import Lesson
from bftcore.teaching import navigation

from ...compute.visit import Visit
from ...ui.widgets import Widget, button, column, dialog, link, menu, row, text
from ..lessons.card import LessonCard
from .homework_controls import closing_line
from .receipts import Keeper, Later, Receipts

_PRIVATE = (
    "This link leads back to your work, on any device. Keep it to yourself: whoever has it can "
    "answer in your name. The page's address is the same link, so you can bookmark it."
)


def _places(learner: Learner) -> list[tuple[int, int]]:
    """The lesson and the step at each place."""
    return [(k, n) for k, count in enumerate(learner.assignment().steps) for n in range(count)]


def where_stopped(learner: Learner) -> Scenario:
    work = learner.work()
    index, step = _places(learner)[work.reached]
    return navigation.at_step(learner.lesson(index), step, work.answers.get(work.reached))


class HomeworkCard(LessonCard, Keeper):
    """It shows an answer's outcome, or a new step, only once the store has taken that."""

    only_keeps = "/lesson/"

    def __init__(self, visit: Visit, learner: Learner, later: Later) -> None:
        super().__init__(visit, lambda: None, offers_others=False)
        self._learner, self._places = learner, _places(learner)
        self._read()
        self._place = self._wanted = self._work.reached
        self.receipts = Receipts(visit, later, learner.secret, self)
        if self._place == 0:
            visit.state.say("To go on later or on another device, keep what is under My link.")

    def _read(self) -> None:
        self._assignment, self._work = self._learner.assignment(), self._learner.work()

    def mark(self) -> dict[str, int]:
        return {"place": self._wanted}

    def resume(self, mark: Any, waiting: list[str]) -> None:
        match mark:
            case {"place": int(place)} if place >= 0:
                self._show(place)
            case _:
                raise InputError("the page cannot tell at which step this was")

    def redo(self, action: dict[str, Any]) -> None:
        """A reload drops a student's own points and settings, which must not stop an answer."""
        if str(action.get("key")).startswith(self.only_keeps):
            super().redo(action)

    def written(self, refused: str) -> None:
        if not self.receipts.is_waiting:
            with self._state.reporting():
                self._show(self._wanted)

    def _show(self, place: int) -> None:
        """Or the furthest that the student has reached. Within a lesson their own points stay."""
        self._read()
        place = min(place, self._work.reached)
        (index, step), answer = self._places[place], self._work.answers.get(place)
        now, earned = self._state.scenario, self._learner.lesson(index)
        shown = navigation.lesson_of(now)
        if (place, answer) != (self._place, shown.answer):
            after, note = navigation.at_step(earned, step, answer), ""
            if index == self._places[self._place][0]:
                told = navigation.lesson_of(earned).edit(
                    {"step": shown.step, "answer": shown.answer}
                )
                try:
                    after = navigation.at_step(now.edit({"lesson": told}), step, answer)
                except InputError:
                    note = "Your settings did not suit this step, so the lesson's own are back."
            self._state.begin_with(after)  # Undo must not lead to another step
            self._state.say(note)
        self._place = self._wanted = place

    def _go(self, index: int) -> None:
        """To this place."""
        if index <= self._work.reached:
            self._show(index)
        else:
            self._wanted = index
            self.receipts.store(lambda action: self._learner.reach(index, action=action))

    def _answer(self, choice: int) -> None:
        place = self._place
        if place not in self._work.answers:
            self.receipts.store(lambda action: self._learner.answer(place, choice, action=action))
        elif choice != self._work.answers[place]:
            self._state.say("Only your first answer counts.")

    def _position(self, scenario: Scenario, lesson: Lesson) -> str:
        (index, step), steps = self._places[self._place], self._assignment.steps
        return f"Lesson {index + 1}/{len(steps)}, step {step + 1}/{steps[index]}"

    def _navigation(self, scenario: Scenario, lesson: Lesson) -> list[Widget]:
        place = self._place
        back, onward = partial(self._go, place - 1), partial(self._go, place + 1)
        leads_on = place + 1 < len(self._places) and not lesson.awaits_answer
        tip = "Choose an answer first. Only your first counts." if lesson.awaits_answer else ""
        look = "main passing" if place < self._work.reached else "main"
        return [
            button("previous", "Previous", back, enabled=place > 0, look="passing"),
            button("next", "Next", onward, tip, enabled=leads_on, look=look),
        ]

    def _closer(self) -> None:
        return None

    def _clicker(self, lesson: Lesson, ways: list[Widget], is_at_end: bool) -> Widget | None:
        """No key reveals an answer. In their place is how the homework stands."""
        if self._work.is_finished:
            return text("You have finished this homework.", "notice situation")
        if self._assignment.is_closed:
            return closing_line(self._assignment, "notice warning")
        return text("Only your first answer counts.") if lesson.awaits_answer else None

    def header(self) -> Widget:
        work, set_work = self._work, self._assignment
        starts = zip(set_work.lessons, accumulate(set_work.steps, initial=0), strict=False)
        reached = {
            f"{number}. {title}": place
            for number, (title, place) in enumerate(starts, 1)
            if place <= work.reached
        }
        reached["Where I stopped"] = len(self._places)
        saved = f"Saved: {len(work.answers)} answered"
        return row(
            column(
                text(f"{work.name} {work.tag}", "one-line"),
                self.receipts.status("Saved: finished" if work.is_finished else saved),
                look="who",
            ),
            menu("lessons", "Lessons", reached, self._show, "Those that you have reached."),
            button("undo", "Undo", self._state.undo, icon="undo", enabled=self._state.can_undo),
            dialog(
                "link",
                "My link",
                text(set_work.title, "heading"),
                closing_line(set_work),
                text(_PRIVATE, "plain"),
                link("Your private link", keys.private_link("", "student", self._learner.secret)),
            ),
            look="header wrap homework",
        )
