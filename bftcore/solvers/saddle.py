"""The way down from a point at which the gradient vanishes, if it is a saddle."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array, dot
from ..likelihoods.quantum import Quantum
from ..problem import Point
from .lanczos import Bend, downward_bend
from .line_search import Line
from .newton import Newton

# A negative curvature of one cell that is no larger than this comes from rounding.
_ROUNDING = 1e-12
# The share of a vector's squared length that rounding may leave in K's zero modes.
_STRAY = 1e-20
# The step of a finite difference, along a direction of about unit curvature.
_DIFFERENCE = 1e-5
_MAX_DOUBLINGS = 30


def way_down(point: Point, newton: Newton, least_gain: float) -> Line | None:
    """A line on which the energy falls by more than `least_gain`. None at a minimum.

    `newton` has just given its direction at the point, so its preconditioner is at hand.
    """
    if is_convex(point) or (bend := negative_curvature(point, newton)) is None:
        return None
    checkpoint = newton.context.checkpoint
    lines = [_descend(point, bend, sign, least_gain, checkpoint) for sign in (1, -1)]
    best = min(lines, key=lambda line: line.best.energy)
    return best if point.energy - best.best.energy > least_gain else None


def is_convex(point: Point) -> bool:
    """Whether the Hessian's terms show, without a search, that no curvature is negative."""
    if (whole := point.fit.whole) is not None:
        search = whole.problem.space
        return search is not None and search.space.is_linear and is_convex(whole)
    belief = point.belief
    if belief.corrections or not _has_exact_hessian(point):
        return False
    if (dense := point.dense(convex=True)) is not None:
        if not np.array_equal(dense, np.asarray(point.dense(convex=False))):
            return False
    elif point.curvature.min() < -_ROUNDING:
        return False
    if belief.downdates and belief.operator.couplings:
        return False
    # K − Σ d dᵀ is not negative if Σ dᵀ K⁻¹ d ≤ 1.
    total = 0.0
    for downdate in belief.downdates:
        solved, free = belief.operator.pseudo_solve(downdate)
        total += dot(downdate, solved)
        if total > 1 or dot(free, free) > _STRAY * dot(downdate, downdate) + _ROUNDING**2:
            return False
    return True


def negative_curvature(point: Point, newton: Newton) -> Bend | None:
    """A direction that bends down, within the constraints and off the active bounds."""
    precondition, free = newton.inverse(point)
    is_exact = _has_exact_hessian(point)

    def hessian(change: Array) -> Array:
        newton.context.checkpoint()
        if is_exact:
            return free * point.hessian(change)
        return (point.moved(_DIFFERENCE * change).gradient - point.gradient) / _DIFFERENCE

    noise = free * _noise(point)
    if constraint := point.fit.constraint:
        noise = free * constraint.reduce(noise)
    bend = downward_bend(hessian, lambda force: free * precondition(force), noise)
    return bend and Bend(point.tangent(bend.direction), bend.curvature)


def _has_exact_hessian(point: Point) -> bool:
    """The quantum model gives Fisher's information instead, which never bends down."""
    return not isinstance((point.fit.whole or point).problem.likelihood, Quantum)


def _noise(point: Point) -> Array:
    """A seeded force whose covariance is about the Hessian, with every term taken as positive."""
    rng = np.random.default_rng(0)
    operator = point.belief.operator
    spectrum = operator.spectrum
    for_prior, for_data = rng.standard_normal((2, *point.field.shape))
    variance = np.abs(point.curvature)
    if point.dense(convex=True) is not None:
        variance += variance.mean() or 1.0
    noise = np.sqrt(variance) * for_data
    if point.fit.relief is not None:
        # A constant added to a row changes no density, and would only slow the search.
        totals = variance.sum(axis=1, keepdims=True)
        noise -= variance / np.where(totals > 0, totals, 1) * noise.sum(axis=1, keepdims=True)
    for coupling in operator.couplings:
        white = rng.standard_normal(noise.shape)
        noise += np.sqrt(abs(dot(white, coupling(white))) / white.size) * white
    modes = np.sqrt(np.abs(spectrum.values)) * for_prior
    return noise + spectrum.x_vectors @ modes @ spectrum.y_vectors.T


def _descend(
    point: Point, bend: Bend, sign: int, least_gain: float, checkpoint: Callable[[], None]
) -> Line:
    """Shorten the step until the energy falls, then lengthen it for as long as it does."""
    line = Line(point, sign * bend.direction, checkpoint)
    width = 1.0
    while line(width) >= 0 and -bend.curvature * width**2 / 2 > least_gain:
        width /= 4
    for _ in range(_MAX_DOUBLINGS):
        if line.width != width:
            break
        width *= 2
        line(width)
    return line
