"""The sections of a scenario, and what can be read off them without solving."""

import numpy as np
from numpy.typing import NDArray
from pydantic import SerializeAsAny

from ..arrays import Array
from ..densities.shapes import Shape
from ..lattice.mesh import Mesh
from ..spec import Name, Spec, Whole
from .elicitation import Elicitation
from .lesson import Lesson
from .models import Model
from .priors import PriorSettings
from .sections import Data, SolverSettings, Space
from .view import View
from .weights import weights_of

VERSION = 1


class Description(Spec):
    version: Whole = VERSION
    title: Name = ""
    lesson: Lesson | None = None
    elicitation: Elicitation | None = None
    mesh: Mesh
    data: Data = Data()
    truth: Shape | None = None
    model: SerializeAsAny[Model] = Model()
    prior: PriorSettings = PriorSettings()
    space: Space | None = None
    solver: SolverSettings = SolverSettings()

    @property
    def view(self) -> View:
        """What the dashboard should show of it."""
        return self.lesson.present_view if self.lesson else View()

    @property
    def separable(self) -> bool:
        """Whether K is one part along x plus one along y."""
        integral = self.model.uses("integral")
        return not integral and all(each.separable for each in self.prior.parts)

    @property
    def has_evidence(self) -> bool:
        """Whether Laplace's approximation applies, and so evidence and credible bands."""
        if self.space or not self.prior.is_gaussian:
            return False
        if self.model.uses("field") and self.prior.is_local:
            return self.model.field == "g"
        return self.model.has_laplace and self.separable

    @property
    def shapes(self) -> dict[str, Shape]:
        """Every density that is laid on the mesh, by its path."""
        shapes = {"truth": self.truth, "solver.last_solution": self.solver.last_solution}
        shapes |= {f"prior.templates.{j}": shape for j, shape in enumerate(self.prior.templates)}
        shapes["prior.consensus"] = self.prior.consensus
        return {path: shape for path, shape in shapes.items() if shape is not None}

    @property
    def weights(self) -> Array:
        """[template, x]: as stated, or as the elicitation's weighting has them."""
        return weights_of(self.mesh, self.prior.templates, self.elicitation)

    @property
    def inside(self) -> NDArray[np.bool_]:
        """Which points lie on the mesh."""
        return self.mesh.covers(self.data.x, self.data.y)

    @property
    def training(self) -> NDArray[np.bool_]:
        """Which points are fitted."""
        return self.inside & ~self.data.is_held_out
