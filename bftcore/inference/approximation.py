"""Draws from Laplace's approximation: a quick first picture of the posterior about one minimum."""

from collections.abc import Callable

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..likelihoods import Fit, Quantum
from ..problem import Point
from ..solvers import Step
from ..threads import one_thread
from .draws import Draws
from .laplace import Laplace, laplace_at

_CENTRING_DRAWS = 48
_CENTRING_ROUNDS = 6
# The share of each round's move that is taken, since the whole would overshoot.
_CENTRING_RATE = 0.6
# Near 1 a mixture's minimum is about to vanish, and its width says nothing.
_GREATEST_OVERLAP = 0.9


@one_thread
def laplace_draws(
    step: Step, count: int, seed: int = 0, checkpoint: Callable[[], None] = lambda: None
) -> Draws:
    """Draws come in opposite pairs, which cancel their own error in the mean."""
    point = step.problem.at(step.field)
    likelihood = step.problem.likelihood
    if step.problem.space or point.belief.corrections:
        raise InputError(
            "Laplace's approximation needs the whole mesh, and no potential or local mixture"
        )
    if isinstance(likelihood, Quantum):
        raise InputError("a Gaussian in V would dig wells where there are no points")
    laplace = laplace_at(point)
    checkpoint()
    half = _deviations(point, laplace, (count + 1) // 2, np.random.default_rng(seed))
    deviations = np.stack([half, -half], axis=1).reshape(-1, *point.field.shape)[:count]
    centre = point.field
    if point.dense(convex=False) is None:
        centre = _centre(point, laplace, deviations[:_CENTRING_DRAWS], checkpoint)
    densities: np.ndarray = np.empty((count, *step.mesh.shape), np.float32)
    means = []
    curves = []
    for number, deviation in enumerate(deviations):
        checkpoint()
        fit = likelihood.at(centre + deviation)
        densities[number] = np.exp(fit.log_density)
        means.append(fit.regression and fit.regression[0])
        curves.append(likelihood.curves_of(fit.field))
    own = {
        name: each for name, each in (("mean", means), ("curves", curves)) if each[0] is not None
    }
    return Draws(step.mesh, {"density": densities} | {k: np.array(v) for k, v in own.items()})


def _deviations(point: Point, laplace: Laplace, count: int, rng: np.random.Generator) -> Array:
    """A mixture takes Σ d dᵀ from the Hessian, which widens the draws by Woodbury's formula."""
    deviations = laplace.deviations(count, rng)
    if point.belief.downdates:
        downdates = np.array(point.belief.downdates)
        reach = laplace.solve(downdates)
        overlaps, axes = np.linalg.eigh(np.tensordot(downdates, reach, axes=((1, 2), (1, 2))))
        sizes = rng.standard_normal((count, len(downdates))) / np.sqrt(
            1 - np.minimum(overlaps, _GREATEST_OVERLAP)
        )
        deviations += np.tensordot(sizes @ axes.T, reach, axes=1)
    return deviations


def _centre(
    point: Point, laplace: Laplace, deviations: Array, checkpoint: Callable[[], None]
) -> Array:
    """Move the Gaussian to where the data's pull balances the prior's on average over the draws.

    The posterior of a logarithm is skewed. Draws about its mode would inflate the tails of p.
    """
    likelihood = point.problem.likelihood
    shift = np.zeros_like(point.field)

    def pull(fit: Fit) -> Array:
        return fit.constraint.reduce(fit.gradient) if fit.constraint else fit.gradient

    for _ in range(_CENTRING_ROUNDS):
        checkpoint()
        mean = np.mean([pull(likelihood.at(point.field + shift + d)) for d in deviations], axis=0)
        move = laplace.solve((pull(point.fit) - mean - point.belief.operator(shift))[None])[0]
        # Where p is all but 0, the Hessian at the mode promises far too long a step.
        shift += (
            _CENTRING_RATE * move / max(1.0, np.abs(move).max() / (2 * np.abs(deviations).max()))
        )
    return point.field + shift
