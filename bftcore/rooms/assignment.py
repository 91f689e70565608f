"""What is set as homework: its lessons, as one row of steps, and its closing time."""

import time
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache

from ..errors import InputError
from ..scenario import Scenario
from ..scenario.lesson import Lesson, LessonStep, Question
from ..spec import Spec
from ..teaching import authoring, navigation
from . import limits
from .member import Access, stored

# It closes within DAYS_OPEN, and its results are kept for DAYS_KEPT more.
DAYS_OPEN, DAYS_KEPT = 365, 180
MOST_LESSONS, _LONGEST_TITLE = 50, 200


class Stop(Spec):
    """A step of a lesson, both counted from 0. A lesson without steps is one stop."""

    lesson: int
    step: int
    question: Question | None = None


class Outline(Spec):
    """It holds the right answers, so it is not for students."""

    titles: tuple[str, ...]
    stops: tuple[Stop, ...]

    @property
    def questions(self) -> dict[int, Question]:
        """By their places among the stops."""
        return {k: stop.question for k, stop in enumerate(self.stops) if stop.question}


class HomeworkState(Spec):
    title: str
    closes: datetime


@dataclass(frozen=True)
class Assignment:
    """What anyone with the link may know. `steps` has their number for each of the `lessons`."""

    title: str
    closes: datetime
    lessons: tuple[str, ...]
    steps: tuple[int, ...]

    @property
    def is_closed(self) -> bool:
        return time.time() >= self.closes.timestamp()

    def check_open(self) -> None:
        if self.is_closed:
            when = f"{self.closes.day} {self.closes:%B %Y at %H:%M} ({zone_of(self.closes)})"
            raise InputError(f"this homework closed on {when}, and takes no more work")


def zone_of(moment: datetime) -> str:
    return f"UTC{moment.isoformat()[-6:]}".removesuffix("+00:00")


_outline = lru_cache(maxsize=64)(Outline.model_validate_json)
_lesson = lru_cache(maxsize=16)(Scenario.from_json)


def outline_of(access: Access) -> Outline:
    return _outline(access.document("outline") or b"")


def lesson_of(access: Access, index: int) -> Scenario:
    return _lesson(access.document(f"lesson {index}") or b"")


def assignment_of(access: Access) -> Assignment:
    state, outline = HomeworkState.model_validate_json(access.room["state"]), outline_of(access)
    steps = {stop.lesson: stop.step + 1 for stop in outline.stops}
    return Assignment(state.title, state.closes, outline.titles, tuple(steps.values()))


def packed(lessons: Sequence[Scenario]) -> dict[str, bytes]:
    """The room's documents. Each lesson is at its start, and has lost the teacher's notes."""
    if not 1 <= len(lessons) <= MOST_LESSONS:
        raise InputError(f"homework takes 1 to {MOST_LESSONS} lessons, not {len(lessons)}")
    documents, titles, stops = {}, [], []
    for index, given in enumerate(lessons):
        titles.append(given.title or f"Lesson {index + 1}")
        try:
            told = navigation.lesson_of(given)
            start = (
                authoring.at_start(given, given) if told.step or told.answer is not None else given
            )
            navigation.check(start)
            if {told.view.tab, *(step.view.tab for step in told.steps if step.view)} != {"live"}:
                raise InputError("it opens another tab, but homework has only the Live tab")
        except InputError as error:
            raise InputError(f"{titles[-1][: navigation.QUOTED_CHARACTERS]!r}: {error}") from None
        told = navigation.lesson_of(start).without_notes()
        start = start.edit({"title": titles[-1], "lesson": told})
        documents[f"lesson {index}"] = stored(start, limits.SCENARIO_BYTES, "a lesson")
        steps = enumerate(told.steps or [LessonStep()])
        stops += [Stop(lesson=index, step=k, question=step.question) for k, step in steps]
    if (size := sum(map(len, documents.values()))) > limits.SCENARIO_BYTES:
        raise InputError(f"the lessons take {size:,} bytes; the limit is {limits.SCENARIO_BYTES:,}")
    return documents | {"outline": Outline(titles=titles, stops=stops).model_dump_json().encode()}


def set_terms(access: Access, title: str, closes: datetime) -> None:
    if not isinstance(closes, datetime) or closes.utcoffset() is None:
        raise InputError("the closing time needs a date, a time and a time zone")
    if closes.timestamp() > time.time() + DAYS_OPEN * 86400:
        raise InputError(f"homework must close within {DAYS_OPEN} days")
    if not isinstance(title, str) or len(title) > _LONGEST_TITLE:
        raise InputError(f"a title is text of at most {_LONGEST_TITLE} characters")
    access.set_state(HomeworkState(title=title, closes=closes))
    expires = max(time.time(), closes.timestamp()) + DAYS_KEPT * 86400
    access.rows("UPDATE rooms SET expires = :t WHERE id = :room", t=expires)


def as_far_as(lesson: Lesson, step: int, is_answered: bool) -> Lesson:
    """With blanks for all that follows this step, and for the outcome of its open question."""
    steps = list(lesson.steps[: step + 1])
    if steps and (question := steps[-1].question) and not is_answered:
        asked = Question(prompt=question.prompt, choices=question.choices)
        # The first step's changes and view make the picture that it asks about.
        before = LessonStep(text=steps[-1].text) if step else steps[0]
        steps[-1] = before.edit({"question": asked})
    elif len(steps) == len(lesson.steps):
        return lesson
    steps += [LessonStep()] * (len(lesson.steps) - len(steps))
    return lesson.edit({"steps": steps, "task": "", "variants": ()})
