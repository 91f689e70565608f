"""One alternative's posterior as an energy of coordinates z, in which it is near a unit Gaussian.

z goes through a `Root` to w and the hyperparameters, and w through a `Chart` to the field.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from ...arrays import Array
from ...solvers import Step
from .charts import Chart, SimplexChart, SpaceChart
from .coordinates import Coordinates
from .data_terms import data_term_type
from .freedom import changes_density, check_held
from .prior_terms import PriorTerm
from .roots import BandRoot

# What a gradient of all chains costs, roughly, and how much dearer the slower forms are.
_SECONDS_FOR_A_CALL = 1.7e-4
_SECONDS_FOR_A_BYTE = 4.5e-8
_SLOWNESS_ONE_BY_ONE = 10
_SLOWNESS_FOR_A_HYPERPARAMETER = 1.5
_SLOWNESS_OF_OTHER_PRIORS = 3
_WIDTH_THAT_DOUBLES = 50


@dataclass(frozen=True)
class Energies:
    """For each chain, at an inverse temperature β. `work` is the energy's derivative by β."""

    energy: Array
    gradient: Array
    work: Array


class Target:
    """The energy prior + β · data, about the most probable field `mode`.

    A shape that the prior leaves free gets a wide Gaussian, as in Laplace's approximation.
    `has_free_shapes` says whether there is one that changes the density.
    """

    def __init__(self, mode: Step) -> None:
        self.problem = mode.problem
        likelihood = mode.problem.likelihood
        coordinates = Coordinates(mode)
        field = coordinates.field
        self.dtype = coordinates.dtype
        self.chart = coordinates.chart
        self.data = data_term_type(likelihood)(likelihood, field, self.dtype)
        self.prior = PriorTerm(mode.problem.prior, field, self.dtype)
        self.has_free_shapes = False
        self._root = coordinates.root
        self._origin = coordinates.origin.astype(self.dtype)
        self._free = coordinates.free.astype(self.dtype)
        self._free_precision = coordinates.free_precision
        self._size = self._origin.size
        self._follower = self.prior.follower(likelihood.information)
        self._link_hypers(field)
        # The work so far, in seconds of a usual laptop. It is counted, not timed.
        self.seconds = 0.0
        self._cost = self._seconds_for_a_gradient(field)
        self.gains = np.pad(self._root.gains, (0, len(self._hypers)))
        if len(self._free):
            self._check_held(coordinates.origin.ravel(), coordinates.free)

    @property
    def has_several_modes(self) -> bool:
        bent = isinstance(self.chart, SpaceChart) and not self.chart.space.is_linear
        return bent or self.data.has_several_modes or self.prior.has_several_modes

    @property
    def has_gaussian_prior(self) -> bool:
        return self.prior.is_quadratic and type(self.chart) is Chart

    @property
    def has_diagonal_prior(self) -> bool:
        """Whether the prior alone is also near a Gaussian with independent z."""
        unlike = isinstance(self._root, BandRoot) or isinstance(self.chart, SimplexChart)
        return self.prior.is_quadratic and not unlike

    def _seconds_for_a_gradient(self, field: Array) -> float:
        numbers = (field.size + self.data.points) * np.dtype(self.dtype).itemsize
        cost = _SECONDS_FOR_A_CALL + _SECONDS_FOR_A_BYTE * numbers
        if isinstance(self._root, BandRoot):
            cost *= 1 + self._root.width / _WIDTH_THAT_DOUBLES
        if len(self.prior.hypers) or not self.data.is_batched:
            return cost * (
                _SLOWNESS_ONE_BY_ONE + _SLOWNESS_FOR_A_HYPERPARAMETER * len(self.prior.hypers)
            )
        return cost * (1 if self.prior.is_quadratic else _SLOWNESS_OF_OTHER_PRIORS)

    def _link_hypers(self, field: Array) -> None:
        """A hyperparameter's z moves the field along with it, as the Hessian says."""
        own, links = self.prior.hyper_hessian(field)
        if self._follower:  # it has moved the field already
            own = np.zeros_like(own)
            links = np.zeros_like(links)
        followed = self._root.pull(links) if len(links) else np.zeros((0, self._size))
        values, axes = np.linalg.eigh(own - followed @ followed.T)
        root = axes / np.sqrt(1 + np.maximum(values, 0))
        points = self.problem.likelihood.counts.sum()
        of_data = np.eye(self.data.hyper_count) / np.sqrt(
            1 + points / max(self.data.hyper_count, 1)
        )
        self._hyper_root = linalg.block_diag(root, of_data)
        self._hypers = np.pad(self.prior.hypers, (0, self.data.hyper_count))
        self._followed = np.pad(followed, ((0, self.data.hyper_count), (0, 0)))

    def _probe(self, w: Array) -> tuple[Array, Array]:
        fields = self.chart(w.reshape(-1, *self._origin.shape).astype(self.dtype)).fields
        hypers = np.tile(self._hypers, (len(w), 1))
        of_prior, of_data = np.hsplit(hypers, [len(self.prior.hypers)])
        energies = self.prior(fields, of_prior, True)[0] + self.data(fields, of_data)[0]
        outcomes = self.data.outcomes(fields, of_data)
        # A curve that leaves the mesh may not change the density on it, but it moves the mean.
        return energies, outcomes.get("mean", outcomes["density"])

    def _check_held(self, mode: Array, free: Array) -> None:
        # If the points push a free mode away without end, the solver has gone that way.
        gone = free @ mode @ free
        rays = np.vstack([free, gone])
        if self.data.hyper_count:  # one cluster may leave while the others take its points
            own = np.tile(np.eye(self.data.hyper_count), len(self._origin))
            rays = np.vstack([rays, (free[:, None] * own).reshape(-1, self._size)])
        sizes = np.linalg.norm(rays, axis=1, keepdims=True)
        rays = rays / np.maximum(sizes, np.finfo(float).eps) / np.sqrt(self._free_precision)
        with np.errstate(all="ignore"):
            for ray in rays:
                if changes_density(self._probe, mode - gone, ray):
                    self.has_free_shapes = True
                    check_held(self._probe, mode, ray)

    def _placed(self, z: Array) -> tuple[Array, Array]:
        """w less its origin, and the hyperparameters."""
        own = z[:, : self._size]
        if not len(self._hypers):
            return self._root.colour(own), z[:, self._size :]
        changes = z[:, self._size :] @ self._hyper_root.T
        return self._root.colour(own - changes @ self._followed), self._hypers + changes

    def __call__(self, z: Array, beta: float, with_energy: bool = True) -> Energies:
        """Without `with_energy`, only the gradient is right."""
        self.seconds += self._cost
        offsets, hypers = self._placed(z)
        w = self._origin + offsets
        if self._follower:
            follower, own = self._follower
            w, volume, unfollowed = follower(w, hypers[:, own])
        charted = self.chart(w)
        of_prior, of_data = np.hsplit(hypers, [len(self.prior.hypers)])
        energy, gradient, prior_pulls = self.prior(charted.fields, of_prior, with_energy)
        work, data_gradient, data_pulls = self.data(charted.fields, of_data)
        gradient += data_gradient if beta == 1 else beta * data_gradient
        gradient = charted.back(gradient)
        if self._follower:
            gradient, pulls = unfollowed(gradient)
            prior_pulls[:, own] += pulls
            energy += volume
        energy += charted.energy + (beta * work if beta else 0)
        if len(self._free):
            amounts = offsets.reshape(len(z), -1) @ self._free.T
            energy += self._free_precision * np.vecdot(amounts, amounts) / 2
            gradient += (self._free_precision * amounts @ self._free).reshape(gradient.shape)
        gradient = self._root.pull(gradient)
        if len(self._hypers):
            energy += np.vecdot(hypers, hypers) / 2
            pulls = (
                np.hstack([prior_pulls, beta * data_pulls]) + hypers - gradient @ self._followed.T
            )
            gradient = np.hstack([gradient, pulls @ self._hyper_root])
        return Energies(energy, gradient, work)

    def outcomes(self, z: Array) -> dict[str, Array]:
        """What each chain's draw says, by name: those of `DataTerm`, and the hyperparameters."""
        offsets, hypers = self._placed(z)
        w = self._origin + offsets
        if self._follower:
            w = self._follower[0](w, hypers[:, self._follower[1]])[0]
        fields = self.chart(w).fields
        of_prior, of_data = np.hsplit(hypers, [len(self.prior.hypers)])
        learnt = list(map(self.prior.learnt, fields, of_prior))
        found = {name: np.array([each[name] for each in learnt]) for name in learnt[0]}
        return found | self.data.outcomes(fields, of_data)
