"""The Newton step of a field that may not be negative, by the primal-dual active-set method.

It guesses which cells end at the bound, solves for the others, and corrects the guess: a cell that
fell below the bound is held there, and a held cell that pulls away from it is freed. Near a
solution the first guess is nearly right, and the held cells take no room in the factor.
Later guesses differ in a few cells, so they share that factor.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.linalg import LinAlgError

from ..arrays import Array, dot, row_dot
from ..problem import Point
from .band import Band
from .base import Context
from .bordered import BorderedFactor
from .interior import room_to_fall

_MAX_GUESSES = 40
# A guess that is wrong in a larger share of the cells is left to the interior-point method.
_MOST_WRONG = 0.1
# The quadratic expansion of −N ln P is trusted for changes of P up to this share.
_TRUSTED = 0.3
# The error that a step may have, as a share of its gain or of the tolerance.
_ERROR = 1e-3
# By what share a cell's curvature may be out of date, with and without the whole data term.
_STALE, _STALE_IN_PLAIN_STEPS = 0.1, 0.02


class ActiveSet:
    """The steps of one solve. It keeps its last factor, and no other.

    With `whole_data_term`, each guess expands −N ln P afresh about the last guess's result. The
    step then goes to the minimum under the prior's quadratic model, which saves most factors.
    """

    def __init__(self, whole_data_term: bool, context: Context) -> None:
        self._whole_data_term, self._context = whole_data_term, context
        # The factor behind the last step.
        self.factor: BorderedFactor | None = None

    def step(self, point: Point, band: Band, shift: float) -> Array | None:
        """The step of `bounded_newton_step`. None if the guesses do not settle on a sound one."""
        try:
            with np.errstate(over="raise", invalid="raise", divide="raise"):
                step = self._settle(point, band, shift)
        except (LinAlgError, FloatingPointError):
            step = None
        if step is None:
            self.factor = None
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

        for _ in range(_MAX_GUESSES):
            self._context.checkpoint()
            factor = None  # so that two factors are never held at once
            factor = self._factor(band, free, curvature, normal)
            curvature = factor.curvature
            gradient[expanded] = (
                point.gradient[expanded]
                + (counts / before - counts / centres)
                + (curvature[expanded] - shift) * (before - centres)
            )
            step = np.where(free, 0.0, -room)
            springs = factor.springs * normal
            step -= factor.solve(gradient + _response(point, curvature, springs, step))
            duals = gradient + _response(point, curvature, springs, step)
            # The stiff springs magnify rounding, by the same amount at every cell of one x.
            pulls = duals - row_dot(free * normal, duals) / row_dot(free * normal, normal) * normal
            wrong = np.where(free, step < -room - rounding, pulls < -rounding * band.diagonal)
            ratios = (before + step[expanded]) / centres

            if not wrong.any() and (np.abs(ratios - 1) < _TRUSTED).all():
                # A singular or badly conditioned factor leaves a force on the free cells.
                excess = row_dot(normal, step)
                error = abs(dot(free * duals, step)) + dot(factor.springs * excess, excess)
                noise = max(1e-14, _ERROR * self._context.tolerance) * max(1.0, abs(point.energy))
                gain = -dot(point.gradient, step)
                if error <= _ERROR * gain + noise:
                    return step
                if not factor.is_bordered:
                    return None
                self.factor = None
            if not self._whole_data_term and wrong.mean() > _MOST_WRONG:
                return None
            free = free ^ wrong
            centres = centres * _growth(ratios)
            curvature = point.convex_curvature + shift
            curvature[expanded] = counts / centres**2 + shift
        return None

    def _factor(
        self, band: Band, free: NDArray[np.bool_], curvature: Array, normal: Array
    ) -> BorderedFactor:
        stale = _STALE if self._whole_data_term else _STALE_IN_PLAIN_STEPS
        if self.factor and self.factor.band is band and self.factor.follow(free, curvature, stale):
            return self.factor
        self.factor = None
        self.factor = BorderedFactor(band, free, curvature, normal)
        return self.factor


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
