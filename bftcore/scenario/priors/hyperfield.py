"""A smoothness or a mass that varies along one axis, by a learnt factor."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

import numpy as np

from ...arrays import Array
from ...priors import Gaussian, Hyperfield, Prior
from ...solvers import Step
from ...spec import Positive, control
from ..mathml import LN, OF_THETA, PLUS, Formula, symbol
from ..templates import AxisName
from .base import PriorPart, Profile, long_axes
from .context import Build, PriorContext
from .gaussian import GaussianSettings


class HyperfieldSettings(PriorPart):
    label, tip = "Hyperfield", "A learnt factor exp(θ) that varies from place to place."
    has_profile = True

    kind: Literal["smoothness", "mass"] = "smoothness"
    axis: AxisName = "x"
    size: Annotated[Positive, control("Size of θ", "Its prior standard deviation.", le=10)] = 3.0
    length: Annotated[
        Positive, control("Length of θ", "Its smoothness, as a share of the axis.", le=10)
    ] = 0.1

    @property
    def learns(self) -> bool:
        return True

    def objections(self, scenario: PriorContext) -> Iterator[str]:
        if scenario.prior.cuts or scenario.prior.switches or scenario.prior.adapts:
            yield (
                "a hyperfield cannot be joined with cuts, a local mixture or a template that adapts"
            )

    def in_place_of(self, gaussian: Gaussian, template: int | None, build: Build) -> Prior:
        return Hyperfield(
            gaussian.operator, gaussian.template, **dict(self),
            information=build.likelihood.information, offset=gaussian.offset,
        )  # fmt: skip

    def write(self, formula: Formula, prior: GaussianSettings) -> None:
        formula.operator = (
            symbol("K", "Measures roughness, more strictly where θ is large.") + OF_THETA
        )
        norm = symbol("Z", "Normalises the prior, so that loosening it has a price.")
        formula.terms += PLUS + LN + norm + OF_THETA

    def profile(self, step: Step) -> Profile:
        """Each template has its own; those that the mixture has given up are left out."""
        every = [np.asarray(each) for key, each in step.learnt.items() if key.startswith("local")]
        shares = step.mixture if len(step.mixture) == len(every) else [1] * len(every)
        kept: dict[int | None, Array] = {
            j if every[1:] else None: each
            for j, each in enumerate(every)
            if shares[j] >= 0.01 * max(shares)
        }
        return Profile(f"Local {self.kind} θ", "θ", kept)

    @classmethod
    def offers(cls, scenario: PriorContext) -> dict[str, Self]:
        return {
            f"Local {kind} along {axis}": cls(kind=kind, axis=axis)
            for kind in ("smoothness", "mass")
            for axis in long_axes(scenario)
        }

    def when_added(self, scenario: PriorContext) -> dict[str, Any]:
        needs_mass = self.kind == "mass" and not scenario.prior.smoothness.orders[0]
        return {"prior.smoothness.orders.0": 1.0} if needs_mass else {}
