"""The host of a class."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arrays import Array
from ..densities.judgements.sketch import Stroke
from ..errors import InputError
from ..scenario import Scenario
from ..scenario.lesson import Question
from . import limits
from .member import Access, Host, stored
from .participant import MARK_OF, class_state
from .sketches import Sketched
from .state import ClassState, Task


@dataclass(frozen=True)
class Person:
    """A participant as the host sees them. `ClassHost.people` lists them.

    Args:
        id: the number that identifies them in the store.
        name: the one that they gave, or else "Participant 7" for the seventh to join.
        points: how many points they have added.
        strokes: how many strokes they have drawn.
        has_answered: whether they have answered the last question.

    >>> from bftcore.rooms import Rooms, new_secret
    >>> rooms, axis = Rooms("store"), {"start": 0, "stop": 10, "points": 11}
    >>> host = rooms.new_class(Scenario(mesh={"x": axis, "y": axis}))
    >>> student = rooms.join(host.invitation, new_secret())
    >>> student.add_point(2, 7)
    >>> [(each.name, each.points) for each in host.people()]
    [('Participant 1', 1)]
    """

    id: int
    name: str
    points: int
    strokes: int
    has_answered: bool


@dataclass(frozen=True, eq=False)
class Points:
    """The participants' points, the oldest first. `ClassHost.points` returns them.

    Args:
        x: each point's x.
        y: each point's y.
        person: the `Person.id` of whoever added each point.
        last: the id of the newest point, after which the next reading goes on.
        removals: how many points had been removed. If that changes, all are read again.

    >>> from bftcore.rooms import Rooms, new_secret
    >>> rooms, axis = Rooms("store"), {"start": 0, "stop": 10, "points": 11}
    >>> host = rooms.new_class(Scenario(mesh={"x": axis, "y": axis}))
    >>> student = rooms.join(host.invitation, new_secret())
    >>> student.add_point(2, 7)
    >>> host.points().added_to(host.scenario()).data.y.tolist()
    [7.0]
    """

    x: Array
    y: Array
    person: Array
    last: int
    removals: int

    def added_to(self, scenario: Scenario) -> Scenario:
        """The `scenario` with these points after its own. Any beyond its mesh are not fitted."""
        data = scenario.data
        changes: dict[str, Any] = {"x": np.append(data.x, self.x), "y": np.append(data.y, self.y)}
        if not scenario.mesh.covers(self.x, self.y).all():
            changes["outside"] = "ignore"
        return scenario.edit({"data": data.edit(changes)})


def read_points(access: Access, known: Points | None = None) -> Points:
    removals = access.room["removals"]
    if known is None or known.removals != removals:
        known = Points(np.empty(0), np.empty(0), np.empty(0, dtype=int), 0, removals)
    rows = access.rows(
        "SELECT x, y, member, id FROM marks"
        " WHERE room = :room AND kind = 'point' AND id > :last ORDER BY id",
        last=known.last,
    )
    if not rows:
        return known
    x, y, person, ids = zip(*rows, strict=True)
    people = np.append(known.person, person)
    return Points(np.append(known.x, x), np.append(known.y, y), people, ids[-1], removals)


def export_class(access: Access) -> Scenario:
    return read_points(access).added_to(access.scenario())


class ClassHost(Host):
    """The host of a class. `Rooms.new_class` and `Rooms.host` return one.

    The host's scenario is stored apart from the participants' marks, which are their points,
    strokes and answers. `code` is the room's code.

    Args:
        database: the store's file, which `Rooms` supplies.
        secret: this person's secret, which is checked on every call.

    >>> from bftcore.rooms import Rooms, new_secret
    >>> rooms, axis = Rooms("store"), {"start": 0, "stop": 10, "points": 11}
    >>> host = rooms.new_class(Scenario(mesh={"x": axis, "y": axis}))
    >>> student = rooms.join(host.invitation, new_secret())
    >>> host.ask_for_points("Where do you expect y?")
    >>> host.limit_points(5)
    >>> student.add_point(2, 7)
    >>> host.pause()
    >>> host.state().paused, len(host.people()), host.export().data.y.tolist()
    (True, 1, [7.0])
    >>> host.clear()
    >>> host.points().x.tolist()
    []
    >>> host.delete()
    """

    ROLE = "host"

    @property
    def invitation(self) -> str:
        """The code with a key, for the link and the QR code. No limit on guessing applies to it."""
        with self._open() as (access, _):
            return f"{self.code}-{access.room['key']}"

    def state(self) -> ClassState:
        """What the room is doing at present."""
        with self._open() as (access, _):
            return class_state(access)

    def export(self) -> Scenario:
        """The host's scenario with the participants' points."""
        with self._open() as (access, _):
            return export_class(access)

    def points(self, known: Points | None = None) -> Points:
        """The participants' points.

        Args:
            known: an earlier result, so that only new points are read. If nothing has changed,
                that same object is returned.
        """
        with self._open() as (access, _):
            return read_points(access, known)

    def people(self) -> list[Person]:
        """The participants, in the order in which they joined."""
        count = "(SELECT count(*) FROM marks WHERE member = members.id AND kind = '{}')"
        counts = ", ".join(count.format(kind) for kind in ("point", "stroke", "choice"))
        with self._open() as (access, _):
            rows = access.rows(
                f"SELECT id, name, {counts} FROM members"
                " WHERE room = :room AND role = 'participant' ORDER BY id"
            )
        return [
            Person(person, name or f"Participant {number}", points, strokes, bool(choices))
            for number, (person, name, points, strokes, choices) in enumerate(rows, 1)
        ]

    def sketches(self) -> list[Sketched]:
        """The strokes of each person who has drawn any, for `pooled` and `ranking`."""
        with self._open() as (access, _):
            query = "SELECT * FROM marks WHERE room = :room AND kind = 'stroke' ORDER BY id"
            rows = access.rows(query)
        strokes: dict[int, list[Stroke]] = {}
        for row in rows:
            strokes.setdefault(row["member"], []).append(Stroke.model_validate_json(row["body"]))
        drew = (person for person in self.people() if person.id in strokes)
        return [Sketched(person.id, person.name, tuple(strokes[person.id])) for person in drew]

    def votes(self) -> list[int]:
        """How many chose each answer to the present question."""
        with self._open() as (access, _):
            rows = access.rows("SELECT body FROM marks WHERE room = :room AND kind = 'choice'")
            chosen = [int(row["body"]) for row in rows]
            return [chosen.count(index) for index in range(len(class_state(access).choices))]

    def save(self, scenario: Scenario, *, action: str | None = None) -> None:
        """Replace the host's own scenario.

        Args:
            scenario: the new one. Participants get only its title and its mesh.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """
        body = stored(scenario, limits.SCENARIO_BYTES, "the scenario")

        def change(access: Access) -> None:
            access.put("scenario", body)
            _edit(access, title=scenario.title, mesh=scenario.mesh)

        self._act(action, change)

    def ask_for_points(self, prompt: str = "", *, action: str | None = None) -> None:
        """Ask the participants to add points.

        Args:
            prompt: the text that they see.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """
        self._act(action, lambda access: _ask(access, "points", prompt))

    def ask_for_sketch(self, prompt: str = "", *, action: str | None = None) -> None:
        """Ask the participants to sketch a curve, and hide the points until `reveal_data`.

        Args:
            prompt: the text that they see.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """
        self._act(action, lambda access: _ask(access, "sketch", prompt))

    def ask_question(self, question: Question, *, action: str | None = None) -> None:
        """Ask a multiple-choice question. The answers to the one before it are dropped.

        Args:
            question: its right choice and its explanation stay hidden until `reveal_answer`.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """

        def change(access: Access) -> None:
            access.rows("DELETE FROM marks WHERE room = :room AND kind = 'choice'")
            access.put("question", question.model_dump_json().encode())
            poll = "open" if question.right is None else None
            _ask(access, "question", question.prompt, question.choices, poll)

        self._act(action, change)

    def reveal_answer(self, *, action: str | None = None) -> None:
        """Show the right choice, or close a poll. Participants can then no longer change theirs.

        Args:
            action: an id that the caller makes up. A call that repeats one does nothing.
        """

        def change(access: Access) -> None:
            if class_state(access).task != "question":
                raise InputError("no question is being asked")
            question = Question.model_validate_json(access.document("question") or b"")
            poll = "closed" if question.right is None else None
            _edit(access, right=question.right, poll=poll, explanation=question.explanation)

        self._act(action, change)

    def reveal_data(self, *, action: str | None = None) -> None:
        """Show the points that the host's screen hid during a sketch, and pause the room.

        Args:
            action: an id that the caller makes up. A call that repeats one does nothing.
        """
        self._act(action, lambda access: _edit(access, hides_data=False, paused=True))

    def pause(self, paused: bool = True, *, action: str | None = None) -> None:
        """Stop taking marks, or take them again.

        Args:
            paused: False resumes.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """
        self._act(action, lambda access: _edit(access, paused=paused))

    def limit_points(self, each: int | None, *, action: str | None = None) -> None:
        """Limit each participant's points. Those that are there already stay.

        Args:
            each: the most that one may have, or None for the greatest limit.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """
        most = limits.POINTS_PER_PERSON if each is None else each
        self._act(action, lambda access: _edit(access, points_each=most))

    def show_density(self, shown: bool = True, *, action: str | None = None) -> None:
        """Let the participants see the picture that `publish` stores.

        Args:
            shown: False hides it again.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """

        def change(access: Access) -> None:
            _edit(access, shows_density=shown)
            _note_picture(access)

        self._act(action, change)

    def publish(self, picture: bytes) -> None:
        """Store a `picture` of the density, in any form that the participants' page can draw."""
        if len(picture) > limits.PICTURE_BYTES:
            raise InputError(f"the picture is larger than {limits.PICTURE_BYTES:,} bytes")
        with self._open(write=True) as (access, _):
            access.put("picture", picture)
            _note_picture(access)

    def remove_marks(self, person: int, *, action: str | None = None) -> None:
        """Remove all of one participant's marks.

        Args:
            person: their `Person.id`.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """
        query = "DELETE FROM marks WHERE member = :person AND room = :room"
        self._act(action, lambda access: access.rows(query, person=int(person)))

    def clear(self, task: Task | None = None, *, action: str | None = None) -> None:
        """Remove everyone's marks.

        Args:
            task: "points", "sketch" or "question" for the marks of that task only.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """
        if task is not None and task not in MARK_OF:
            raise InputError(f"the task must be one of {', '.join(MARK_OF)}")
        kind = MARK_OF[task] if task else None
        query = "DELETE FROM marks WHERE room = :room AND kind = coalesce(:kind, kind)"
        self._act(action, lambda access: access.rows(query, kind=kind))


def _edit(access: Access, **changes: Any) -> None:
    access.set_state(class_state(access).edit(changes))


def _ask(
    access: Access, task: Task, prompt: str, choices: tuple[str, ...] = (), poll: str | None = None
) -> None:
    number = class_state(access).number + 1
    unrevealed = {"right": None, "poll": poll, "explanation": "", "hides_data": task == "sketch"}
    _edit(access, task=task, number=number, prompt=prompt, choices=choices, **unrevealed)


def _note_picture(access: Access) -> None:
    access.rows("UPDATE rooms SET picture_revision = picture_revision + 1 WHERE id = :room")
