"""Classification: each y node is a class, and its band of the plot holds that class's points."""

from typing import Annotated

import numpy as np

from ...arrays import Array, softmax
from ...densities.shapes import Curves, Shape
from ...lattice.mesh import Axis, Mesh
from ...likelihoods import Classification, Likelihood
from ...likelihoods.classes import MAX_CLASSES
from ...spec import Name, at_most
from ..templates import Template
from .base import PLACES, Model, as_templates, curves_along, first_axis


class ClassificationModel(Model):
    label, axes, letter, field_title = "Classification", "x", "g", "Class probabilities"
    field_meaning = "A score for each class along x. A class is likely where its score is high."
    several_curves, has_classes, first_strength, keeps_truth = True, True, 1, False

    classes: Annotated[tuple[Name, ...], at_most(MAX_CLASSES)] = ()

    def make(self, mesh: Mesh, x: Array, y: Array) -> Likelihood:
        return Classification(mesh, mesh.counts(x, mesh.y.nodes[mesh.y.nearest(y)]))

    def check(self, mesh: Mesh) -> None:
        if mesh.y.points > MAX_CLASSES or len(self.classes) not in (0, mesh.y.points):
            raise ValueError(
                f"each y node is a class, so there must be 2 to {MAX_CLASSES}, and a name for each "
                f"or for none; there are {mesh.y.points} nodes and {len(self.classes)} names"
            )

    def truths(self, mesh: Mesh) -> dict[str, Shape]:
        heights = {"Back and forth": np.sin(4 * PLACES), "One after another": 1.3 * PLACES}
        return {label: Shape(curves=_classes(mesh, each)) for label, each in heights.items()}

    def templates(self, mesh: Mesh) -> dict[str, Template]:
        rising, falling = _classes(mesh, PLACES), _classes(mesh, -PLACES)
        return as_templates({"Rising classes": rising, "Falling classes": falling})

    def leave(self, mesh: Mesh, points: int) -> Mesh:
        low, high = mesh.y.edges
        return mesh.edit({"y.start": low, "y.stop": high, "y.points": 64})

    def enter(self, mesh: Mesh, y: Array) -> tuple[Mesh, Model]:
        """A few evenly spaced values are the classes; otherwise the halves of the range are."""
        nodes = np.unique(y)
        few = 2 <= len(nodes) <= min(MAX_CLASSES, len(y) / 3)
        if few and np.allclose(np.diff(nodes), nodes[1] - nodes[0]):
            names = [f"{value:g}" for value in nodes]
        else:
            nodes, names = np.interp([0.25, 0.75], [0, 1], mesh.y.edges), ["Low", "High"]
        first, last = float(nodes[0]), float(nodes[-1])
        axis = Axis(start=first, stop=last, points=len(nodes), label=mesh.y.label)
        return Mesh(x=first_axis(mesh.x, 256), y=axis), self.edit({"classes": names})


def _classes(mesh: Mesh, height: Array) -> Curves:
    """Each class is likeliest where a curve from −1 to 1 passes its own level."""
    levels = np.linspace(-1, 1, count := mesh.y.points)
    shares = softmax(-0.8 * (count - 1) * (height[:, None] - levels) ** 2)[0]
    return curves_along(mesh.x, list(shares.T))
