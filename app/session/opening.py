"""What a visitor sees first."""

from functools import cache

from bftcore import Scenario, Shape
from bftcore.scenario import examples

from . import edits


@cache
def opening_scenario() -> Scenario:
    """The paper's crossing lines and its two templates, on a fine mesh."""
    empty = Scenario(
        mesh={
            "x": {"start": 1, "stop": 10, "points": 64},
            "y": {"start": 1, "stop": 15, "points": 64},
        },
        prior={
            "strength": 0.3,
            "smoothness": {"orders": (0, 0, 1, 0)},
        },
    )
    templates = list(examples.templates(empty).values())[:2]
    drawn = edits.draw_points(empty, Shape(formula="crossing-lines"), count=80, seed=1)
    return drawn.edit({"prior.templates": templates})
