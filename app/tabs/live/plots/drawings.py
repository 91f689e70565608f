"""What the plots of lines show of a step."""

from dataclasses import replace
from typing import Any

import numpy as np

from bftcore import Scenario, Step
from bftcore.arrays import Array
from bftcore.reports.potential import Gauge
from bftcore.scenario.phases import Phases
from bftcore.scenario.references import template_fields, true_curves

from ....compute.bands import LEVEL, Bands
from ....compute.worker import Snapshot
from ....ui import style
from ....ui.figures import name_of, short
from ....ui.images import drawn_points
from ....ui.key import AREA, DASHED, Entry
from ....ui.lines import Drawing, Polyline, rounded_span
from ....ui.scales import drawn_at
from .marks import GHOST, TRUTH, curves_on_top, ghost_entries, template_entries

_TRUTH = style.INK, 1.5, "dashed"
# Of the exact b₁: the colour of the posterior's other average, which no template has.
_EXACT = style.PREDICTIVE_COLOUR
_MOST_CLASS_NAMES = 6
# As shares of the range of V: the density that rides on its level, and the room above.
_DENSITY_HEIGHT = 0.35
_HEADROOM = 0.3
_DOUBT = {
    "band": [Entry(f"{LEVEL:.0%} band", "#c4d8f3", AREA)],
    "draws": [Entry("draws", "#93b7ea")],
    "off": [],
}


def own_field(snapshot: Snapshot, bands: Bands | None, kind: str) -> Drawing:
    scenario = snapshot.scenario
    step = snapshot.step
    assert step is not None and step.curves is not None
    likelihood = step.problem.likelihood
    curves = step.curves
    model = scenario.model
    name = model.axes
    axis = getattr(step.mesh, name)
    nodes = axis.uniform.nodes if axis.points > 1 else np.array(axis.edges)

    def lines(own: Array | None, *look: Any) -> list[Polyline]:
        return [] if own is None else [Polyline(nodes, each + 0 * nodes, *look) for each in own]

    colours = [style.curve_colour(k) for k in range(len(curves))]
    covering = [0] * len(curves)
    if "weights" in step.results:
        covering = curves_on_top(curves, float(np.ptp(step.mesh.y.edges)))
    found = [
        Polyline(nodes, each + 0 * nodes, colour, 3 + 5 * count)
        for each, colour, count in zip(curves, colours, covering, strict=True)
    ]
    others = []
    key = template_entries(scenario)
    earlier = [each for each in snapshot.earlier if each.scenario.model.kind == model.kind]
    if earlier and not model.has_classes:  # a grey curve for each class would be a tangle
        others += lines(earlier[-1].step.curves, GHOST, 2.5)
        key += ghost_entries(earlier[-1])
    for j, field in enumerate(template_fields(scenario, step)):
        others += lines(likelihood.curves_of(field), style.template_colour(j), 2)
    if scenario.truth:
        others += lines(true_curves(scenario, step, snapshot.references), *_TRUTH)
        key.insert(0, TRUTH)
    if "levels" in step.results:
        drawing = _potential(scenario, step, name_of(axis, name), found[0], others, key)
        return _with_doubt(drawing, found[0], bands, kind)

    areas = []
    if bands and kind == "draws" and bands.curve_draws is not None:
        others[:0] = [
            Polyline(nodes, each + 0 * nodes, colour, 1, alpha=0.55)
            for draw in bands.curve_draws
            for each, colour in zip(draw, colours, strict=True)
        ]
    elif bands and bands.curves:
        areas = [
            (nodes, a + 0 * nodes, b + 0 * nodes, c)
            for a, b, c in zip(*bands.curves, colours, strict=True)
        ]
    compared = [curves, *(each.step.curves for each in earlier if each.step.curves is not None)]
    labels = name_of(axis, name), name_of(step.mesh.y, "y")
    span = _widened(step.mesh.y.edges, compared)
    names = ["estimate" if scenario.training.any() else "prior's guess"]
    if model.has_classes:
        names = [short(each) for each in model.class_names(step.mesh)[:_MOST_CLASS_NAMES]]
        labels = (labels[0], "P")
        span = (-0.03, 1.03)
    elif "weights" in step.results:
        names = [
            f"weight {weight:.2f}" + (", under another" if count else "")
            for weight, count in zip(step.results["weights"], covering, strict=True)
        ]
    elif not model.uses("noise"):  # the curves are not values of y
        labels = (labels[0], model.letter)
        span = rounded_span(*compared)
    own = [Entry(each, colour) for each, colour in zip(names, colours, strict=False)]
    return Drawing(
        model.field_title,
        labels,
        axis.uniform.edges,
        span,
        others + found,
        own + _doubt_entries(bands, kind) + key,
        areas,
        points=_points(scenario) if model.uses("noise") else ((), ()),
        along=axis,
    )


