"""Learning matrices made of the identity and the prior's K."""

from abc import abstractmethod
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from ..arrays import Array
from ..errors import InputError
from ..lattice.differences import eigen
from ..lattice.operators import Operator, Spectrum
from ..problem import Point
from .base import Context, LearningMatrix


class Gradient(LearningMatrix):
    """A = I."""

    def solve(self, point: Point, force: Array) -> Array:
        return force / point.problem.domain.cell


class Massive(LearningMatrix):
    """A = K + m² I."""

    def solve(self, point: Point, force: Array) -> Array:
        return point.belief.operator.solve(force, self.context.mass_squared)


class PriorRelaxation(LearningMatrix):
    """A⁻¹ = K's pseudo-inverse, plus a gradient step on the zero modes that it cannot move."""

    def solve(self, point: Point, force: Array) -> Array:
        inverse, free = point.belief.operator.pseudo_solve(force)
        return inverse + free / (float(point.convex_curvature.mean()) or 1.0)


class Jacobi(LearningMatrix):
    """A = the diagonal of K."""

    def solve(self, point: Point, force: Array) -> Array:
        return force / _diagonal(point.belief.operator).reshape(force.shape)


def _diagonal(operator: Operator) -> Array:
    diagonal = operator.matrix.diagonal()
    if not diagonal.all():
        raise InputError("this method needs a prior that holds every cell, and so λ above 0")
    return diagonal


class GaussianRelaxation(LearningMatrix):
    """A⁻¹ = e^(σ²Δ/2): the gradient, blurred with a Gaussian of σ node spacings."""

    def solve(self, point: Point, force: Array) -> Array:
        (x_values, x_vectors), (y_values, y_vectors) = (
            eigen(axis.points, "periodic" if axis.periodic else "reflecting", (0, 1))
            for axis in (point.problem.domain.x, point.problem.domain.y)
        )
        laplacian = Spectrum(np.add.outer(x_values, y_values), x_vectors, y_vectors)
        gains = np.exp(-(self.context.blur**2) * laplacian.values / 2)
        return laplacian.filter(force, gains) / point.problem.domain.cell


class _Factored(LearningMatrix):
    """A sparse A that is cut from K. It may cycle through several, one for each step."""

    turns = 1

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._operator: Operator | None = None
        self._factors: dict[int, Any] = {}
        self._steps = 0

    @abstractmethod
    def _factor(self, operator: Operator, turn: int) -> Any: ...

    def solve(self, point: Point, force: Array) -> Array:
        if point.belief.operator is not self._operator:
            self._operator, self._factors = point.belief.operator, {}
        turn, self._steps = self._steps % self.turns, self._steps + 1
        if turn not in self._factors:
            self._factors[turn] = self._factor(self._operator, turn)
        return self._factors[turn].solve(force.ravel()).reshape(force.shape)


class GaussSeidel(_Factored):
    """A = the lower triangle of K, with its diagonal."""

    def _factor(self, operator: Operator, turn: int) -> Any:
        _diagonal(operator)
        return splu(sparse.tril(operator.matrix, format="csc"), "NATURAL", diag_pivot_thresh=0)


class Boundary(_Factored):
    """A = A_II + A_IB + A_BB, cut from K + m² I. The boundary is a grid that moves each step."""

    turns = 2
    _TILE = 8

    def _factor(self, operator: Operator, turn: int) -> Any:
        mesh = operator.mesh
        if not self.context.mass_squared:
            raise InputError("boundary relaxation needs a mass m² greater than 0")
        across, up = ((np.arange(n) + turn * self._TILE // 2) % self._TILE == 0 for n in mesh.shape)
        on_boundary = np.logical_or.outer(
            across & (mesh.x.points > 1), up & (mesh.y.points > 1)
        ).ravel()
        mass = self.context.mass_squared * mesh.cell * sparse.eye_array(mesh.cells)
        whole = (operator.matrix + mass).tocoo()
        kept = ~on_boundary[whole.row] | self._among_boundary(whole, on_boundary)
        cut = whole.data[kept], (whole.row[kept], whole.col[kept])
        return splu(sparse.csc_array(cut, whole.shape))

    def _among_boundary(self, entries: Any, on_boundary: np.ndarray) -> np.ndarray:
        return on_boundary[entries.col]


class DirichletBoundary(Boundary):
    """The same with only the diagonal for A_BB, which stands for the paper's I_BB in K's units."""

    def _among_boundary(self, entries: Any, on_boundary: np.ndarray) -> np.ndarray:
        return entries.row == entries.col
