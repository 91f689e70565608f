"""Density estimation, in one of several fields."""

from typing import Annotated, Literal

from ...arrays import Array
from ...lattice.mesh import Mesh
from ...likelihoods import FIELDS, Likelihood, QuadraticDensity
from ...spec import one_of
from ..mathml import (
    MINUS,
    ONE,
    TWO,
    bracket,
    explained,
    fraction,
    name,
    op,
    power,
    sum_over,
    symbol,
)
from .base import Model

_DENSITY = symbol("P", "The density p(y|x), which is learnt from the points.")
_SYMBOLS = {
    "L": symbol("L", "The log-density ln p(y|x), which is learnt from the points."),
    "g": symbol("g", "The log-density, before it is shifted to make each slice's area 1."),
    "P": _DENSITY,
    "z": _DENSITY,
    "CDF": symbol("F", "The probability of a value up to y, given x."),
    "sqrtP": explained("<msqrt><mi>P</mi></msqrt>", "The square root of the density p(y|x)."),
}


class DensityModel(Model):
    label, first_strength = "Density", 0.1

    field: Annotated[str, one_of(FIELDS)] = "L"
    data_term: Literal["log", "quadratic"] = "log"

    def make(self, mesh: Mesh, x: Array, y: Array) -> Likelihood:
        make = QuadraticDensity if self.data_term == "quadratic" else FIELDS[self.field].make
        return make(mesh, mesh.counts(x, y))

    def uses(self, setting: str) -> bool:
        return setting == "field" or setting in FIELDS[self.field].uses

    @property
    def has_laplace(self) -> bool:
        return FIELDS[self.field].make.has_laplace

    @property
    def takes_any_field(self) -> bool:
        return FIELDS[self.field].make.takes_any_field

    def check(self, mesh: Mesh) -> None:
        if self.field == "CDF" and mesh.y.points > 256:
            raise ValueError("the field CDF takes at most 256 y nodes")

    def field_symbol(self) -> str:
        return _SYMBOLS.get(self.field, symbol(self.field, self.field_meaning))

    def formula(self, mesh: Mesh, tempered: bool) -> str:
        if self.data_term != "quadratic":
            return super().formula(mesh, tempered)
        empirical = symbol("P", "The points themselves as a density: a spike at each.", "emp")
        misfit = power(bracket(_DENSITY + MINUS + empirical))
        weight = symbol("n", "The number of points.")
        if mesh.x.points > 1:
            weight = sum_over("x", "all x") + symbol("n", "The number of points at this x.", "x")
        along_y = explained(name("d") + name("y"), "The squared misfit is added up along y.")
        return fraction(ONE, TWO) + weight + op("∫") + misfit + along_y
