"""One alternative of a prior for all chains at once, with its hyperparameters as coordinates."""

from collections.abc import Iterator

import numpy as np
from scipy import linalg

from ...arrays import Array, Precision
from ...lattice.operators import Operator
from ...priors import Gaussian, Prior, Sum
from ...priors.profiled import Profiled
from .following import Shift, Stretch, following


def summands(prior: Prior) -> Iterator[Prior]:
    if isinstance(prior, Sum):
        for part in prior.parts:
            yield from summands(part)
    else:
        yield prior


class _Quadratic:
    """½ (φ − t)ᵀ K (φ − t). In K's eigenbasis, rounding cannot swamp its soft modes."""

    def __init__(self, prior: Gaussian, dtype: Precision) -> None:
        spectrum = prior.operator.spectrum
        self._values = spectrum.values.astype(dtype) if spectrum.values.any() else None
        self._x = np.ascontiguousarray(spectrum.x_vectors, dtype)
        self._y = np.ascontiguousarray(spectrum.y_vectors, dtype)
        self._x_back = np.ascontiguousarray(self._x.T)
        self._y_back = np.ascontiguousarray(self._y.T)
        self._couplings = prior.operator.couplings
        self._template = 0.0 if prior.template is None else prior.template.astype(dtype)

    def __call__(self, fields: Array, with_energy: bool) -> tuple[Array | float, Array]:
        offsets = fields - self._template
        energy: Array | float = 0.0
        if self._values is None:
            gradient = np.zeros_like(fields)
        else:
            modes = self._x_back @ offsets @ self._y
            pulls = modes * self._values
            gradient = self._x @ pulls @ self._y_back
            if with_energy:
                energy = (modes * pulls).sum(axis=(1, 2), dtype=float) / 2
        for coupling in self._couplings:
            pulls = coupling(offsets)
            gradient += pulls
            energy = energy + (offsets * pulls).sum(axis=(1, 2), dtype=float) / 2
        return energy, gradient


class PriorTerm:
    """The prior's energy, up to a constant. Hyperparameters have a unit Gaussian as their prior.

    `hypers` are their values at the `mode`, and `operator` is K there.
    """

    def __init__(self, prior: Prior, mode: Array, dtype: Precision) -> None:
        parts = list(summands(prior))
        self._quadratic = [_Quadratic(part, dtype) for part in parts if type(part) is Gaussian]
        profiled = [part for part in parts if isinstance(part, Profiled)]
        self._others = [p for p in parts if type(p) is not Gaussian and p not in profiled]
        self.is_quadratic = not (profiled or self._others)
        self.has_several_modes = bool(self._others) or any(len(p.guesses) > 1 for p in profiled)
        found = [np.asarray(part.at(mode).hyper) for part in profiled]
        self.hypers = np.concatenate([[], *found])
        ends = np.cumsum([0, *map(len, found)])
        self._profiled = [
            (part.normalised(), slice(start, stop))
            for part, start, stop in zip(profiled, ends, ends[1:], strict=False)
        ]

    def __call__(
        self, fields: Array, hypers: Array, with_energy: bool
    ) -> tuple[Array, Array, Array]:
        """The energies, and their gradients in the fields and in the hyperparameters."""
        energies = np.zeros(len(fields))
        pulls = np.zeros_like(hypers)
        gradients = None
        for quadratic in self._quadratic:
            energy, gradient = quadratic(fields, with_energy)
            energies += energy
            gradients = gradient if gradients is None else gradients + gradient
        gradients = np.zeros_like(fields) if gradients is None else gradients
        if self.is_quadratic:
            return energies, gradients, pulls
        # A trajectory may run off to infinity. It is then rejected.
        sound = np.isfinite(fields).all(axis=(1, 2)) & np.isfinite(hypers).all(axis=1)
        energies[~sound] = np.inf
        for part in self._others if sound.any() else ():
            energy, gradient = part.energies(fields[sound])
            energies[sound] += energy
            gradients[sound] += gradient
        for profiled, own in self._profiled:
            for chain in np.flatnonzero(sound):
                joint = profiled.joint(fields[chain], hypers[chain, own])
                energies[chain] += joint.energy
                gradients[chain] += joint.gradient
                pulls[chain, own] = joint.slope()
        return energies, gradients, pulls

    def follower(self, curvature: float) -> tuple[Stretch | Shift, slice] | None:
        """For the first part whose hyperparameters the field can follow, with their place."""
        for part, own in self._profiled:
            if found := following(part, self.hypers[own], curvature):
                return found, own
        return None

    def hyper_hessian(self, mode: Array) -> tuple[Array, Array]:
        """At the mode: [θ, θ], and the derivatives [θ, …] of the gradient in the field."""
        joints = [part.joint(mode, self.hypers[own]) for part, own in self._profiled]
        own = linalg.block_diag(np.zeros((0, 0)), *(joint.derivatives()[1] for joint in joints))
        return own, np.concatenate([np.zeros((0, *mode.shape)), *(j.links() for j in joints)])

    def learnt(self, field: Array, hypers: Array) -> dict[str, Array | float]:
        """The hyperparameters of one draw, by name and in the user's units."""
        return {
            f"{name}{part.label}": value
            for part, own in self._profiled
            for name, value in part.joint(field, hypers[own]).learnt().items()
            if np.ndim(value) < 2
        }


def confinement(prior: Prior, mode: Array) -> Operator:
    """The K whose zero modes can grow without end at a bounded cost."""
    first, *others = (part.confinement(mode) for part in summands(prior))
    return sum(others, first)