def _doubt_entries(bands: Bands | None, kind: str) -> list[Entry]:
    if bands and not bands.sampled:
        return [each._replace(text=f"approximate {each.text}") for each in _DOUBT[kind]]
    return _DOUBT[kind]


def _with_doubt(drawing: Drawing, found: Polyline, bands: Bands | None, kind: str) -> Drawing:
    """Of a potential. Its draws are already measured from their means."""
    drawing = replace(drawing, key=[drawing.key[0], *_DOUBT[kind], *drawing.key[1:]])
    if bands is None or bands.curves is None or bands.curve_draws is None:
        return drawing
    if kind == "draws":
        draws = [Polyline(found.x, v, found.colour, 1, alpha=0.55) for (v,) in bands.curve_draws]
        return replace(drawing, lines=draws + drawing.lines)
    (low,), (high,) = bands.curves
    return replace(drawing, bands=[*drawing.bands, (found.x, low, high, found.colour)])


def _widened(edges: tuple[float, float], curves: list[Array]) -> tuple[float, float]:
    """A range, and as many eighths of it more as the curves need."""
    low, high = edges
    unit = (high - low) / 8
    below = max(low - min(each.min() for each in curves), 0)
    above = max(max(each.max() for each in curves) - high, 0)
    return float(low - unit * np.ceil(below / unit)), float(high + unit * np.ceil(above / unit))


def _points(scenario: Scenario) -> tuple[Array, Array]:
    x = scenario.data.x[scenario.training]
    y = scenario.data.y[scenario.training]
    shown = drawn_points(len(x))
    return drawn_at(scenario.mesh.x, x[shown]), y[shown]


def _potential(
    scenario: Scenario,
    step: Step,
    label: str,
    found: Polyline,
    others: list[Polyline],
    key: list[Entry],
) -> Drawing:
    """V is known up to a constant, so each curve is measured from its mean under the density."""
    gauge = Gauge(scenario, step)
    shares = gauge.shares
    level = gauge.level
    seen = gauge.is_known
    y = found.x
    ends = step.mesh.y.edges
    lines = [replace(line, y=gauge.centred(line.y)) for line in (*others, found)]
    # The truth, which is the last of the others, is the same in every variant.
    reference = (others[-1] if scenario.truth else found).y[seen]
    low, high = _widened(
        rounded_span(reference - reference.mean()), [lines[-1].y[seen], np.array([level])]
    )
    riding = level + _DENSITY_HEIGHT * (high - low) * shares / shares.max()
    lines += [
        Polyline(y, level + 0 * y, style.TEST_COLOUR, 1),
        Polyline(y, riding, style.TEST_COLOUR, 1.5),
    ]
    span = low, max(high + _HEADROOM * (high - low), float(riding.max()))
    unknown = [
        (np.array(side), np.full(2, span[0]), np.full(2, span[1]), style.MUTED)
        for side in ((ends[0], gauge.first), (gauge.last, ends[1]))
    ]
    key = [
        Entry("V", found.colour),
        *key,
        Entry("lowest level, with p", style.TEST_COLOUR),
        Entry("no points: V unknown", "#c4c9ce", AREA),
    ]
    return Drawing(scenario.model.field_title, (label, "V"), ends, span, lines, key, unknown)


def profile(scenario: Scenario, step: Step) -> Drawing:
    """What the prior has learnt along an axis."""
    part = next(each for each in scenario.prior.parts if each.has_profile)
    learnt = part.profile(step)
    axis = getattr(step.mesh, part.along)
    lines = [
        Polyline(
            axis.uniform.nodes, curve, style.PRIMARY if j is None else style.template_colour(j)
        )
        for j, curve in learnt.curves.items()
    ]
    span = learnt.span or rounded_span(*learnt.curves.values(), np.array([-1, 1]))
    return Drawing(
        learnt.title,
        (name_of(axis, part.along), learnt.symbol),
        axis.uniform.edges,
        span,
        lines,
        [each for j, each in enumerate(template_entries(scenario)) if j in learnt.curves],
        along=axis,
    )


def bifurcation(scenario: Scenario, step: Step, phases: Phases | None) -> Drawing:
    beta = scenario.model.beta
    lines = [
        Polyline(
            rows[:, 0],
            rows[:, 1],
            style.PRIMARY,
            3 if stable else 1.5,
            "solid" if stable else "dashed",
        )
        for stable, rows in (phases.branches if phases else ())
    ]
    exact = [Polyline(phases.exact[:, 0], phases.exact[:, 1], _EXACT, 2)] if phases else []
    key = [
        Entry("minima a₁", style.PRIMARY),
        Entry("barrier", style.PRIMARY, DASHED),
        Entry("exact b₁", _EXACT),
        Entry("now", style.TEST_COLOUR, "●"),
    ]
    ends = 0, phases.exact[-1, 0] if phases else 2 * beta
    return Drawing(
        "Bifurcation",
        ("β", "a₁"),
        ends,
        (-0.05, 1.05),
        exact + lines,
        key,
        dots=[(beta, step.mixture[0])],
    )
