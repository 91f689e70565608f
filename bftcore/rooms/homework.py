"""The two roles of homework, and what is kept of each student's work."""

import csv
import io
import json
import time
from dataclasses import dataclass
from datetime import UTC, datetime

from ..elicitation.spreadsheet.layout import as_text
from ..errors import InputError
from ..scenario import Scenario
from ..scenario.lesson import Question
from ..teaching import navigation
from .assignment import (
    Assignment,
    Outline,
    as_far_as,
    assignment_of,
    lesson_of,
    outline_of,
    set_terms,
    zone_of,
)
from .member import Access, Attendee, Host


@dataclass(frozen=True)
class Work:
    """One student's. A *place* counts the steps through all lessons, from 0.

    `tag` tells apart two with one name. `answers` has the first choice at each question's place.
    """

    name: str
    tag: str
    reached: int
    answers: dict[int, int]
    changed: datetime
    is_finished: bool


def _works(access: Access, member: int | None = None) -> list[Work]:
    outline = outline_of(access)
    places, last = list(outline.questions), len(outline.stops) - 1
    rows = access.rows(
        "SELECT name, identity, coalesce(reached, 0), coalesce(choices, '[]'),"
        " coalesce(changed, joined) FROM members LEFT JOIN progress ON member = id"
        f" WHERE role = 'student' AND {'id = :member' if member else 'room = :room'} ORDER BY id",
        member=member,
    )
    works = []
    for name, tag, reached, choices, changed in rows:
        answers = dict(zip(places, json.loads(choices), strict=False))
        is_finished = reached == last and len(answers) == len(places)
        when = datetime.fromtimestamp(changed, UTC)
        works.append(Work(name, tag, reached, answers, when, is_finished))
    return works


@dataclass(frozen=True)
class Results:
    """Every student's work, in the order of their names."""

    assignment: Assignment
    outline: Outline
    students: list[Work]

    @classmethod
    def of(cls, access: Access) -> "Results":
        students = sorted(_works(access), key=lambda work: work.name.casefold())
        return cls(assignment_of(access), outline_of(access), students)

    def rightly_answered(self, work: Work) -> int:
        stops = self.outline.stops
        return sum(
            asked.right == choice
            for place, choice in work.answers.items()
            if (asked := stops[place].question)
        )

    def to_csv(self) -> str:
        """A row for each student. Each question has their choice, and a mark of 1 or 0."""
        closes, outline = self.assignment.closes, self.outline
        questions = outline.questions
        marked = sum(each.right is not None for each in questions.values())
        head = ["name", "tag", "finished", f"step of {len(outline.stops)}", f"right of {marked}"]
        head.append(f"last worked ({zone_of(closes)})")
        for number, (place, question) in enumerate(questions.items(), 1):
            title = outline.titles[outline.stops[place].lesson]
            head += [f"Q{number} ({title}) {question.prompt}", f"Q{number} right"]
        rows = [head]
        for work in self.students:
            cells = [work.name, work.tag, "yes" if work.is_finished else "no"]
            cells += [str(work.reached + 1), str(self.rightly_answered(work))]
            cells.append(f"{work.changed.astimezone(closes.tzinfo):%Y-%m-%d %H:%M:%S}")
            for place, question in questions.items():
                cells += _marked(question, work.answers.get(place))
            rows.append(cells)
        out = io.StringIO()
        csv.writer(out, lineterminator="\n").writerows(map(as_text, cells) for cells in rows)
        return out.getvalue()


def _marked(question: Question, choice: int | None) -> tuple[str, str]:
    if choice is None:
        return "", ""
    mark = "" if question.right is None else str(int(choice == question.right))
    return question.choices[choice], mark


