"""Draws of p(y|x), and the credible bands that they give."""

from functools import cached_property

import numpy as np

from ..arrays import Array
from ..lattice.mesh import Mesh
from .decisions import check_level

MAX_NUMBERS = 30_000_000


class Draws:
    """`values` holds each draw's `density`, and its `mean` and `curves` if the model has them."""

    def __init__(self, mesh: Mesh, values: dict[str, Array]) -> None:
        self.mesh = mesh
        self.values = values

    @cached_property
    def draws(self) -> Array:
        """The densities p(y|x), [draw, x, y]."""
        return self._normalised(self.values["density"])

    def _normalised(self, densities: Array) -> Array:
        """In double precision, whichever they were drawn in."""
        return densities / (densities @ self.mesh.y.widths)[..., None]

    @cached_property
    def predictive(self) -> Array:
        """p(y|x), averaged over the draws."""
        return self._normalised(self.values["density"].mean(axis=0, dtype=float))

    @property
    def curves(self) -> Array | None:
        """The model's own curves in each draw, [draw, curve, node], if it has any."""
        return self.values.get("curves")

    def band(self, level: float = 0.9) -> tuple[Array, Array]:
        """The lower and upper ends, [x, y], between which the density lies with chance `level`."""
        rows = [_central(row, level) for row in self.values["density"].swapaxes(0, 1)]
        low, high = np.array(rows, dtype=float).swapaxes(0, 1)
        return low, high

    def regression_band(self, level: float = 0.9) -> tuple[Array, Array]:
        """The lower and upper ends, [x], between which the mean of y lies with chance `level`."""
        if "mean" in self.values:
            return _central(self.values["mean"], level)
        moments = self.mesh.y.nodes * self.mesh.y.widths
        means = [self._normalised(each) @ moments for each in self.values["density"]]
        return _central(np.array(means), level)

    def curves_band(self, level: float = 0.9) -> tuple[Array, Array] | None:
        """The ends, [curve, node], between which the model's curves lie with chance `level`.

        Returns None if the model has no curves.
        """
        return None if self.curves is None else _central(self.curves, level)


def _central(values: Array, level: float) -> tuple[Array, Array]:
    """The k-th of n draws has k/(n + 1) below it on average, so few draws give no narrower band."""
    check_level(level)
    places = np.array([1 - level, 1 + level]) / 2 * (len(values) + 1) - 1
    places = np.clip(places, 0, len(values) - 1)
    below = np.minimum(places.astype(int), len(values) - 2)
    rising = np.sort(values, axis=0)
    low, high = (
        rising[k] + share * (rising[k + 1] - rising[k])
        for k, share in zip(below, (places - below).tolist(), strict=True)
    )
    return low, high
