"""The sections of a scenario file. docs/scenario.md describes every key."""

import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import (
    Field,
    PlainSerializer,
    StrictBool,
    StrictInt,
    WrapValidator,
    field_validator,
    model_validator,
)

from ..likelihoods import FIELDS
from ..pools import POOLS
from ..shapes import Shape
from ..solvers import STARTS, Solver
from ..spec import Indices, Name, Number, Positive, Spec, Text, Vector, Weight, one_of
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


class Model(Spec):
    kind: Literal["density"] = "density"
    field: Annotated[str, one_of(FIELDS)] = "L"
    data_term: Literal["log", "quadratic"] = "log"

    @model_validator(mode="after")
    def _goes_together(self) -> Self:
        if self.data_term == "quadratic" and "quadratic" not in FIELDS[self.field].uses:
            raise ValueError("the quadratic data term is quadratic only in the fields P and CDF")
        return self


def _number_or_auto(value: Any, as_number: Callable[[Any], float]) -> float | str:
    if isinstance(value, str) and value != "auto":
        raise ValueError(f'must be a number or "auto", not {value[:40]!r}')
    return value if isinstance(value, str) else as_number(value)


if TYPE_CHECKING:
    Strength = float | Literal["auto"]
else:  # a union would report one error for each of its members
    Strength = Annotated[Weight, WrapValidator(_number_or_auto), PlainSerializer(lambda v: v)]


class PriorSettings(Spec):
    strength: Strength = 1.0
    smoothness: Smoothness = Smoothness()
    templates: tuple[Template, ...] = ()
    combine: Literal["or", "and", "linear", "log"] = "or"
    invariances: Annotated[tuple[Invariance, ...], Field(max_length=MAX_INVARIANCES)] = ()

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
