"""What the fields of density estimation share: the data term −Σ N ln P."""

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..lattice.mesh import Mesh
from .base import Likelihood


class Density(Likelihood):
    """Fields are densities per `mesh.y.scale` of u; energies and results are per unit of y."""

    def __init__(self, mesh: Mesh, counts: Array) -> None:
        mesh.check(counts, "the counts")
        if not (np.isfinite(counts) & (counts >= 0)).all():
            raise InputError("counts must be finite and not negative")
        self.mesh = mesh
        self.counts = np.asarray(counts, dtype=float)
        self.x_counts = self.counts.sum(axis=1, keepdims=True)
        self.log_scale = np.log(mesh.y.scale) + mesh.y.log_jacobian
        self.log_widths = np.log(mesh.y.spacing) + mesh.y.log_jacobian
        self.offset = float(self.counts.sum(axis=0) @ self.log_scale)

    def without_data(self) -> Likelihood:
        return type(self)(self.mesh, np.zeros(self.mesh.shape))
