"""What a room is doing at present. Everyone in the room may see all of it."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool

from ..lattice.mesh import Mesh
from ..spec import Name, Spec, Text, Whole
from . import limits

Task = Literal["points", "sketch", "question"]


class ClassState(Spec):
    """What a class is doing at present. Everyone in the room may see it.

    Args:
        title: the title of the host's scenario.
        mesh: the mesh of the host's scenario.
        task: what the host asks for: "points", "sketch" or "question".
        number: counts the host's requests, from 1. Going back to a step brings back its number.
        prompt: the text of the request.
        choices: the choices of a question.
        right: the index of the right choice, once it is revealed. A poll has none.
        explanation: why that choice is right, once it is revealed.
        paused: whether marks are refused for now.
        hides_data: whether the host's screen hides the points, as it does during a sketch.
        shows_density: whether participants may see the published picture.
        points_each: the most points that one participant may have.
        poll: whether the question is a poll, and then whether that is "open" or "closed".
        vote: 1 for the first vote on a question, and 2 for the second.
        shows_tally: whether the host has revealed this vote's tally, which ends the vote.

    >>> from bftcore.rooms import Rooms
    >>> rooms, axis = Rooms("store"), {"start": 0, "stop": 10, "points": 11}
    >>> host = rooms.new_class(Scenario(mesh={"x": axis, "y": axis}))
    >>> host.ask_for_sketch("Draw the trend.")
    >>> host.state().task, host.state().prompt, host.state().hides_data
    ('sketch', 'Draw the trend.', True)
    """

    title: Name = ""
    mesh: Mesh
    task: Task = "points"
    number: Whole = 1
    prompt: Text = ""
    choices: tuple[Name, ...] = ()
    right: Whole | None = None
    explanation: Text = ""
    paused: StrictBool = False
    hides_data: StrictBool = False
    shows_density: StrictBool = False
    points_each: Annotated[Whole, Field(ge=1, le=limits.POINTS_PER_PERSON)] = (
        limits.POINTS_PER_PERSON
    )
    poll: Literal["open", "closed"] | None = None
    vote: Whole = 1
    shows_tally: StrictBool = False

    @property
    def is_settled(self) -> bool:
        """Whether the right choice has been revealed, or the poll closed."""
        return self.right is not None or self.poll == "closed"


class PanelState(Spec):
    """What a panel is doing at present. Everyone in the room may see it.

    Args:
        round: the present round, from 1.
        status: whether that round is "open", "closed" or "revealed".
        revealed: the last round that was revealed, or None.
        told: the names of the seeds whose true values the experts have seen.

    >>> from bftcore import elicitation as el
    >>> from bftcore.rooms import Rooms
    >>> rooms = Rooms("store")
    >>> facilitator = rooms.new_panel(el.begin(y=("cost", 0, 100)))
    >>> facilitator.close_round()
    >>> facilitator.state().round, facilitator.state().status
    (1, 'closed')
    """

    round: Whole = 1
    status: Literal["open", "closed", "revealed"] = "open"
    revealed: Whole | None = None
    told: tuple[Name, ...] = ()
