"""Which model, prior, start and trial space go together. The rest is refused with the reason."""

from collections.abc import Iterator
from typing import Any

from ..solvers import STARTS
from .description import Description
from .models import MODELS

# A K that is not separable is factorised, which costs far more than its spectrum.
MAX_COUPLED_CELLS = 128 * 128


def objections(scenario: Description) -> Iterator[str]:
    yield from _to_the_start(scenario)
    yield from _to_the_templates(scenario)
    yield from _to_the_parts(scenario)
    yield from _to_the_space(scenario)
    model, prior = scenario.model, scenario.prior
    coupled = prior.is_local or not scenario.separable or scenario.space
    if coupled and model.is_density and scenario.mesh.cells > MAX_COUPLED_CELLS:
        yield (
            "the field CDF, general maps S, trial spaces and priors that vary from place to place "
            f"take at most {MAX_COUPLED_CELLS:,} cells (128 × 128)"
        )
    if not (model.is_density or scenario.mesh.y.is_linear):
        yield f"the model {model.kind} needs a linear scale for y"
    if model.has_classes and scenario.mesh.y.bounds:
        yield "classes take no bounds"
    if prior.has_hyperparameters and not model.takes_any_field:
        yield "learning a template, a period or a hyperfield needs the field L or g"
    if model.uses("integral") and prior.is_local:
        yield "the field CDF takes no prior that varies from place to place, as with cuts"


def suits(start: str, scenario: Description) -> bool:
    return STARTS[start].purpose in {"", scenario.model.kind, *scenario.prior.traits}


def _to_the_start(scenario: Description) -> Iterator[str]:
    solver, count = scenario.solver, len(scenario.prior.templates)
    if (index := solver.start_template) is not None and index >= count:
        yield f"solver.start: there is no template {index + 1}, only {count}"
    if solver.start in STARTS and not suits(solver.start, scenario):
        use = STARTS[solver.start].purpose
        purpose = f"the model {use}" if use in MODELS else _PURPOSES[use]
        yield f"solver.start: {solver.start} is for {purpose}"


_PURPOSES = {
    "mixture": "a mixture of templates",
    "several minima": "a mixture of templates, potentials or a period to learn",
    "placement": "a template that adapts, or a local mixture",
}


def _to_the_templates(scenario: Description) -> Iterator[str]:
    model, prior = scenario.model, scenario.prior
    for path, shape in scenario.shapes.items():
        if shape.curves and model.is_density:
            yield f"{path}: curves are not a density; choose another model"
    for template in prior.templates:
        if template.worth and model.is_density and not model.has_laplace:
            yield "a confidence in observations is defined for the fields L and g only"
        if prior.is_pooled and template.curves:
            yield "a pool is of fixed densities, not of curves or of templates that adapt"


def _to_the_parts(scenario: Description) -> Iterator[str]:
    axes, parts = scenario.model.axes, scenario.prior.parts
    for part in parts:
        yield from part.objections(scenario)
    if any(part.along not in axes for part in parts):
        yield f"this model's field varies only along {axes}, so its prior can act only along {axes}"


def _to_the_space(scenario: Description) -> Iterator[str]:
    if scenario.space is None:
        return
    if scenario.model.several_curves:
        yield "a trial space holds one function, but this model has several curves"
    if not scenario.model.takes_any_field:
        yield "a trial space needs the field L or g, as it cannot keep P normalised and positive"
    if scenario.prior.has_hyperparameters:
        yield "a trial space needs a fixed prior, not a learnt template, period or hyperfield"


def allows(scenario: Description, changes: dict[str, Any]) -> bool:
    """Whether valid changes, at paths of one or two keys, suit the rest. The start is ignored."""
    sections: dict[str, Any] = {}
    for path, value in (changes | {"solver.start": "uniform"}).items():
        section, _, key = path.partition(".")
        whole = sections.get(section) or getattr(scenario, section)
        sections[section] = whole.model_copy(update={key: value}) if key else value
    return not any(objections(scenario.model_copy(update=sections)))
