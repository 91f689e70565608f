"""The same points under another model, with settings that give a sensible first picture."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..lattice.axis import Scale
from ..lattice.choosing import rescaled
from ..lattice.mesh import Axis, Mesh
from ..likelihoods.classes import MAX_CLASSES
from .from_points import FIRST_SMOOTHNESS, axis_on, cuts_at_bounds, from_points, scale_for_y
from .models import Model
from .pairings import allows
from .scenario import Scenario
from .templates import Template
from .tuning import rough_noise


def with_model(scenario: Scenario, kind: str) -> Scenario:
    """Every point keeps its x and y, and the question and the templates stay where they can.

    Templates given as the old model's curves or by a formula are dropped. A confidence in
    observations stays, though only density estimation uses it.
    """
    if kind == scenario.model.kind:
        return scenario
    data, truth = scenario.data, scenario.truth
    model = Model(kind=kind)
    mesh = scenario.model.leave(scenario.mesh, len(data.x))
    mesh, model = model.enter(_with_suitable_y(mesh, scenario, model), data.y)
    changed = Scenario(
        elicitation=scenario.elicitation,
        mesh=mesh,
        data=data.edit({"outside": "ignore"}),
        truth=truth.pinned(scenario.mesh)
        if truth and model.keeps_truth and not truth.curves
        else None,
        model=model,
        prior={
            "strength": model.first_strength,
            "smoothness": FIRST_SMOOTHNESS,
            "cuts": cuts_at_bounds(mesh, data.y) if model.is_density else (),
            "templates": [model.templates(mesh)[model.first_template]]
            if model.first_template
            else [],
        },
        solver={"start": model.first_start},
    )
    if model.uses("noise"):
        changed = changed.edit({"model.noise": rough_noise(changed)})
    own = [each for each in scenario.prior.templates if not (each.curves or each.formula)]
    return with_templates(changed, scenario, own)


def _with_suitable_y(mesh: Mesh, scenario: Scenario, model: Model) -> Mesh:
    """The density gets a scale that suits the points. All other models need a linear y."""
    axis, (low, high) = mesh.y, mesh.y.support
    y = scenario.data.y[(scenario.data.y >= low) & (scenario.data.y <= high)]
    if model.is_density:
        scale = scale_for_y(y)
        if scale.is_linear or (scale.transform == "logit" and axis.bounds not in (None, (0, 1))):
            return mesh
        bounds = axis.bounds or ((0, None) if y.min() == 0 else None)
        scale = scale.edit({"bounds": bounds})
    elif axis.is_linear:
        return mesh
    else:
        ends = [end if np.isfinite(end) else None for end in (low, high)]
        scale = Scale(bounds=None if ends == [None, None] else ends)
    # Experts have judged the whole range, wherever the points lie.
    if scenario.prior.experts or len(y) < 2:
        return mesh.edit({"y": rescaled(axis, scale, y)})
    return mesh.edit({"y": axis_on("y", y, scale, axis.label, axis.points)})


def with_templates(scenario: Scenario, origin: Scenario, templates: Sequence[Template]) -> Scenario:
    """Those of `origin`'s templates that the scenario can hold, if any, in place of its own."""
    kept: list[Template] = []
    for template in templates:
        if template.curves and _curves_of(origin) != _curves_of(scenario):
            continue
        pinned = template.pinned(origin.mesh)
        plainer: tuple[dict[str, None], ...] = (
            {},
            {"worth": None},
            {"adapt": None},
            {"worth": None, "adapt": None},
        )
        forms = (pinned.edit(changes) for changes in plainer)
        kept += islice((each for each in forms if _can_hold(scenario, each)), 1)
    if not kept:
        return scenario
    if not any(each.weight for each in kept):
        kept = [each.edit({"weight": 1.0}) for each in kept]
    changed = scenario.edit({"prior.templates": kept})
    combined = {"prior.combine": origin.prior.combine}
    return changed.edit(combined) if allows(changed, combined) else changed


def _curves_of(scenario: Scenario) -> tuple[object, ...]:
    """What a template's curves stand for."""
    model = scenario.model
    if model.has_classes:
        return model.kind, *model.class_names(scenario.mesh)
    return model.kind, model.uses("clusters") and model.clusters


def _can_hold(scenario: Scenario, template: Template) -> bool:
    try:
        template.check(scenario.mesh, "template")
    except InputError:
        return False
    return allows(scenario, {"prior.templates": (template,)})


def _with_curves(scenario: Scenario, count: int) -> list[Template]:
    """Curves come and go at the end of each template. A new one is the mean of the others."""
    templates = []
    for template in scenario.prior.templates:
        if template.curves:
            old = template.curves.values
            new = np.tile(old.mean(axis=0), (max(count - len(old), 0), 1))
            template = template.edit({"curves.values": np.vstack([old[:count], new])})
        templates.append(template.pinned(scenario.mesh))
    return templates


def with_clusters(scenario: Scenario, count: int) -> Scenario:
    """The templates stay. A truth with a curve for each cluster goes."""
    truth = None if scenario.truth and scenario.truth.curves else scenario.truth
    changed = scenario.edit({"model.clusters": count, "truth": truth})
    start = {"solver.start": "lines", "solver.last_solution": None}
    return changed.edit({"prior.templates": _with_curves(scenario, count), **start})


def with_classes(scenario: Scenario, count: int) -> Scenario:
    """Classes come and go at the top. The templates stay, and the truth goes."""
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
            "prior.templates": _with_curves(scenario, count),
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
