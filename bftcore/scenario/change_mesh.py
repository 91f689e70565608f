"""The same points, templates and truth on another mesh, scale or bounds."""

from typing import Any

import numpy as np

from ..errors import InputError
from ..lattice.axis import Axis, Scale, scale_keys
from ..lattice.choosing import rescaled, usual_knee
from ..lattice.ticks import written
from .from_points import axis_on, cuts_at_bounds
from .scenario import Scenario


def change_mesh(scenario: Scenario, changes: dict[str, Any]) -> Scenario:
    """Templates and truth stay where they are, and points left outside are kept for later."""
    pinned = {path: shape.pinned(scenario.mesh) for path, shape in scenario.shapes.items()}
    changed = scenario.edit({**pinned, **changes, "data.outside": "ignore"})
    # A cut that sets the cell on a bound apart must follow that cell.
    old, cuts = cuts_at_bounds(scenario.mesh, scenario.data.y), scenario.prior.cuts
    if not scenario.model.is_density or not set(old) <= set(cuts):
        return changed
    new = cuts_at_bounds(changed.mesh, changed.data.y)
    if new == old:
        return changed
    return changed.edit({"prior.cuts": (*(each for each in cuts if each not in old), *new)})


def with_scale(scenario: Scenario, name: str, transform: str, refit: bool = False) -> Scenario:
    """The axis keeps its range where it can, or with `refit` lies around the points anew."""
    axis, values = getattr(scenario.mesh, name), getattr(scenario.data, name)
    if transform == axis.transform:
        return scenario
    bounds = axis.bounds
    if axis.transform in ("log", "logit") and transform in ("linear", "asinh"):
        low, high = axis.support  # the bounds that the old scale implied
        bounds = low, high if high < np.inf else None
    if transform == "logit" and axis.support[1] == np.inf and values.max(initial=axis.start) >= 1:
        raise InputError(
            f"a logit scale lies between two bounds; first give {name} both under Mesh"
        )
    scale = Scale(transform=transform, bounds=bounds)
    _check_points(scenario, name, scale)
    if not (refit and len(values)):
        return change_mesh(scenario, {f"mesh.{name}": rescaled(axis, scale, values)})
    if transform == "asinh":
        scale = scale.edit({"knee": usual_knee(values)})
    return change_mesh(
        scenario, {f"mesh.{name}": axis_on(name, values, scale, axis.label, axis.points)}
    )


def with_bound(scenario: Scenario, name: str, side: int, value: float | None) -> Scenario:
    """`side` is 0 for the lower bound and 1 for the upper. None removes it."""
    axis: Axis = getattr(scenario.mesh, name)
    bounds = list(axis.bounds or (None, None))
    if bounds[side] == value:
        return scenario
    bounds[side] = value
    scale = Scale(**scale_keys(axis) | {"bounds": None if bounds == [None, None] else bounds})
    _check_points(scenario, name, scale)
    if scale.support[0] >= axis.stop or scale.support[1] <= axis.start:
        reach = f"{written(axis.start, 6)} to {written(axis.stop, 6)}"
        raise InputError(f"that would leave nothing of the mesh, which runs from {reach}")
    changed = rescaled(axis, scale, getattr(scenario.data, name))
    return change_mesh(scenario, {f"mesh.{name}": changed})


def _check_points(scenario: Scenario, name: str, scale: Scale) -> None:
    values = getattr(scenario.data, name)
    for side, (word, beyond) in enumerate((("below", np.less), ("above", np.greater))):
        end, declared = scale.support[side], scale.bounds and scale.bounds[side] is not None
        lost = beyond(values, end) if declared else beyond(values, end) | (values == end)
        if not (count := int(lost.sum())):
            continue
        some = f"1 point has {name}" if count == 1 else f"{count:,} points have {name}"
        if declared:
            extreme = written(values.max() if side else values.min(), 6)
            raise InputError(f"{some} {word} {written(end)}, as far as {extreme}")
        advice = "give it other bounds" if side else "choose “Logarithmic, reaching 0”"
        raise InputError(
            f"{some} at or {word} {written(end)}, which that scale never reaches; {advice}"
        )
