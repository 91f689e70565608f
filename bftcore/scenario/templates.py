"""A template: one density, or an expert's statements."""

from collections.abc import Callable
from itertools import pairwise
from typing import Annotated, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, StrictBool, model_validator

from ..arrays import Array
from ..densities.judgements import Chips, FourSteps, Quantiles, Sketch
from ..densities.judgements.base import cut_to
from ..densities.pools import Opinion, linear_pool, logarithmic_pool
from ..densities.shapes import Shape
from ..errors import InputError
from ..lattice.mesh import Mesh
from ..spec import Name, Number, Positive, Spec, Text, Weight, at_most, control

MAX_STATEMENTS, MAX_SEEDS, MAX_SEED_LEVELS = 12, 100, 25

AxisName = Literal["x", "y"]


class Adaptation(Spec):
    """The hyperprior's standard deviations of the shift, ln scale and ln amplitude. 0 is fixed."""

    axis: AxisName = "y"
    shift: Annotated[
        Weight, control("Shift ±", "How far it may move, in the axis's units. 0 holds it.")
    ] = 0.0
    scale: Annotated[
        Weight,
        control("Stretch ±", "How much it may stretch, as a logarithm: 0.3 is about 35%.", le=3),
    ] = 0.0
    amplitude: Annotated[
        Weight, control("Height ±", "How much it may grow or flatten, as a logarithm.", le=3)
    ] = 0.0

    @model_validator(mode="after")
    def _has_freedom(self) -> Self:
        if not (self.shift or self.scale or self.amplitude):
            raise ValueError("one of shift, scale and amplitude must be above 0")
        return self


class Smoothness(Spec):
    """The paper's λ_x, λ_y and (λ_0, λ_2, λ_4, λ_6)."""

    x: Weight = 1.0
    y: Weight = 1.0
    orders: tuple[Weight, Weight, Weight, Weight] = (0.0, 1.0, 0.0, 0.0)


class Statement(Shape):
    """One judgement of an expert. With `x_range` it says nothing about any other x."""

    SOURCES: ClassVar[tuple[str, ...]] = (*Shape.SOURCES, "steps")

    steps: FourSteps | None = None
    weight: Positive = 1.0
    x_range: tuple[Number, Number] | None = None

    @model_validator(mode="after")
    def _has_a_range(self) -> Self:
        if self.x_range and self.x_range[0] >= self.x_range[1]:
            raise ValueError("the range of x must go from low to high")
        return self

    @property
    def stated_quantiles(self) -> Quantiles | None:
        """As they were given, or as the four steps imply."""
        return self.steps.quantiles if self.steps else self.quantiles

    @property
    def judgement(self) -> Quantiles | Chips | Sketch | None:
        return self.stated_quantiles or super().judgement

    @property
    def values(self) -> Array:
        """Every y that the expert named."""
        if self.steps:
            return np.append(self.steps.lowest, self.steps.highest)
        if self.chips:
            edges, used = self.chips.edges, self.chips.counts.any(axis=0)
            return ((edges[:-1] + edges[1:]) / 2)[used]
        if self.sketch:
            return np.concatenate([stroke.y for stroke in self.sketch.strokes])
        return self.quantiles.y.ravel() if self.quantiles else np.empty(0)

    def log_density_within(self, mesh: Mesh, limits: tuple[float, float] | None) -> Array:
        if limits is None:
            return self.log_density(mesh)
        self.check(mesh, "shape")
        if stated := self.stated_quantiles:
            shares = stated.shares(mesh, limits)
        else:
            shares = cut_to(mesh, np.exp(self.log_density(mesh)) * mesh.y.widths, limits)
        return mesh.normalise(np.log(shares) + mesh.flat)

    def covers(self, mesh: Mesh) -> np.ndarray:
        low, high = self.x_range or (-np.inf, np.inf)
        tolerance = 1e-9 * mesh.x.widths
        return (mesh.x.nodes >= low - tolerance) & (mesh.x.nodes <= high + tolerance)

    def check(self, mesh: Mesh, path: str) -> None:
        super().check(mesh, path)
        if not self.covers(mesh).any():
            raise InputError(f"{path}: its range of x holds no node of the mesh; widen it")


class SeedAnswer(Spec):
    """An expert's quantiles for the seed of that name, at the elicitation's `seed_levels`."""

    seed: Name
    values: Annotated[tuple[Number, ...], at_most(MAX_SEED_LEVELS)]

    @model_validator(mode="after")
    def _rises(self) -> Self:
        if any(low >= high for low, high in pairwise(self.values)):
            raise ValueError(f"the quantiles for the seed {self.seed!r} must rise")
        return self


