"""One person in a class."""

from collections.abc import Sequence
from dataclasses import dataclass

from ..densities.judgements.sketch import Stroke
from ..errors import InputError
from ..spec import Number, Spec
from . import limits
from .activities import MARK_OF, Activity, class_state, numbered, present
from .member import Access, Attendee, checked_name
from .state import ClassState, Task


class _Point(Spec):
    x: Number
    y: Number


@dataclass(frozen=True)
class Marks:
    """What a participant has given. `Participant.marks` returns it.

    Args:
        name: the name that they gave, which may be empty.
        points: the (x, y) of their points, the oldest first.
        strokes: the strokes of their sketch, the oldest first.
        choice: the index of their answer to the last question, or None.

    >>> from bftcore.rooms import Rooms, new_secret
    >>> rooms, axis = Rooms("store"), {"start": 0, "stop": 10, "points": 11}
    >>> host = rooms.new_class(Scenario(mesh={"x": axis, "y": axis}))
    >>> student = rooms.join(host.invitation, new_secret())
    >>> student.add_point(2, 7)
    >>> student.marks()
    Marks(name='', points=((2.0, 7.0),), strokes=(), choice=None)
    """

    name: str
    points: tuple[tuple[float, float], ...]
    strokes: tuple[Stroke, ...]
    choice: int | None


