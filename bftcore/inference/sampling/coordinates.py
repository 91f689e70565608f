"""The coordinates that suit a problem: its chart, its root, and the shapes that it leaves free."""

import numpy as np

from ...arrays import Array, Precision
from ...lattice.couplings import Kronecker
from ...lattice.operators import Operator, Spectrum
from ...likelihoods import Likelihood, LogDensity, PlainDensity
from ...priors import Gaussian
from ...solvers import Step
from ...solvers.band import Band
from ...spaces import Restriction
from ..laplace.base import FREE_MODE_DEVIATION
from .charts import Chart, LogChart, SimplexChart, SpaceChart
from .data_terms import data_term_type
from .freedom import NoPosteriorError, zero_modes, zero_modes_of_matrix
from .prior_terms import confinement, summands
from .roots import BandRoot, DenseRoot, Root, SpectralRoot

# Single precision is used if this relative rounding of the field costs less than this energy.
_SINGLE_ROUNDING = 7e-7
_ROUNDING_ENERGY = 0.05
_MOST_POINTS_IN_SINGLE = 20_000
# Up to this many nodes, single precision saves no time.
_FEWEST_NODES_IN_SINGLE = 500
_MOST_DENSE_NODES = 600


class Coordinates:
    """w = `origin` + `root`.colour(z), and the `chart` takes w to the field.

    `free` are the prior's zero modes in w, [mode, node]. Each gets the `free_precision`.
    """

    def __init__(self, mode: Step) -> None:
        self._problem = mode.problem
        point = mode.problem.at(mode.field)
        self.field = point.field
        self._operator = point.belief.operator
        self._data = _DataHessian(mode.problem.likelihood, point.field)
        self.dtype = self._precision()
        self.chart, self.origin = self._chart(mode)
        deviation = FREE_MODE_DEVIATION * mode.problem.likelihood.extent
        self.free_precision = deviation**-2 / self.origin.size
        self.free = np.zeros((0, self.origin.size))
        if isinstance(self.chart, SimplexChart):
            self.root: Root = self._simplex_root(self.chart)
        elif isinstance(self.chart, SpaceChart):
            self.root = self._space_root(self.chart)
        else:
            self.root = self._mesh_root()

    def _precision(self) -> Precision:
        problem = self._problem
        likelihood = problem.likelihood
        suits = (
            data_term_type(likelihood).is_batched
            and self._data.matrix is None
            and not problem.space
            and all(type(part) is Gaussian for part in summands(problem.prior))
            and all(isinstance(each, Kronecker) for each in self._operator.couplings)
            and likelihood.counts.sum() <= _MOST_POINTS_IN_SINGLE
            and self.field.size > _FEWEST_NODES_IN_SINGLE
        )
        if not suits:
            return np.float64
        size = float(np.abs(self.field).max())
        if not isinstance(likelihood, PlainDensity):
            size = max(size, FREE_MODE_DEVIATION)
        stiffest = float(_diagonal_in_modes(self._operator).max())
        cost = self.field.size * (_SINGLE_ROUNDING * size) ** 2 * stiffest
        return np.float32 if cost < _ROUNDING_ENERGY else np.float64

    def _chart(self, mode: Step) -> tuple[Chart, Array]:
        likelihood = self._problem.likelihood
        is_logarithm = type(likelihood) is LogDensity
        restriction = self._problem.space
        if isinstance(restriction, Restriction):
            if not (restriction.space.is_linear or restriction.ridge):
                raise NoPosteriorError(
                    "there is no posterior: in this trial space a function with no weight can take "
                    "any shape at no cost. Give the space a ridge above 0"
                )
            assert mode.coefficients is not None
            return SpaceChart(restriction, likelihood, is_logarithm), mode.coefficients[:, None]
        if is_logarithm:
            return LogChart(likelihood.mesh.y.step, _between_rows(self._operator)), self.field
        if isinstance(likelihood, PlainDensity):
            stiffness = float(_diagonal_in_modes(self._operator).mean())
            chart = SimplexChart(likelihood, _between_rows(self._operator), stiffness, self.dtype)
            return chart, chart.start(self.field)
        if likelihood.bounded or likelihood.at(self.field).constraint:
            raise NoPosteriorError("there is no posterior: this model's constraint has no measure")
        return Chart(), self.field

    def _simplex_root(self, chart: SimplexChart) -> Root:
        walls, curvature = chart.curvature(self.origin, self._problem.likelihood.counts)
        values = _diagonal_in_modes(self._operator) + walls.mean()
        return SpectralRoot(self._spectrum(values), curvature, None, False, self.dtype)

    def _space_root(self, chart: SpaceChart) -> Root:
        columns = chart.jacobian(self.origin[:, 0])
        ridge = chart.ridge * np.eye(len(columns))
        data = self._data.between(columns)
        firm = confinement(self._problem.prior, self.field)
        free = zero_modes_of_matrix(_between(firm, columns) + ridge)
        self._set_free(free, free @ data @ free.T)
        prior_root = self._root_of(_between(self._operator, columns) + ridge)
        return DenseRoot(prior_root, data, self.origin.shape)

    def _mesh_root(self) -> Root:
        operator = self._operator
        data = self._data
        shape = self.field.shape
        free = zero_modes(confinement(self._problem.prior, self.field))
        if len(free):
            self._set_free(free, data.between(free.reshape(-1, *shape)))
        values = operator.spectrum.values
        spectrum = self._spectrum(np.where(values > 0, values, self.free_precision))
        if operator.couplings and (data.matrix is not None or self.field.size <= _MOST_DENSE_NODES):
            everything = data.between(np.eye(self.field.size).reshape(-1, *shape))
            return DenseRoot(self._root_of(operator.matrix.toarray()), everything, shape)
        if data.matrix is not None:
            basis = np.kron(spectrum.x_vectors, spectrum.y_vectors)
            return DenseRoot(basis / np.sqrt(spectrum.values.ravel()), data.matrix, shape)
        if operator.couplings and (band := Band(operator)).affordable:
            factor = band.factor(data.curvature + self.free_precision, relief=data.relief)
            return BandRoot(factor, shape, band.width)
        return SpectralRoot(spectrum, data.curvature, data.relief, True, self.dtype)

    def _spectrum(self, values: Array) -> Spectrum:
        own = self._operator.spectrum
        return Spectrum(values, own.x_vectors, own.y_vectors)

    def _set_free(self, modes: Array, data: Array) -> None:
        """Turned to the axes of the `data`'s Hessian, so that the least held stand alone."""
        self.free = np.linalg.eigh(data)[1].T @ modes

    def _root_of(self, precision: Array) -> Array:
        values, vectors = np.linalg.eigh(precision)
        return vectors / np.sqrt(np.maximum(values, self.free_precision))


class _DataHessian:
    """Never negative. It is a `matrix`, or else diag(`curvature`) − relief reliefᵀ at each x."""

    def __init__(self, likelihood: Likelihood, field: Array) -> None:
        fit = likelihood.at(field)
        self.matrix = fit.dense(convex=True)
        self.curvature = np.broadcast_to(fit.curvature, field.shape)
        self.relief = fit.relief
        if isinstance(likelihood, LogDensity):  # in u, the data term of L is that of g
            shares = np.exp(fit.log_density) * likelihood.mesh.y.widths
            self.curvature = likelihood.x_counts * shares
            self.relief = np.sqrt(likelihood.x_counts) * shares

    def between(self, changes: Array) -> Array:
        """For changes [k, x, y] of the field."""
        flat = changes.reshape(len(changes), -1)
        if self.matrix is not None:
            return flat @ self.matrix @ flat.T
        found = flat * self.curvature.ravel() @ flat.T
        if self.relief is not None:
            relieved = np.vecdot(changes, self.relief)
            found -= relieved @ relieved.T
        return found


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
