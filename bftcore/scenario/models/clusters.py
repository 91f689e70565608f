"""Several regression curves, each point lying on one of them."""

from typing import Annotated

import numpy as np
from pydantic import Field

from ...arrays import Array
from ...densities.shapes import Shape
from ...lattice.mesh import Mesh
from ...likelihoods import Clusters, Likelihood
from ...likelihoods.clusters import MAX_CLUSTERS
from ...solvers.dense import MAX_DENSE_NODES
from ...spec import Whole
from ..mathml import LN, MINUS, OVER_POINTS, exp_minus, sum_over, symbol
from ..templates import Template
from .base import Model, as_templates
from .regression import RegressionModel, heights


class ClustersModel(RegressionModel):
    label, field_title, several_curves = "Clusters", "Curves hₖ(x)", True
    first_strength, first_start = 10, "lines"

    clusters: Annotated[Whole, Field(ge=2, le=MAX_CLUSTERS)] = 2

    def make(self, mesh: Mesh, x: Array, y: Array) -> Likelihood:
        return Clusters(mesh, x, y, self._loss(), self.clusters)

    def uses(self, setting: str) -> bool:
        return setting == "clusters" or (setting != "beta" and super().uses(setting))

    def check(self, mesh: Mesh) -> None:
        if self.clusters * mesh.x.points > MAX_DENSE_NODES:
            raise ValueError(f"the clusters take at most {MAX_DENSE_NODES:,} x nodes in all")

    def formula(self, mesh: Mesh, tempered: bool) -> str:
        share = symbol("π", "The share of the points that belong to cluster k.", "k")
        each = share + exp_minus(self._cost(symbol("h", "The curve of cluster k.", "k"), tempered))
        return MINUS + OVER_POINTS + LN + sum_over("k", "the clusters") + each

    def truths(self, mesh: Mesh) -> dict[str, Shape]:
        return Model.truths(self, mesh)

    def templates(self, mesh: Mesh) -> dict[str, Template]:
        levels = np.linspace(0.25, 0.75, self.clusters)[:, None]
        flat, fan = (
            heights(mesh, *levels + np.zeros(2)),
            heights(mesh, *0.5 + (levels - 0.5) * [0, 1]),
        )
        return as_templates({"Level lines": flat, "A fan of lines": fan})