class Participant(Attendee):
    """One person in a class. `Rooms.join` returns one.

    Coordinates are in the data's own units. A mark is taken only while the host asks for its kind.
    A point or a stroke that arrives late goes to the request whose `number` it names.

    Args:
        database: the store's file, which `Rooms` supplies.
        secret: this person's secret, which is checked on every call.

    >>> from bftcore.rooms import Rooms, new_secret
    >>> rooms, axis = Rooms("store"), {"start": 0, "stop": 10, "points": 11}
    >>> host = rooms.new_class(Scenario(mesh={"x": axis, "y": axis}))
    >>> student = rooms.join(host.invitation, new_secret())
    >>> student.rename("A")
    >>> student.add_point(2, 7)
    >>> student.add_point(3, 8)
    >>> student.undo()
    >>> student.state().task, student.marks().points
    ('points', ((2.0, 7.0),))
    """

    ROLE = "participant"

    def state(self) -> ClassState:
        """What the room is doing at present."""
        with self._open() as (access, _):
            return class_state(access)

    def marks(self) -> Marks:
        """The participant's own name, and their points, strokes and answer at the host's step."""
        with self._open() as (access, me):
            own = f"member = :me AND {present(access).all_counted()}"
            rows = access.rows(f"SELECT * FROM marks WHERE {own} ORDER BY id", me=self.id)
        return Marks(
            me["name"],
            tuple((row["x"], row["y"]) for row in rows if row["kind"] == "point"),
            tuple(Stroke.model_validate_json(r["body"]) for r in rows if r["kind"] == "stroke"),
            next((int(row["body"]) for row in rows if row["kind"] == "choice"), None),
        )

    def picture(self) -> bytes | None:
        """What the host last published, for as long as the host shows the density."""
        with self._open() as (access, _):
            return access.document("picture") if class_state(access).shows_density else None

    def rename(self, name: str, *, action: str | None = None) -> None:
        """Change the name that the host sees.

        Args:
            name: at most 40 characters.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """
        name, query = checked_name(name), "UPDATE members SET name = :name WHERE id = :me"
        self._act(action, lambda access: access.rows(query, name=name, me=self.id))

    def add_point(
        self, x: float, y: float, *, number: int | None = None, action: str | None = None
    ) -> None:
        """Add a point, which must lie on the room's mesh.

        Args:
            x: its x.
            y: its y.
            number: the `ClassState.number` for which it was made, by default the present one.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """
        point = _Point(x=x, y=y)

        def change(access: Access) -> None:
            state = (activity := _asking_for(access, "points", number)).state
            if not state.mesh.covers(point.x, point.y):  # type: ignore[arg-type]
                raise InputError(f"the point ({point.x:g}, {point.y:g}) lies outside the plot")
            self._add(access, activity, state.points_each, x=point.x, y=point.y)

        self._act(action, change)

    def add_stroke(
        self,
        x: Sequence[float],
        y: Sequence[float],
        spread: float = 0.08,
        *,
        number: int | None = None,
        action: str | None = None,
    ) -> None:
        """Add a curve to the participant's sketch.

        Args:
            x: the x of the points along the curve.
            y: their y.
            spread: the standard deviation about the curve, as a share of the y axis.
            number: the `ClassState.number` for which it was made, by default the present one.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """
        stroke = Stroke(x=x, y=y, spread=spread)
        if len(stroke.x) > limits.STROKE_POINTS:
            raise InputError(f"a stroke may have at most {limits.STROKE_POINTS} points")
        if not 0.01 <= stroke.spread <= 1:
            raise InputError("a stroke's spread must be from 0.01 to 1")

        def change(access: Access) -> None:
            activity = _asking_for(access, "sketch", number)
            if not activity.state.mesh.covers(stroke.x, stroke.y).all():
                raise InputError("the stroke leaves the plot")
            self._add(access, activity, limits.STROKES_PER_PERSON, body=stroke.model_dump_json())

        self._act(action, change)

    def answer(self, choice: int, number: int, *, action: str | None = None) -> None:
        """Answer the host's question. A new answer replaces the old one.

        Args:
            choice: the index of the choice, from 0.
            number: the `ClassState.number` of the state that showed the question.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """

        def change(access: Access) -> None:
            state = (activity := _asking_for(access, "question")).state
            if number != state.number:
                raise InputError("the host has moved on to another question")
            if type(choice) is not int or not 0 <= choice < len(state.choices):
                raise InputError("that is not one of the choices")
            self._remove_last(access, activity)
            self._add(access, activity, 1, body=str(choice))

        self._act(action, change)

    def undo(self, *, number: int | None = None, action: str | None = None) -> None:
        """Take back one's own last mark of the kind that is asked for, if there is one.

        Args:
            number: the `ClassState.number` for which it was made, by default the present one.
            action: an id that the caller makes up. A call that repeats one does nothing.
        """

        self._act(
            action, lambda access: self._remove_last(access, _asking_for(access, None, number))
        )

    def _add(self, access: Access, activity: Activity, most: int, **values: float | str) -> None:
        kind = MARK_OF[activity.state.task]
        query = f"SELECT count(*) FROM marks WHERE member = :me AND {activity.counted(kind)}"
        if access.rows(query, me=self.id)[0][0] >= most:
            raise InputError(f"you have reached the limit of {most:,}; undo one to add another")
        if access.room["marks"] >= limits.MARKS:
            raise InputError(f"the room has reached its limit of {limits.MARKS:,} marks")
        access.rows(
            "INSERT INTO marks VALUES (NULL, :room, :me, :kind, :x, :y, :body, :number)",
            **{"me": self.id, "kind": kind, "x": None, "y": None, "body": None, **values},
            number=activity.state.number,
        )

    def _remove_last(self, access: Access, activity: Activity) -> None:
        counted = activity.counted(MARK_OF[activity.state.task])
        last = f"SELECT max(id) FROM marks WHERE member = :me AND {counted}"
        access.rows(f"DELETE FROM marks WHERE id = ({last})", me=self.id)


def _asking_for(access: Access, task: Task | None, number: int | None = None) -> Activity:
    """The activity that takes the mark. A vote takes none once the host has left it."""
    activity = now = present(access)
    if number is not None and number != now.state.number:
        found = numbered(access, number) if type(number) is int and 0 < number < 2**63 else None
        if found is None or found.state.task == "question":
            raise InputError("the host has moved on")
        activity = found
    for state in (now.state, activity.state):
        if state.paused and state.task == "sketch" and not state.hides_data:
            raise InputError("the data have been revealed; look at the screen")
        if state.paused:
            raise InputError("the host has paused the room")
    if task not in (None, state.task):
        raise InputError("the host is now asking for something else")
    if state.is_settled:
        cause = "the poll is closed" if state.poll else "the right answer has been revealed"
        raise InputError(cause)
    if state.shows_tally:
        raise InputError("the vote is closed")
    return activity
