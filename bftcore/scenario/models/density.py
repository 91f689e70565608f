"""Density estimation, in one of several fields."""

from typing import Annotated, Literal

from ...arrays import Array
from ...lattice.mesh import Mesh
from ...likelihoods import FIELDS, Likelihood, QuadraticDensity
from ...spec import one_of
from ..mathml import MINUS, ONE, TWO, bracket, fraction, name, op, power, sum_over
from .base import Model

_SYMBOLS = {"z": name("P"), "CDF": name("F"), "sqrtP": "<msqrt><mi>P</mi></msqrt>"}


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
        return _SYMBOLS.get(self.field, name(self.field))

    def formula(self, mesh: Mesh, tempered: bool) -> str:
        if self.data_term != "quadratic":
            return super().formula(mesh, tempered)
        misfit = power(bracket(name("P") + MINUS + name("P", "emp")))
        weight = sum_over("x") + name("n", "x") if mesh.x.points > 1 else name("n")
        return fraction(ONE, TWO) + weight + op("∫") + misfit + name("d") + name("y")
