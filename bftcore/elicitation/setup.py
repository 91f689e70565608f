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
# An expert's confidence unless they state one, as a number of observations.
USUAL_WORTH = 10.0
NO_X = Axis(start=0, stop=0, points=1)


def begin(
    x: tuple[str, float, float] | None = None,
    y: tuple[str, float, float] | None = None,
    question: str = "",
    units: tuple[str, str] = ("", ""),
    **record: Any,
) -> Scenario:
    """The scenario of a new elicitation, with no experts yet.

    Args:
        x: the name, the least value and the greatest value of x. Without it, y is a single
            quantity.
        y: the same for the quantity that the experts judge.
        question: what is being asked, for the record.
        units: the units of x and of y.
        record: other keys of the scenario's `elicitation`, such as `date` and `facilitator`.

    >>> from bftcore import elicitation as el
    >>> asked = el.begin(("dose", 0, 10), ("response", 0, 20), units=("mg", "mm"))
    >>> asked.mesh.y.label, asked.elicitation.y_unit
    ('response', 'mm')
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
    """The scenario with one more expert, on a y axis that resolves their judgement.

    Args:
        scenario: the elicitation.
        name: the expert's name. If it is taken, a number is added.
        statements: what they state, each a dictionary with a key such as `quantiles`, `steps`,
            `chips` or `sketch`.
        worth: their confidence, as a number of observations.
        more: other keys of a template, such as `join`, `weight`, `limits` and `note`.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> [(each.name, each.worth) for each in asked.prior.templates]
    [('A', 10.0)]
    """
    templates = scenario.prior.templates
    expert = Template(name=name, statements=statements, worth=worth, **{"id": new_id(), **more})
    named = expert.edit({"name": unused_name(name, [each.name for each in templates])})
    bounded = scenario if scenario.mesh.y.bounds else zoomed(scenario)
    return zoomed(bounded.edit({"prior.templates": (*templates, named)}))


def add_points(scenario: Scenario, x: ArrayLike | None = None, y: ArrayLike = ()) -> Scenario:
    """The scenario with observed points added to any that it has.

    Those outside the stated ranges are kept but not fitted; `scenario.inside` tells which.

    Args:
        scenario: the elicitation.
        x: the points' x. A single quantity needs none.
        y: the points' y.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> el.add_points(asked, y=[42, 47, 250]).inside.tolist()
    [True, True, False]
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
