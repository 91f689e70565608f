"""The host of a class."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from ..arrays import Array
from ..densities.judgements.sketch import Stroke
from ..errors import InputError
from ..scenario import Scenario
from ..scenario.lesson import Question
from . import activities, limits
from .activities import MARK_OF, class_state, present
from .class_results import ClassResults
from .member import Access, Host, stored
from .sketches import Sketched
from .state import ClassState, Task

# The host's screen reads all sketches twice a second.
_stroke = lru_cache(maxsize=2048)(Stroke.model_validate_json)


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
        removals: rises when points are removed or the step changes. All are then read again.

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
        f" WHERE room = :room AND {present(access).counted('point')} AND id > :last ORDER BY id",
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
    strokes and answers. `code` is the room's code. Once the room is made to `follow` a lesson,
    the marks that are read, counted and cleared are those of its present step.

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

    def results(self) -> ClassResults:
        """The marks of all lessons and steps, as `rows`. Its `to_csv()` is the table."""
        with self._open() as (access, _):
            return ClassResults.of(access)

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
        count = "(SELECT count(*) FROM marks WHERE member = members.id AND {})"
        with self._open() as (access, _):
            counts = ", ".join(map(count.format, map(present(access).counted, MARK_OF.values())))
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
            counted = present(access).counted("stroke")
            rows = access.rows(f"SELECT * FROM marks WHERE room = :room AND {counted} ORDER BY id")
        strokes: dict[int, list[Stroke]] = {}
        for row in rows:
            strokes.setdefault(row["member"], []).append(_stroke(row["body"]))
        drew = (person for person in self.people() if person.id in strokes)
        return [Sketched(person.id, person.name, tuple(strokes[person.id])) for person in drew]

    def votes(self, first: bool = False) -> list[int]:
        """How many chose each answer to the present question, in its latest or `first` vote."""
        query = "SELECT body FROM marks WHERE room = :room AND kind = 'choice' AND activity = :vote"
        with self._open() as (access, _):
            activity = present(access)
            vote = (activity.votes or (0,))[0 if first else -1]
            chosen = [int(row["body"]) for row in access.rows(query, vote=vote)]
        return [chosen.count(index) for index in range(len(activity.state.choices))]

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

    def follow(
        self, scenario: Scenario, is_edit: bool = False, *, action: str | None = None
    ) -> None:
        """Save the scenario, and take the class to the present step of its lesson.

        A step that was visited before comes back with its marks. A new one asks its question, or
        else for points, unless a sketch is still under way. An answered question is revealed.

        Args:
            scenario: the host's own.
            is_edit: whether it is the same lesson as before, even if its words have changed.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """
        body = stored(scenario, limits.SCENARIO_BYTES, "the scenario")

        def change(access: Access) -> None:
            activities.follow(access, scenario, is_edit)
            access.put("scenario", body)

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

    def ask_question(
        self, question: Question, afresh: bool = True, *, action: str | None = None
    ) -> None:
        """Ask a multiple-choice question. The answers to the one before it no longer count.

        Args:
            question: its right choice and its explanation stay hidden until `reveal_answer`.
            afresh: False goes back to its latest vote, if this step has asked it before.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """

        def change(access: Access) -> None:
            now = present(access)
            votes = now.votes if not afresh and question == now.question else ()
            last = activities.numbered(access, votes[-1]) if votes else None
            if last and last.state.task == "question":
                activities.come_back(access, last, now)
            else:
                activities.ask_afresh(access, now, question)

        self._act(action, change)

    def reveal_tally(self, *, action: str | None = None) -> None:
        """End the vote, so that its tally may be shown. The right choice stays hidden.

        Args:
            action: an id that the caller makes up. A call that repeats one does nothing.
        """
        self._act(action, lambda access: activities.enter(access, _vote(access), shows_tally=True))

    def vote_again(self, *, action: str | None = None) -> None:
        """Begin a second vote on the present question. The first keeps its answers.

        Args:
            action: an id that the caller makes up. A call that repeats one does nothing.
        """

        def change(access: Access) -> None:
            if (vote := _vote(access)).state.is_settled or vote.state.vote > 1:
                raise InputError("a question has at most two votes, and both before its answer")
            activities.ask(access, vote, "question", paused=False)

        self._act(action, change)

    def reveal_answer(self, *, action: str | None = None) -> None:
        """Show the right choice, or close a poll. Participants can then no longer change theirs.

        Args:
            action: an id that the caller makes up. A call that repeats one does nothing.
        """
        self._act(action, lambda access: activities.settle(access, _vote(access)))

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

        def change(access: Access) -> None:
            now = present(access)
            counted = now.counted(MARK_OF[task]) if task else now.all_counted()
            access.rows(f"DELETE FROM marks WHERE room = :room AND {counted}")

        self._act(action, change)


def _edit(access: Access, **changes: Any) -> None:
    activities.enter(access, present(access), **changes)


def _ask(access: Access, task: Task, prompt: str) -> None:
    activities.ask(access, present(access), task, prompt)


def _vote(access: Access) -> activities.Activity:
    if (activity := present(access)).state.task != "question":
        raise InputError("no question is being asked")
    return activity


def _note_picture(access: Access) -> None:
    access.rows("UPDATE rooms SET picture_revision = picture_revision + 1 WHERE id = :room")
