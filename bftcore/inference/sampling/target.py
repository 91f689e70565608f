"""One alternative's posterior as an energy of coordinates z, in which it is near a unit Gaussian.

z goes through a `Root` to w and the hyperparameters, and w through a `Chart` to the field.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from ...arrays import Array, Precision
from ...lattice.couplings import Kronecker
from ...lattice.operators import Operator, Spectrum
from ...likelihoods import LogDensity, PlainDensity
from ...priors import Gaussian
from ...solvers import Step
from ...solvers.band import Band
from ...spaces import Restriction
from ..laplace.base import FREE_MODE_DEVIATION
from .charts import Chart, LogChart, SimplexChart, SpaceChart
from .data_terms import data_term_type
from .freedom import NoPosteriorError, check_held, zero_modes, zero_modes_of_matrix
from .prior_terms import PriorTerm, confinement, parts_of
from .roots import BandRoot, DenseRoot, Root, SpectralRoot

# Single precision is used if a field's rounding, of this size, costs less than this energy.
_SINGLE_ROUNDING = 2e-5
_ROUNDING_ENERGY = 0.05
_MOST_POINTS_IN_SINGLE = 20_000
# Up to this many nodes, single precision saves no time.
_FEWEST_NODES_IN_SINGLE = 500
_MOST_DENSE_NODES = 600
# What a gradient of all chains costs, roughly.
_SECONDS_FOR_A_CALL = 1.7e-4
_SECONDS_FOR_A_BYTE = 4.5e-8
_SLOW_FORMS = 10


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
        self.problem = problem = mode.problem
        likelihood = problem.likelihood
        point = problem.at(mode.field)
        field = point.field
        operator = point.belief.operator
        term = data_term_type(likelihood)
        self.dtype = _precision(mode, operator, term.is_batched and point.dense(True) is None)
        self.data = term(likelihood, field, self.dtype)
        self.prior = PriorTerm(problem.prior, field, self.dtype)
        self.chart, self._origin = self._chart(mode, field, operator)
        self.has_free_shapes = False
        self._free_precision = (FREE_MODE_DEVIATION * likelihood.extent) ** -2 / self._origin.size
        self._free = np.zeros((0, self._origin.size))
        self._root = self._rooted(mode, field, operator)
        self._origin = self._origin.astype(self.dtype)
        self._free = self._free.astype(self.dtype)
        self._size = self._origin.size
        self._link_hypers(field)
        # The work so far, in seconds of a usual laptop. It is counted, not timed.
        self.seconds = 0.0
        self._cost = self._seconds_for_a_gradient(field)
        self.gains = np.pad(self._root.gains, (0, len(self._hypers)))
        if len(self._free):
            self._check_held()

    @property
    def has_several_modes(self) -> bool:
        bent = isinstance(self.chart, SpaceChart) and not self.chart.space.is_linear
        return bent or self.data.has_several_modes or not self.prior.is_quadratic

    @property
    def has_gaussian_prior(self) -> bool:
        return self.prior.is_quadratic and type(self.chart) is Chart

    @property
    def has_diagonal_prior(self) -> bool:
        """Whether the prior alone is also near a Gaussian with independent z."""
        return not isinstance(self._root, BandRoot) and not isinstance(self.chart, SimplexChart)

    def _seconds_for_a_gradient(self, field: Array) -> float:
        numbers = (field.size + self.data.points) * np.dtype(self.dtype).itemsize
        cost = _SECONDS_FOR_A_CALL + _SECONDS_FOR_A_BYTE * numbers
        slow = not (self.data.is_batched and self.prior.is_quadratic) or isinstance(
            self._root, BandRoot
        )
        return cost * (_SLOW_FORMS if slow else 1)

    def _chart(self, mode: Step, field: Array, operator: Operator) -> tuple[Chart, Array]:
        likelihood = self.problem.likelihood
        is_logarithm = type(likelihood) is LogDensity
        if isinstance(restriction := mode.problem.space, Restriction):
            if not (restriction.space.is_linear or restriction.ridge):
                raise NoPosteriorError(
                    "there is no posterior: in this trial space a function with no weight can take "
                    "any shape at no cost. Give the space a ridge above 0"
                )
            assert mode.coefficients is not None
            return SpaceChart(restriction, likelihood, is_logarithm), mode.coefficients[:, None]
        if is_logarithm:
            return LogChart(likelihood.mesh.y.step, _between_rows(operator)), field
        if isinstance(likelihood, PlainDensity):
            stiffness = float(_diagonal_in_modes(operator).mean())
            chart = SimplexChart(likelihood, _between_rows(operator), stiffness, self.dtype)
            return chart, chart.start(field)
        if likelihood.bounded or likelihood.at(field).constraint:
            raise NoPosteriorError("there is no posterior: this model's constraint has no measure")
        return Chart(), field

    def _rooted(self, mode: Step, field: Array, operator: Operator) -> Root:
        """Also finds the free modes."""
        likelihood = self.problem.likelihood
        fit = likelihood.at(field)
        spectrum = operator.spectrum
        if isinstance(self.chart, SimplexChart):
            walls, curvature = self.chart.curvature(self._origin, likelihood.counts)
            values = _diagonal_in_modes(operator) + walls.mean()
            spectrum = Spectrum(values, spectrum.x_vectors, spectrum.y_vectors)
            return SpectralRoot(spectrum, curvature, None, False, self.dtype)

        curvature = np.broadcast_to(fit.curvature, field.shape)
        relief = fit.relief
        if isinstance(likelihood, LogDensity):
            shares = np.exp(fit.log_density) * likelihood.mesh.y.widths
            curvature = likelihood.x_counts * shares
            relief = np.sqrt(likelihood.x_counts) * shares
        data = fit.dense(convex=True)
        firm = confinement(self.problem.prior, field)

        def data_between(columns: Array) -> Array:
            """The data's Hessian between some changes [k, x, y] of the field."""
            flat = columns.reshape(len(columns), -1)
            if data is not None:
                return flat @ data @ flat.T
            relieved = np.vecdot(columns, np.zeros_like(field) if relief is None else relief)
            return flat * curvature.ravel() @ flat.T - relieved @ relieved.T

        if isinstance(self.chart, SpaceChart):
            columns = self.chart.jacobian(self._origin[:, 0])
            ridge = self.chart.ridge * np.eye(len(columns))
            whole, held = (_between(each, columns) + ridge for each in (operator, firm))
            between = data_between(columns)
            free = zero_modes_of_matrix(held)
            self._set_free(free, free @ between @ free.T)
            return DenseRoot(self._root_of(whole), between, self._origin.shape)

        free = zero_modes(firm)
        if len(free):
            self._set_free(free, data_between(free.reshape(-1, *field.shape)))
        values = np.where(spectrum.values > 0, spectrum.values, self._free_precision)
        if data is not None or (operator.couplings and field.size <= _MOST_DENSE_NODES):
            if operator.couplings:
                prior_root = self._root_of(operator.matrix.toarray())
            else:
                prior_root = np.kron(spectrum.x_vectors, spectrum.y_vectors) / np.sqrt(
                    values.ravel()
                )
            if data is None:
                data = data_between(np.eye(field.size).reshape(-1, *field.shape))
            return DenseRoot(prior_root, data, field.shape)
        if operator.couplings and (band := Band(operator)).affordable:
            factor = band.factor(curvature + self._free_precision, relief=relief)
            return BandRoot(factor, field.shape)
        spectrum = Spectrum(values, spectrum.x_vectors, spectrum.y_vectors)
        return SpectralRoot(spectrum, curvature, relief, True, self.dtype)

    def _set_free(self, modes: Array, data: Array) -> None:
        """Turned to the axes of the `data`'s Hessian, so that the least held stand alone."""
        self._free = np.linalg.eigh(data)[1].T @ modes

    def _root_of(self, precision: Array) -> Array:
        values, vectors = np.linalg.eigh(precision)
        return vectors / np.sqrt(np.maximum(values, self._free_precision))

    def _link_hypers(self, field: Array) -> None:
        """A hyperparameter's z moves the field along with it, as the Hessian says."""
        own, links = self.prior.hyper_hessian(field)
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

    def _check_held(self) -> None:
        def at(changes: Array) -> tuple[Array, Array]:
            w = self._origin + changes.reshape(-1, *self._origin.shape) * reach
            fields = self.chart(w.astype(self.dtype)).fields
            hypers = np.tile(self._hypers, (len(w), 1))
            of_prior, of_data = np.hsplit(hypers, [len(self.prior.hypers)])
            energies = self.prior(fields, of_prior, True)[0] + self.data(fields, of_data)[0]
            densities = self.data.outcomes(fields, of_data)["density"]
            self.has_free_shapes |= bool(np.ptp(densities, axis=0).max() > 1e-3 * densities.max())
            return energies, densities

        reach = self._free_precision**-0.5
        # If the points push a free mode away without end, the solver has gone that way.
        gone = self._free @ self._origin.ravel() @ self._free
        rays = np.vstack([self._free, gone / max(float(np.linalg.norm(gone)), 1e-30)])
        with np.errstate(all="ignore"):
            check_held(rays, at, at(0 * rays[:1]))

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
        charted = self.chart(self._origin + offsets)
        of_prior, of_data = np.hsplit(hypers, [len(self.prior.hypers)])
        energy, gradient, prior_pulls = self.prior(charted.fields, of_prior, with_energy)
        work, data_gradient, data_pulls = self.data(charted.fields, of_data)
        gradient += data_gradient if beta == 1 else beta * data_gradient
        gradient = charted.back(gradient)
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
        fields = self.chart(self._origin + offsets).fields
        of_prior, of_data = np.hsplit(hypers, [len(self.prior.hypers)])
        learnt = list(map(self.prior.learnt, fields, of_prior))
        found = {name: np.array([each[name] for each in learnt]) for name in learnt[0]}
        return found | self.data.outcomes(fields, of_data)


