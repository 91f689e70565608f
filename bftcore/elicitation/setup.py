"""Beginning an elicitation, adding experts and points to it, and joining two."""

from collections.abc import Collection, Sequence
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ..errors import InputError
from ..lattice.mesh import Axis, Mesh
from ..scenario import Scenario, Template
from ..scenario.elicitation import Elicitation
from ..scenario.sections import Data
from . import words
from .zoom import bounds_of, zoomed

# 60 and 120 intervals have many divisors, so round values of x and y are nodes.
_X_NODES, _Y_NODES = 61, 121
# Draws of this prior are smooth, and about independent a third of the range apart.
_SMOOTHNESS = {"x": 3.0, "y": 1.0, "orders": (0.05, 0.3, 0.3, 0.05)}
USUAL_WORTH = 10.0


def begin(
    x: tuple[str, float, float],
    y: tuple[str, float, float],
    question: str = "",
    units: tuple[str, str] = ("", ""),
) -> Scenario:
    """A scenario with no experts yet. `x` and `y` are each a name, a least and a greatest value."""
    return Scenario(
        elicitation=Elicitation(
            question=question, x_unit=units[0], y_unit=units[1], y_scale="auto"
        ),
        mesh=Mesh(x=x_axis(*x), y=_axis(*y, _Y_NODES)),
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
    """`more` takes a template's other keys, such as `join`, `weight` and `note`."""
    templates = scenario.prior.templates
    expert = Template(name=name, statements=statements, worth=worth, **more)
    named = expert.edit({"name": unused_name(name, [each.name for each in templates])})
    bounded = scenario if scenario.mesh.y.bounds else zoomed(scenario)
    return zoomed(bounded.edit({"prior.templates": (*templates, named)}))


def add_points(scenario: Scenario, x: ArrayLike, y: ArrayLike) -> Scenario:
    """The points join the judgements and any earlier points.

    Those outside the stated ranges are kept but not fitted; `scenario.inside` tells which.
    """
    old, new = scenario.data, Data(x=x, y=y)
    joined = {"x": np.append(old.x, new.x), "y": np.append(old.y, new.y), "outside": "ignore"}
    return zoomed(scenario.edit({"data": old.edit(joined)}))


def unused_name(name: str, taken: Collection[str]) -> str:
    names = (f"{name[:190]} {number}" if number > 1 else name for number in count(1))
    return next(each for each in names if each not in taken)


def merge(scenario: Scenario, other: Scenario) -> Scenario:
    """Add the other's experts, on ranges that hold both. Its points and settings stay out."""
    if not other.prior.experts:
        raise InputError("it holds no expert's judgements")
    for name in "xy":
        mine, theirs = (
            (words.quantity(each, name).strip() or name, words.unit(each, name).strip())
            for each in (scenario, other)
        )
        if [part.casefold() for part in mine] != [part.casefold() for part in theirs]:
            raise InputError(
                f"its {name} is {theirs[0]!r} in {theirs[1]!r}, but here it is {mine[0]!r} in "
                f"{mine[1]!r}; if they are the same, give them the same name and unit"
            )
    start = min(scenario.mesh.x.start, other.mesh.x.start)
    changes = {"mesh.x.start": start, "mesh.x.stop": max(scenario.mesh.x.stop, other.mesh.x.stop)}
    ends = bounds_of(scenario) + bounds_of(other)
    if scenario.elicitation and scenario.elicitation.y_scale:
        scenario = zoomed(scenario, (min(ends), max(ends)))
    else:
        changes |= {"mesh.y.start": min(ends), "mesh.y.stop": max(ends)}
    templates = [template.pinned(scenario.mesh) for template in scenario.prior.templates]
    for index in other.prior.experts:
        expert = other.prior.templates[index].pinned(other.mesh)
        if expert not in templates:
            name = unused_name(expert.name, [template.name for template in templates])
            templates.append(expert.edit({"name": name}))
    return zoomed(scenario.edit({**changes, "prior.templates": templates}))
