"""The one description of a problem, and the way from it to a solution."""

import json
import operator
from collections import deque
from collections.abc import Callable, Iterator
from numbers import Real
from pathlib import Path
from typing import Any, Self

import numpy as np
from pydantic import field_validator, model_validator

from ..arrays import Array
from ..densities.shapes import Shape
from ..errors import InputError
from ..files import MAX_FILE_BYTES, read_file, write_file
from ..inference.evidence import Evidence, evidence
from ..inference.posterior import Posterior
from ..problem import Problem
from ..solvers import STARTS, Step
from ..threads import one_thread
from . import build, pairings, tuning
from .averaging import strength_grid
from .description import VERSION, Description
from .limits import parse_json


class Scenario(Description):
    """One whole problem, as a validated and immutable value. It is what a saved file holds.

    Each section may be given as a dict. docs/scenario.md describes every key.

    Args:
        mesh: The axes `x` and `y`. This is the only argument that is required.
        data: The points.
        model: The kind of model and its settings. The default is density estimation in L = ln P.
        prior: The strength λ, the smoothness, the templates and any further parts.
        solver: The method, its settings and its start.
        space: A trial space to search in place of all fields on the mesh.
        truth: A `Shape` to draw points from and to take the test error against.
        title: A title to show.
        lesson: The text, steps and variants of a lesson.
        elicitation: What the experts were asked, and the earlier rounds.
        version: The version of the file format, which is 1.

    >>> axis = {"start": 0, "stop": 4, "points": 5}
    >>> scenario = Scenario(mesh={"x": axis, "y": axis}, data={"x": [1, 3], "y": [1, 3]})
    >>> step = scenario.solve()
    >>> step.converged, step.log_density.argmax(axis=1)[[1, 3]].tolist()
    (True, [1, 3])
    >>> list(scenario.steps())[-1].energy == step.energy, scenario.problem().mesh.shape
    (True, (5, 5))
    >>> stiff = scenario.edit({"prior.strength": 10, "truth": {"formula": "wave"}})
    >>> stiff.get("prior.strength"), stiff.log_density_of(stiff.truth).shape
    (10.0, (5, 5))
    >>> x, y = stiff.sample(10)
    >>> stiff.save("stiff.json")
    >>> Scenario.load("stiff.json") == Scenario.from_json(stiff.to_json()) == stiff
    True
    >>> round(stiff.evidence().log, 1), round(stiff.validation_error(folds=2), 1)
    (-3.2, 1.6)
    >>> stiff.posterior(count=50).draws.shape
    (50, 5, 5)
    """

    @field_validator("version")
    @classmethod
    def _is_known(cls, version: int) -> int:
        if version != VERSION:
            raise ValueError(f"this release reads version {VERSION}, not {version}")
        return version

    @model_validator(mode="after")
    def _fits_together(self) -> Self:
        for path, shape in self.shapes.items():
            shape.check(self.mesh, path)
        self.model.check(self.mesh)
        if self.prior.combine == "consensus" and self.prior.consensus is None:
            raise ValueError("the group has stated no consensus yet, so it cannot be the prior")
        if self.elicitation:
            for index, template in enumerate(self.prior.templates):
                self.elicitation.check_answers(template, f"prior.templates.{index}")
        for objection in pairings.objections(self):
            raise ValueError(objection)
        if self.data.outside == "refuse" and not (inside := self.inside).all():
            first = int(np.argmin(inside))
            raise ValueError(
                f"data: point {first + 1}, ({self.data.x[first]:g}, {self.data.y[first]:g}), lies "
                'outside the mesh; widen the mesh, or set data.outside to "ignore"'
            )
        return self

    def edit(self, changes: dict[str, Any]) -> Self:
        """A validated copy with some values changed.

        In an elicitation the range of y is also its bounds, so moving an end moves that bound too.

        Args:
            changes: New values by their dotted paths, such as `{"prior.strength": 2}`.
        """
        y = self.mesh.y
        if self.elicitation and y.bounds and not any("y.bounds" in path for path in changes):
            for side, (key, beyond) in enumerate((("start", operator.lt), ("stop", operator.gt))):
                end, bound = changes.get(f"mesh.y.{key}"), y.support[side]
                if isinstance(end, Real) and (getattr(y, key) == bound or beyond(end, bound)):
                    changes = changes | {f"mesh.y.bounds.{side}": end}
                    if y.transform in ("log", "logit"):  # its nodes never reach a bound
                        del changes[f"mesh.y.{key}"]
        return super().edit(changes)

    @property
    def starts(self) -> dict[str, str]:
        """The starts that suit this scenario, with their labels."""
        numbers = range(1, len(self.prior.templates) + 1)
        return (
            {key: start.label for key, start in STARTS.items() if pairings.suits(key, self)}
            | {f"template:{j}": f"Template {j}" for j in numbers}
            | {"last": "Last solution"}
        )

    @classmethod
    def load(cls, path: str | Path) -> Self:
        """The scenario in the JSON file at `path`."""
        return cls.from_json(read_file(path))

    @classmethod
    def from_json(cls, content: str | bytes) -> Self:
        """The scenario that the JSON text `content` describes."""
        if len(content) > MAX_FILE_BYTES:
            raise InputError(f"the scenario is larger than the limit of {MAX_FILE_BYTES:,} bytes")
        try:
            values = parse_json(content)
        except InputError as error:
            raise InputError(f"not a scenario file: {error}") from None
        except (ValueError, RecursionError) as error:
            cause = error if isinstance(error, json.JSONDecodeError) else "it is not readable text"
            raise InputError(f"not a scenario file, which is JSON: {cause}") from None
        if not isinstance(values, dict) or "version" not in values:
            raise InputError('not a scenario file: expected a JSON object with a "version"')
        return cls(**values)

    def save(self, path: str | Path) -> None:
        """Write the scenario to a JSON file at `path`."""
        write_file(path, self.to_json() + "\n")

    def to_json(self) -> str:
        """The JSON text. It holds every value, so a later change of defaults cannot alter it."""
        return self.model_dump_json(exclude_none=True)

    def tuned(self, checkpoint: Callable[[], None] = lambda: None) -> Self:
        """The same scenario, with numbers in place of a strength or a noise that is "auto".

        Args:
            checkpoint: A function that is called often, and may raise to stop the work.
        """
        return tuning.tuned(self, checkpoint)

    def log_density_of(self, shape: Shape) -> Array:
        """ln p(y|x) on the mesh for a `shape`, which may be given as the model's own curves."""
        if not shape.curves:
            return shape.log_density(self.mesh)
        return build.log_density_of(shape, tuning.without_points(self))

    def sample(self, count: int, seed: int = 0) -> tuple[Array, Array]:
        """The arrays x and y of `count` points drawn from the truth, with the random `seed`."""
        if self.truth is None:
            raise InputError("there is no truth to draw points from")
        if not self.model.has_classes and not self.truth.curves:
            return self.truth.sample(self.mesh, count, seed)
        grid = Shape(density=np.maximum(np.exp(self.log_density_of(self.truth)), 1e-300))
        if not self.model.has_classes:
            return grid.sample(self.mesh, count, seed)
        x, y = grid.sample(self.mesh, count, seed, on_nodes=True)
        # Within its cell, so that points do not hide each other.
        across, up = np.random.default_rng([seed, 1]).uniform(-1, 1, (count, 2)).T
        u = self.mesh.x.coordinate(x) + 0.5 * across * self.mesh.x.spacing
        return self.mesh.x.value(u), y + 0.35 * up * self.mesh.y.spacing

    @one_thread
    def problem(self, checkpoint: Callable[[], None] = lambda: None) -> Problem:
        """The likelihood and the prior that the scenario describes, as a `Problem`.

        Args:
            checkpoint: A function that is called often, and may raise to stop the work.
        """
        return build.problem(self.tuned(checkpoint), checkpoint)

    def steps(
        self, start: Step | None = None, checkpoint: Callable[[], None] = lambda: None
    ) -> Iterator[Step]:
        """Minimise the energy, and yield each iterate as a `Step`, after the stages of its start.

        Args:
            start: An earlier solution, on any mesh, to replace the scenario's own start.
            checkpoint: A function that is called often, and may raise to stop the work.
        """
        return build.steps(self, self.problem(checkpoint), start, checkpoint)

    def solve(
        self, start: Step | None = None, checkpoint: Callable[[], None] = lambda: None
    ) -> Step:
        """Minimise the energy, and return the last `Step`.

        Args:
            start: An earlier solution, on any mesh, to replace the scenario's own start.
            checkpoint: A function that is called often, and may raise to stop the work.
        """
        return deque(self.steps(start, checkpoint), maxlen=1)[0]

    def evidence(self) -> Evidence:
        """The evidence, from the sampler. Its `log` is ln p(y of the points | their x).

        Its `error` is the standard error of that, and `probabilities` are the templates' b_j.
        """
        return evidence(self.problem())

    def posterior(
        self,
        count: int = 400,
        seed: int = 0,
        checkpoint: Callable[[], None] = lambda: None,
        *,
        average_strength: bool = False,
        **options: Any,
    ) -> Posterior:
        """Solve, and draw from the posterior.

        Args:
            count: The number of draws. The sampler runs until it has as many effective ones.
            seed: The seed of the random numbers.
            checkpoint: A function that is called often, and may raise to stop the work.
            average_strength: Whether to average over λ, in place of using the scenario's own. Its
                prior is uniform in ln λ, over the range that docs/fitting.md states, and its
                posterior is the result's `strengths`.
            options: Further keywords of `Posterior`, such as `precision` and `seconds`.
        """
        tuned = self.tuned(checkpoint)
        if average_strength:
            options["strengths"] = strength_grid(tuned, checkpoint)
        return Posterior(tuned.solve(None, checkpoint), count, seed, checkpoint, **options)

    def validation_error(self, folds: int = 5) -> float:
        """The mean −ln p(y|x) of the training points, cross-validated in that many `folds`."""
        return tuning.Folds(self, folds).error(self.tuned())

    def with_relevance(self, checkpoint: Callable[[], None] = lambda: None) -> Self:
        """The same scenario, with λ and λ_x chosen together by the evidence.

        Args:
            checkpoint: A function that is called often, and may raise to stop the work.
        """
        return self.edit(tuning.best_weights(self, checkpoint))
