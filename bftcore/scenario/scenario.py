"""The one description of a problem, and the way from it to a solution."""

import json
from collections import deque
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Self

import numpy as np
from numpy.typing import NDArray
from pydantic import field_validator, model_validator

from ..errors import InputError
from ..evidence import Evidence, evidence
from ..files import MAX_FILE_BYTES, read_file, write_file
from ..likelihoods import FIELDS
from ..mesh import Mesh
from ..problem import Problem
from ..shapes import Shape
from ..solvers import STARTS, Step
from ..spec import Name, Spec, Whole
from . import build, tuning
from .sections import Data, Elicitation, Lesson, Model, PriorSettings, SolverSettings

VERSION = 1
# A K that is not separable is factorised, which costs far more than its spectrum.
MAX_COUPLED_CELLS = 128 * 128


class Scenario(Spec):
    """A saved file, an undo entry and the command line's input are all this one value."""

    version: Whole = VERSION
    title: Name = ""
    lesson: Lesson | None = None
    elicitation: Elicitation | None = None
    mesh: Mesh
    data: Data = Data()
    truth: Shape | None = None
    model: Model = Model()
    prior: PriorSettings = PriorSettings()
    solver: SolverSettings = SolverSettings()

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
        start, templates = self.solver.start_template, len(self.prior.templates)
        if start is not None and start >= templates:
            raise ValueError(f"solver.start: there is no template {start + 1}, only {templates}")
        if self.solver.start not in self.starts and start is None:
            raise ValueError(f"solver.start: {self.solver.start} is for a mixture of templates")
        if (not self.separable or self._is_local) and self.mesh.cells > MAX_COUPLED_CELLS:
            raise ValueError(
                "the field CDF, general maps S and priors that vary from place to place take at "
                f"most {MAX_COUPLED_CELLS:,} cells (128 × 128)"
            )
        if any(t.worth for t in self.prior.templates) and self.model.field not in ("L", "g"):
            raise ValueError("a confidence in observations is defined for the fields L and g only")
        if self.model.field == "CDF" and self.mesh.y.points > 256:
            raise ValueError("the field CDF takes at most 256 y nodes")
        if self.data.outside == "refuse" and not (inside := self.inside).all():
            first = int(np.argmin(inside))
            raise ValueError(
                f"data: point {first + 1}, ({self.data.x[first]:g}, {self.data.y[first]:g}), lies "
                'outside the mesh; widen the mesh, or set data.outside to "ignore"'
            )
        return self

    @property
    def starts(self) -> dict[str, str]:
        """The starts that suit this scenario, with their labels."""
        numbers = range(1, len(self.prior.templates) + 1)
        return (
            {
                k: s.label
                for k, s in STARTS.items()
                if self.prior.is_mixture or "mixture" not in s.uses
            }
            | {f"template:{j}": f"Template {j}" for j in numbers}
            | {"last": "Last solution"}
        )

    @property
    def separable(self) -> bool:
        """Whether K is one part along x plus one along y."""
        integral = "integral" in FIELDS[self.model.field].uses
        return not integral and all(each.separable for each in self.prior.invariances)

    @property
    def _is_local(self) -> bool:
        return any(s.x_range for t in self.prior.templates for s in t.statements or ())

    @property
    def has_evidence(self) -> bool:
        """Whether Laplace's approximation applies, and so evidence and credible bands."""
        if self._is_local:
            return self.model.field == "g"
        return FIELDS[self.model.field].make.has_laplace and self.separable

    @property
    def shapes(self) -> dict[str, Shape]:
        """Every density that is laid on the mesh, by its path."""
        shapes = {"truth": self.truth, "solver.last_solution": self.solver.last_solution}
        shapes |= {f"prior.templates.{j}": shape for j, shape in enumerate(self.prior.templates)}
        return {path: shape for path, shape in shapes.items() if shape is not None}

    @property
    def inside(self) -> NDArray[np.bool_]:
        """Which points lie on the mesh."""
        return self.mesh.covers(self.data.x, self.data.y)

    @property
    def training(self) -> NDArray[np.bool_]:
        """Which points are fitted."""
        return self.inside & ~self.data.is_held_out

    @classmethod
    def load(cls, path: str | Path) -> Self:
        return cls.from_json(read_file(path))

    @classmethod
    def from_json(cls, content: str | bytes) -> Self:
        if len(content) > MAX_FILE_BYTES:
            raise InputError(f"the scenario is larger than the limit of {MAX_FILE_BYTES:,} bytes")
        try:
            values = json.loads(content.lstrip("\ufeff") if isinstance(content, str) else content)
        except (ValueError, RecursionError) as error:
            cause = error if isinstance(error, json.JSONDecodeError) else "it is not readable text"
            raise InputError(f"not a scenario file, which is JSON: {cause}") from None
        if not isinstance(values, dict) or "version" not in values:
            raise InputError('not a scenario file: expected a JSON object with a "version"')
        return cls(**values)

    def save(self, path: str | Path) -> None:
        write_file(path, self.to_json() + "\n")

    def to_json(self) -> str:
        """Every value is written out, so that a later change of defaults cannot alter a file."""
        return self.model_dump_json(exclude_none=True)

    def tuned(self, checkpoint: Callable[[], None] = lambda: None) -> Self:
        """The same scenario, with a number in place of a strength that is "auto"."""
        if self.prior.strength != "auto":
            return self
        return self.edit({"prior.strength": tuning.best_strength(self, checkpoint)})

    def problem(self) -> Problem:
        return build.problem(self.tuned())

    def steps(
        self, start: Step | None = None, checkpoint: Callable[[], None] = lambda: None
    ) -> Iterator[Step]:
        """Each iterate. An earlier solution, on any mesh, may replace the scenario's own start."""
        problem = self.tuned(checkpoint).problem()
        return self.solver.steps(problem, build.start(self, problem, start, checkpoint), checkpoint)

    def solve(
        self, start: Step | None = None, checkpoint: Callable[[], None] = lambda: None
    ) -> Step:
        """The last of `steps`."""
        return deque(self.steps(start, checkpoint), maxlen=1)[0]

    def evidence(self) -> Evidence:
        """ln p(y of the points | their x) under this prior, by Laplace's approximation."""
        return evidence(self.problem())

    def validation_error(self, folds: int = 5) -> float:
        """The mean −ln p(y|x) of each fold of the training points, fitted on the other folds."""
        return tuning.Folds(self, folds).error(self.tuned())

    def with_relevance(self, checkpoint: Callable[[], None] = lambda: None) -> Self:
        """The same scenario, with the λ and λ_x of greatest evidence."""
        return self.edit(tuning.best_weights(self, checkpoint))
