"""What a prior implies before any data: its draws, data sets from them, and sentences to check."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ..arrays import Array
from ..densities.calibration import normal_draws
from ..densities.distribution import Distribution
from ..densities.pools import POOLS, linear_pool
from ..densities.shapes import Shape
from ..errors import InputError
from ..inference.alternatives import even_picks, prior_modes
from ..inference.decisions import quantiles_of
from ..inference.draws import MAX_NUMBERS
from ..inference.laplace import laplace_at
from ..lattice.axis import Axis
from ..lattice.ticks import written
from ..scenario import Scenario, Template
from ..scenario.elicitation import Elicitation
from ..scenario.limits import check_size
from . import words
from .checks import points_on_bounds, quantiles_on_bounds, unresolved_quantiles


def stated_density(scenario: Scenario, expert: int | None = None) -> Array:
    """p(y|x) as one template has it, or all together: pooled, or else averaged by weight."""
    check_size(scenario)
    mesh, prior = scenario.mesh, scenario.prior
    templates = prior.templates if expert is None else prior.templates[expert : expert + 1]
    if expert is None and prior.combine == "consensus" and prior.consensus:
        return np.exp(prior.consensus.log_density(mesh))
    if not templates:
        raise InputError("there is no such expert" if prior.templates else "there is no expert yet")
    if expert is not None:
        return np.exp(templates[0].log_density(mesh))
    pool = POOLS.get("log" if prior.combine == "and" else prior.combine, linear_pool)
    opinions = [template.opinion(mesh) for template in templates]
    return np.exp(pool(mesh, opinions, scenario.weights).log_density)


def alone(scenario: Scenario, expert: int) -> Scenario:
    """The scenario with only this one of its templates."""
    template = scenario.prior.templates[expert].edit({"weight": 1.0})
    changes = {"prior.templates": (template,), "prior.combine": "or", "solver.start": "uniform"}
    return scenario.edit(
        changes | ({"elicitation.weighting": "stated"} if scenario.elicitation else {})
    )


def stated_places(answer: Template, axis: Axis) -> list[float]:
    """The x within the range at which this answer states quantiles or places chips."""
    places = {
        x
        for statement in answer.statements or ()
        if (stated := statement.stated_quantiles or statement.chips)
        for x in stated.x.tolist()
    }
    return sorted(x for x in places if axis.start <= x <= axis.stop)


def asked_at(scenario: Scenario) -> list[float]:
    """Every x at which an expert or the consensus states quantiles or places chips."""
    answers = filter(None, (*scenario.prior.templates, scenario.prior.consensus))
    return sorted({x for each in answers for x in stated_places(each, scenario.mesh.x)})


def check_of(scenario: Scenario) -> tuple[float, float]:
    """The x and the threshold of the sentence to check.

    By default these are the middle one of the stated x, or else the middle of each range.
    """
    asked, mesh, places = scenario.elicitation or Elicitation(), scenario.mesh, asked_at(scenario)
    centre, y = _middle(mesh.x), _middle(mesh.y)
    # An even count has two in the middle.
    middles = places[(len(places) - 1) // 2 : len(places) // 2 + 1]
    x = min(middles, key=lambda each: abs(each - centre), default=centre)
    return x if asked.at is None else asked.at, y if asked.threshold is None else asked.threshold


def _middle(axis: Axis) -> float:
    middle = float(axis.at_fractions(0.5))
    if axis.is_plain:
        return float(f"{(axis.nodes[0] + axis.nodes[-1]) / 2:.8g}")
    return round(middle, -int(np.floor(np.log10(5 * axis.widths[axis.points // 2]))))


class Feedback:
    """What a prior implies before any data, so that an expert can check it.

    `density` is the stated p(y|x), as [x, y], and `draws` are densities that the expert's
    confidence allows.

    Args:
        scenario: the elicitation.
        expert: the index of one template, or None for the whole prior.
        count: the number of draws.
        seed: the seed of the random numbers.
        checkpoint: is called often, and may raise to stop the work.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> feedback = el.Feedback(asked, 0, count=20)
    >>> feedback.sentences(threshold=40)[0]
    'Cost exceeds 40 about half the time (50%).'
    >>> feedback.chance_above(0, 50).round(2).tolist()
    [0.25]
    >>> feedback.quantiles_at(0, np.array([0.25, 0.75])).round().tolist()
    [30.0, 50.0]
    >>> len(feedback.draws), len(feedback.simulate(5)[1]), feedback.warnings()
    (20, 5, [])
    >>> feedback.slice_at(0).shape == asked.mesh.y.nodes.shape
    True
    """

    def __init__(
        self,
        scenario: Scenario,
        expert: int | None = None,
        count: int = 200,
        seed: int = 0,
        checkpoint: Callable[[], None] = lambda: None,
    ) -> None:
        self.density = stated_density(scenario, expert)
        self.scenario = scenario if expert is None else alone(scenario, expert)
        self._expert = None if expert is None else 0
        self.mesh, self.check = scenario.mesh, check_of(scenario)
        if not 2 <= count <= (most := MAX_NUMBERS // self.mesh.cells):
            raise InputError(f"on this mesh the number of draws must be from 2 to {most:,}")
        self._count, self._seed, self._checkpoint = count, seed, checkpoint

    @cached_property
    def draws(self) -> Array:
        """Densities drawn from the prior, as [draw, x, y]."""
        rng, problem = np.random.default_rng(self._seed), self.scenario.problem(self._checkpoint)
        weights, modes = zip(*prior_modes(problem, self._checkpoint), strict=True)
        chosen = even_picks(np.exp(weights), self._count)
        draws = np.empty((self._count, *self.mesh.shape))
        for j in np.unique(chosen):
            self._checkpoint()
            mode, places = modes[j], np.flatnonzero(chosen == j)
            point, prior = mode.problem.at(mode.field), self.scenario.prior
            operator = point.belief.operator
            free = operator.couplings or point.fit.constraint or not operator.spectrum.values.all()
            if prior.calibrated and prior.is_gaussian and not free:
                fields = mode.field + normal_draws(operator.spectrum, len(places), rng)
            else:
                fields = mode.field + laplace_at(point).deviations(len(places), rng)
            draws[places] = np.exp([problem.likelihood.at(field).log_density for field in fields])
        return draws

    def simulate(self, count: int, draw: int = 0) -> tuple[Array, Array]:
        """The x and the y of `count` points, sampled from the draw with the index `draw`."""
        if not 0 <= draw < len(self.draws):
            raise InputError(f"the draw must be from 0 to {len(self.draws) - 1}, not {draw}")
        shape = Shape(density=np.maximum(self.draws[draw], 1e-300))
        return shape.sample(self.mesh, count, self._seed + draw)

    def slice_at(self, x: float, density: Array | None = None) -> Array:
        """p(y) on the nodes of y, at an x that need not be a node.

        Args:
            x: where to take the slice.
            density: [x, y], or a stack of such as `draws` is. By default it is the stated one.
        """
        axis, place = self.mesh.x, np.array([x])
        stated = self._stated_at(x, int(axis.nearest(place)[0]))
        if density is None:
            return stated
        lower, upper, share = (each[0] for each in axis.neighbours(place))
        below, above = (self._moved(density, int(row), stated) for row in (lower, upper))
        return (1 - share) * below + share * above

    def _moved(self, density: Array, row: int, stated: Array) -> Array:
        """The density at an x node, carried to the x of `stated`.

        Each y moves to where the statement has the same probability below it.
        """
        widths = self.mesh.y.widths
        there, here, own = (
            np.cumsum(np.insert(each * widths, 0, 0, axis=-1), axis=-1)
            for each in (self.density[row], stated, density[..., row, :])
        )
        moved = [np.interp(here, there, each) for each in np.atleast_2d(own)]
        return np.diff(moved).reshape(density[..., row, :].shape) / widths

    def _stated_at(self, x: float, row: int) -> Array:
        """The stated p(y) at x, computed on a mesh that is shifted to have a node there."""
        axis = self.mesh.x
        even = axis.uniform
        shift = float(np.clip(axis.coordinate(x), even.start, even.stop) - even.nodes[row])
        if axis.points == 1 or axis.periodic or abs(shift) < 1e-9 * axis.spacing:
            return self.density[row]
        start, stop = axis.mapping.inverse([even.start + shift, even.stop + shift]).tolist()
        bounds = None if axis.transform in ("linear", "asinh") else axis.bounds
        moved = self.mesh.edit({"x.start": start, "x.stop": stop, "x.bounds": bounds})
        templates = tuple(each.pinned(self.mesh) for each in self.scenario.prior.templates)
        agreed = self.scenario.prior.consensus
        pinned = {"templates": templates, "consensus": agreed and agreed.pinned(self.mesh)}
        prior = self.scenario.prior.model_copy(update=pinned)
        try:
            return stated_density(
                self.scenario.model_copy(update={"mesh": moved, "prior": prior}), self._expert
            )[row]
        except InputError:  # a statement's range of x is narrower than a cell
            return self.density[row]

    def chance_above(self, x: float, threshold: float, density: Array | None = None) -> Array:
        """P(y > threshold | x), with one entry for each density.

        Args:
            x: the value of x, which a single quantity ignores.
            threshold: the value of y.
            density: as for `slice_at`.
        """
        return 1 - Distribution.on_axis(self.mesh.y, self.slice_at(x, density)).cdf(threshold)

    def quantiles_at(self, x: float, levels: Array) -> Array:
        """The stated density's quantiles at `x`, one for each of the probabilities `levels`."""
        return quantiles_of(self.mesh, self.slice_at(x)[None], levels)[0]

    def sentences(self, x: float | None = None, threshold: float | None = None) -> list[str]:
        """Three sentences: the chance of exceeding a value, how sure that is, and the 90% range.

        Args:
            x: by default the elicitation's `at`, or else the middle one of the stated x.
            threshold: the value of y; by default the elicitation's, or else the axis's middle.
        """
        x, threshold = (
            d if v is None else v for v, d in zip((x, threshold), self.check, strict=True)
        )
        scenario, y = self.scenario, words.quantity(self.scenario, "y")
        chance = float(self.chance_above(x, threshold)[0])
        low, high = np.quantile(self.chance_above(x, threshold, self.draws), [0.05, 0.95])
        ends = self.quantiles_at(x, np.array([0.05, 0.95]))
        digits = -np.floor(np.log10(self.mesh.y.widths[self.mesh.y.nearest(ends)])).astype(int)
        least, most = np.clip(list(map(round, ends, digits)), *self.mesh.y.support)
        return [
            words.placed(
                scenario,
                x,
                f"{y} exceeds {words.amount(scenario, 'y', threshold)} "
                f"{words.frequency(chance)} ({chance:.{int(abs(chance - 0.5) > 0.48)}%}).",
            ),
            f"At this confidence, that chance {words.between(low, high)}.",
            f"Nine times in ten, {y} lies between {written(least, 8)} and "
            f"{words.amount(scenario, 'y', most)}{' there' if words.has_x(scenario) else ''}.",
        ]

    def warnings(self) -> list[str]:
        """Sentences about quantiles that the mesh is too coarse for, and values on a bound."""
        checks = (unresolved_quantiles, quantiles_on_bounds, points_on_bounds)
        return [warning for check in checks for warning in check(self.scenario)]
