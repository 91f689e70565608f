"""The settings that every prior has: λ, the smoothness, the templates and the cuts."""

from typing import Annotated, Literal

from pydantic import Field, StrictBool, field_validator

from ...densities.pools import POOLS
from ...spec import Number, OpenSpec, Weight, WeightOrAuto, at_most
from ..templates import Smoothness, Template

MAX_TEMPLATES = 64


class GaussianSettings(OpenSpec):
    strength: WeightOrAuto = 1.0
    smoothness: Smoothness = Smoothness()
    templates: Annotated[tuple[Template, ...], at_most(MAX_TEMPLATES)] = ()
    combine: Literal["or", "and", "linear", "log", "local", "consensus"] = "or"
    # The group's own judgement. It is the prior if `combine` is "consensus".
    consensus: Template | None = None
    switch_penalty: Annotated[Weight, Field(le=200)] = 5.0
    # Whether the draws about a template with a `worth` are made to average to it.
    calibrated: StrictBool = False
    # Segments [x₁, y₁, x₂, y₂] that no difference may reach across.
    cuts: Annotated[tuple[tuple[Number, Number, Number, Number], ...], at_most(64)] = ()

    @property
    def switches(self) -> bool:
        """Whether each stretch of x chooses its own template."""
        return self.combine == "local" and len(self.templates) > 1

    @property
    def adapts(self) -> bool:
        """Whether any template may shift, stretch or grow."""
        return any(template.adapt for template in self.templates)

    @property
    def is_mixture(self) -> bool:
        """Whether several templates or statements are joined by OR."""
        choices = sum(len(t.statements or ()) if t.join == "or" else 1 for t in self.templates)
        return self.combine == "or" and max(choices, len(self.templates)) > 1

    @property
    def is_pooled(self) -> bool:
        """Whether one density, a pool or the consensus, stands for all the templates."""
        return self.combine == "consensus" or (self.combine in POOLS and bool(self.templates))

    @property
    def experts(self) -> list[int]:
        """The indices of the templates that hold statements."""
        return [j for j, template in enumerate(self.templates) if template.is_expert]

    @field_validator("templates")
    @classmethod
    def _can_be_mixed(cls, templates: tuple[Template, ...]) -> tuple[Template, ...]:
        if templates and not any(template.weight for template in templates):
            raise ValueError("at least one needs a weight greater than 0")
        return templates
