"""Scenarios for points in unknown units: a first picture, and an automatic fit."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array, own_generator
from ..autofit import Ensemble
from ..autofit.coordinates import Standard
from ..errors import InputError
from ..mesh import Axis, Mesh
from ..shapes import Frame
from .scenario import Scenario
from .sections import Data, PriorSettings, SolverSettings
from .templates import Smoothness, Template

_NODES = 64
_FEWEST_TO_HOLD_OUT = 25


def axis_around(values: Array, margin: float, label: str = "", points: int = _NODES) -> Axis:
    """An axis that the prior sees as 10 long, so that λ means the same in any units."""
    low, high = float(values.min()), float(values.max())
    room = margin * (high - low)
    if high - low <= 1e-10 * abs(high):
        room = abs(high) / 10 or 1.0
    start, stop = low - room, high + room
    return Axis(
        start=start,
        stop=stop,
        points=points,
        boundary="free",
        scale=(stop - start) / 10,
        label=label[:200],
    )


def every_fifth(count: int) -> Array:
    """The indices of a fixed random fifth of the points."""
    return np.sort(own_generator().permutation(count)[: count // 5]).astype(float)


def from_points(x: Array, y: Array, x_label: str = "", y_label: str = "") -> Scenario:
    """A mesh around the points and a mild curvature prior. A fifth of them is held out."""
    data = Data(x=x, y=y, held_out=every_fifth(len(y)) if len(y) >= _FEWEST_TO_HOLD_OUT else ())
    if not len(data.y):
        raise InputError("there are no points")
    mesh = Mesh(
        x=axis_around(data.x, 0.03, x_label, _NODES if np.ptp(data.x) else 1),
        y=axis_around(data.y, 0.1, y_label),
    )
    # The first-order term ties down the planes that cost no curvature, should the points be few.
    prior = PriorSettings(strength=0.1, smoothness=Smoothness(orders=(0, 0.001, 1, 0)))
    return Scenario(mesh=mesh, data=data, prior=prior)


def mesh_of(fit: Ensemble, x: Array, y: Array, x_label: str, y_label: str) -> Mesh:
    """Fine enough to show an automatic fit, and wide enough to hold all the points."""

    def axis(values: Array, standard: Standard, margin: float, label: str, points: int) -> Axis:
        if not standard.periodic:
            return axis_around(values, margin, label, points if np.ptp(values) else 1)
        start, stop = standard.back(np.array([0, 1 - 1 / points])).tolist()
        return Axis(
            start=start,
            stop=stop,
            points=points,
            boundary="periodic",
            scale=standard.unit / 10,
            label=label[:200],
        )

    return Mesh(x=axis(x, fit.x, 0.03, x_label, 96), y=axis(y, fit.y, 0.1, y_label, 160))


def wrapped(fit: Ensemble, x: Array, y: Array) -> tuple[Array, Array]:
    """The points, with periodic values brought into their period."""
    x, y = (s.back(s(values)) if s.periodic else values for values, s in ((x, fit.x), (y, fit.y)))
    return x, y


def scenario_of(fit: Ensemble, x: Array, y: Array, x_label: str, y_label: str) -> Scenario:
    x, y = wrapped(fit, x, y)
    return with_fit(Scenario(mesh=mesh_of(fit, x, y, x_label, y_label), data=Data(x=x, y=y)), fit)


def with_fit(
    scenario: Scenario, fit: Ensemble, checkpoint: Callable[[], None] = lambda: None
) -> Scenario:
    """The fit becomes the one template, and evidence says how far the points may move it."""
    mesh = scenario.mesh
    x, y = np.meshgrid(mesh.x.nodes, mesh.y.nodes, indexing="ij")
    logs = mesh.normalise(fit.log_density(x.ravel(), y.ravel()).reshape(mesh.shape))
    template = Template(
        name="Automatic fit",
        fitted=True,
        density=np.maximum(np.exp(logs), 1e-300),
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
