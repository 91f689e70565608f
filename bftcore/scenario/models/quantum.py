"""Inverse quantum mechanics: the potential V(y), from measured positions. It ignores x."""

from typing import Annotated

import numpy as np

from ...arrays import Array
from ...densities.shapes import Curves, Shape
from ...lattice.mesh import Mesh
from ...likelihoods import Likelihood, Quantum
from ...likelihoods.quantum import MAX_QUANTUM_NODES
from ...spec import Positive, Weight, control
from ..mathml import LN, MINUS, OVER_POINTS, bracket, op, symbol
from ..templates import Template
from .base import PLACES, Model, as_templates, curves_along, first_axis

_WELLS = {
    "Double well": 0.06 * (25 * PLACES**2 - 4) ** 2,
    "Harmonic well": 5 * PLACES**2,
    "Lopsided well": 5 * PLACES**2 + 1.5 * np.exp(-(((PLACES - 0.1) / 0.15) ** 2)),
}


class QuantumModel(Model):
    label, axes, letter, field_title = "Quantum", "y", "V", "Potential V(y)"
    field_meaning = "The potential in which the particle moves. It is learnt from the points."
    keeps_truth = False
    first_start, first_template = "template:1", "Harmonic well"

    mass: Annotated[
        Positive,
        control(
            "Particle mass", "A heavy particle stays near the bottom of a well.", ge=1e-9, le=1e9
        ),
    ] = 1.0
    temperature: Annotated[
        Weight,
        control(
            "Temperature T", "0 is the ground state; above it, the canonical ensemble.", le=1e12
        ),
    ] = 0.0

    def make(self, mesh: Mesh, x: Array, y: Array) -> Likelihood:
        return Quantum(mesh, mesh.counts(x, y), self.mass, self.temperature)

    def check(self, mesh: Mesh) -> None:
        if mesh.y.points > MAX_QUANTUM_NODES:
            raise ValueError(f"the quantum model takes at most {MAX_QUANTUM_NODES} y nodes")

    def formula(self, mesh: Mesh, tempered: bool) -> str:
        y = symbol("y", "The position found in measurement i.", "i")
        state = symbol("ρ", "The particle's state. ⟨y|ρ|y⟩ is how likely it is to be found at y.")
        state += bracket(self.field_symbol())
        return MINUS + OVER_POINTS + LN + op("⟨") + y + op("|") + state + op("|") + y + op("⟩")

    def _wells(self, mesh: Mesh) -> dict[str, Curves]:
        """Scaled so that each ground state looks the same on any axis and for any mass."""
        size = (10 * mesh.y.scale / (mesh.y.stop - mesh.y.start)) ** 2 / self.mass
        return {label: curves_along(mesh.y, [well * size]) for label, well in _WELLS.items()}

    def truths(self, mesh: Mesh) -> dict[str, Shape]:
        return {label: Shape(curves=well) for label, well in self._wells(mesh).items()}

    def templates(self, mesh: Mesh) -> dict[str, Template]:
        return as_templates(self._wells(mesh))

    def leave(self, mesh: Mesh, points: int) -> Mesh:
        x = mesh.x
        if x.stop <= x.start and points:
            return mesh
        return mesh.edit({"x.stop": x.stop if x.stop > x.start else x.start + 10, "x.points": 64})

    def enter(self, mesh: Mesh, y: Array) -> tuple[Mesh, Model]:
        return Mesh(x=mesh.x.edit({"points": 1}), y=first_axis(mesh.y, 128)), self
