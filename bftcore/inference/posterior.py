"""The posterior of a field, as the sampler's draws with their diagnostics and the evidence."""

import warnings
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Self

import numpy as np

from ..arrays import Array
from ..densities.distribution import Distribution
from ..errors import InputError
from ..likelihoods import QuadraticDensity
from ..priors import Prior
from ..solvers import Step
from ..threads import one_thread, one_thread_per_item
from .alternatives import owners, weighted_problems
from .draws import MAX_NUMBERS, Draws
from .evidence import DOUBTFUL_ERROR, start_of
from .predictive_error import predictive_error
from .sampler import Goal, Sampler
from .sampling.chains import CHAINS

# This many draws are allowed on any mesh.
_ALWAYS_ALLOWED = 1000
# The evidence's logarithm is sought to this many times the probabilities' precision.
_EVIDENCE_PRECISION = 5
# From each λ to ln of its prior probability, and the prior that it gives.
Strengths = Mapping[float, tuple[float, Prior]]


class UnsettledError(InputError):
    """The chains disagree, so their draws are no answer."""


class Posterior(Draws):
    """Draws of p(y|x) from the posterior, by Hamiltonian Monte Carlo. They are in `draws`.

    It raises InputError, with the reason, if there is no posterior or if the chains disagree.

    Args:
        step: A converged solution.
        count: The number of draws. The sampler runs until it has as many effective ones.
        seed: The seed of the random numbers.
        checkpoint: A function that is called often, and may raise to stop the work.
        precision: The standard error to reach in each template's probability. The log evidence is
            sought to five times that.
        seconds: About how long to work at most, on a usual laptop. The work is counted and not
            timed, so a seed gives the same result however busy the computer is.
        with_evidence: Whether to find the evidence even if there is no mixture to weigh.
        strengths: Priors to average over, in place of the solution's own. It maps each λ to the
            logarithm of its prior probability and to its `Prior`.

    Attributes:
        probabilities: The templates' posterior probabilities b_j, with `probability_errors`.
        log_evidence: ln p(y of the points | their x), with its `log_evidence_error`.
        effective_draws: How many independent draws the chains are worth, where they are worst.
        r_hat: How far the chains disagree, where they do most. It is 1 if they agree.
        test_error: That of the predictive density, or None, with its `test_error_error`.
        strengths: After averaging over λ, a dict from each λ to its posterior probability.
        warnings: Sentences about what cannot be trusted.

    >>> axis = {"start": 0, "stop": 4, "points": 5}
    >>> scenario = Scenario(mesh={"x": axis, "y": axis}, data={"x": [1, 3], "y": [1, 3]})
    >>> posterior = Posterior(scenario.edit({"model.field": "g"}).solve(), count=50)
    >>> posterior.draws.shape, posterior.predictive.sum(axis=1).round(6).tolist()
    ((50, 5, 5), [1.0, 1.0, 1.0, 1.0, 1.0])
    >>> [end.shape for end in (*posterior.band(0.9), *posterior.regression_band(0.9))]
    [(5, 5), (5, 5), (5,), (5,)]
    >>> posterior.curves, posterior.curves_band()  # a density has no curves
    (None, None)
    >>> round(posterior.log_evidence), posterior.probabilities, len(posterior.distribution)
    (-3, (1.0,), 5)
    >>> posterior.chains()["density"].shape
    (8, 6, 5, 5)
    """

    @one_thread
    def __init__(
        self,
        step: Step,
        count: int = 400,
        seed: int = 0,
        checkpoint: Callable[[], None] = lambda: None,
        *,
        precision: float = 0.02,
        seconds: float = 30.0,
        with_evidence: bool = True,
        strengths: Strengths | None = None,
    ) -> None:
        run = _Run(step, count, seed, checkpoint, precision, seconds, with_evidence, strengths)
        for _ in run.rounds():
            pass
        self._read(run, is_last=True)
        for warning in run.shortfalls():
            warnings.warn(warning, UserWarning, stacklevel=3)

    @classmethod
    @one_thread_per_item
    def settling(
        cls,
        step: Step,
        count: int = 400,
        seed: int = 0,
        checkpoint: Callable[[], None] = lambda: None,
        *,
        precision: float = 0.02,
        seconds: float = 30.0,
        with_evidence: bool = True,
        strengths: Strengths | None = None,
    ) -> Iterator[Self]:
        """Yield ever better posteriors, from about 50 effective draws on. The last `is_settled`.

        `step`, `count`, `seed`, `checkpoint`, `precision`, `seconds`, `with_evidence` and
        `strengths` are as for the class, which gives the last of these.
        """
        run = _Run(step, count, seed, checkpoint, precision, seconds, with_evidence, strengths)
        for is_last in run.rounds():
            yield cls._of(run, is_last)

    @classmethod
    def _of(cls, run: "_Run", is_last: bool) -> Self:
        posterior = cls.__new__(cls)
        posterior._read(run, is_last)
        return posterior

    def _read(self, run: "_Run", is_last: bool) -> None:
        sampler = run.sampler
        problem = run.step.problem
        count = run.goal.effective if is_last else min(run.goal.effective, sampler.stored)
        values = sampler.selection(count)
        alternatives = values.pop("alternative").astype(np.intp)
        super().__init__(problem.mesh, values | {"template": sampler.groups[alternatives]})
        self._likelihood = problem.likelihood
        self.is_settled = is_last
        self.predictive = self._normalised(
            np.sum([b * sampler.components[j].predictive for j, b in sampler.drawn.items()], axis=0)
        )
        self.effective_draws = sampler.effective
        self.r_hat = sampler.r_hat
        self.probabilities, self.probability_errors = (
            tuple(each.tolist()) for each in sampler.probabilities()
        )
        self.log_evidence: float | None = None
        self.log_evidence_error: float | None = None
        if sampler.is_weighed:
            self.log_evidence, self.log_evidence_error = sampler.log_evidence
        self.test_error, self.test_error_error = predictive_error(problem, sampler)
        self.strengths: dict[float, float] | None = None
        if run.strengths:
            shares = sampler.probabilities(run.strength_of)[0]
            self.strengths = dict(zip(run.strengths, shares.tolist(), strict=True))
            self.values["strength"] = np.array([*run.strengths])[run.strength_of[alternatives]]
        self.warnings = [*(run.shortfalls() if is_last else ()), *run.caveats()]

    @property
    def distribution(self) -> Distribution:
        """The predictive p(y|x), with its quantiles and moments, and a row for each node of x."""
        return self._likelihood.distribution_of(self.predictive)

    def chains(self) -> dict[str, Array]:
        """The draws as [chain, draw, …] by name, which `arviz.from_dict` takes as its posterior.

        Besides the `density` they hold the `template` that each is from, counted from 0, and the
        model's curves and the hyperparameters if there are any.
        """
        whole = len(self.values["density"]) // CHAINS * CHAINS
        return {
            name: each[:whole].reshape(-1, CHAINS, *each.shape[1:]).swapaxes(0, 1)
            for name, each in self.values.items()
        }


