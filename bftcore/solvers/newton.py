"""Newton's method: A is the Hessian, inverted by preconditioned conjugate gradients."""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import LinAlgError

from ..arrays import Array, dot
from ..lattice.operators import Operator
from ..problem import Point
from .active_set import ActiveSet
from .band import MAX_BAND_SIZE, Band
from .base import Context, LearningMatrix, held_cells
from .conjugate import Attempt, Linear, conjugate_gradients
from .dense import DenseFactor
from .interior import bounded_newton_step
from .preconditioner import Preconditioner

# Hessian products: after which a preconditioner is worth renewing, after which a banded factor is
# cheaper, and the most allowed in one step.
_STALE, _BEFORE_FACTORING, _MAX_PRODUCTS = 4, 40, 300
# A new preconditioner would be much like the old until the energy has fallen by about this.
_MOVED = 1.0
# In the search for negative curvature, a dense matrix gains this share of its mean diagonal. That
# keeps rounding from looking large in directions that the convex part leaves flat.
_RIDGE = 1e-4


class Newton(LearningMatrix):
    """A = the Hessian, less its negative terms wherever it is not positive definite."""

    natural_step = True
    # The most that may be left of the squared residual.
    _loosest = 0.1

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._band: tuple[Operator, Band | None] | None = None
        self._precondition: Linear | None = None
        self._strongest: Linear | None = None
        self._active_set: ActiveSet | None = None
        self._products = 0
        self._gained = 0.0
        self._factorise = False

    def _shift(self, point: Point) -> float:
        return point.fit.damping and point.fit.damping * float(np.linalg.norm(point.gradient))

    def direction(self, point: Point) -> Array:
        if point.problem.likelihood.bounded and (band := self._band_of(point)):
            return self._bounded_step(point, band)
        return super().direction(point)

    def _bounded_step(self, point: Point, band: Band) -> Array:
        shift, checkpoint = self._shift(point), self.context.checkpoint
        if self._active_set is None:
            # A start that touches the bound is as a rule an earlier solution, after an edit. From
            # any other, the steps are plain Newton steps, which can be compared with other methods.
            warm = not (shift or point.field.all())
            self._active_set = ActiveSet(warm, self.context)
        step = self._active_set.step(point, band, shift)
        return bounded_newton_step(point, band, shift, checkpoint) if step is None else step

    def solve(self, point: Point, force: Array) -> Array:
        if (data := point.dense(convex=True)) is not None:
            free = 1e-9 * float(data.diagonal().mean()) or 1.0
            factor = DenseFactor(point.belief.operator, data, free, self._shift(point))
            return self._attempt(point, force, factor.solve, _MAX_PRODUCTS).direction
        if not (self._factorise or point.belief.operator.is_local):
            stale = _STALE if self._gained > _MOVED else 2 * _STALE
            if self._precondition is None or self._products >= stale:
                self._precondition = Preconditioner(point, self._shift(point))
                self._gained = 0.0
            attempt = self._attempt(point, force, self._precondition, _BEFORE_FACTORING)
            self._products = attempt.products
            self._gained += dot(force, attempt.direction) / 2
            if attempt.products < _BEFORE_FACTORING:
                return point.tangent(attempt.direction)
        # The data outweigh the prior in many modes, so the Hessian is nothing like K.
        self._factorise = True
        self._strongest = None  # so that two factors are never held at once
        self._strongest = self._strongest_preconditioner(point)
        attempt = self._attempt(point, force, self._strongest, _MAX_PRODUCTS)
        return point.tangent(attempt.direction)

    def inverse(self, point: Point) -> tuple[Linear, NDArray[np.bool_]]:
        """About the inverse of the Hessian's convex part, and the cells that no bound holds.

        It reuses what the last direction was found with, so that must have been at this point.
        """
        if self._active_set and (factor := self._active_set.factor):
            return factor.solve, factor.free
        held = held_cells(point)
        free = np.ones(point.field.shape, dtype=bool) if held is None else ~held & (point.field > 0)
        if (data := point.dense(convex=True)) is not None:
            ridge = _RIDGE * float(data.diagonal().mean()) or 1.0
            return DenseFactor(point.belief.operator, data, 0.0, ridge).solve, free
        known = self._strongest or self._precondition
        return known or self._strongest_preconditioner(point, free), free

    def _attempt(self, point: Point, force: Array, precondition: Linear, limit: int) -> Attempt:
        held = held_cells(point)
        scale = max(1.0, abs(point.energy))

        def free(values: Array) -> Array:
            self.context.checkpoint()
            return values if held is None else np.where(held, 0.0, values)

        def share(size: float) -> float:
            """As exact as quadratic convergence needs, but not far beyond the tolerance."""
            return min(
                self._loosest, max(size / scale, 0.1 * self.context.tolerance * scale / size)
            )

        def product(change: Array, convex: bool) -> Array:
            image, shift = point.hessian(change, convex), self._shift(point)
            if not shift:
                return image
            mass = shift * point.tangent(change)
            return image + (point.fit.constraint.reduce(mass) if point.fit.constraint else mass)

        def attempt(convex: bool) -> Attempt:
            return conjugate_gradients(
                lambda change: free(product(change, convex)),
                lambda residual: free(precondition(residual)),
                force,
                share,
                limit,
            )

        exact = attempt(convex=False)
        return attempt(convex=True) if exact.indefinite else exact

    def _band_of(self, point: Point) -> Band | None:
        operator, mesh = point.belief.operator, point.problem.domain
        if self._band is None or self._band[0] is not operator:
            band = Band(operator) if mesh.cells * mesh.y.points <= MAX_BAND_SIZE else None
            self._band = operator, band if band and band.affordable else None
        return self._band[1]

    def _strongest_preconditioner(
        self, point: Point, free: NDArray[np.bool_] | None = None
    ) -> Linear:
        """The inverse of the Hessian's convex part, unless it is too large or singular."""
        if band := self._band_of(point):
            normal = point.fit.constraint.normal if point.fit.constraint else None
            with suppress(LinAlgError):
                return band.factor(
                    point.convex_curvature + self._shift(point), normal, point.fit.relief, free
                ).solve
        return Preconditioner(point, self._shift(point))


class MassiveHessian(Newton):
    """A = the Hessian + m² I."""

    _loosest = 1e-4

    def _shift(self, point: Point) -> float:
        return super()._shift(point) + self.context.mass_squared * point.problem.domain.cell
