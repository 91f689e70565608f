"""A banded factor that follows changes in a few cells, by Schur's complement.

Each change borders the factored matrix M = L Lᵀ with a column b and a corner d. A freed cell brings
its own entries. A cell whose curvature grows by Δ brings a unit vector and −1/Δ, and holding a cell
is Δ = ∞. The new unknowns then solve a small system, with the matrix D − (L⁻¹B)ᵀ L⁻¹B.
"""

import numpy as np
from numpy.typing import NDArray

from ..arrays import Array
from .band import Band

# In band widths: the new columns that cost as much as a new factor, and the most to keep.
_MOST_NEW, _MOST_KEPT = 0.5, 1.0


class BorderedFactor:
    """The inverse of K + diag(`curvature`) between the `free` cells, with normalising springs."""

    def __init__(
        self, band: Band, free: NDArray[np.bool_], curvature: Array, normal: Array
    ) -> None:
        self.band, self.free, self.curvature = band, free, curvature
        self._inner, self._inner_curvature, self._normal = free, curvature, normal
        self._factor = band.factor(curvature, normal, free=free)
        assert self._factor.springs is not None
        self.springs = self._factor.springs
        # The cells that have ever changed. Each has a row of L⁻¹B, and a row and a column of D.
        self._cells = np.zeros(0, dtype=int)
        most = int(_MOST_KEPT * self._factor.width)
        self._whitened = np.empty((most, int(free.sum())))
        self._complement = np.empty((most, most))
        # Which of them differ now, and the small system between those.
        self._used, self._system = self._cells, np.zeros((0, 0))

    @property
    def is_bordered(self) -> bool:
        return bool(self._used.size)

    def follow(self, free: NDArray[np.bool_], curvature: Array, stale: float) -> bool:
        """Take on other free cells and curvatures. False if a new factor would cost less.

        A cell keeps its factored curvature if that is off by no more than the share `stale`.
        """
        growth = np.where(free, curvature - self._inner_curvature, np.inf)
        changed = np.where(self._inner, np.abs(growth) > stale * curvature, free)
        new = np.setdiff1d(np.flatnonzero(changed), self._cells, assume_unique=True)
        if len(new) > min(_MOST_NEW * self._factor.width, len(self._whitened) - len(self._cells)):
            return False
        if new.size:
            self._border(new)
        self.free, self.curvature = free, np.where(changed, curvature, self._inner_curvature)
        self._used = np.flatnonzero(changed.take(self._cells))
        cells = self._cells[self._used]
        corners = curvature.take(cells)
        np.divide(-1, growth.take(cells), out=corners, where=self._inner.take(cells))
        self._system = self._complement[np.ix_(self._used, self._used)] + np.diag(corners)
        return True

    def _border(self, new: NDArray[np.intp]) -> None:
        known = len(self._cells)
        self._cells = cells = np.r_[self._cells, new]
        is_freed = ~self._inner.ravel()[cells]
        columns = np.zeros((len(new), *self.free.shape))
        x, y = np.unravel_index(new, self.free.shape)
        rows = np.arange(len(new))
        columns[rows, x, y] = 1
        freed = is_freed[known:]
        columns[freed] = self.band.columns(new[freed])
        columns[rows, x] += (freed * (self.springs * self._normal)[x, y])[:, None] * self._normal[x]
        whitened = self._whitened[: len(cells)]
        whitened[known:] = [self._factor.forward(column) for column in columns]
        corners = columns.reshape(len(new), -1)[:, cells] * is_freed
        block = corners - whitened[known:] @ whitened.T
        self._complement[known : len(cells), : len(cells)] = block
        self._complement[: len(cells), known : len(cells)] = block.T

    def solve(self, values: Array) -> Array:
        """The inverse times the values. It is 0 at the cells that are not free."""
        if not self.is_bordered:
            return self._factor.solve(values)
        cells, whitened = self._cells[self._used], self._whitened[: len(self._cells)]
        is_freed = ~self._inner.ravel()[cells]
        half = self._factor.forward(self.free * values)
        forces = is_freed * values.take(cells) - (whitened @ half)[self._used]
        unknowns = np.zeros(len(whitened))
        unknowns[self._used] = np.linalg.solve(self._system, forces)
        result = self._factor.backward(half - unknowns @ whitened).reshape(values.shape)
        result.flat[cells[is_freed]] = unknowns[self._used][is_freed]
        return self.free * result
