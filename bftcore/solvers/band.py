"""Cholesky factors of K + a diagonal + one rank-one block for each x, in band storage.

With the cells ordered x by x, K couples only nearby blocks, so the normalisation conditions, which
fill the diagonal blocks, cost no extra room.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray
from scipy import linalg, sparse
from scipy.linalg.blas import dtbsv
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..arrays import Array, row_dot
from ..lattice.couplings import Kronecker
from ..lattice.operators import Operator

# Numbers in one factor (160 MB). Larger problems are left to iterative methods.
MAX_BAND_SIZE = 20_000_000
# A constraint is imposed by a quadratic penalty this much stiffer than the field that it holds.
_PENALTY = 1e5


class Band:
    """The ordering and the band of one operator."""

    def __init__(self, operator: Operator) -> None:
        self.shape = nx, ny = operator.mesh.shape
        # A product is dense along y, so its entries are too many to list one by one.
        self._products = [each for each in operator.couplings if isinstance(each, Kronecker)]
        self._entries = rows, columns, values = _entries(operator)
        links = np.zeros((nx, nx), dtype=bool)
        links[rows // ny, columns // ny] = True
        own = rows == columns
        self.diagonal: Array = np.zeros(self.shape)
        self.diagonal.flat[rows[own]] = values[own]
        for product in self._products:
            links |= product.x != 0
            self.diagonal += np.outer(product.x.diagonal(), product.y.diagonal())
        # Folds a periodic x so that its two ends become neighbours.
        self.order = reverse_cuthill_mckee(sparse.csr_array(links), symmetric_mode=True)
        place = (np.argsort(self.order)[:, None] * ny + np.arange(ny)).ravel()
        rows, columns = place[rows], place[columns]
        lower = rows >= columns
        self._rows, self._columns, self._values = rows[lower], columns[lower], values[lower]
        # How many blocks beyond its own the products couple a block to.
        self._reach = max(
            (
                linalg.bandwidth(each.x[np.ix_(self.order, self.order)])[0]
                for each in self._products
            ),
            default=0,
        )
        self.width = max((self._reach + 1) * ny, int((rows - columns).max(initial=0)) + 1)

    @property
    def affordable(self) -> bool:
        return self.width * self.diagonal.size <= MAX_BAND_SIZE

    def columns(self, cells: NDArray[np.intp]) -> Array:
        """K's columns for the cells with these flat indices, as a stack of fields."""
        rows, columns, values = self._entries
        places = np.full(self.diagonal.size, -1)
        places[cells] = np.arange(len(cells))
        wanted = np.flatnonzero(places[columns] >= 0)
        result = np.zeros((len(cells), *self.shape))
        result.flat[places[columns[wanted]] * places.size + rows[wanted]] = values[wanted]
        x, y = np.unravel_index(cells, self.shape)
        for product in self._products:
            result += product.x[x, :, None] * product.y[y, None, :]
        return result

    def factor(
        self,
        diagonal: Array,
        normal: Array | None = None,
        relief: Array | None = None,
        free: NDArray[np.bool_] | None = None,
    ) -> "Factor":
        """Factor K + diag(diagonal) − relief reliefᵀ, held to Σ_y normal · change = 0 at each x.

        Only the `free` cells take part, all by default. Raises LinAlgError unless the result is
        positive definite.
        """
        free = np.ones(self.shape, dtype=bool) if free is None else free
        blocks, y = np.nonzero(free[self.order])
        x = self.order[blocks]
        band = self._restricted(free)
        total = self.diagonal + np.abs(diagonal)
        # Modes that neither prior nor data hold would otherwise fail on rounding alone.
        ridge = 1e-14 * total + 1e-30 * (total.max() or 1e30)
        band[:, 0] += (diagonal + ridge)[x, y]
        terms = [] if relief is None else [(-relief, relief)]
        springs = None
        if normal is not None:
            springs = _PENALTY / row_dot(free * normal, normal / (total + ridge))
            terms.append((springs * normal, normal))
        longest = int(free.sum(axis=1).max())
        ranks = (free.cumsum(axis=1) - 1)[x, y]
        for left, right in terms:
            packed = np.zeros((len(free), 2 * longest))
            packed[x, ranks] = right[x, y]
            products = sliding_window_view(packed, longest, axis=1)[x, ranks]
            products *= left[x, y][:, None]
            band[:, :longest] += products
        lower = linalg.cholesky_banded(band.T, lower=True, overwrite_ab=True, check_finite=False)
        return Factor(lower, self.order, springs, free)

    def _restricted(self, free: NDArray[np.bool_]) -> Array:
        """K between the free cells: [j, k] is its entry for the j-th and the (j + k)-th of them."""
        kept = free[self.order].ravel()
        place = kept.cumsum() - 1
        both = kept[self._rows] & kept[self._columns]
        columns = place[self._columns[both]]
        offsets = place[self._rows[both]] - columns
        ends = free[self.order].sum(axis=1).cumsum()
        starts = np.r_[0, ends[:-1]]
        reached = ends[np.minimum(np.arange(len(ends)) + self._reach, len(ends) - 1)]
        width = max(int((reached - starts).max()), int(offsets.max(initial=0)) + 1)
        band = np.zeros((ends[-1], width))
        band[columns, offsets] = self._values[both]
        blocks, y = np.nonzero(free[self.order])
        x = self.order[blocks]
        for product in self._products:
            for start, end, last in zip(starts, ends, reached, strict=True):
                # Read with rows one longer, each row of the block begins at its diagonal.
                block = np.zeros((end - start + 1, 2 * width))
                entries = product.y[y[start:end]][:, y[start:last]]
                block[:-1, : last - start] = entries * product.x[x[start], x[start:last]]
                skewed = block.ravel()[: (end - start) * (2 * width + 1)]
                band[start:end] += skewed.reshape(end - start, -1)[:, :width]
        return band


