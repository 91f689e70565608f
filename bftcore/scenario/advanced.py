"""How a scenario states the priors that adapt or keep edges, and a trial space."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from ..spaces import SPACES
from ..spec import Number, Positive, Spec, Weight, Whole, one_of

AxisName = Literal["x", "y"]


class Adaptation(Spec):
    """The hyperprior's standard deviations of the shift, ln scale and ln amplitude. 0 is fixed."""

    axis: AxisName = "y"
    shift: Weight = 0.0
    scale: Annotated[Weight, Field(le=3)] = 0.0
    amplitude: Annotated[Weight, Field(le=3)] = 0.0

    @model_validator(mode="after")
    def _has_freedom(self) -> Self:
        if not (self.shift or self.scale or self.amplitude):
            raise ValueError("one of shift, scale and amplitude must be above 0")
        return self


class Potential(Spec):
    """It adds λ ∫ ψ, for a cup ψ of one derivative of φ − t."""

    axis: AxisName = "x"
    order: Annotated[Whole, Field(ge=0, le=3)] = 1
    height: Annotated[Number, Field(ge=-1e12, le=1e12)] = 1.0
    width: Annotated[Positive, Field(ge=1e-9, le=1e12)] = 1.0
    power: Annotated[Positive, Field(ge=0.2, le=2)] = 2.0
    centre: Number = 0.0


class HyperfieldSettings(Spec):
    kind: Literal["smoothness", "mass"] = "smoothness"
    axis: AxisName = "x"
    size: Annotated[Positive, Field(le=10)] = 3.0
    length: Annotated[Positive, Field(le=10)] = 0.1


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
