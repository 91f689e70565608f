"""Regression, under one of several losses."""

from collections.abc import Callable
from typing import Annotated, Any

import numpy as np
from pydantic import Field

from ...arrays import Array
from ...choices import Choice
from ...densities.shapes import FORMULAS, Curves, Shape
from ...lattice.mesh import Mesh
from ...likelihoods import Likelihood, Regression
from ...likelihoods.losses import InsensitiveLoss, Loss, MixtureLoss, SquaredLoss
from ...spec import Positive, PositiveOrAuto, Weight, control, one_of
from ..mathml import BETA, MINUS, ONE, OVER_POINTS, TWO, X_I, Y_I, bracket, fraction, power, symbol
from ..templates import Template
from .base import PLACES, Model, as_templates, curves_along


def _outliers(model: Any, noise: float) -> Loss:
    share = model.outlier_share
    return MixtureLoss(noise, (1 - share, share), (0, 0), (1, model.outlier_width))


def _shifted(model: Any, noise: float) -> Loss:
    shifts = model.epsilon * np.linspace(-1, 1, 11)
    alike = [1.0] * len(shifts)
    return MixtureLoss(noise, alike, shifts.tolist(), alike)


LOSSES: dict[str, Choice[Callable[[Model, float], Loss]]] = {
    "gaussian": Choice("Squared", lambda m, noise: SquaredLoss(noise / m.beta**0.5), ("beta",)),
    "epsilon": Choice(
        "ε-insensitive", lambda m, noise: InsensitiveLoss(noise, m.epsilon), ("epsilon",)
    ),
    "outliers": Choice("Narrow or wide Gaussian", _outliers, ("outlier_share", "outlier_width")),
    "shifted": Choice("Shifted Gaussians", _shifted, ("epsilon",)),
}


class RegressionModel(Model):
    label, axes, letter, field_title = "Regression", "x", "h", "Regression function h(x)"
    field_meaning = "The curve about which the points scatter. It is learnt from them."

    noise: PositiveOrAuto = 1.0
    loss: Annotated[str, one_of(LOSSES)] = "gaussian"
    beta: Annotated[Positive, Field(ge=1e-9, le=1e9)] = 1.0
    epsilon: Annotated[
        Weight, control("Tube ε", "Distances up to this many σ cost next to nothing.", le=100)
    ] = 0.5
    outlier_share: Annotated[
        Positive, control("Outliers' share", "The chance that a point is an outlier.", le=0.9)
    ] = 0.1
    outlier_width: Annotated[
        Positive,
        control("Outliers' width", "Their standard deviation, in units of σ.", ge=1, le=1e6),
    ] = 10.0

    def make(self, mesh: Mesh, x: Array, y: Array) -> Likelihood:
        return Regression(mesh, x, y, self._loss())

    def _loss(self) -> Loss:
        return LOSSES[self.loss].make(self, float(self.noise))

    def uses(self, setting: str) -> bool:
        return setting == "noise" or setting in LOSSES[self.loss].uses

    @property
    def has_laplace(self) -> bool:
        return self.loss != "epsilon"

    def formula(self, mesh: Mesh, tempered: bool) -> str:
        return OVER_POINTS + self._cost(self.field_symbol(), tempered)

    def _cost(self, curve: str, tempered: bool) -> str:
        residual = bracket(curve + bracket(X_I) + MINUS + Y_I)
        if self.loss != "gaussian":
            return (
                symbol("ℓ", "The loss: what a point costs at this distance from the curve.")
                + residual
            )
        noise = symbol("σ", "The noise: how far points typically lie from the curve.")
        return fraction(BETA if tempered else ONE, TWO + power(noise)) + power(residual)

    def truths(self, mesh: Mesh) -> dict[str, Shape]:
        keys = "wave", "stray-wave", "step", "funnel"
        return {FORMULAS[key].label: Shape(formula=key) for key in keys}

    def templates(self, mesh: Mesh) -> dict[str, Template]:
        shares = {
            "Straight line": 0.3 + 0.4 * np.array([0.0, 1.0]),
            "Bump": 0.3 + 0.4 * np.exp(-((PLACES / 0.2) ** 2)),
            "Wave": 0.5 + 0.25 * np.sin(3 * np.pi * PLACES),
        }
        return as_templates({label: heights(mesh, each) for label, each in shares.items()})


def heights(mesh: Mesh, *shares: Array) -> Curves:
    """Curves of y, given as shares of its range."""
    y = mesh.y
    return curves_along(mesh.x, [y.start + (y.stop - y.start) * each for each in shares])
