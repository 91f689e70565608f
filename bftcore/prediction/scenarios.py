"""An automatic fit as the template of a scenario."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from ..densities.distribution import Distribution
from ..densities.shapes import Frame
from ..errors import InputError
from ..lattice.axis import MAX_NODES, Axis, Scale
from ..lattice.choosing import axis_for, usual_knee
from ..lattice.mesh import MAX_CELLS, Mesh
from ..scenario import Data, Scenario, Template
from ..scenario.from_points import axis_around
from ..scenario.priors import PriorSettings
from ..scenario.sections import SolverSettings
from .along_x import FitAlongX
from .values.coordinates import Standard
from .values.scales import UNBOUNDED, within

FIT_NAME = "Automatic fit"
# Counts get a node each if they span fewer than this.
_MOST_COUNTS = 200
# The probability that a scenario's y axis may leave out on either side, at any x.
TAIL = 0.01
# How many nodes the axes get.
_NODES_PER_CYCLE = 12
_NODES_PER_SPLINE = 2
_X_NODE_LIMITS = 96, 1024
_Y_NODES = 160
# Widening multiplies the nodes along y by at most this.
_MOST_GROWTH = 2
# The room beside the points, as a share of their range.
_X_MARGIN = 0.03
_Y_MARGIN = 0.1
# A periodic axis has this many of its `scale` in a period.
_SCALES_PER_PERIOD = 10
_LONGEST_LABEL = 200
# In cells. Rounding must not put an exact value on a bound outside.
_EDGE_SLACK = 1e-6
# The field is a logarithm, and must not fall without end where the fit has nothing.
_EVEN_SHARE = 1e-9
_FLOOR = 1e-300


def mesh_of(fit: FitAlongX, x: Array, y: Array, x_label: str, y_label: str) -> Mesh:
    """On the fit's scales, fine enough to show it, and wide enough to hold all the points."""

    def axis(
        values: Array, standard: Standard, scale: Scale, margin: float, label: str, points: int
    ) -> Axis:
        if not standard.periodic:
            if scale == Scale() or not np.ptp(values):
                return axis_around(values, margin, label, points if np.ptp(values) else 1)
            return axis_for(values, scale, margin, points, label)
        start, stop = standard.back(np.array([0, 1 - 1 / points])).tolist()
        return Axis(
            start=start,
            stop=stop,
            points=points,
            boundary="periodic",
            scale=standard.unit / _SCALES_PER_PERIOD,
            label=label[:_LONGEST_LABEL],
        )

    cycles = np.ptp(x) / fit.season if fit.season else 0
    wanted = max(_NODES_PER_CYCLE * cycles, _NODES_PER_SPLINE * fit.splines)
    points = int(np.clip(wanted, *_X_NODE_LIMITS))
    across = axis(x, fit.x, fit.scales[0].edit({"bounds": None}), _X_MARGIN, x_label, points)
    if fit.outcome.repeats.whole and np.ptp(y) < _MOST_COUNTS:
        return Mesh(x=across, y=_axis_of_counts(fit, y, y_label))
    return Mesh(x=across, y=axis(y, fit.y, _y_scale(fit, y), _Y_MARGIN, y_label, _Y_NODES))


def _y_scale(fit: FitAlongX, y: Array) -> Scale:
    """The fit's scale within its bounds, or the nearest to it that reaches every point."""
    scale = fit.scales[1]
    support = fit.outcome.support
    kept = within(scale.transform, support, scale.knee)
    if scale.transform in ("linear", "asinh"):
        return kept
    reached = np.isfinite(scale.mapping(y)).all() and np.isfinite(kept.mapping(y)).all()
    if reached and not fit.outcome.repeats.whole:
        return kept
    if scale.transform == "logit":
        return within("linear", support)
    return within("asinh", support, usual_knee(y))


def _axis_of_counts(fit: FitAlongX, y: Array, label: str) -> Axis:
    """A node for each count, so that a density on it is the count's probability."""
    room = np.ceil(_Y_MARGIN * np.ptp(y))
    start, stop = np.clip([y.min() - room, y.max() + room], *fit.outcome.support).tolist()
    return axis_around(np.array([start, stop]), 0, label, round(stop - start) + 1)


