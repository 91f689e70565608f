"""How a scenario states an invariance."""

from collections.abc import Iterator
from typing import Literal, Self

import numpy as np
from pydantic import model_validator
from scipy import sparse

from ...errors import InputError
from ...lattice.invariances import invariance, mirror, periodicity
from ...lattice.mesh import Mesh
from ...lattice.operators import Operator, mass
from ...priors import Gaussian, LearntPeriod, Prior
from ...spec import Indices, Number, Positive, Spec, Vector, Weight
from ..mathml import HALF_LAMBDA, MINUS, PLUS, Formula, op, power, sum_over, symbol
from .base import PriorPart
from .context import Build, PriorContext
from .gaussian import GaussianSettings

Row = tuple[Number, Number, Number]
# The keys that each kind needs, and those that it may have.
_KEYS = {
    "mirror": (set(), {"centre"}),
    "period": (set(), {"period", "period_range"}),
    "affine": ({"map"}, set()),
    "matrix": ({"entries"}, set()),
}


class Entries(Spec):
    """A sparse matrix on flattened fields, in which node [i, j] has the index i · (y nodes) + j."""

    rows: Indices
    columns: Indices
    values: Vector


class Invariance(PriorPart):
    """It adds λ · `weight` · ½ |φ − Sφ|² to the energy."""

    most = 8

    kind: Literal["mirror", "period", "affine", "matrix"]
    weight: Weight = 1.0
    axis: Literal["x", "y"] = "y"
    centre: Number | None = None
    period: Positive | None = None
    # In place of the period, which is then learnt.
    period_range: tuple[Positive, Positive] | None = None
    map: tuple[Row, Row] | None = None
    entries: Entries | None = None

    @model_validator(mode="after")
    def _has_its_keys(self) -> Self:
        keys = "centre", "period", "period_range", "map", "entries"
        given = {key for key in keys if self.get(key) is not None}
        needed, optional = _KEYS[self.kind]
        if missing := needed - given:
            raise ValueError(f"the kind {self.kind} needs {missing.pop()}")
        if extra := sorted(given - needed - optional):
            raise ValueError(f"the kind {self.kind} takes no {extra[0]}")
        if self.kind == "period" and len(given) != 1:
            raise ValueError("the kind period needs period, or else period_range")
        return self

    @property
    def separable(self) -> bool:
        return self.kind in ("mirror", "period")

    @property
    def along(self) -> str:
        return self.axis if self.separable else "xy"

    @property
    def learns(self) -> bool:
        return self.period_range is not None

    @property
    def has_several_minima(self) -> bool:
        return self.learns

    def objections(self, scenario: PriorContext) -> Iterator[str]:
        linear = all(getattr(scenario.mesh, name).is_linear for name in self.along)
        if self.kind in ("period", "affine") and not linear:
            yield "a period or a map of (x, y) needs linear axes"

    def term(self, build: Build) -> Prior:
        if self.period_range is None:
            return Gaussian(build.scaled(self._in_u(build).operator(build.domain), self.weight))
        weight = build.scaled(mass(build.domain), self.weight).x[0] / build.domain.cell
        return LearntPeriod(build.domain, self.axis, *self.period_range, weight)

    def _in_u(self, build: Build) -> Self:
        axis = getattr(build.likelihood.mesh, self.axis)
        if self.centre is None or axis.is_linear:
            return self
        if not np.isfinite(centre := float(axis.coordinate(self.centre))):
            raise InputError(
                f"the mirror at {self.centre:g} lies outside the bounds of {self.axis}"
            )
        return self.edit({"centre": centre})

    @property
    def is_idle(self) -> bool:
        return self.weight == 0

    def write(self, formula: Formula, prior: GaussianSettings) -> None:
        moved = symbol("S", "Mirrors or shifts the field. What that changes costs energy.")
        weight = symbol("w", "How firmly this invariance is believed.", "S")
        change = op("|") + formula.field + MINUS + moved + formula.field + op("|")
        each = sum_over("S", "the invariances") if len(prior.invariances) > 1 else ""
        formula.terms += PLUS + HALF_LAMBDA + each + weight + power(change)

    def operator(self, mesh: Mesh) -> Operator:
        if self.map:
            matrix = np.array(self.map)
            return invariance(mesh, lambda x, y: matrix @ [x, y, np.ones_like(x)])
        if entries := self.entries:
            try:
                where, shape = (entries.rows, entries.columns), (mesh.cells, mesh.cells)
                listed = sparse.coo_array((entries.values, where), shape)
            except ValueError as error:
                raise InputError(f"the entries of S do not fit the mesh: {error}") from None
            return invariance(mesh, listed)
        if self.period:
            return periodicity(mesh, self.axis, self.period)
        return mirror(mesh, self.axis, self.centre)