def _entries(operator: Operator) -> tuple[NDArray[np.intp], NDArray[np.intp], Array]:
    """The rows, columns and values of K without its products. No entry is listed twice."""
    nx, ny = operator.mesh.shape
    cells = np.arange(nx * ny).reshape(nx, ny)
    across, up = operator.along_x(np.eye(nx)), operator.along_y(np.eye(ny))
    parts = [(cells, cells, np.add.outer(across.diagonal(), up.diagonal()))]
    for matrix, lines in ((across, cells), (up, cells.T)):
        i, j = np.nonzero(matrix - np.diag(matrix.diagonal()))
        parts.append((lines[i], lines[j], np.repeat(matrix[i, j], lines.shape[1])))
    rows, columns, values = (np.concatenate(each, axis=None) for each in zip(*parts, strict=True))
    if others := [each.matrix for each in operator.couplings if not isinstance(each, Kronecker)]:
        whole = sum(others, sparse.csr_array((values, (rows, columns)))).tocoo()
        return whole.row, whole.col, whole.data
    return rows, columns, values


class Factor:
    """A Cholesky factor of the `free` cells, all by default, with the x nodes in this `order`.

    `springs` are the weights of the quadratic penalties that impose normalisation, one for each x.
    """

    def __init__(
        self,
        lower: Array,
        order: np.ndarray,
        springs: Array | None,
        free: NDArray[np.bool_] | None = None,
    ) -> None:
        self._lower, self.springs, self.width = lower, springs, len(lower)
        cells = np.arange(lower.shape[1] if free is None else free.size).reshape(len(order), -1)
        self._cells = cells[order].ravel() if free is None else cells[order][free[order]]
        self._size = cells.size

    @property
    def log_det(self) -> float:
        return 2 * float(np.log(self._lower[0]).sum())

    def colour(self, white: Array) -> Array:
        """A stack of white noise, as draws whose inverse covariance is the factored matrix."""
        flat = white.reshape(len(white), -1)
        result = np.empty(flat.shape)
        result[:, self._cells] = linalg.lapack.dtbtrs(self._lower, flat.T, uplo="L", trans="T")[0].T
        return result.reshape(white.shape)

    def whiten(self, forces: Array) -> Array:
        """The transpose of `colour`, from a stack of fields to a row for each."""
        flat = forces.reshape(len(forces), -1)[:, self._cells]
        return linalg.lapack.dtbtrs(self._lower, flat.T, uplo="L")[0].T

    def solve(self, values: Array) -> Array:
        """The inverse times the values. It is 0 at the cells that were left out."""
        return self.backward(self.forward(values)).reshape(values.shape)

    def forward(self, values: Array) -> Array:
        """L⁻¹ values, for the factor L. Leading zeros cost nothing."""
        result = values.take(self._cells).astype(float, copy=False)
        first = int(np.argmax(result != 0))
        result[first:] = dtbsv(self.width - 1, self._lower[:, first:], result[first:], lower=1)
        return result

    def backward(self, half: Array) -> Array:
        """L⁻ᵀ half, as a flattened field."""
        result = np.zeros(self._size)
        result[self._cells] = dtbsv(self.width - 1, self._lower, half, lower=1, trans=1)
        return result