def widened(mesh: Mesh, fit: FitAlongX) -> Mesh:
    """With more nodes along y, so that the fit's tails are not cut off. It grows at most twofold.

    Where the points are few, their range is much narrower than the density.
    """
    axis = mesh.y
    x = mesh.x.nodes
    if axis.periodic or axis.points == 1:
        return mesh
    low, high = (fit.quantile(x, np.full(len(x), level)) for level in (TAIL, 1 - TAIL))
    ends = np.array([axis.uniform.start, axis.uniform.stop])
    outward = np.array([-1, 1])
    wanted = axis.coordinate(np.clip([low.min(), high.max()], *axis.support))
    # In nodes, beyond each end node's own cell.
    beyond = np.clip(outward * (wanted - ends) / axis.spacing - 0.5, 0, axis.points)
    most = min(_MOST_GROWTH * axis.points, MAX_NODES, MAX_CELLS // mesh.x.points) - axis.points
    extra = np.ceil(beyond)
    if extra.sum() > most:
        extra = np.floor(extra * most / extra.sum())
    if not extra.any():
        return mesh
    moved = np.clip(axis.value(ends + outward * extra * axis.spacing), *axis.support)
    start, stop = np.where(extra > 0, moved, [axis.start, axis.stop]).tolist()
    try:
        wider = axis.edit({"start": start, "stop": stop, "points": axis.points + int(extra.sum())})
    except InputError:  # the new nodes are too near a bound to be told apart
        return mesh
    return mesh.edit({"y": wider})


def share_cut_off(mesh: Mesh, fit: FitAlongX) -> float:
    """The most probability that the fit has beyond the y axis at any x."""
    if mesh.y.periodic:
        return 0.0
    x = mesh.x.nodes
    low, high = mesh.y.edges + _EDGE_SLACK * mesh.y.widths[[0, -1]] * [-1, 1]
    below, up_to = (fit.cumulative(x, np.full(len(x), end)) for end in (low, high))
    return float(np.max(below + 1 - up_to))


def cell_shares(distribution: Distribution, axis: Axis) -> Array:
    """[row, cell]: the probability in each cell of the axis, without the point masses."""
    if distribution.continuous is None:
        return np.zeros((len(distribution), axis.points))
    x, y = np.meshgrid(distribution.x, axis.cell_edges, indexing="ij")
    below = distribution.continuous.cumulative(x.ravel(), y.ravel()).reshape(x.shape)
    return distribution.rest[:, None] * np.maximum(np.diff(below), 0)


def _cell_densities(fit: FitAlongX, mesh: Mesh) -> Array:
    """Each cell's probability over its width. Masses are shared among nodes as points are."""
    distribution = fit.outcome.at(mesh.x.nodes)
    cells = cell_shares(distribution, mesh.y)
    on_mesh = mesh.y.covers(distribution.masses)
    neighbours = mesh.y.neighbours(distribution.masses[on_mesh])
    for share, lower, upper, part in zip(distribution.shares.T[on_mesh], *neighbours, strict=True):
        cells[:, lower] += share * (1 - part)
        cells[:, upper] += share * part
    even = _EVEN_SHARE * cells.sum(axis=1, keepdims=True) / mesh.y.points
    return (cells + even + _FLOOR) / mesh.y.widths


def wrapped(fit: FitAlongX, x: Array, y: Array) -> tuple[Array, Array]:
    """The points, with periodic values brought into their period."""
    x, y = (s.back(s(values)) if s.periodic else values for values, s in ((x, fit.x), (y, fit.y)))
    return x, y


def scenario_of(fit: FitAlongX, x: Array, y: Array, x_label: str, y_label: str) -> Scenario:
    x, y = wrapped(fit, x, y)
    mesh = widened(mesh_of(fit, x, y, x_label, y_label), fit)
    return with_fit(Scenario(mesh=mesh, data=Data(x=x, y=y)), fit)


def with_fit(
    scenario: Scenario, fit: FitAlongX, checkpoint: Callable[[], None] = lambda: None
) -> Scenario:
    """The fit becomes the one template, and evidence says how far the points may move it."""
    mesh = scenario.mesh
    if fit.outcome.support == UNBOUNDED and mesh.y.is_plain and not fit.outcome.repeats.masses:
        x, y = np.meshgrid(mesh.x.nodes, mesh.y.nodes, indexing="ij")
        logs = mesh.normalise(fit.log_density(x.ravel(), y.ravel()).reshape(mesh.shape))
    else:
        logs = mesh.normalise(np.log(_cell_densities(fit, mesh)))
    template = Template(
        name=FIT_NAME,
        fitted=True,
        density=np.maximum(np.exp(logs), _FLOOR),
        frame=Frame.of(mesh),
    )
    prior = PriorSettings(strength="auto", templates=(template,))
    changes = {
        "model": {"field": "g"},
        "space": None,
        "prior": prior,
        "solver": SolverSettings(start="template:1"),
    }
    return scenario.edit(changes).tuned(checkpoint)
