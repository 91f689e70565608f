"""What the fields of density estimation share: the data term −Σ N ln P."""

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..lattice.mesh import Mesh
from .base import Likelihood


class Density(Likelihood):
    """Fields describe the density per `mesh.y.scale`; energies and results are per unit of y."""

    def __init__(self, mesh: Mesh, counts: Array) -> None:
        mesh.check(counts, "the counts")
        if not (np.isfinite(counts) & (counts >= 0)).all():
            raise InputError("counts must be finite and not negative")
        self.mesh = mesh
        self.counts = np.asarray(counts, dtype=float)
        self.x_counts = self.counts.sum(axis=1, keepdims=True)
        self.log_scale = float(np.log(mesh.y.scale))
        self.offset = float(self.x_counts.sum()) * self.log_scale

    def without_data(self) -> Likelihood:
        return type(self)(self.mesh, np.zeros(self.mesh.shape))
