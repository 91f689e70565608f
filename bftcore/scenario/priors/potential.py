"""Non-quadratic potentials, which keep edges."""

from collections.abc import Iterator
from typing import Annotated, Any, Self

from pydantic import Field

from ...arrays import Array
from ...lattice.filters import difference_filter
from ...priors import Cup, Potentials, Prior
from ...spec import Number, Positive, Whole, control
from ..mathml import LAMBDA, MINUS, PLUS, TEMPLATE, Formula, bracket, op, symbol
from ..templates import AxisName
from .base import PriorPart, long_axes
from .context import Build, PriorContext
from .gaussian import GaussianSettings


class Potential(PriorPart):
    """It adds λ ∫ ψ, for a cup ψ of one derivative of φ − t."""

    label, noun, most = "Keep edges", "potential", 8
    is_quadratic, is_local = False, True
    tip = "A cost with flat tails, so that one large step is cheaper than many small ones."

    axis: AxisName = "x"
    order: Annotated[Whole, Field(ge=0, le=3)] = 1
    height: Annotated[
        Number,
        control(
            "Height a",
            "The most that a step can cost. A negative one rewards steps.",
            ge=-1e12,
            le=1e12,
        ),
    ] = 1.0
    width: Annotated[
        Positive,
        control("Width b", "The derivative at which the cost levels off.", ge=1e-9, le=1e12),
    ] = 1.0
    power: Annotated[
        Positive,
        control(
            "Power γ",
            "2 is a round bottom. Below 1 is a cusp, which makes flat pieces.",
            ge=0.2,
            le=2,
        ),
    ] = 2.0
    centre: Number = 0.0

    def objections(self, scenario: PriorContext) -> Iterator[str]:
        if scenario.prior.adapts:
            yield "potentials need fixed templates, not ones that adapt"
        if scenario.prior.switches:
            yield "potentials cannot be joined with a local mixture"

    def beside(self, centre: Array | None, build: Build) -> Prior:
        whole = difference_filter(build.domain, "xy".index(self.axis), self.order, build.strength)
        bank = [(build.cut([whole])[0], Cup(self.height, self.width, self.power, self.centre))]
        return Potentials(build.domain, bank, centre, 10 * build.likelihood.extent)

    @property
    def is_idle(self) -> bool:
        return self.height == 0

    def write(self, formula: Formula, prior: GaussianSettings) -> None:
        field = bracket(formula.field + MINUS + TEMPLATE) if prior.templates else formula.field
        cup = symbol("ψ", "A cost that levels off, so that one large jump is affordable.")
        derivative = symbol("W", "Takes the slope or the curvature.")
        formula.terms += PLUS + LAMBDA + op("∫") + cup + bracket(derivative + field)

    @classmethod
    def offers(cls, scenario: PriorContext) -> dict[str, Self]:
        height, width, power = (3, 1, 2) if scenario.model.is_density else (80, 0.3, 0.7)
        strength = 1 if scenario.prior.strength == "auto" else scenario.prior.strength or 1
        cup = {"height": float(f"{height / strength:.2g}"), "width": width, "power": power}
        return {
            f"{kept} along {axis}": cls(axis=axis, order=order, **cup)
            for axis in long_axes(scenario)
            for order, kept in ((1, "Steps"), (2, "Corners"))
        }

    @property
    def caption(self) -> str:
        return f"Cup on derivative {self.order} along {self.axis}"

    def when_added(self, scenario: PriorContext) -> dict[str, Any]:
        """The cup takes over from the Gaussian along that axis, which would forbid any edge."""
        return {f"prior.smoothness.{self.axis}": 0, "solver.start": "annealed"}

    def when_removed(self, scenario: PriorContext) -> dict[str, Any]:
        last = sum(each.axis == self.axis for each in scenario.prior.potentials) == 1
        weight = getattr(scenario.prior.smoothness, self.axis)
        return {f"prior.smoothness.{self.axis}": weight or float(last)}
