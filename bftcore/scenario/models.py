"""The model section of a scenario, and the likelihood that it describes."""

from collections.abc import Callable
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from ..arrays import Array
from ..choices import Choice
from ..lattice.mesh import Mesh
from ..likelihoods import (
    FIELDS,
    Classification,
    Clusters,
    Likelihood,
    QuadraticDensity,
    Quantum,
    Regression,
)
from ..likelihoods.classes import MAX_CLASSES
from ..likelihoods.clusters import MAX_CLUSTERS
from ..likelihoods.losses import InsensitiveLoss, Loss, MixtureLoss, SquaredLoss
from ..likelihoods.quantum import MAX_QUANTUM_NODES
from ..solvers.dense import MAX_DENSE_NODES
from ..spec import Name, Positive, PositiveOrAuto, Spec, Weight, Whole, one_of

_SHIFTED_GAUSSIANS = 11


def _outliers(model: "Model", noise: float) -> Loss:
    share = model.outlier_share
    return MixtureLoss(noise, (1 - share, share), (0, 0), (1, model.outlier_width))


def _shifted(model: "Model", noise: float) -> Loss:
    alike = [1.0] * _SHIFTED_GAUSSIANS
    return MixtureLoss(
        noise, alike, (model.epsilon * np.linspace(-1, 1, len(alike))).tolist(), alike
    )


LOSSES: dict[str, Choice[Callable[["Model", float], Loss]]] = {
    "gaussian": Choice("Squared", lambda m, noise: SquaredLoss(noise / m.beta**0.5), ("beta",)),
    "epsilon": Choice(
        "ε-insensitive", lambda m, noise: InsensitiveLoss(noise, m.epsilon), ("epsilon",)
    ),
    "outliers": Choice("Narrow or wide Gaussian", _outliers, ("outlier_share", "outlier_width")),
    "shifted": Choice("Shifted Gaussians", _shifted, ("epsilon",)),
}


def _density(model: "Model", mesh: Mesh, x: Array, y: Array) -> Likelihood:
    make = QuadraticDensity if model.data_term == "quadratic" else FIELDS[model.field].make
    return make(mesh, mesh.counts(x, y))


def _loss(model: "Model") -> Loss:
    return LOSSES[model.loss].make(model, float(model.noise))


def _classes(model: "Model", mesh: Mesh, x: Array, y: Array) -> Likelihood:
    return Classification(mesh, mesh.counts(x, mesh.y.nodes[mesh.y.nearest(y)]))


# Each model's `uses` begins with the axes along which its field is smooth.
MODELS: dict[str, Choice[Callable[["Model", Mesh, Array, Array], Likelihood]]] = {
    "density": Choice("Density", _density, ("xy", "field")),
    "regression": Choice(
        "Regression", lambda m, mesh, x, y: Regression(mesh, x, y, _loss(m)), ("x", "noise", "beta")
    ),
    "clusters": Choice(
        "Clusters",
        lambda m, mesh, x, y: Clusters(mesh, x, y, _loss(m), m.clusters),
        ("x", "noise", "clusters"),
    ),
    "classification": Choice("Classification", _classes, ("x", "classes")),
    "quantum": Choice(
        "Quantum",
        lambda m, mesh, x, y: Quantum(mesh, mesh.counts(x, y), m.mass, m.temperature),
        ("y", "mass", "temperature"),
    ),
}


class Model(Spec):
    """A key that the kind does not use is kept, and has no effect."""

    kind: Annotated[str, one_of(MODELS)] = "density"
    field: Annotated[str, one_of(FIELDS)] = "L"
    data_term: Literal["log", "quadratic"] = "log"
    noise: PositiveOrAuto = 1.0
    loss: Annotated[str, one_of(LOSSES)] = "gaussian"
    beta: Annotated[Positive, Field(ge=1e-9, le=1e9)] = 1.0
    epsilon: Annotated[Weight, Field(le=100)] = 0.5
    outlier_share: Annotated[Positive, Field(le=0.9)] = 0.1
    outlier_width: Annotated[Positive, Field(ge=1, le=1e6)] = 10.0
    clusters: Annotated[Whole, Field(ge=2, le=MAX_CLUSTERS)] = 2
    classes: Annotated[tuple[Name, ...], Field(max_length=MAX_CLASSES)] = ()
    mass: Annotated[Positive, Field(ge=1e-9, le=1e9)] = 1.0
    temperature: Annotated[Weight, Field(le=1e12)] = 0.0

    @model_validator(mode="after")
    def _goes_together(self) -> Self:
        if self.data_term == "quadratic" and not self.uses("quadratic"):
            raise ValueError("the quadratic data term is quadratic only in the fields P and CDF")
        if self.beta != 1 and not self.uses("beta"):
            raise ValueError("the inverse temperature is for regression with the Gaussian loss")
        return self

    def uses(self, setting: str) -> bool:
        own = MODELS[self.kind].uses
        if setting == "beta":
            return "beta" in own and "beta" in LOSSES[self.loss].uses
        more = FIELDS[self.field].uses * ("field" in own) + LOSSES[self.loss].uses * (
            "noise" in own
        )
        return setting in own + more

    @property
    def axes(self) -> str:
        return MODELS[self.kind].uses[0]

    @property
    def has_laplace(self) -> bool:
        if self.uses("field"):
            return FIELDS[self.field].make.has_laplace
        return not (self.uses("noise") and self.loss == "epsilon")

    @property
    def takes_any_field(self) -> bool:
        return not self.uses("field") or FIELDS[self.field].make.takes_any_field

    def class_names(self, mesh: Mesh) -> list[str]:
        given = self.classes or ("",) * mesh.y.points
        return [name or f"Class {k + 1}" for k, name in enumerate(given)]

    def check(self, mesh: Mesh) -> None:
        if self.uses("field") and self.field == "CDF" and mesh.y.points > 256:
            raise ValueError("the field CDF takes at most 256 y nodes")
        if self.kind == "clusters" and self.clusters * mesh.x.points > MAX_DENSE_NODES:
            raise ValueError(f"the clusters take at most {MAX_DENSE_NODES:,} x nodes in all")
        if self.kind == "quantum" and mesh.y.points > MAX_QUANTUM_NODES:
            raise ValueError(f"the quantum model takes at most {MAX_QUANTUM_NODES} y nodes")
        named = len(self.classes)
        if self.kind == "classification" and (
            mesh.y.points > MAX_CLASSES or named not in (0, mesh.y.points)
        ):
            raise ValueError(
                f"each y node is a class, so there must be 2 to {MAX_CLASSES}, and a name for each "
                f"or for none; there are {mesh.y.points} nodes and {named} names"
            )

    def likelihood(self, mesh: Mesh, x: Array, y: Array) -> Likelihood:
        return MODELS[self.kind].make(self, mesh, x, y)
