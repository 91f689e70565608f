"""Draws from the posterior about a solution, and the credible bands that they give."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..errors import InputError
from ..lattice.mesh import Mesh
from ..likelihoods import Fit, Quantum
from ..problem import Point
from ..solvers import Step
from ..threads import one_thread
from .decisions import check_level
from .laplace import Laplace, laplace_at

MAX_NUMBERS = 30_000_000
_CENTRING_DRAWS, _CENTRING_ROUNDS = 48, 6


class Posterior:
    """Draws of p(y|x) from Laplace's approximation. They are in `draws`, [draw, x, y].

    Args:
        step: A converged solution.
        count: The number of draws.
        seed: The seed of the random numbers.
        checkpoint: A function that is called often, and may raise to stop the work.

    >>> axis = {"start": 0, "stop": 4, "points": 5}
    >>> scenario = Scenario(mesh={"x": axis, "y": axis}, data={"x": [1, 3], "y": [1, 3]})
    >>> posterior = Posterior(scenario.edit({"model.field": "g"}).solve(), count=50)
    >>> posterior.draws.shape, posterior.predictive.sum(axis=1).round(6).tolist()
    ((50, 5, 5), [1.0, 1.0, 1.0, 1.0, 1.0])
    >>> [end.shape for end in (*posterior.band(0.9), *posterior.regression_band(0.9))]
    [(5, 5), (5, 5), (5,), (5,)]
    >>> posterior.curves, posterior.curves_band()  # a density has no curves
    (None, None)
    """

    @one_thread
    def __init__(
        self,
        step: Step,
        count: int = 400,
        seed: int = 0,
        checkpoint: Callable[[], None] = lambda: None,
    ) -> None:
        if not step.converged:
            raise InputError("posterior draws need a converged solution")
        if step.problem.space or step.problem.at(step.field).belief.corrections:
            raise InputError(
                "posterior draws need the whole mesh, and no potential or local mixture"
            )
        if isinstance(step.problem.likelihood, Quantum):
            raise InputError("a Gaussian in V would dig wells where there are no points")
        if not 2 <= count <= (most := MAX_NUMBERS // step.mesh.cells):
            raise InputError(f"on this mesh the number of draws must be from 2 to {most:,}")
        self.mesh: Mesh = step.mesh
        point, rng = step.problem.at(step.field), np.random.default_rng(seed)
        laplace = laplace_at(point)
        checkpoint()
        half = _deviations(point, laplace, (count + 1) // 2, rng)
        # Opposite pairs cancel the draws' own error in the mean.
        deviations = np.stack([half, -half], axis=1).reshape(-1, *point.field.shape)[:count]
        centre = point.field
        if point.dense(convex=False) is None:
            centre = _centre(point, laplace, deviations[:_CENTRING_DRAWS], checkpoint)
        self._likelihood, self._fields = step.problem.likelihood, centre + deviations
        self.draws = np.empty((count, *self.mesh.shape))
        self._means = np.empty((count, self.mesh.x.points))
        moments = self.mesh.y.nodes * self.mesh.y.widths
        for k, fit in enumerate(map(self._likelihood.at, self._fields)):
            checkpoint()
            self.draws[k], own = np.exp(fit.log_density), fit.regression
            self._means[k] = own[0] if own else self.draws[k] @ moments

    @cached_property
    def predictive(self) -> Array:
        """p(y|x), averaged over the draws."""
        return self.draws.mean(axis=0)

    @cached_property
    def curves(self) -> Array | None:
        """The model's own curves in each draw, [draw, curve, node], if it has any."""
        curves = [self._likelihood.curves_of(field) for field in self._fields]
        return None if curves[0] is None else np.array(curves)

    def band(self, level: float = 0.9) -> tuple[Array, Array]:
        """The lower and upper ends, [x, y], between which the density lies with chance `level`."""
        return _central(self.draws, level)

    def regression_band(self, level: float = 0.9) -> tuple[Array, Array]:
        """The lower and upper ends, [x], between which the mean of y lies with chance `level`."""
        return _central(self._means, level)

    def curves_band(self, level: float = 0.9) -> tuple[Array, Array] | None:
        """The ends, [curve, node], between which the model's curves lie with chance `level`.

        Returns None if the model has no curves.
        """
        return None if self.curves is None else _central(self.curves, level)


def _central(values: Array, level: float) -> tuple[Array, Array]:
    check_level(level)
    low, high = np.quantile(values, [(1 - level) / 2, (1 + level) / 2], axis=0)
    return low, high


def _deviations(point: Point, laplace: Laplace, count: int, rng: np.random.Generator) -> Array:
    """A mixture takes Σ d dᵀ from the Hessian, which widens the draws by Woodbury's formula."""
    deviations = laplace.deviations(count, rng)
    if point.belief.downdates:
        downdates = np.array(point.belief.downdates)
        reach = laplace.solve(downdates)
        overlaps, axes = np.linalg.eigh(np.tensordot(downdates, reach, axes=((1, 2), (1, 2))))
        # Near 1 the minimum is about to vanish, and its width says nothing.
        sizes = rng.standard_normal((count, len(downdates))) / np.sqrt(
            1 - np.minimum(overlaps, 0.9)
        )
        deviations += np.tensordot(sizes @ axes.T, reach, axes=1)
    return deviations


def _centre(
    point: Point, laplace: Laplace, deviations: Array, checkpoint: Callable[[], None]
) -> Array:
    """Move the Gaussian to where the data's pull balances the prior's on average over the draws.

    The posterior of a logarithm is skewed. Draws about its mode would inflate the tails of p.
    """
    likelihood, shift = point.problem.likelihood, np.zeros_like(point.field)

    def pull(fit: Fit) -> Array:
        return fit.constraint.reduce(fit.gradient) if fit.constraint else fit.gradient

    for _ in range(_CENTRING_ROUNDS):
        checkpoint()
        mean = np.mean([pull(likelihood.at(point.field + shift + d)) for d in deviations], axis=0)
        move = laplace.solve((pull(point.fit) - mean - point.belief.operator(shift))[None])[0]
        # Where p is all but 0, the Hessian at the mode promises far too long a step.
        shift += 0.6 * move / max(1.0, np.abs(move).max() / (2 * np.abs(deviations).max()))
    return point.field + shift
