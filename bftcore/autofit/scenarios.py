"""An automatic fit as the template of a scenario."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from ..densities.shapes import Frame
from ..lattice.mesh import Axis, Mesh
from ..scenario import Data, Scenario, Template
from ..scenario.from_points import axis_around
from ..scenario.priors import PriorSettings
from ..scenario.sections import SolverSettings
from .coordinates import Standard
from .ensemble import Ensemble

FIT_NAME = "Automatic fit"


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
        name=FIT_NAME,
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
