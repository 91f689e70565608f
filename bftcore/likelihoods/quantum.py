"""Inverse quantum mechanics: the potential V(y), from measurements of the position y."""

from functools import cached_property

import numpy as np
from scipy.special import exprel

from ..arrays import Array, dot, softmax, without_zeros
from ..errors import InputError
from ..lattice import differences
from ..lattice.mesh import Domain, Mesh
from .base import Fit, Likelihood, check_curves, check_linear
from .density import Density

MAX_QUANTUM_NODES = 256
# An eigenvector's entries are good to about 1e-16, so smaller shares than this are rounding.
_LEAST_SHARE = 1e-24
# The ground state is the ensemble this much colder than the largest kinetic energy. Levels that
# rounding cannot tell apart are then occupied alike, and the derivatives stay finite.
_COLDEST = 1e-10


class Quantum(Density):
    """The data term for measured positions y of a particle, whose potential V(y) is the field.

    p(y) = ⟨y|e^(−H/T)|y⟩ / tr e^(−H/T), with H = −Δ/2m + V and ħ = 1. Lengths count in
    `mesh.y.scale`. There are walls just beyond the ends, unless y is periodic.

    Args:
        mesh: The mesh. Its y axis must be linear, and x is ignored.
        counts: The counts N, [x, y], as `Mesh.counts` gives them.
        mass: The particle's mass m.
        temperature: T, where 0 is the ground state.

    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> box = Quantum(mesh, np.zeros(mesh.shape))
    >>> fit = box.at(box.field_of_curves(np.zeros((1, 5))))
    >>> np.exp(fit.log_density).round(3).tolist()  # sin² between the walls
    [[0.083, 0.25, 0.333, 0.25, 0.083]]
    """

    axes = "y"
    has_laplace = True

    def __init__(
        self, mesh: Mesh, counts: Array, mass: float = 1.0, temperature: float = 0.0
    ) -> None:
        super().__init__(mesh, counts)
        if not (0 < mass < np.inf and 0 <= temperature < np.inf):
            raise InputError("the mass must be above 0, and the temperature not below 0")
        check_linear(mesh, "the quantum model")
        y = mesh.y
        laplacian = differences.roughen(
            np.eye(y.points), "periodic" if y.periodic else "dirichlet", (0, 1)
        )
        self.kinetic = laplacian / (2 * mass * y.step**2)
        self.mass, self.temperature = mass, temperature
        self.beta = 1 / max(temperature, _COLDEST * float(self.kinetic.max()))
        self.y_counts = self.counts.sum(axis=0)
        # The energy that it takes to change the density across the whole axis.
        self.extent = temperature + 50 / (mass * (y.points * y.step) ** 2)
        self.information = float(self.y_counts.mean()) / self.extent**2

    @cached_property
    def domain(self) -> Mesh:
        return Domain.along_y(self.mesh.y)

    def at(self, field: Array) -> Fit:
        return _QuantumFit(self, field)

    def field_of(self, log_density: Array) -> Array:
        """The potential whose ground state has this `log_density`, less the walls' own part."""
        root = np.sqrt(np.maximum(softmax(without_zeros(log_density))[0].mean(axis=0), 1e-12))
        inside = self.kinetic - np.diag(self.kinetic.sum(axis=1))
        return -(inside @ root / root)[None]

    def without_data(self) -> Likelihood:
        return Quantum(self.mesh, np.zeros(self.mesh.shape), self.mass, self.temperature)

    def curves_of(self, field: Array) -> Array:
        return field

    def field_of_curves(self, curves: Array) -> Array:
        """The field of a potential, which `curves` holds as its one row."""
        check_curves(curves, 1, "a potential")
        return curves


class _QuantumFit(Fit):
    def __init__(self, likelihood: Quantum, field: Array) -> None:
        self._likelihood, self.field, self.energy = likelihood, field, np.inf
        if not np.isfinite(field).all():
            return
        self._levels, self._states = np.linalg.eigh(likelihood.kinetic + np.diag(field[0]))
        self._weights = softmax(-likelihood.beta * (self._levels - self._levels[0]))[0]
        self._shares = self._states**2 @ self._weights + _LEAST_SHARE
        self._logs = np.log(self._shares / likelihood.mesh.y.spacing)
        self.energy = -dot(likelihood.y_counts, self._logs)

    @cached_property
    def log_density(self) -> Array:
        return np.tile(self._logs, (self._likelihood.mesh.x.points, 1))

    @cached_property
    def _mixing(self) -> Array:
        """(w_m − w_n)/(E_m − E_n) for m < n, in a form that holds where the two levels meet."""
        beta, gaps = self._likelihood.beta, np.abs(self._levels - self._levels[:, None])
        return np.triu(-beta * self._weights[:, None] * exprel(-beta * gaps), 1)

    @cached_property
    def _shifts(self) -> Array:
        """[y, level]: the change of occupation, as a root of its part of the response."""
        excess = self._states**2 - (self._shares - _LEAST_SHARE)[:, None]
        return excess * np.sqrt(self._likelihood.beta * self._weights)

    @cached_property
    def gradient(self) -> Array:
        """By first-order perturbation theory."""
        states, pull = self._states, self._likelihood.y_counts / self._shares
        mixed = states @ (self._mixing * (states.T * pull @ states))
        return (self._shifts @ (pull @ self._shifts) - 2 * np.vecdot(mixed, states))[None]

    def dense(self, convex: bool = False) -> Array:
        """Fisher's information, which is the Hessian's mean over data sets."""
        states, response = self._states, -self._shifts @ self._shifts.T
        for level in np.flatnonzero(self._weights > 1e-10):
            pairs = states * states[:, level, None]
            response += 2 * (pairs * self._mixing[level]) @ pairs.T
        return self._likelihood.y_counts.sum() * (response / self._shares) @ response.T

    @property
    def results(self) -> dict[str, Array]:
        return {"levels": self._levels[:10], "occupations": self._weights[:10]}