class _Run:
    """A sampler with the goal that was set for it."""

    def __init__(
        self,
        step: Step,
        count: int,
        seed: int,
        checkpoint: Callable[[], None],
        precision: float,
        seconds: float,
        with_evidence: bool,
        strengths: Strengths | None,
    ) -> None:
        if not step.converged:
            raise InputError("posterior draws need a converged solution")
        most = max(MAX_NUMBERS // step.mesh.cells, _ALWAYS_ALLOWED)
        if not isinstance(count, int | np.integer) or not 2 <= count <= most:
            raise InputError(f"on this mesh the number of draws must be from 2 to {most:,}")
        if not (precision > 0 and seconds > 0 and seed >= 0):
            raise InputError(
                "the precision and the seconds must be above 0, and the seed not below"
            )
        self.step = step
        self.strengths = strengths
        evidence_error = _EVIDENCE_PRECISION * precision if with_evidence else np.inf
        self.goal = Goal(count, precision, evidence_error, seconds)
        log_weights = []
        problems = []
        templates = []
        strength_of = []
        priors = strengths.values() if strengths else [(0.0, step.problem.prior)]
        for number, (weight, prior) in enumerate(priors):
            own_weights, own = weighted_problems(replace(step.problem, prior=prior), checkpoint)
            log_weights += [*(weight + own_weights)]
            problems += own
            templates += owners(prior)
            strength_of += [number] * len(own)
        self.strength_of = np.array(strength_of)
        # A template that adapts is found more surely from its own centre.
        adapts = len(set(templates)) > 1 and any(step.learnt)
        starts = [start_of(each) if adapts else step.as_start for each in problems]
        self.sampler = Sampler(problems, np.array(log_weights), templates, starts, seed, checkpoint)

    def rounds(self) -> Iterator[bool]:
        """As `Sampler.run`, but never with chains that disagree."""
        sampler = self.sampler
        for is_last in sampler.run(self.goal, self.goal.effective):
            if sampler.agrees:
                yield is_last
            elif is_last and sampler.has_missed_a_mode:
                raise UnsettledError(
                    "the energy has several minima, and the sampler's chains have not reached them "
                    "all, so their draws are no answer. The field g has only one"
                )
            elif is_last:
                raise UnsettledError(
                    f"the sampler's chains still disagree (R-hat {sampler.r_hat:.2f}, "
                    f"{sampler.effective:.0f} effective draws), so their draws are no answer. "
                    "Allow more time, or use a coarser mesh or a stiffer prior"
                )

    def shortfalls(self) -> list[str]:
        """What was not reached in the time."""
        sampler = self.sampler
        goal = self.goal
        found = []
        if sampler.effective < 0.9 * goal.effective:
            repeats = " Some of the draws are repeats." * (sampler.stored < goal.effective / 2)
            found.append(f"The time ran out at {sampler.effective:.0f} effective draws.{repeats}")
        error = sampler.probabilities()[1].max()
        if error > 2 * goal.probability_error:
            found.append(f"The templates' probabilities are known only to ±{error:.2f}.")
        error = sampler.log_evidence[1]
        if error > max(DOUBTFUL_ERROR, goal.evidence_error):
            found.append(f"The log evidence is known only to ±{error:.1f}.")
        return found

    def caveats(self) -> list[str]:
        """What the model itself leaves open."""
        found = []
        if self.sampler.has_free_shapes and np.isfinite(self.goal.evidence_error):
            found.append(
                "The prior leaves some shapes free, so the evidence rests on a convention. Compare "
                "it only between priors that leave the same shapes free."
            )
        if isinstance(self.step.problem.likelihood, QuadraticDensity):
            found.append(
                "The quadratic data term is no likelihood. These are draws from e^(−energy), and "
                "their spread is not the uncertainty that the points leave."
            )
        return found
