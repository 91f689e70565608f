"""Beginning an elicitation, and adding experts and points to it."""

from collections.abc import Collection, Sequence
from itertools import count
from typing import Any
from uuid import uuid4

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..lattice.mesh import Axis, Mesh
from ..scenario import Scenario, Template
from ..scenario.elicitation import Elicitation
from ..scenario.sections import Data
from . import words
from .zoom import Y_NODES, zoomed

# 60 intervals have many divisors, so round values of x are nodes.
_X_NODES = 61
# Draws of this prior are smooth, and about independent a third of the range apart.
_SMOOTHNESS = {"x": 3.0, "y": 1.0, "orders": (0.05, 0.3, 0.3, 0.05)}
USUAL_WORTH = 10.0
NO_X = Axis(start=0, stop=0, points=1)


def begin(
    x: tuple[str, float, float] | None = None,
    y: tuple[str, float, float] | None = None,
    question: str = "",
    units: tuple[str, str] = ("", ""),
    **record: Any,
) -> Scenario:
    """A scenario with no experts yet. `x` and `y` are each a name, a least and a greatest value.

    Without `x`, y is a single quantity. `record` takes keys such as `date` and `facilitator`.
    """
    if y is None:
        raise InputError("y is missing: give its name, its least and its greatest value")
    return Scenario(
        elicitation=Elicitation(
            **{"y_scale": "auto", **record}, question=question, x_unit=units[0], y_unit=units[1]
        ),
        mesh=Mesh(x=x_axis(*x) if x else NO_X, y=_axis(*y, Y_NODES)),
        model={"field": "g"},
        prior={"smoothness": _SMOOTHNESS, "calibrated": True},
    )


def x_axis(label: str, start: float, stop: float) -> Axis:
    """Logarithmic if it spans two decades or more."""
    axis = _axis(label, start, stop, _X_NODES)
    return axis.edit({"transform": "log"}).ten_long() if stop >= 100 * start > 0 else axis


def _axis(label: str, start: float, stop: float, points: int) -> Axis:
    axis = Axis(start=start, stop=stop, points=2, label=label)
    return axis.edit({"points": points, "scale": axis.spacing / 10})


def add_expert(
    scenario: Scenario,
    name: str,
    statements: Sequence[Any] = (),
    worth: float = USUAL_WORTH,
    **more: Any,
) -> Scenario:
    """`more` takes a template's other keys, such as `join`, `weight`, `limits` and `note`."""
    templates = scenario.prior.templates
    expert = Template(name=name, statements=statements, worth=worth, **{"id": new_id(), **more})
    named = expert.edit({"name": unused_name(name, [each.name for each in templates])})
    bounded = scenario if scenario.mesh.y.bounds else zoomed(scenario)
    return zoomed(bounded.edit({"prior.templates": (*templates, named)}))


def add_points(scenario: Scenario, x: ArrayLike | None = None, y: ArrayLike = ()) -> Scenario:
    """The points join the judgements and any earlier points.

    Those outside the stated ranges are kept but not fitted; `scenario.inside` tells which.
    """
    if x is None:
        if words.has_x(scenario):
            raise InputError("the points need an x")
        x = np.full(np.size(y), scenario.mesh.x.start)
    old, new = scenario.data, Data(x=x, y=y)
    joined = {"x": np.append(old.x, new.x), "y": np.append(old.y, new.y), "outside": "ignore"}
    return zoomed(scenario.edit({"data": old.edit(joined)}))


def new_id() -> str:
    return uuid4().hex[:12]


def unused_name(name: str, taken: Collection[str]) -> str:
    names = (f"{name[:190]} {number}" if number > 1 else name for number in count(1))
    return next(each for each in names if each not in taken)
