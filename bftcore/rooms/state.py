"""What a room is doing at present. Everyone in the room may see all of it."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool

from ..lattice.mesh import Mesh
from ..spec import Name, Spec, Text, Whole
from . import limits

Task = Literal["points", "sketch", "question"]


class ClassState(Spec):
    """`number` counts the host's requests. `right` and `explanation` wait for the reveal."""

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


class PanelState(Spec):
    """`revealed` is the last round that was. `told` names the seeds whose truth the panel knows."""

    round: Whole = 1
    status: Literal["open", "closed", "revealed"] = "open"
    revealed: Whole | None = None
    told: tuple[Name, ...] = ()