def _precision(mode: Step, operator: Operator, is_batched: bool) -> Precision:
    size = mode.field.size
    plain = all(type(part) is Gaussian for part in parts_of(mode.problem.prior))
    if not (is_batched and plain) or operator.is_local or mode.problem.space:
        return np.float64
    largest = float(np.abs(mode.field).max())
    rounding = _SINGLE_ROUNDING * (
        largest / 30 if mode.problem.likelihood.bounded else max(1, largest / 30)
    )
    cost = size * rounding**2 * float(_diagonal_in_modes(operator).max())
    few = mode.problem.likelihood.counts.sum() <= _MOST_POINTS_IN_SINGLE
    is_enough = few and cost < _ROUNDING_ENERGY and size > _FEWEST_NODES_IN_SINGLE
    coupled = any(not isinstance(each, Kronecker) for each in operator.couplings)
    return np.float32 if is_enough and not coupled else np.float64


def _between(operator: Operator, columns: Array) -> Array:
    images = np.array([operator(column).ravel() for column in columns])
    return images @ columns.reshape(len(columns), -1).T


def _between_rows(operator: Operator) -> Array:
    """[x, x]: K between fields that are 1 along one row."""
    rows, columns = operator.mesh.shape
    ones = np.ones((1, columns))
    found = columns * operator.along_x(np.eye(rows)) + operator.along_y(ones).sum() * np.eye(rows)
    for coupling in operator.couplings:
        found += coupling(np.eye(rows)[:, :, None] * ones).sum(axis=-1)
    return found


def _diagonal_in_modes(operator: Operator) -> Array:
    """K's diagonal in the eigenbasis of its separable part. For a sparse coupling it is rough."""
    spectrum = operator.spectrum
    x, y, values = spectrum.x_vectors, spectrum.y_vectors, spectrum.values
    for coupling in operator.couplings:
        if isinstance(coupling, Kronecker):
            values = values + np.outer(
                np.sum(x * (coupling.x @ x), 0), np.sum(y * (coupling.y @ y), 0)
            )
        else:
            values = values + coupling.matrix.diagonal().mean()
    return values
