"""Cholesky factors of K + a diagonal + one rank-one block for each x, in band storage.

With the cells ordered x by x, K couples only nearby blocks, so the normalisation conditions, which
fill the diagonal blocks, cost no extra room.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import linalg, sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..arrays import Array
from ..lattice.operators import Operator

# Numbers in one factor (160 MB). Larger problems are left to iterative methods.
MAX_BAND_SIZE = 20_000_000
# A constraint acts as a spring this much stiffer than the field it holds.
_STIFFNESS = 1e5


class Band:
    """The ordering and the band of one operator."""

    def __init__(self, operator: Operator) -> None:
        self.shape = nx, ny = operator.mesh.shape
        entries = operator.matrix.tocoo()
        links = sparse.csr_array(
            (np.ones(entries.nnz), (entries.row // ny, entries.col // ny)), (nx, nx)
        )
        # Folds a periodic x so that its two ends become neighbours.
        self.order = reverse_cuthill_mckee(links, symmetric_mode=True)
        place = (np.argsort(self.order)[:, None] * ny + np.arange(ny)).ravel()
        rows, columns = place[entries.row], place[entries.col]
        lower = rows >= columns
        self._where = columns[lower], (rows - columns)[lower]
        self._values = entries.data[lower]
        self.width = max(ny, int(self._where[1].max(initial=0)) + 1)
        self.diagonal: Array = operator.matrix.diagonal().reshape(self.shape)

    @property
    def affordable(self) -> bool:
        return self.width * self.diagonal.size <= MAX_BAND_SIZE

    def factor(
        self, diagonal: Array, normal: Array | None = None, relief: Array | None = None
    ) -> "Factor":
        """Factor K + diag(diagonal) − relief reliefᵀ, held to Σ_y normal · change = 0 at each x.

        Raises LinAlgError unless the result is positive definite.
        """
        ny = self.shape[1]
        band = np.zeros((self.diagonal.size, self.width))
        band[self._where] = self._values
        total = self.diagonal + np.abs(diagonal)
        # Modes that neither prior nor data hold would otherwise fail on rounding alone.
        ridge = 1e-14 * total + 1e-30 * (total.max() or 1e30)
        band[:, 0] += (diagonal + ridge)[self.order].ravel()
        blocks = [] if relief is None else [(-relief, relief)]
        springs = None
        if normal is not None:
            springs = _STIFFNESS / np.sum(normal**2 / (total + ridge), axis=1, keepdims=True)
            blocks.append((springs * normal, normal))
        for left, right in blocks:
            padded = np.pad(right[self.order], ((0, 0), (0, ny - 1)))
            products = left[self.order][:, :, None] * sliding_window_view(padded, ny, axis=1)
            band[:, :ny] += products.reshape(-1, ny)
        lower = linalg.cholesky_banded(band.T, lower=True, overwrite_ab=True, check_finite=False)
        return Factor(lower, self.order, springs)


class Factor:
    def __init__(self, lower: Array, order: np.ndarray, springs: Array | None) -> None:
        self._lower, self._order, self.springs = lower, order, springs

    @property
    def log_det(self) -> float:
        return 2 * float(np.log(self._lower[0]).sum())

    def colour(self, white: Array) -> Array:
        """A stack of white noise, as draws whose inverse covariance is the factored matrix."""
        flat = white.reshape(len(white), -1).T
        ordered = linalg.lapack.dtbtrs(self._lower, flat, uplo="L", trans="T")[0]
        result = np.empty(white.shape)
        result[:, self._order] = ordered.T.reshape(white.shape)
        return result

    def solve(self, values: Array) -> Array:
        ordered = values[self._order].ravel()
        result = np.empty(values.shape)
        result[self._order] = linalg.cho_solve_banded(
            (self._lower, True), ordered, check_finite=False
        ).reshape(values.shape)
        return result
