"""Draw, move, bend and widen strokes, and see a template as strokes.

Places are in the plot's coordinates u, and a stroke is in its quantities' own units.
"""

import numpy as np

from ..arrays import Array
from ..densities.judgements import Sketch, Stroke
from ..densities.judgements.sketch import SLIP
from ..densities.shapes import Frame, as_sketch
from ..errors import InputError
from ..lattice.mesh import Mesh
from ..lattice.plotted import drawn, ends, length
from ..scenario import Scenario, Template
from ..scenario.models.base import curves_along

Pair = tuple[float, float]
# Where a stroke can be bent, as shares of its points.
BENDS = np.linspace(0, 1, 5)
# A stroke needs so many points to bend smoothly, and so many to leave no gap under a pointer.
_SMOOTH_POINTS, _PIXEL_POINTS = 33, 400
# Moved points are rounded to this many digits of the plotted range.
_DIGITS = 4
# The first stroke's spread is one of so many parts of the range of y.
_SPREAD_PARTS = 15


def with_stroke(sketch: Sketch | None, x: Array, y: Array, mesh: Mesh) -> dict[str, object]:
    """The keys of a sketch with one more stroke, which has the spread of the one before."""
    if sketch:
        stroke = {"x": x, "y": y, "spread": sketch.strokes[-1].spread}
        return dict(sketch) | {"strokes": (*sketch.strokes, stroke)}
    stroke = {"x": x, "y": y, "spread": float(f"{length(mesh.y) / _SPREAD_PARTS:.2g}")}
    return {"strokes": [stroke], "y_scale": Frame.of(mesh).y_scale}


def traced(stroke: Stroke, mesh: Mesh, least: int = 0) -> Array:
    """Its points, [2, point], with more between them until there are at `least` so many."""
    pieces = max(len(stroke.x) - 1, 1)
    shares = np.linspace(0, 1, pieces * max(-(-(least - 1) // pieces), 1) + 1)
    return partway(np.array([drawn(mesh.x, stroke.x), drawn(mesh.y, stroke.y)]), shares)


def partway(rows: Array, shares: Array) -> Array:
    """Each row's values at these shares of its length."""
    return np.array([np.interp(shares, np.linspace(0, 1, len(row)), row) for row in rows])


def gaps_to(sketch: Sketch, mesh: Mesh, place: Pair, pixels: Pair) -> Array:
    """The pixels from a place to each stroke, given the `pixels` to a unit of u."""
    lines = (traced(stroke, mesh, _PIXEL_POINTS).T for stroke in sketch.strokes)
    return np.array([np.hypot(*((line - place) * pixels).T).min() for line in lines])


def sides(sketch: Sketch, stroke: Stroke, mesh: Mesh) -> Array:
    """The lines one spread below and above a stroke, [2, point]."""
    mapping = sketch.mapping
    values = mapping.inverse(mapping(stroke.y) + stroke.spread * np.array([[-1], [1]]))
    return drawn(mesh.y, np.clip(values, *mesh.y.support))


def moved(stroke: Stroke, mesh: Mesh, by: Array, bend: int | None = None) -> Stroke:
    """Move all of it, or one of its `BENDS` while the others stay. It stops at the plot's edges."""
    x, y = traced(stroke, mesh, 0 if bend is None else _SMOOTH_POINTS)
    pull = np.ones(len(x))
    if bend is not None:
        apart = (np.linspace(0, 1, len(x)) - BENDS[bend]) / BENDS[1]
        pull = np.cos(np.pi / 2 * np.clip(apart, -1, 1)) ** 2
    low, high = ends(mesh.y)
    # A model's curve may lie off the plot already.
    y = np.clip(y + by[1] * pull, np.minimum(y, low), np.maximum(y, high))
    x, y = (
        axis.value(np.round(u, _DIGITS - int(np.log10(length(axis)))))
        for axis, u in ((mesh.x, x + by[0] * pull), (mesh.y, y))
    )
    return stroke.edit({"x": x, "y": y})


def widened(sketch: Sketch, stroke: Stroke, mesh: Mesh, by: float) -> Stroke:
    """Its sides move out `by` so much. The spread stays between half a cell and the range of y."""
    half = float(np.diff(sides(sketch, stroke, mesh), axis=0).mean()) / 2
    wanted = np.clip(half + by, mesh.y.spacing / 2, length(mesh.y))
    most = np.ptp(sketch.mapping([mesh.y.start, mesh.y.stop]))
    return stroke.edit({"spread": float(f"{min(stroke.spread * wanted / half, most):.3g}")})


def curves_needed(scenario: Scenario) -> int | None:
    """How many lines make a template; None is any number. Raises if lines make none."""
    model = scenario.model
    if model.has_classes or "x" not in model.axes:
        raise InputError("this model's templates are not lines on this plot; use Add template")
    if scenario.mesh.x.points == 1:
        raise InputError("with a single x there is no line to draw; use Add template, or Elicit")
    if scenario.prior.combine == "consensus":
        raise InputError("the prior is the group's consensus, so a template would have no effect")
    if model.is_density:
        return None
    return model.clusters if model.uses("clusters") else 1


def sketch_of(template: Template, scenario: Scenario) -> Sketch:
    """The same template as strokes. If there are none, InputError says why."""
    mesh = scenario.mesh
    needed = curves_needed(scenario)
    if template.is_expert:
        raise InputError("it is an expert's, and is changed under Elicit")
    if template.curves:  # they have no spread, so any will do
        curves = template.curves.on(mesh.x)
        return Sketch(strokes=[Stroke(x=mesh.x.nodes, y=y, spread=1.0) for y in curves])
    if (sketch := as_sketch(template, mesh)) is None:
        raise InputError("it is not made of lines")
    if needed not in (None, len(sketch.strokes)):
        raise InputError("it does not have one line for each of the model's curves")
    if not all(mesh.y.covers(stroke.y).all() for stroke in sketch.strokes):
        raise InputError("its line leaves the plot")
    return sketch


def source_from(sketch: Sketch, scenario: Scenario) -> dict[str, object]:
    """The keys that put a sketch in place of a template's shape, in the model's own terms."""
    keys: dict[str, object] = dict.fromkeys((*Template.SOURCES, "frame"))
    if scenario.model.is_density:
        return keys | {"sketch": sketch}
    if (needed := curves_needed(scenario)) != len(sketch.strokes):
        raise InputError(f"a template here has {needed} curves; use Add template, then drag them")
    axis = scenario.mesh.x
    curves = []
    for stroke in sketch.strokes:
        # A curve has one y at each x, so it ends where the stroke turns back.
        x, y = stroke.edit({"x": drawn(axis, stroke.x)}).branches(SLIP * length(axis))[0]
        curves.append(np.interp(axis.uniform.nodes, x, y))
    return keys | {"curves": curves_along(axis, curves)}
