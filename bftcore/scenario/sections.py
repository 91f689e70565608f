"""The data, space and solver sections of a scenario. docs/scenario.md describes every key."""

import re
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import Field, field_validator, model_validator

from ..densities.shapes import Shape
from ..solvers import STARTS, Solver
from ..spaces import SPACES
from ..spec import Indices, Positive, Spec, Vector, Weight, Whole, one_of

MAX_POINTS = 2_000_000


class Data(Spec):
    """The points of a scenario.

    Args:
        x: The points' x.
        y: Their y.
        held_out: The indices, from 0, of the points that serve only the test error.
        outside: "refuse" makes a point off the mesh an error. "ignore" keeps it without using it.

    >>> from bftcore.scenario import Data
    >>> Data(x=[1, 2, 3], y=[4, 5, 6], held_out=[2]).is_held_out.tolist()
    [False, False, True]
    """

    x: Vector = Field(default=(), validate_default=True)
    y: Vector = Field(default=(), validate_default=True)
    held_out: Indices = Field(default=(), validate_default=True)
    outside: Literal["refuse", "ignore"] = "refuse"

    @model_validator(mode="after")
    def _is_paired(self) -> Self:
        count = len(self.x)
        if count != len(self.y):
            raise ValueError(f"x has {count} values but y has {len(self.y)}")
        if count > MAX_POINTS:
            raise ValueError(f"{count:,} points are more than the limit of {MAX_POINTS:,}")
        if ((self.held_out < 0) | (self.held_out >= count)).any():
            raise ValueError(f"held_out must hold indices of points, from 0 to {count - 1}")
        return self

    @property
    def is_held_out(self) -> NDArray[np.bool_]:
        """Whether each point is held out."""
        mask = np.zeros(len(self.x), dtype=bool)
        mask[self.held_out] = True
        return mask


class Space(Spec):
    """`ridge` is the inverse variance of a Gaussian prior on each coefficient."""

    kind: Annotated[str, one_of(SPACES)]
    size: Whole | None = None
    ridge: Annotated[Weight, Field(le=1e12)] = 0.0

    @model_validator(mode="after")
    def _has_a_usable_size(self) -> Self:
        least, _, most = SPACES[self.kind].sizes
        if not least <= self.count <= most:
            raise ValueError(f"the size of the space {self.kind} must be from {least} to {most}")
        return self

    @property
    def count(self) -> int:
        return SPACES[self.kind].sizes[1] if self.size is None else self.size


class SolverSettings(Solver):
    """A solver and its start: a key of STARTS, `template:N`, or `last` for `last_solution`."""

    start: str = "uniform"
    kernel_mass_squared: Positive = 0.1
    last_solution: Shape | None = None

    @field_validator("start")
    @classmethod
    def _is_a_start(cls, start: str) -> str:
        if start in STARTS or re.fullmatch(r"last|template:[1-9][0-9]{0,5}", start):
            return start
        raise ValueError(f"{start[:40]!r} is not one of {', '.join(STARTS)}, template:N, last")

    @property
    def start_template(self) -> int | None:
        """The index of the template to start from, if the start is one."""
        kind, _, number = self.start.partition(":")
        return int(number) - 1 if kind == "template" else None

    @property
    def start_settings(self) -> tuple[object, ...]:
        """What decides where a solve begins."""
        return self.start, self.kernel_mass_squared

    @property
    def path_settings(self) -> tuple[object, ...]:
        """What decides how it goes on from there."""
        return self.method, self.mass_squared, self.blur, self.step_width
