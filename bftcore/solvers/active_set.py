"""The Newton step of a field that may not be negative, by the primal-dual active-set method.

It guesses which cells end at the bound, solves for the others, and corrects the guess: a cell that
fell below the bound is held there, and a held cell that pulls away from it is freed. Near a
solution the first guess is nearly right, and the held cells take no room in the factor.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import LinAlgError

from ..arrays import Array, dot, row_dot
from ..problem import Point
from .band import Band, Factor
from .interior import room_to_fall

_MAX_GUESSES = 40
# A guess that is wrong in a larger share of the cells is left to the interior-point method.
_MOST_WRONG = 0.1
# The last factor serves again while no cell's curvature has changed by more than this share.
_STALE = 0.02
# The quadratic expansion of −N ln P is trusted for changes of P up to this share.
_TRUSTED = 0.3


@dataclass(frozen=True, eq=False)
class _Factored:
    """A factor, and what it was made from."""

    band: Band
    free: NDArray[np.bool_]
    curvature: Array
    factor: Factor

    def serves(self, band: Band, free: NDArray[np.bool_], curvature: Array) -> bool:
        close = np.abs(self.curvature - curvature) <= _STALE * curvature
        return band is self.band and np.array_equal(free, self.free) and bool(close.all())


class ActiveSet:
    """The steps of one solve. It keeps its last factor, and no other.

    With `whole_data_term`, each guess expands −N ln P afresh about the last guess's result. The
    step then goes to the minimum under the prior's quadratic model, which saves most factors.
    """

    def __init__(self, whole_data_term: bool, checkpoint: Callable[[], None]) -> None:
        self._whole_data_term, self._checkpoint = whole_data_term, checkpoint
        self._last: _Factored | None = None

    @property
    def factored(self) -> tuple[Factor, NDArray[np.bool_]] | None:
        """The factor behind the last step, and the cells that it left free."""
        return (self._last.factor, self._last.free) if self._last else None

    def step(self, point: Point, band: Band, shift: float) -> Array | None:
        """The step of `bounded_newton_step`. None if the guesses do not settle on a sound one."""
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise"):
                step = self._settle(point, band, shift)
        except (LinAlgError, FloatingPointError):
            step = None
        if step is None:
            self._last = None
        return step

    def _settle(self, point: Point, band: Band, shift: float) -> Array | None:
        assert point.fit.constraint is not None
        likelihood, normal = point.problem.likelihood, point.fit.constraint.normal
        expanded = likelihood.observed & self._whole_data_term
        counts, before = likelihood.counts[expanded], point.field[expanded]
        room = np.where(expanded, np.inf, room_to_fall(point))
        rounding = 1e-15 * float(point.field.mean())
        gradient, curvature, centres = point.gradient.copy(), point.convex_curvature + shift, before
        free = (room > 0) | (gradient < -rounding * band.diagonal)

        for guess in range(_MAX_GUESSES):
            self._checkpoint()
            factor = None  # so that two factors are never held at once
            factor, curvature = self._factor(band, free, curvature, normal, reuse=guess == 0)
            assert factor.springs is not None
            step = np.where(free, 0.0, -room)
            springs = factor.springs * normal
            step -= factor.solve(gradient + _response(point, curvature, springs, step))
            duals = gradient + _response(point, curvature, springs, step)
            wrong = np.where(free, step < -room - rounding, duals < -rounding * band.diagonal)
            ratios = (before + step[expanded]) / centres

            if not wrong.any() and (np.abs(ratios - 1) < _TRUSTED).all():
                # A singular or badly conditioned factor leaves a force on the free cells.
                excess = row_dot(normal, step)
                error = abs(dot(free * duals, step)) + dot(factor.springs * excess, excess)
                noise = 1e-14 * max(1.0, abs(point.energy))
                gain = -dot(point.gradient, step)
                return step if error <= 1e-3 * gain + noise else None
            if not self._whole_data_term and wrong.mean() > _MOST_WRONG:
                return None
            free = free ^ wrong
            centres = centres * _growth(ratios)
            curvature = point.convex_curvature + shift
            curvature[expanded] = counts / centres**2 + shift
            gradient[expanded] = (
                point.gradient[expanded] + counts / before * (1 - before / centres) ** 2
            )
        return None

    def _factor(
        self, band: Band, free: NDArray[np.bool_], curvature: Array, normal: Array, reuse: bool
    ) -> tuple[Factor, Array]:
        """A factor, and the curvature that it was made with."""
        if reuse and self._last and self._last.serves(band, free, curvature):
            return self._last.factor, self._last.curvature
        self._last = None
        factor = band.factor(curvature, normal, free=free)
        self._last = _Factored(band, free, curvature, factor)
        return factor, curvature


def _response(point: Point, curvature: Array, springs: Array, step: Array) -> Array:
    """What a step adds to the model's gradient, with the springs that keep it normalised."""
    assert point.fit.constraint is not None
    excess = row_dot(point.fit.constraint.normal, step)
    return point.belief.operator(step) + curvature * step + springs * excess


def _growth(ratios: Array) -> Array:
    """By what factor to move the centre of the expansion, where the model multiplied P by r.

    The model's force N/P asks for the factor 1/(2 − r) instead. The minimum lies between the two,
    and their geometric mean reaches it far sooner than r, which can only double a small P.
    """
    by_force = 1 / np.maximum(2 - ratios, 0.002 / np.maximum(ratios, 1))
    return np.sqrt(np.maximum(ratios, 0.1 * np.minimum(by_force, 1)) * by_force)