class Lecturer(Host):
    """Whoever has set homework. `Rooms.new_homework` returns one.

    Args:
        database: the store's file, which `Rooms` supplies.
        secret: this person's secret, which is checked on every call.

    >>> from datetime import UTC, datetime, timedelta
    >>> from bftcore.rooms import Rooms, new_secret
    >>> from bftcore.teaching.catalogue import lesson
    >>> rooms, closes = Rooms("store"), datetime.now(UTC) + timedelta(days=7)
    >>> lecturer = rooms.new_homework([lesson("one-point")], closes)
    >>> rooms.enrol(lecturer.invitation, new_secret(), "A").reach(1)
    >>> [(work.name, work.reached, work.is_finished) for work in lecturer.results().students]
    [('A', 1, False)]
    """

    ROLE = "lecturer"

    @property
    def invitation(self) -> str:
        """The room's code with its key. The code alone lets nobody in."""
        with self._open() as (access, _):
            return f"{self.code}-{access.room['key']}"

    def scenario(self) -> Scenario:
        """The first lesson."""
        with self._open() as (access, _):
            return lesson_of(access, 0)

    def results(self) -> Results:
        """The `assignment`, and the work of all `students`. Its `to_csv()` is the table."""
        with self._open() as (access, _):
            return Results.of(access)

    def close_at(self, closes: datetime, *, action: str | None = None) -> None:
        """Move the closing time, which also closes the homework or opens it again.

        Args:
            closes: a time with its zone.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """
        self._act(action, lambda access: set_terms(access, assignment_of(access).title, closes))

    def extend(self, *, action: str | None = None) -> None:
        """Keep the results as long as if it closed now. A repeated `action` does nothing."""
        with self._open() as (access, _):
            closes = assignment_of(access).closes
        self.close_at(closes, action=action)


class Learner(Attendee):
    """One person at their homework. `Rooms.enrol` returns one.

    A *place* counts the steps through all lessons, from 0. They are taken in order.

    Args:
        database: the store's file, which `Rooms` supplies.
        secret: this person's secret, which is checked on every call.

    >>> from datetime import UTC, datetime, timedelta
    >>> from bftcore.rooms import Rooms, new_secret
    >>> from bftcore.teaching.catalogue import lesson
    >>> rooms, closes = Rooms("store"), datetime.now(UTC) + timedelta(days=7)
    >>> invitation = rooms.new_homework([lesson("one-point")], closes).invitation
    >>> student = rooms.enrol(invitation, new_secret(), "A")
    >>> student.reach(1)
    >>> student.lesson(0).lesson.steps[1].question.explanation
    ''
    >>> student.answer(1, 0)
    >>> student.work().answers
    {1: 0}
    """

    ROLE = "student"

    def assignment(self) -> Assignment:
        """The homework's `title`, when it `closes`, and its `lessons` with their `steps`."""
        with self._open() as (access, _):
            return assignment_of(access)

    def work(self) -> Work:
        """What is stored: the furthest place `reached`, and the first `answers` by place."""
        with self._open() as (access, _):
            return _works(access, self.id)[0]

    def lesson(self, index: int) -> Scenario:
        """The lesson of this `index` at its start, with only what this student has earned."""
        with self._open() as (access, _):
            [work] = _works(access, self.id)
            stop = outline_of(access).stops[work.reached]
            if not _is_index(index, stop.lesson + 1):
                raise InputError("you have not reached that lesson")
            whole = lesson_of(access, index)
        if index < stop.lesson:
            return whole
        told = as_far_as(navigation.lesson_of(whole), stop.step, work.reached in work.answers)
        return whole.edit({"lesson": told})

    def reach(self, place: int, *, action: str | None = None) -> None:
        """Go on to the next `place`. An `action` that is repeated does nothing."""

        def change(access: Access) -> None:
            [work], stops = _works(access, self.id), outline_of(access).stops
            if not _is_index(place, min(work.reached + 2, len(stops))):
                raise InputError("the steps are taken one by one")
            if place > work.reached:
                if stops[work.reached].question and work.reached not in work.answers:
                    raise InputError("answer the question first")
                self._keep(access, place, work.answers)

        self._act(action, change)

    def answer(self, place: int, choice: int, *, action: str | None = None) -> None:
        """Give the first `choice` at this `place`. An `action` that is repeated does nothing."""

        def change(access: Access) -> None:
            [work] = _works(access, self.id)
            asked = _is_index(place, work.reached + 1) and outline_of(access).stops[place].question
            if not (asked and _is_index(choice, len(asked.choices))):
                raise InputError("you have reached no question with that choice")
            if place not in work.answers:
                self._keep(access, place, work.answers | {place: choice})
            elif (first := work.answers[place]) != choice:
                raise InputError(
                    f"only your first answer counts, which was “{asked.choices[first]}”"
                )

        self._act(action, change)

    def _keep(self, access: Access, reached: int, answers: dict[int, int]) -> None:
        assignment_of(access).check_open()
        values = self.id, reached, json.dumps(list(answers.values())), time.time()
        access.db.execute("REPLACE INTO progress VALUES (?, ?, ?, ?)", values)


def _is_index(value: object, count: int) -> bool:
    return type(value) is int and 0 <= value < count
