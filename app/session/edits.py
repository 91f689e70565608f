"""What the user can do to a scenario, as functions from one to the next."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from bftcore import InputError, Scenario, Shape, Step
from bftcore.densities.judgements import Sketch
from bftcore.elicitation import sketching, zoomed
from bftcore.elicitation.setup import NO_X, add_expert, begin, unused_name, x_axis
from bftcore.elicitation.words import Source
from bftcore.scenario import Data, Template
from bftcore.scenario import change_mesh as meshes
from bftcore.scenario.from_points import every_fifth
from bftcore.scenario.priors.gaussian import MAX_TEMPLATES
from bftcore.scenario.sections import MAX_POINTS
from bftcore.scenario.solutions import shape_of
from bftcore.solvers import STARTS
from bftcore.spaces import SPACES


def add_point(scenario: Scenario, x: float, y: float) -> Scenario:
    data = scenario.data
    return scenario.edit({"data.x": np.append(data.x, x), "data.y": np.append(data.y, y)})


def move_point(scenario: Scenario, index: int, x: float, y: float) -> Scenario:
    xs = scenario.data.x.copy()
    ys = scenario.data.y.copy()
    xs[index] = x
    ys[index] = y
    return scenario.edit({"data.x": xs, "data.y": ys})


def erase_point(scenario: Scenario, index: int) -> Scenario:
    data = scenario.data
    return scenario.edit(
        {
            "data.x": np.delete(data.x, index),
            "data.y": np.delete(data.y, index),
            "data.held_out": np.flatnonzero(np.delete(data.is_held_out, index)),
        }
    )


def clear_points(scenario: Scenario) -> Scenario:
    """The truth goes too, as the points that follow will not come from it."""
    return scenario.edit({"data": Data(), "truth": None})


def draw_points(scenario: Scenario, truth: Shape, count: int, seed: int) -> Scenario:
    if not 0 <= count <= MAX_POINTS:
        raise InputError(f"the number of points must be from 0 to {MAX_POINTS:,}")
    x, y = scenario.edit({"truth": truth}).sample(count, seed)
    return scenario.edit({"data": Data(x=x, y=y), "truth": truth})


def hold_out(scenario: Scenario, wanted: bool) -> Scenario:
    count = len(scenario.data.x)
    if wanted and count < 5:
        raise InputError("holding out a fifth takes at least five points")
    return scenario.edit({"data.held_out": every_fifth(count) if wanted else ()})


def change_mesh(scenario: Scenario, changes: dict[str, Any]) -> Scenario:
    """Templates and truth stay where they are, and points left outside are kept for later."""
    if any(each.kind == "matrix" for each in scenario.prior.invariances) and any(
        path.endswith("points") for path in changes
    ):
        raise InputError("a matrix S belongs to its mesh; remove that invariance first")
    return meshes.change_mesh(scenario, changes)


def with_last_solution(scenario: Scenario, step: Step) -> Scenario:
    return scenario.edit({"solver.start": "last", "solver.last_solution": shape_of(step)})


def solution_template(step: Step) -> Template:
    return Template(**shape_of(step), name="Solution", fitted=True)


def fit_as_template(scenario: Scenario, step: Step) -> Scenario:
    """The fit in a trial space becomes a template, from which the whole mesh may depart."""
    named = solution_template(step).edit(
        {"name": SPACES[scenario.space.kind].label if scenario.space else "Solution"}
    )
    added = add_template(scenario, named)
    return added.edit({"space": None, "solver.start": f"template:{len(added.prior.templates)}"})


def add_cut(scenario: Scenario, first: tuple[float, float], last: tuple[float, float]) -> Scenario:
    return scenario.edit({"prior.cuts": (*scenario.prior.cuts, (*first, *last))})


def add_template(scenario: Scenario, template: Template) -> Scenario:
    templates = scenario.prior.templates
    named = template.edit({"name": unused_name(template.name, [each.name for each in templates])})
    return scenario.edit({"prior.templates": (*templates, named)})


def with_sketch(scenario: Scenario, index: int, sketch: Sketch) -> Scenario:
    """It reshapes the template, or adds one. The solver starts from it, so that it takes effect."""
    keys, count = sketching.source_from(sketch, scenario), len(scenario.prior.templates)
    if index < count:
        path = f"prior.templates.{index}"
        changed = scenario.edit({path: scenario.get(path).edit(keys)})
    elif count < MAX_TEMPLATES:
        changed = add_template(scenario, Template(**keys, name="Drawn"))
    else:
        raise InputError(f"a prior takes at most {MAX_TEMPLATES} templates; remove one first")
    start = STARTS.get(scenario.solver.start)
    if start and start.purpose in scenario.prior.traits:  # it looks at every template anyway
        return changed
    return changed.edit({"solver.start": f"template:{index + 1}"})


def remove_template(scenario: Scenario, index: int) -> Scenario:
    templates = scenario.prior.templates
    start = scenario.solver.start_template
    changes: dict[str, Any] = {"prior.templates": templates[:index] + templates[index + 1 :]}
    if start is not None and start >= index:
        changes["solver.start"] = "uniform" if start == index else f"template:{start}"
    return with_prior(scenario, changes)


def combine_templates(scenario: Scenario, how: str) -> Scenario:
    return with_prior(scenario, {"prior.combine": how})


def with_statements(scenario: Scenario, expert: Source, statements: Sequence[Any]) -> Scenario:
    """A consensus becomes the prior with its first statement, and ceases to be with its last."""
    if isinstance(expert, int):
        return with_prior(scenario, {f"prior.templates.{expert}.statements": statements})
    combine: str = scenario.prior.combine
    if not statements:
        combine = _without_consensus(combine)
    elif not scenario.get("prior.consensus.statements"):
        combine = "consensus"
    return with_prior(
        scenario, {"prior.consensus.statements": statements, "prior.combine": combine}
    )


def without_consensus(scenario: Scenario) -> Scenario:
    combine = _without_consensus(scenario.prior.combine)
    return with_prior(scenario, {"prior.consensus": None, "prior.combine": combine})


def _without_consensus(combine: str) -> str:
    return "linear" if combine == "consensus" else combine


def with_single_quantity(scenario: Scenario, single: bool) -> Scenario:
    prior = scenario.prior
    asked = scenario.elicitation
    judged = any(each and each.statements for each in (*prior.templates, prior.consensus))
    if judged or len(scenario.data.x) or (asked and asked.rounds):
        raise InputError("this can only change while there are no judgements and no points")
    return scenario.edit({"mesh.x": NO_X if single else x_axis("", 0, 10), "elicitation.at": None})


def with_prior(scenario: Scenario, changes: dict[str, Any]) -> Scenario:
    """A start that the new prior has no use for gives way to the uniform one."""
    start = changes.get("solver.start", scenario.solver.start)
    changed = scenario.edit(changes | {"solver.start": "uniform"})
    return changed.edit({"solver.start": start}) if start in changed.starts else changed


def begin_elicitation(scenario: Scenario, keep: bool) -> Scenario:
    """`keep` keeps the ranges, names, points and experts. Without experts, it gets a first one."""
    if not keep:
        return add_expert(begin(("", 0, 10), ("", 0, 20)), "Expert 1")
    x, y = (
        (a.label, *(a.edges if a.points == 1 else (a.start, a.stop)))
        for a in (scenario.mesh.x, scenario.mesh.y)
    )
    begun = begin(x, y).edit({"data": scenario.data.edit({"outside": "ignore"})})
    experts = [scenario.prior.templates[j].pinned(scenario.mesh) for j in scenario.prior.experts]
    if not experts:
        return add_expert(begun, "Expert 1")
    return zoomed(zoomed(begun).edit({"prior.templates": experts}))
