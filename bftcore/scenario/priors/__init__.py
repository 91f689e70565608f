"""The kinds of prior that a scenario can name: one module and one entry for each."""

from functools import cache
from types import GenericAlias
from typing import Annotated, Any

from pydantic import create_model, model_validator

from ...spec import Spec, at_most
from .adaptive import Adapting
from .base import PriorPart
from .context import Build, PriorContext
from .gaussian import GaussianSettings
from .hyperfield import HyperfieldSettings
from .invariances import Invariance
from .local import Switching
from .potential import Potential

# The name under which it was released.
Context = PriorContext

__all__ = ["PRIORS", "Build", "Context", "PriorContext", "PriorPart", "PriorSettings"]

# By their key in the prior section.
PRIORS: dict[str, type[PriorPart]] = {
    "adapt": Adapting,
    "local": Switching,
    "potentials": Potential,
    "invariances": Invariance,
    "hyperfield": HyperfieldSettings,
}


@cache
def _keys(*entries: Any) -> type[Spec]:
    fields: dict[str, Any] = {}
    for key, part in entries:
        if part.most == 1:
            fields[key] = part | None, None
        elif part.most:
            fields[key] = Annotated[GenericAlias(tuple, (part, ...)), at_most(part.most)], ()
    return create_model("Keys", __base__=Spec, **fields)


def _declared() -> type[Spec]:
    entries: Any = PRIORS.items()
    return _keys(*entries)


_DEFAULTS = dict(_declared()())


class PriorSettings(GaussianSettings):
    """The prior section of a scenario.

    Besides these arguments it takes keys of `PRIORS`: `invariances`, `potentials` and `hyperfield`.

    Args:
        strength: λ, or "auto" to choose it from the points.
        smoothness: The weights `x`, `y` and `orders` of the operator K.
        templates: The densities that the truth is expected to be like.
        combine: How they are joined: "or", "and", "local", the pools "linear" and "log", or
            "consensus".
        consensus: The group's own template, which is the prior if `combine` is "consensus".
        switch_penalty: The cost of a change of template along x, if `combine` is "local".
        calibrated: Whether the draws about a template with a `worth` are made to average to it.
        cuts: Segments [x₁, y₁, x₂, y₂] that no difference may reach across.

    >>> from bftcore.scenario.priors import PriorSettings
    >>> prior = PriorSettings(templates=[{"formula": "one-ridge"}, {"formula": "two-ridges"}])
    >>> prior.is_mixture, prior.is_gaussian, prior.edit({"combine": "linear"}).is_pooled
    (True, True, True)
    """

    @model_validator(mode="before")
    @classmethod
    def _with_parts(cls, values: Any) -> Any:
        if not isinstance(values, dict):
            return values
        return _DEFAULTS | cls._checked(values, _declared())

    @property
    def parts(self) -> list[PriorPart]:
        """All the parts that it holds, in the order of `PRIORS`."""
        return [part for key, kind in PRIORS.items() for part in kind.stated(self, key)]

    @property
    def has_hyperparameters(self) -> bool:
        """Whether any part learns something besides the field."""
        return any(part.learns for part in self.parts)

    @property
    def is_gaussian(self) -> bool:
        """Whether it is a Gaussian, or a mixture of a few."""
        return all(part.is_quadratic and not part.learns for part in self.parts)

    @property
    def is_local(self) -> bool:
        """Whether K varies from place to place."""
        stated = (
            (self.consensus,) if self.consensus and self.combine == "consensus" else self.templates
        )
        ranges = any(each.x_range for t in stated for each in t.statements or ())
        return ranges or bool(self.cuts) or any(part.is_local for part in self.parts)

    @property
    def traits(self) -> set[str]:
        """The properties that special starts need: "mixture", "placement", "several minima"."""
        parts = self.parts
        traits = {
            "mixture": self.is_mixture,
            "placement": any(part.is_placed for part in parts),
            "several minima": self.is_mixture or any(part.has_several_minima for part in parts),
        }
        return {trait for trait, holds in traits.items() if holds}