class Template(Shape):
    """A density that the prior expects the truth to be like, or one expert's answer in a round.

    Give exactly one of the first eight arguments. `Shape` explains the first seven, and `frame`.

    Args:
        density: A grid of values, [x][y].
        formula: The name of a built-in density.
        ridge: A Gaussian about a line.
        quantiles: Stated quantiles.
        chips: Stated chips.
        sketch: A drawn sketch.
        curves: A model's own field.
        statements: An expert's shapes or four `steps`, each with a `weight` and an `x_range`.
        frame: The ranges that a grid or a formula spans.
        name: The name that is shown.
        weight: Its weight among the templates.
        fitted: Whether it was made from the points, which then count twice.
        stiffness: A factor on its K.
        smoothness: Its own smoothness, in place of the prior's.
        join: "or" if one of the statements holds, and "and" if all do.
        worth: The confidence in it, as a number of observations.
        note: The expert's reasoning.
        adapt: How far it may shift, stretch and grow to meet the points.
        id: An expert's identity, which stays when they revise or are renamed.
        limits: An expert's lowest and highest plausible y.
        seeds: An expert's answers to the seed questions.

    >>> from bftcore.scenario import Template
    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> either = [{"ridge": {"centre": centre, "width": 0.1}} for centre in (1, 3)]
    >>> expert = Template(name="A", statements=either, worth=10)
    >>> expert.is_expert, len(expert.opinions(mesh))
    (True, 2)
    >>> np.exp(expert.opinion(mesh).log_density).round(2).tolist()
    [[0.0, 0.5, 0.0, 0.5, 0.0]]
    """

    SOURCES: ClassVar[tuple[str, ...]] = (*Shape.SOURCES, "statements")

    name: Name = ""
    weight: Weight = 1.0
    fitted: StrictBool = False
    stiffness: Positive = 1.0
    smoothness: Smoothness | None = None
    statements: Annotated[tuple[Statement, ...], at_most(MAX_STATEMENTS)] | None = None
    join: Literal["or", "and"] = "or"
    worth: Annotated[Positive, Field(ge=0.1, le=1e6)] | None = None
    note: Text = ""
    adapt: Adaptation | None = None
    id: Name = ""
    limits: tuple[Number, Number] | None = None
    seeds: Annotated[tuple[SeedAnswer, ...], at_most(MAX_SEEDS)] = ()

    @model_validator(mode="after")
    def _is_one_answer(self) -> Self:
        if len({answer.seed for answer in self.seeds}) < len(self.seeds):
            raise ValueError("a seed is answered twice")
        if self.limits is None:
            return self
        low, high = self.limits
        if self.statements is None:
            raise ValueError("only an expert, with statements, has plausible limits")
        if low >= high:
            raise ValueError(f"the lower plausible limit, {low:g}, must be below the upper one")
        for statement in self.statements:
            values = statement.values
            outside = (values < low) | (values > high)
            if stated := statement.stated_quantiles:  # some probability lies beyond a quantile
                outside |= np.isin(values, self.limits) & np.isin(values, stated.y)
            if outside.any():
                raise ValueError(
                    f"{values[outside][0]:g} is not inside the plausible limits, {low:g} to "
                    f"{high:g}; move it, or widen the limits"
                )
        return self

    @property
    def is_expert(self) -> bool:
        """Whether it holds an expert's statements."""
        return self.statements is not None

    def check(self, mesh: Mesh, path: str) -> None:
        super().check(mesh, path)
        low, high = mesh.y.support
        if self.limits and (self.limits[0] < low or self.limits[1] > high):
            raise InputError(
                f"{path}: the plausible limits must lie within the bounds, {low:g} to {high:g}; "
                "narrow them, or widen the range of y"
            )
        for index, statement in enumerate(self.statements or ()):
            statement.check(mesh, f"{path}.statements.{index}")

    def pinned(self, mesh: Mesh) -> Self:
        if self.statements:
            return self.edit({"statements": [each.pinned(mesh) for each in self.statements]})
        return super().pinned(mesh)

    def opinions(self, mesh: Mesh, checkpoint: Callable[[], None] = lambda: None) -> list[Opinion]:
        """Its alternative densities: one for each statement that is joined by OR, or else one.

        Args:
            mesh: The mesh to lay them on.
            checkpoint: A function that is called often, and may raise to stop the work.
        """
        checkpoint()
        if self.statements is None:
            return [Opinion(super().log_density(mesh), np.ones(mesh.x.points, dtype=bool))]
        stated = []
        for each in self.statements:
            logs = each.log_density_within(mesh, self.limits)
            stated.append(Opinion.within(mesh, logs, each.covers(mesh), each.weight))
            checkpoint()
        return stated if stated and self.join == "or" else [logarithmic_pool(mesh, stated)]

    def opinion(self, mesh: Mesh, checkpoint: Callable[[], None] = lambda: None) -> Opinion:
        """The weighted average of its `opinions`, with the template's own weight.

        Args:
            mesh: The mesh to lay it on.
            checkpoint: A function that is called often, and may raise to stop the work.
        """
        each = self.opinions(mesh, checkpoint)
        if len(each) == 1:
            return Opinion(each[0].log_density, each[0].covers, self.weight)
        everywhere = np.ones(mesh.x.points, dtype=bool)
        mean = linear_pool(mesh, [Opinion(o.log_density, everywhere, o.weight) for o in each])
        return Opinion(mean.log_density, np.any([o.covers for o in each], axis=0), self.weight)

    def log_density(self, mesh: Mesh) -> Array:
        return self.opinion(mesh).log_density
