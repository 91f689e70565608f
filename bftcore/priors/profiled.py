"""Priors whose hyperparameters are learnt with the field: E(φ) = min_θ E(φ, θ) + ½|θ|².

Each θ is counted in standard deviations of its hyperprior. At the inner minimum the gradient in φ
is the partial one, and the Hessian loses the Schur complement of θ, which makes its downdates.
"""

from abc import ABC, abstractmethod

import numpy as np

from ..arrays import Array
from ..lattice.operators import Operator
from .base import Belief, Prior

_MAX_STEPS, _MAX_TRIALS, _LONGEST_STEP = 60, 12, 2.0


class Joint(ABC):
    """E(φ, θ) at one place, without the hyperprior. All but the energy is worked out on demand."""

    energy: float
    gradient: Array
    operator: Operator

    @abstractmethod
    def derivatives(self) -> tuple[Array, Array]:
        """The gradient and the Hessian in θ."""

    def slope(self) -> Array:
        """The gradient in θ."""
        return self.derivatives()[0]

    @abstractmethod
    def links(self) -> Array:
        """[θ, x, y]: the derivatives of the gradient in φ."""

    @abstractmethod
    def learnt(self) -> dict[str, Array | float]: ...


class Profiled(Prior):
    """A prior with hyperparameters θ. `label` is appended to the names of what it learns."""

    label = ""
    # [guess, θ]: where to start the search if no neighbouring belief is given.
    guesses: Array

    @abstractmethod
    def joint(self, field: Array, hyper: Array) -> Joint:
        """The energy E(φ, θ) and its derivatives, at a `field` φ and the values `hyper` of θ."""

    def normalised(self) -> "Profiled":
        """The prior to draw from, if its energy is made for a minimum and not for an integral."""
        return self

    def at(self, field: Array, near: Belief | None = None) -> Belief:
        def total(hyper: Array) -> tuple[float, Joint, Array]:
            joint = self.joint(field, hyper)
            return joint.energy + float(hyper @ hyper) / 2, joint, hyper

        starts = self.guesses
        if near and near.hyper is not None and near.hyper.shape == starts.shape[1:]:
            starts = near.hyper[None]
        energy, joint, hyper = min(map(total, starts), key=lambda found: found[0])
        if not np.isfinite(energy):
            return Belief(np.inf, joint.gradient, joint.operator)
        for steps_left in reversed(range(_MAX_STEPS)):
            slope, curvature = joint.derivatives()
            values, axes = np.linalg.eigh(curvature + np.eye(len(hyper)))
            root = axes / np.sqrt(np.maximum(np.abs(values), 1e-3))
            step = -root @ ((slope + hyper) @ root)
            if -step @ (slope + hyper) < 1e-14 * max(1.0, abs(energy)) or not steps_left:
                break
            step /= max(1.0, float(np.abs(step).max()) / _LONGEST_STEP)
            trials = (total(hyper + step / 3**k) for k in range(_MAX_TRIALS))
            if (better := next((trial for trial in trials if trial[0] < energy), None)) is None:
                break
            energy, joint, hyper = better
        links = joint.links()
        return Belief(
            energy + self.offset,
            joint.gradient,
            joint.operator,
            tuple((root.T @ links.reshape(len(links), -1)).reshape(links.shape)),
            hyper=hyper,
            learnt={f"{name}{self.label}": value for name, value in joint.learnt().items()},
        )
