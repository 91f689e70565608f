"""The sections of a scenario file. docs/scenario.md describes every key."""

import re
from typing import Annotated, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import (
    Field,
    StrictBool,
    StrictInt,
    field_validator,
    model_validator,
)

from ..densities.pools import POOLS
from ..densities.shapes import Shape
from ..solvers import STARTS, Solver
from ..spec import Indices, Name, Number, Positive, Spec, Text, Vector, Weight, WeightOrAuto
from .advanced import HyperfieldSettings, Potential
from .invariances import Invariance
from .templates import Smoothness, Template

MAX_POINTS = 2_000_000
MAX_TEMPLATES = 64
MAX_INVARIANCES = 8


class Data(Spec):
    """The points. Those whose indices are in `held_out` serve only the test error."""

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
        mask = np.zeros(len(self.x), dtype=bool)
        mask[self.held_out] = True
        return mask


class PriorSettings(Spec):
    strength: WeightOrAuto = 1.0
    smoothness: Smoothness = Smoothness()
    templates: tuple[Template, ...] = ()
    combine: Literal["or", "and", "linear", "log", "local"] = "or"
    switch_penalty: Annotated[Weight, Field(le=200)] = 5.0
    invariances: Annotated[tuple[Invariance, ...], Field(max_length=MAX_INVARIANCES)] = ()
    potentials: Annotated[tuple[Potential, ...], Field(max_length=8)] = ()
    hyperfield: HyperfieldSettings | None = None
    # Segments [x₁, y₁, x₂, y₂] that no difference may reach across.
    cuts: Annotated[tuple[tuple[Number, Number, Number, Number], ...], Field(max_length=64)] = ()

    @property
    def has_hyperparameters(self) -> bool:
        adapts = any(template.adapt for template in self.templates)
        return (
            adapts or bool(self.hyperfield) or any(each.period_range for each in self.invariances)
        )

    @property
    def is_gaussian(self) -> bool:
        """Whether it is a Gaussian, or a mixture of a few."""
        return not (self.has_hyperparameters or self.potentials or self.switches)

    @property
    def switches(self) -> bool:
        return self.combine == "local" and len(self.templates) > 1

    @property
    def is_local(self) -> bool:
        """Whether K varies from place to place."""
        ranges = any(each.x_range for t in self.templates for each in t.statements or ())
        return ranges or self.switches or bool(self.cuts or self.potentials)

    @property
    def traits(self) -> set[str]:
        """What some of the starts are for."""
        periods = any(each.period_range for each in self.invariances)
        traits = {
            "mixture": self.is_mixture,
            "placement": self.switches or any(template.adapt for template in self.templates),
            "several minima": self.is_mixture or self.switches or periods or self.potentials,
        }
        return {trait for trait, holds in traits.items() if holds}

    @property
    def is_mixture(self) -> bool:
        choices = sum(len(t.statements or ()) if t.join == "or" else 1 for t in self.templates)
        return self.combine == "or" and max(choices, len(self.templates)) > 1

    @property
    def is_pooled(self) -> bool:
        return self.combine in POOLS and bool(self.templates)

    @property
    def experts(self) -> list[int]:
        """The indices of the templates that hold statements."""
        return [j for j, template in enumerate(self.templates) if template.is_expert]

    @field_validator("templates")
    @classmethod
    def _can_be_mixed(cls, templates: tuple[Template, ...]) -> tuple[Template, ...]:
        if len(templates) > MAX_TEMPLATES:
            raise ValueError(f"{len(templates)} are more than the limit of {MAX_TEMPLATES}")
        if templates and not any(template.weight for template in templates):
            raise ValueError("at least one needs a weight greater than 0")
        return templates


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


Plain = StrictBool | StrictInt | Number | Name | None


class Variant(Spec):
    """A button of a lesson: new values at dotted paths."""

    label: Name
    changes: Annotated[dict[Name, Plain | tuple[Number, ...]], Field(max_length=20)]


class Lesson(Spec):
    """Plain text above the plots: what to see, and something to try."""

    text: Text = ""
    task: Text = ""
    variants: Annotated[tuple[Variant, ...], Field(max_length=12)] = ()


class Elicitation(Spec):
    """What the experts were asked. The quantities' names are the axes' labels."""

    question: Text = ""
    x_unit: Name = ""
    y_unit: Name = ""
    # The x and the threshold in y of the sentence that the experts check.
    at: Number | None = None
    threshold: Number | None = None
