"""Changing the ranges and the scales of an elicitation."""

import numpy as np

from ..lattice.axis import Scale
from ..lattice.choosing import rescaled
from ..scenario import Scenario
from .setup import x_axis
from .zoom import bounds_of, zoomed


def range_of(scenario: Scenario, axis: str) -> tuple[float, float]:
    return bounds_of(scenario) if axis == "y" else (scenario.mesh.x.start, scenario.mesh.x.stop)


def with_range(scenario: Scenario, axis: str, end: str, value: float) -> Scenario:
    """A new "start" or "stop". An end that passes the other takes it along.

    A logarithmic x that has been judged on stays logarithmic when its range comes to include 0.
    """
    low, high = range_of(scenario, axis)
    start, stop = (value, high) if end == "start" else (low, value)
    if start >= stop:
        start, stop = (value, value + high - low) if end == "start" else (value - high + low, value)
    if axis == "y" and scenario.get("elicitation.y_scale"):
        return zoomed(scenario, (start, stop))
    old = getattr(scenario.mesh, axis)
    kind, knee = old.transform, old.knee
    if axis == "x" and kind == "log" and start <= 0 < old.start and _is_judged(scenario):
        # From ten knees on, asinh differs from a logarithm by less than 0.003.
        kind, knee = "asinh", old.start / 10
    # The scale of x follows its range, until somebody has judged on it.
    if axis == "x" and kind != "asinh" and (start <= 0 or not _is_judged(scenario)):
        kind = x_axis("", start, stop).transform
    keys = {"start": start, "stop": stop, "transform": kind, "knee": knee, "scale": 1.0}
    new = old.edit(keys).ten_long()
    return _on(scenario, {f"mesh.{axis}": new})


def with_x_scale(scenario: Scenario, transform: str) -> Scenario:
    x = scenario.mesh.x
    if transform == "log":  # the edit refuses a range that reaches 0
        return _on(scenario, {"mesh.x": x.edit({"transform": "log", "knee": None}).ten_long()})
    near_zero = np.array([(x.stop - x.start) / 1000])
    return _on(scenario, {"mesh.x": rescaled(x, Scale(transform=transform), near_zero)})


def with_y_scale(scenario: Scenario, transform: str) -> Scenario:
    """This also gives a first-release elicitation hard bounds and calibrated draws."""
    asked = scenario.edit({"elicitation.y_scale": transform, "prior.calibrated": True})
    return zoomed(asked, afresh=True)


def _is_judged(scenario: Scenario) -> bool:
    prior = scenario.prior
    return any(each and each.statements for each in (*prior.templates, prior.consensus))


def _on(scenario: Scenario, changes: dict[str, object]) -> Scenario:
    pinned = {path: shape.pinned(scenario.mesh) for path, shape in scenario.shapes.items()}
    return zoomed(scenario.edit({**pinned, **changes, "data.outside": "ignore"}))
