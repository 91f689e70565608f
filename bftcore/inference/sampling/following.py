"""Coordinates in which hyperparameters θ can move.

Given the field, its many fine modes pin θ down, and θ pins them down in turn. So the modes that are
stiffer than the data's curvature c follow θ, and the softer ones stay as they are.
"""

from collections.abc import Callable

import numpy as np

from ...arrays import Array
from ...lattice import differences
from ...priors import AdaptiveTemplate, Hyperfield
from ...priors.profiled import Profiled

_LARGEST_EXPONENT = 40.0
# Of K's largest eigenvalue. A smaller c would be lost to rounding.
_LEAST_CURVATURE = 1e-11
# From a gradient in the field to those in w and in θ.
Back = Callable[[Array], tuple[Array, Array]]


class Stretch:
    """For a hyperfield: φ − t = (K(θ) + c)^(−1/2) (K(θ₀) + c)^(1/2) (w − t).

    `hypers` are θ₀. Inside, arrays are [chain, along the hyperfield's axis, mode across it].
    """

    def __init__(self, prior: Hyperfield, hypers: Array, curvature: float) -> None:
        self._prior = prior
        spectrum = prior.steady.spectrum
        self._across = spectrum.y_vectors if prior.along_x else spectrum.x_vectors
        axis = prior.axis
        self._fixed = differences.roughen(np.eye(axis.points), axis.boundary, prior.fixed)
        self._template = 0.0 if prior.centre is None else prior.centre
        self._shifts = prior.across + max(curvature, _LEAST_CURVATURE * np.square(prior.root).max())
        _, self._vectors, self._roots = self._spectrum(hypers[None])

    def _spectrum(self, hypers: Array) -> tuple[Array, Array, Array]:
        """The weighted differences, and the eigenvectors and roots of eigenvalues of K(θ) + c."""
        exponents = np.nan_to_num(hypers @ self._prior.at_rows.T)
        exponents = np.clip(exponents, -_LARGEST_EXPONENT, _LARGEST_EXPONENT)
        weighted = np.exp(exponents / 2)[..., None] * self._prior.root
        values, vectors = np.linalg.eigh(weighted.mT @ weighted + self._fixed)
        return weighted, vectors, np.sqrt(np.maximum(values, 0)[..., None] + self._shifts)

    def _inward(self, fields: Array) -> Array:
        return (fields if self._prior.along_x else fields.mT) @ self._across

    def _outward(self, modes: Array) -> Array:
        fields = modes @ self._across.T
        return fields if self._prior.along_x else fields.mT

    def _widened(self, modes: Array) -> Array:
        return self._vectors @ (self._roots * (self._vectors.mT @ modes))

    def __call__(self, w: Array, hypers: Array) -> tuple[Array, Array, Back]:
        """The stretched w, −ln of the stretch's determinant, and the way back for a gradient."""
        weighted, vectors, roots = self._spectrum(hypers)
        modes = vectors.mT @ self._widened(self._inward(w - self._template)) / roots

        def back(gradient: Array) -> tuple[Array, Array]:
            pulls = vectors.mT @ self._inward(gradient) / roots
            # The derivative of a function of a matrix, by Daleckii and Krein's formula.
            gaps = roots[:, :, None] + roots[:, None]
            by_matrix = -np.einsum("cik,cjk,cijk->cij", pulls, modes, 1 / gaps)
            by_matrix += np.sum(roots**-2, axis=2)[..., None] / 2 * np.eye(roots.shape[1])
            rows = weighted @ vectors
            by_hypers = np.vecdot(rows @ by_matrix, rows) @ self._prior.at_rows
            return self._outward(self._widened(vectors @ pulls)), by_hypers

        energy = np.log(roots / self._roots).sum(axis=(1, 2))
        return self._template + self._outward(vectors @ modes), energy, back


class Shift:
    """For a template that adapts: φ = w + K (K + c)⁻¹ (t(θ) − t(θ₀)). `hypers` are θ₀."""

    def __init__(self, prior: AdaptiveTemplate, hypers: Array, curvature: float) -> None:
        self._prior = prior
        self._spectrum = prior.operator.spectrum
        values = self._spectrum.values
        self._gains = values / np.maximum(values + curvature, np.finfo(float).tiny)
        self._first = prior.moved(hypers)[0]

    def __call__(self, w: Array, hypers: Array) -> tuple[Array, Array, Back]:
        """As for `Stretch`."""
        templates, slopes = map(
            np.array, zip(*map(self._prior.moved, np.nan_to_num(hypers)), strict=True)
        )

        def back(gradient: Array) -> tuple[Array, Array]:
            filtered = self._spectrum.filter(gradient, self._gains)
            return gradient, np.einsum("cxy,ckxy->ck", filtered, slopes)

        return (
            w + self._spectrum.filter(templates - self._first, self._gains),
            np.zeros(len(w)),
            back,
        )


def following(prior: Profiled, hypers: Array, curvature: float) -> Stretch | Shift | None:
    if isinstance(prior, Hyperfield):
        return Stretch(prior, hypers, curvature)
    if isinstance(prior, AdaptiveTemplate) and not prior.operator.couplings:
        return Shift(prior, hypers, curvature)
    return None
