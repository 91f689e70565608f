"""The scenario as one expert may see it."""

from bftcore import Axis, Scenario
from bftcore.elicitation import zoomed
from bftcore.scenario import Data, Template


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
    if asked := scenario.elicitation:
        changes["elicitation"] = asked.edit({"weighting": "stated", "rounds": (), "seeds": ()})
    if axis:
        return scenario.edit(changes | {"mesh.y": axis})
    return zoomed(scenario.edit(changes), afresh=True)
