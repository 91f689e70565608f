"""The scenario as one expert may see it."""

import numpy as np

from ..arrays import Array
from ..lattice.axis import Axis
from ..scenario import Data, Scenario, Template
from ..scenario.templates import Statement
from .zoom import bounds_of, zoomed

# The chips that stand in for all that is plausible have ten bins.
_STAND_IN_EDGES = 11


def own_view(scenario: Scenario, answer: Template | None, axis: Axis | None = None) -> Scenario:
    """With no other judgement, seed or point, and on a y axis that follows this answer alone.

    With `axis`, that is taken as it is.
    """
    own = answer and answer.pinned(scenario.mesh).edit({"weight": 1.0, "seeds": ()})
    changes: dict[str, object] = {
        "prior.templates": [own] if own else [],
        "prior.consensus": None,
        "prior.combine": "or",
        "solver.start": "uniform",
        "data": Data(),
        "lesson": None,
    }
    asked = scenario.elicitation
    if asked:
        changes["elicitation"] = asked.edit({"weighting": "stated", "rounds": (), "seeds": ()})
    if axis:
        return scenario.edit(changes | {"mesh.y": axis})
    return closed_in(scenario.edit(changes), afresh=True)


def closed_in(view: Scenario, afresh: bool = False) -> Scenario:
    """As `zoomed`, but the axis holds still while chips are placed and strokes are drawn."""
    answers = view.prior.templates
    stand_ins = [answer.edit({"statements": _room_for(view, answer)}) for answer in answers]
    mesh = zoomed(view.edit({"prior.templates": stand_ins}), afresh=afresh).mesh
    pinned = [answer.pinned(view.mesh) for answer in answers]
    return view if mesh == view.mesh else view.edit({"mesh": mesh, "prior.templates": pinned})


def _room_for(view: Scenario, answer: Template) -> list[Statement]:
    """Chips need all their bins. A sketch, or no statement, needs all that is plausible."""
    low, high = answer.limits or bounds_of(view)

    def even(edges: Array) -> Statement:
        within = np.unique(np.clip(edges, low, high))
        if len(within) < 3:
            within = np.linspace(within[0], within[-1], 3)
        counts = [np.ones(len(within) - 1)]
        return Statement(chips={"edges": within, "x": [view.mesh.x.start], "counts": counts})

    plausible = [even(np.linspace(low, high, _STAND_IN_EDGES))] if answer.limits else []
    room = []
    for each in answer.statements or ():
        if each.sketch:
            room.append(even(np.linspace(low, high, _STAND_IN_EDGES)))
        else:
            room.append(even(each.chips.edges) if each.chips else each)
    return room or plausible
