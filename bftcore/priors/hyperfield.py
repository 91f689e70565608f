"""A Gaussian prior whose smoothness or mass varies along one axis, by a learnt factor e^θ(u)."""

from copy import copy
from dataclasses import replace

import numpy as np

from ..arrays import Array, dot
from ..errors import InputError
from ..lattice import differences
from ..lattice.mesh import axis_named
from ..lattice.operators import Operator
from .profiled import Joint, Profiled

MAX_HYPERFIELD_NODES = 256
_MAX_MODES, _LARGEST_EXPONENT = 24, 40


def normalisation(values: Array, information: float) -> float:
    """−½ ln det K over the modes that the data resolve: ½ Σ ln(1/v + 1/c), for K's eigenvalues v.

    c is the data's curvature for each node, and c = ∞ gives the whole determinant. The finest modes
    of a most probable field are flat, so their share of it would drive any stiffness to infinity.
    """
    return float(np.log(1 / values[values > 0] + 1 / max(information, 1e-12)).sum() / 2)


class Hyperfield(Profiled):
    """A Gaussian prior whose smoothness or mass varies along one axis, by a learnt factor e^θ.

    The energy is ½ (φ − t)ᵀ K(θ) (φ − t) + `normalisation`. θ has its own smoothness prior (1 −
    ℓ²Δ)², of which the 24 longest waves are kept.

    Args:
        operator: K at θ = 0. It must be separable.
        template: The mean t, or None for zero.
        kind: "smoothness" or "mass", the part of K that varies.
        axis: "x" or "y".
        size: The prior standard deviation of θ.
        length: ℓ, as a share of the axis.
        information: The curvature that the points add for each node; see `normalisation`.
        offset: A constant added to the energy.

    >>> from bftcore.priors import Hyperfield
    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> prior = Hyperfield(smoothness(mesh), None, "smoothness", "y")
    >>> theta = prior.at(np.array([[0.0, 0, 0, 0, 9]])).learnt["local smoothness"]
    >>> bool(theta[-1] < 0 < theta[0])  # the prior loosens at the jump
    True
    """

    def __init__(
        self,
        operator: Operator,
        template: Array | None,
        kind: str,
        axis: str,
        size: float = 2.0,
        length: float = 0.1,
        information: float = np.inf,
        offset: float = 0.0,
    ) -> None:
        if kind not in ("smoothness", "mass"):
            raise InputError(f"a hyperfield's kind must be smoothness or mass, not {kind!r}")
        if template is not None:
            operator.mesh.check(template, "a template")
        mesh, self.name, self.along_x = operator.mesh, f"local {kind}", axis == "x"
        self.axis, across = axis_named(mesh, axis), mesh.y if self.along_x else mesh.x
        if operator.couplings or not 3 <= self.axis.points <= MAX_HYPERFIELD_NODES:
            raise InputError(
                f"a hyperfield needs 3 to {MAX_HYPERFIELD_NODES} {axis} nodes, and a prior "
                "without cuts, ranges of x or the field CDF"
            )
        own, other = (operator.x, operator.y) if self.along_x else (operator.y, operator.x)
        total_mass, other = own[0] + other[0], (0.0, *other[1:])
        mass, rest = (total_mass, 0.0, 0.0, 0.0), (0.0, *own[1:])
        self.fixed: differences.Weights
        varied, self.fixed = (mass, rest) if kind == "mass" else (rest, mass)
        if not any(varied):
            wanted = "prior mass λ₀" if kind == "mass" else f"smoothness along {axis}"
            raise InputError(f"a local {kind} needs a {wanted} above 0")
        x, y = (self.fixed, other) if self.along_x else (other, self.fixed)
        self.steady = Operator(mesh, x, y)
        self.across = differences.eigen(across.points, across.boundary, other)[0]
        points, boundary = self.axis.points, self.axis.boundary
        blocks = [
            w**0.5 * differences.matrix(points, boundary, k) for k, w in enumerate(varied) if w
        ]
        self.root = np.vstack(blocks)
        self.waves = _waves(points, self.axis.periodic, size, length)
        # θ where each difference lies.
        self.at_rows = np.abs(self.root) @ self.waves / np.abs(self.root).sum(axis=1, keepdims=True)
        self.guesses = np.zeros((1, self.waves.shape[1]))
        self._template, self.information = template, max(information, 1e-12)
        self.offset = offset - normalisation(operator.spectrum.values, information)

    def joint(self, field: Array, hyper: Array) -> Joint:
        return _Varied(self, field if self._template is None else field - self._template, hyper)

    def normalised(self) -> Profiled:
        """With the whole determinant, since a draw is not flat in its finest modes."""
        whole = copy(self)
        whole.information = np.inf
        return whole

    @property
    def centre(self) -> Array | None:
        return self._template


def _waves(points: int, periodic: bool, size: float, length: float) -> Array:
    values, vectors = differences.eigen(points, "periodic" if periodic else "reflecting", (0, 1))
    longest = np.argsort(values, kind="stable")[:_MAX_MODES]
    deviations = 1 / (1 + (length * points) ** 2 * values[longest])
    return vectors[:, longest] * deviations * size * np.sqrt(points) / np.linalg.norm(deviations)


class _Varied(Joint):
    def __init__(self, prior: Hyperfield, deviation: Array, hyper: Array) -> None:
        self._prior, self._hyper = prior, hyper
        exponents = np.clip(prior.at_rows @ hyper, -_LARGEST_EXPONENT, _LARGEST_EXPONENT)
        self._root = root = np.exp(exponents / 2)[:, None] * prior.root
        x_roots, y_roots = ((root,), ()) if prior.along_x else ((), (root,))
        self.operator = replace(prior.steady, x_roots=x_roots, y_roots=y_roots)
        self.gradient = self.operator(deviation)
        self._filtered = root @ (deviation if prior.along_x else deviation.T)
        own, self._vectors = differences.eigen(
            prior.axis.points, prior.axis.boundary, prior.fixed, (root,)
        )
        self._values = np.add.outer(own, prior.across)
        self.energy = dot(deviation, self.gradient) / 2 + normalisation(
            self._values, prior.information
        )

    def _first_order(self) -> tuple[Array, Array, Array, Array]:
        held = self._values > 0
        inverse = held / np.where(held, self._values, 1)
        resolved = held / (self._values + self._prior.information)
        modes = self._root @ self._vectors
        local = ((self._filtered**2).sum(axis=1) + modes**2 @ (resolved - inverse).sum(axis=1)) / 2
        return local, modes, inverse, resolved

    def slope(self) -> Array:
        return self._first_order()[0] @ self._prior.at_rows

    def derivatives(self) -> tuple[Array, Array]:
        waves = self._prior.at_rows
        local, modes, inverse, resolved = self._first_order()
        # The eigenvalues' second-order terms, by Daleckii and Krein's formula.
        changes = (modes.T * waves.T[:, None, :] @ modes).reshape(waves.shape[1], -1)
        pairs = (inverse @ inverse.T - resolved @ resolved.T).ravel() / 2
        return local @ waves, waves.T * local @ waves + changes * pairs @ changes.T

    def links(self) -> Array:
        links = self._root.T * self._prior.at_rows.T[:, None, :] @ self._filtered
        return links if self._prior.along_x else links.transpose(0, 2, 1)

    def learnt(self) -> dict[str, Array | float]:
        return {self._prior.name: self._prior.waves @ self._hyper}
