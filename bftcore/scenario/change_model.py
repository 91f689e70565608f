"""The same points under another model, with settings that give a sensible first picture."""

from collections.abc import Sequence

from ..arrays import Array
from ..errors import InputError
from ..lattice.mesh import Axis
from ..likelihoods.classes import MAX_CLASSES
from .from_points import from_points
from .models import Model
from .scenario import Scenario
from .tuning import rough_noise


def with_model(scenario: Scenario, kind: str) -> Scenario:
    """Every point keeps its x and y."""
    if kind == scenario.model.kind:
        return scenario
    data, truth = scenario.data, scenario.truth
    mesh, model = Model(kind=kind).enter(scenario.model.leave(scenario.mesh, len(data.x)), data.y)
    changed = Scenario(
        mesh=mesh,
        data=data.edit({"outside": "ignore"}),
        truth=truth.pinned(scenario.mesh)
        if truth and model.keeps_truth and not truth.curves
        else None,
        model=model,
        prior={
            "strength": model.first_strength,
            # The first-order term ties down the lines that cost no curvature, should points be few.
            "smoothness": {"orders": (0, 0.001, 1, 0)},
            "templates": [model.templates(mesh)[model.first_template]]
            if model.first_template
            else [],
        },
        solver={"start": model.first_start},
    )
    return changed.edit({"model.noise": rough_noise(changed)}) if model.uses("noise") else changed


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
