"""The same points under another model, with settings that give a sensible first picture."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..lattice.mesh import Axis, Mesh
from ..likelihoods.classes import MAX_CLASSES
from . import examples
from .from_points import from_points
from .scenario import Scenario
from .tuning import rough_noise

_NODES = 64
_STRENGTHS = {
    "density": 0.1,
    "regression": 0.3,
    "clusters": 10,
    "classification": 1,
    "quantum": 0.3,
}


def with_model(scenario: Scenario, kind: str) -> Scenario:
    """Every point keeps its x and y. A class is a band of y, and the quantum model ignores x."""
    if kind == scenario.model.kind:
        return scenario
    x, y, data = scenario.mesh.x, scenario.mesh.y, scenario.data
    if scenario.model.kind == "classification":
        y = y.edit({"start": y.edges[0], "stop": y.edges[1], "points": _NODES})
    if scenario.model.kind == "quantum" and (x.stop > x.start or not len(data.x)):
        x = x.edit({"stop": x.stop if x.stop > x.start else x.start + 10, "points": _NODES})
    model, keeps_truth = (
        {"kind": kind, "classes": ()},
        kind in ("density", "regression", "clusters"),
    )
    if kind == "classification":
        y, model["classes"] = _classes_along(y, data.y)
    else:
        y = _ten_long(y, 128 if kind == "quantum" else y.points)
    x = x.edit({"points": 1}) if kind == "quantum" else _ten_long(x, 256)
    truth = scenario.truth if keeps_truth and scenario.truth and not scenario.truth.curves else None
    changed = Scenario(
        mesh=Mesh(x=x, y=y),
        data=data.edit({"outside": "ignore"}),
        truth=truth and truth.pinned(scenario.mesh),
        model=model,
        # The first-order term ties down the lines that cost no curvature, should points be few.
        prior={"strength": _STRENGTHS[kind], "smoothness": {"orders": (0, 0.001, 1, 0)}},
        solver={"start": "lines" if kind == "clusters" else "uniform"},
    )
    if kind == "quantum":
        well = examples.templates(changed)["Harmonic well"]
        return changed.edit({"prior.templates": (well,), "solver.start": "template:1"})
    return (
        changed.edit({"model.noise": rough_noise(changed)})
        if changed.model.uses("noise")
        else changed
    )


def _ten_long(axis: Axis, most: int) -> Axis:
    if axis.points == 1:
        return axis
    length = axis.stop - axis.start
    scale = axis.scale if 5 <= length / axis.scale <= 20 else length / 10
    boundary = "periodic" if axis.periodic else "free"
    return axis.edit({"points": min(axis.points, most), "scale": scale, "boundary": boundary})


def _classes_along(axis: Axis, y: Array) -> tuple[Axis, tuple[str, ...]]:
    """A few evenly spaced values are the classes; otherwise the two halves of the range are."""
    values = np.unique(y)
    few = 2 <= len(values) <= min(MAX_CLASSES, len(y) / 3)
    if few and np.allclose(np.diff(values), values[1] - values[0]):
        nodes, names = values, tuple(f"{value:g}" for value in values)
    else:
        nodes, names = np.interp([0.25, 0.75], [0, 1], axis.edges), ("Low", "High")
    return Axis(
        start=float(nodes[0]), stop=float(nodes[-1]), points=len(nodes), label=axis.label
    ), names


def with_classes(scenario: Scenario, count: int) -> Scenario:
    """Classes come and go at the top. Templates and truth, which have a curve for each, go too."""
    if not 2 <= count <= MAX_CLASSES:
        raise InputError(f"there must be 2 to {MAX_CLASSES} classes")
    y, names = scenario.mesh.y, scenario.model.class_names(scenario.mesh)
    return scenario.edit(
        {
            "mesh.y.points": count,
            "mesh.y.stop": y.start + (count - 1) * y.spacing,
            "model.classes": [*names, *(f"Class {k + 1}" for k in range(len(names), count))][
                :count
            ],
            "data.outside": "ignore",
            "truth": None,
            "prior.templates": (),
            "solver.start": "uniform",
            "solver.last_solution": None,
        }
    )


def from_classes(
    x: Array, y: Array, names: Sequence[str], x_label: str = "", y_label: str = ""
) -> Scenario:
    """A classification of points whose y is the index of a name."""
    scenario = with_model(from_points(x, y, x_label, y_label), "classification")
    axis = Axis(start=0, stop=len(names) - 1, points=len(names), label=y_label[:200])
    return scenario.edit({"mesh.y": axis, "model.classes": [name[:200] for name in names]})
