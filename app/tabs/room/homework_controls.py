"""The lecturer's part of the Room tab: setting homework, and reading its results."""

from collections import Counter
from collections.abc import Callable
from datetime import datetime
from functools import partial
from string import ascii_uppercase

from bftcore import InputError, Scenario
from bftcore.rooms import Lecturer, link
from bftcore.rooms.assignment import Assignment
from bftcore.rooms.homework import Results, Work
from bftcore.scenario.lesson import Question

from ...compute.visit import Download
from ...ui.widgets import Widget, button, column, fold, heading, row, select, table, text
from ..lessons import catalogue
from ..lessons.mathematics import with_mathematics
from .hosting import Hosting, RoomControls
from .invitation import copy_button

_MOST_ROWS = 200


def closing_line(assignment: Assignment, look: str = "plain") -> Widget:
    """The browser adds the time, in its own zone."""
    said = f"This homework {'closed' if assignment.is_closed else 'closes'} on"
    return Widget(
        "localTime", "", {"text": said, "moment": assignment.closes.isoformat(), "look": look}
    )


def _closing_time(label: str, now: datetime | None, action: Callable[[datetime], None]) -> Widget:
    """A box for a date and time in the browser's zone, and the button that sends it."""

    def send(sent: object) -> None:
        try:
            moment = datetime.fromisoformat(str(sent))
        except ValueError:
            raise InputError("choose the date and the time at which it closes") from None
        action(moment)

    props = {"label": label, "moment": now and now.isoformat()}
    return Widget("closingTime", "closes", props, action=send)


class HomeworkForm:
    def __init__(self, hosting: Hosting) -> None:
        self._hosting, self._chapter = hosting, ""

    def view(self) -> Widget:
        shown = self._hosting.visit.scenario
        options = {"The lesson on the screen": ""} if shown.lesson else {}
        options |= {title: title for title in catalogue.chapters()}
        chosen = self._chapter or next(iter(options.values()))
        return column(
            heading("Homework"),
            text(
                "Students work through lessons on their own devices, and you see their first "
                "answers.",
                "plain",
            ),
            row(
                select("set", "What to set", options, chosen, partial(setattr, self, "_chapter")),
                _closing_time("Set homework", None, partial(self._set, chosen, shown)),
                look="wrap",
            ),
            id="homework",
        )

    def _set(self, chapter: str, shown: Scenario, closes: datetime) -> None:
        lessons = catalogue.chapters()[chapter].values() if chapter else [catalogue.rewound(shown)]
        self._hosting.start_homework(list(lessons), closes, chapter)


class HomeworkControls(RoomControls):
    def __init__(self, hosting: Hosting, host: Lecturer) -> None:
        self._hosting, self._host = hosting, host
        self._results: Results | None = None

    def changed(self) -> None:
        self._results = None  # they are read when the tab is in sight

    def _download(self) -> None:
        content = self._host.results().to_csv()
        self._hosting.visit.downloads.append(Download(f"homework-{self._host.code}.csv", content))

    def _move(self, closes: datetime) -> None:
        self._hosting.write(partial(self._host.close_at, closes))

    def view(self) -> Widget:
        results = self._results = self._results or self._host.results()
        set_work, students = results.assignment, results.students
        done = sum(work.is_finished for work in students)
        questions, address = results.outline.questions, self._hosting.address
        head = ["Name", "Tag", "Step", "Right", *(f"Q{k + 1}" for k in range(len(questions)))]
        return column(
            text(f"{set_work.title}: {done} of {len(students)} finished.", "heading round"),
            closing_line(set_work),
            text(
                "Send your students the join link. Copy the host link and keep it, because it is "
                "your way back to the results.",
                "plain",
            ),
            row(
                copy_button("Copy the join link", link(address, "homework", self._host.invitation)),
                button("results", "Download the results", self._download, "As CSV.", look="main"),
                _closing_time("Move the closing time", set_work.closes, self._move),
                look="wrap",
            ),
            bool(students)
            and column(
                table(head, [_cells(results, work) for work in students[:_MOST_ROWS]]),
                len(students) > _MOST_ROWS
                and text(f"These are the first {_MOST_ROWS}. The download has all."),
                fold("questions", "The questions", *_tallies(questions, students)),
                look="private",
            ),
            id="homework",
        )


def _cells(results: Results, work: Work) -> list[str]:
    step = "finished" if work.is_finished else f"{work.reached + 1}/{len(results.outline.stops)}"
    answers = (
        _letter(question, work.answers[place]) if place in work.answers else ""
        for place, question in results.outline.questions.items()
    )
    return [work.name, work.tag, step, str(results.rightly_answered(work)), *answers]


def _letter(question: Question, choice: int) -> str:
    return ascii_uppercase[choice] + (" ✓" if choice == question.right else "")


def _tallies(questions: dict[int, Question], students: list[Work]) -> list[Widget]:
    lines = []
    for number, (place, question) in enumerate(questions.items(), 1):
        counts = Counter(work.answers.get(place) for work in students)
        lines.append(text(f"Q{number}. {question.prompt}", "heading"))
        lines += [
            text(f"{_letter(question, k)}, chosen by {counts[k]}: {label}", "plain")
            for k, label in enumerate(question.choices)
        ]
    return [with_mathematics(line) for line in lines]
