"""What the plots of lines show of a step."""

from dataclasses import replace
from typing import Any

import numpy as np

from bftcore import Scenario, Step
from bftcore.arrays import Array
from bftcore.scenario.priors.gaussian import field_of

from ....compute.bands import Bands
from ....compute.phases import Phases
from ....ui import style
from ....ui.figures import name_of, short
from ....ui.images import drawn_points
from ....ui.lines import Drawing, Line, rounded_span
from ....ui.scales import drawn_at

_TRUTH = style.INK, 1.5, "dashed"


def template_fields(scenario: Scenario, step: Step) -> list[Array]:
    """Each template in the model's own field, where it has moved to if it adapts."""
    moved, likelihood = step.learnt, step.problem.likelihood
    return [
        np.asarray(moved[name])
        if (name := f"template {j + 1}") in moved
        else field_of(each, likelihood)
        for j, each in enumerate(scenario.prior.templates)
    ]


def own_field(scenario: Scenario, step: Step, bands: Bands | None, kind: str) -> Drawing:
    likelihood, curves, model = step.problem.likelihood, step.curves, scenario.model
    assert curves is not None
    name = model.axes
    axis = getattr(step.mesh, name)
    nodes = axis.uniform.nodes if axis.points > 1 else np.array(axis.edges)

    def lines(field: Array, *look: Any) -> list[Line]:
        own = likelihood.curves_of(field)
        return [] if own is None else [Line(nodes, each + 0 * nodes, *look) for each in own]

    colours = [style.curve_colour(k) for k in range(len(curves))]
    found = [
        Line(nodes, each + 0 * nodes, colour) for each, colour in zip(curves, colours, strict=True)
    ]
    templates = [
        line
        for j, field in enumerate(template_fields(scenario, step))
        for line in lines(field, style.template_colour(j), 1.5)
    ]
    truth = lines(field_of(scenario.truth, likelihood), *_TRUTH) if scenario.truth else []
    areas = []
    draws = []
    if bands and kind == "draws" and bands.curve_draws is not None:
        draws = [
            Line(nodes, each + 0 * nodes, colour, 1, alpha=0.55)
            for draw in bands.curve_draws
            for each, colour in zip(draw, colours, strict=True)
        ]
    elif bands and bands.curves:
        areas = [
            (nodes, a + 0 * nodes, b + 0 * nodes, c)
            for a, b, c in zip(*bands.curves, colours, strict=True)
        ]
    key = [("truth, dashed", style.INK)] if truth else []
    if draws:
        key.append(("draws, thin", colours[0]))
    labels, span = (name_of(axis, name), name_of(step.mesh.y, "y")), step.mesh.y.edges
    if "levels" in step.results:
        return _potential(step, model.field_title, labels[0], found[0], templates + truth, key)
    if model.has_classes:
        names = zip(map(short, model.class_names(step.mesh)), colours, strict=True)
        labels, span, key = (labels[0], "P"), (-0.03, 1.25), [*names, *key][:7]
    elif "weights" in step.results:
        key = [(f"weight {w:.2f}", colours[k]) for k, w in enumerate(step.results["weights"])] + key
    elif not model.uses("noise"):  # the curves are not values of y
        labels, span = (labels[0], model.letter), rounded_span(curves)
    return Drawing(
        model.field_title,
        labels,
        axis.uniform.edges,
        span,
        draws + templates + truth + found,
        key,
        areas,
        points=_points(scenario) if model.uses("noise") else ((), ()),
        along=axis,
    )


def _points(scenario: Scenario) -> tuple[Array, Array]:
    x, y = scenario.data.x[scenario.training], scenario.data.y[scenario.training]
    shown = drawn_points(len(x))
    return drawn_at(scenario.mesh.x, x[shown]), y[shown]


def _potential(
    step: Step, title: str, label: str, found: Line, others: list[Line], key: list[tuple[str, str]]
) -> Drawing:
    """V is known up to a constant, so each curve is measured from its mean under the density."""
    shares, y = step.density[0] * step.mesh.y.spacing, found.x
    level = float(step.results["levels"][0] - shares @ found.y)
    lines = [replace(line, y=line.y - shares @ line.y) for line in (*others, found)]
    low, high = rounded_span(lines[-1].y[shares > 0.01 * shares.max()], np.array([level]))
    riding = level + 0.35 * (high - low) * shares / shares.max()
    lines += [Line(y, level + 0 * y, style.TEST_COLOUR, 1), Line(y, riding, style.TEST_COLOUR, 1.5)]
    key = [("V", found.colour), *key, ("lowest level, with p", style.TEST_COLOUR)]
    span = low, high + 0.3 * (high - low)
    return Drawing(title, (label, "V"), step.mesh.y.edges, span, lines, key)


def profile(scenario: Scenario, step: Step) -> Drawing:
    """What the prior has learnt along an axis."""
    part = next(each for each in scenario.prior.parts if each.has_profile)
    learnt, axis = part.profile(step), getattr(step.mesh, part.along)
    lines = [
        Line(axis.uniform.nodes, curve, style.PRIMARY if j is None else style.template_colour(j))
        for j, curve in learnt.curves.items()
    ]
    span = learnt.span or rounded_span(*learnt.curves.values(), np.array([-1, 1]))
    return Drawing(
        learnt.title,
        (name_of(axis, part.along), learnt.symbol),
        axis.uniform.edges,
        span,
        lines,
        along=axis,
    )


def bifurcation(scenario: Scenario, step: Step, phases: Phases | None) -> Drawing:
    beta = scenario.model.beta
    lines = [
        Line(
            rows[:, 0],
            rows[:, 1],
            style.PRIMARY,
            3 if stable else 1.5,
            "solid" if stable else "dashed",
        )
        for stable, rows in (phases.branches if phases else ())
    ]
    exact = [Line(phases.exact[:, 0], phases.exact[:, 1], "#009E73", 2)] if phases else []
    key = [("minima a₁", style.PRIMARY), ("exact b₁", "#009E73"), ("now", style.TEST_COLOUR)]
    ends = 0, phases.exact[-1, 0] if phases else 2 * beta
    return Drawing(
        "Bifurcation",
        ("β", "a₁"),
        ends,
        (-0.05, 1.3),
        exact + lines,
        key,
        dots=[(beta, step.mixture[0])],
    )
