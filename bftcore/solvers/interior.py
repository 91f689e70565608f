"""The Newton step of a field that may not be negative, by Mehrotra's interior-point method.

Clipping an unconstrained step at zero leaves kinks that a high-order prior punishes, so the edge
of the region where P = 0 would move one cell a step. Solving the bounded model finds it at once.
"""

from collections.abc import Callable

import numpy as np
from scipy.linalg import LinAlgError

from ..arrays import Array, dot, row_dot
from ..problem import Point
from .band import Band

_MAX_ITERATIONS = 60
# Mehrotra's second-order correction can cycle for ever, so later iterations go without it.
_CORRECTED_ITERATIONS = 25
# The quadratic model of −N ln P is no guide near P = 0, so one step takes at most this share of P.
_LARGEST_DROP = 0.99


def room_to_fall(point: Point) -> Array:
    """How far one step may lower each cell."""
    return np.where(point.problem.likelihood.observed, _LARGEST_DROP * point.field, point.field)


def bounded_newton_step(
    point: Point, band: Band, shift: float, checkpoint: Callable[[], None]
) -> Array:
    """Minimise gᵀd + ½ dᵀHd over the steps d that keep the field normalised and not negative."""
    assert point.fit.constraint is not None
    normal, gradient, curvature = (
        point.fit.constraint.normal,
        point.gradient,
        point.convex_curvature + shift,
    )
    room = room_to_fall(point)
    stiffness = band.diagonal + curvature
    noise = 1e-14 * max(1.0, abs(point.energy))

    # Begin as far inside the bounds as the step is likely to be long.
    typical = float(point.field.mean())
    reach = np.minimum(np.abs(gradient) / np.maximum(stiffness, 1e-300), typical)
    reach = np.where(gradient > 0, np.minimum(reach, room), reach)
    gap = max(dot(np.abs(gradient), reach), noise) / room.size
    slack = room + np.minimum(np.sqrt(gap / np.maximum(stiffness, 1e-300)), typical)
    duals = np.maximum(gradient, 0) * (room < slack / 2) + gap / slack
    multipliers = np.zeros((len(room), 1))

    for iteration in range(_MAX_ITERATIONS):
        checkpoint()
        step = slack - room
        bent = point.belief.operator(step) + curvature * step
        force = -(gradient + bent + multipliers * normal)
        excess = row_dot(normal, step)
        gap = dot(slack, duals)
        error = gap + abs(dot(force + duals, step)) + dot(np.abs(multipliers), np.abs(excess))
        gain = -dot(gradient + bent / 2, step)
        if iteration and error <= max(1e-2 * gain, noise):
            break
        try:
            factor = band.factor(curvature + duals / slack, normal)
        except LinAlgError:
            break
        assert factor.springs is not None
        force -= factor.springs * excess * normal

        move = factor.solve(force)
        dual_move = -duals * (1 + move / slack)
        length = min(1.0, _longest(slack, move), _longest(duals, dual_move))
        centring = (dot(slack + length * move, duals + length * dual_move) / gap) ** 3
        if iteration < _CORRECTED_ITERATIONS:
            target = (centring * gap / room.size - move * dual_move) / slack
        else:
            target = max(centring, 0.1) * gap / room.size / slack
        move = factor.solve(force + target)
        dual_move = target - duals * (1 + move / slack)
        length = min(1.0, 0.995 * _longest(slack, move), 0.995 * _longest(duals, dual_move))
        slack, duals = slack + length * move, duals + length * dual_move
        multipliers += length * factor.springs * (excess + row_dot(normal, move))
    # The method only approaches a bound. Land on it where that is sure to lower the energy.
    landing = (slack * stiffness < 0.1 * duals) & (slack < 1e-3 * typical)
    return np.where(landing, 0.0, slack) - room


def _longest(values: Array, change: Array) -> float:
    """The largest multiple of the change that leaves positive values positive."""
    steepest = float(np.max(-change / values))
    return 1 / steepest if steepest > 0 else np.inf
