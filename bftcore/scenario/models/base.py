"""What a model tells the rest of the program."""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import create_model, model_validator

from ...arrays import Array
from ...choices import Choice
from ...densities.shapes import FORMULAS, Curves, Ridge, Shape
from ...lattice.mesh import Axis, Mesh
from ...likelihoods import Likelihood
from ...spec import OpenSpec, Spec, one_of
from ..mathml import LN, MINUS, OVER_POINTS, X_I, Y_I, bracket, op, symbol
from ..templates import Template

# Filled by this package's __init__, with the defaults that every saved file spells out.
MODELS: dict[str, type["Model"]] = {}
DEFAULTS: dict[str, Any] = {}
# Example curves are given at these places, from one end of the axis to the other.
PLACES = np.linspace(-1, 1, 65)


class Model(OpenSpec):
    """The model section of a scenario, and the base class of the entries of `MODELS`.

    An entry's fields are its settings, and those with a title get a control in the dashboard. The
    keys of other entries are kept, and have no effect.

    Args:
        kind: The key of the entry to make: "density", "regression", "clusters", "classification" or
            "quantum". Further arguments are that entry's settings.

    >>> from bftcore.scenario.models import Model
    >>> axis = Axis(start=0, stop=4, points=5)
    >>> mesh = Mesh(x=axis, y=axis)
    >>> model = Model(kind="regression", noise=0.5)
    >>> model.is_density, model.uses("noise"), list(model.templates(mesh))
    (False, True, ['Straight line', 'Bump', 'Wave'])
    >>> type(model.likelihood(mesh, np.array([1.0]), np.array([2.0]))).__name__
    'Regression'
    """

    kind: Annotated[str, one_of(MODELS)] = "density"

    label: ClassVar[str]
    # The axes along which the field is smooth, its letter and meaning, and its plot's title.
    axes: ClassVar[str] = "xy"
    letter: ClassVar[str] = "φ"
    field_meaning: ClassVar[str] = "The unknown function, which is learnt from the points."
    field_title: ClassVar[str] = "Field"
    # The field is several curves; each y node is a class; draws from the posterior make sense.
    several_curves: ClassVar[bool] = False
    has_classes: ClassVar[bool] = False
    has_bands: ClassVar[bool] = True
    # For a first picture: λ, the start, and the label of a template to begin with.
    first_strength: ClassVar[float] = 0.3
    first_start: ClassVar[str] = "uniform"
    first_template: ClassVar[str] = ""
    keeps_truth: ClassVar[bool] = True

    @model_validator(mode="wrap")
    @classmethod
    def _as_its_kind(cls, values: Any, validate: Callable[[Any], Self]) -> "Model":
        if not isinstance(values, dict):
            return validate(values)
        kind = values.get("kind", next((k for k in MODELS if MODELS[k] is cls), "density"))
        if not isinstance(kind, str) or kind not in MODELS:
            return validate(values)
        entries: dict[str, Any] = MODELS
        if (own := _entry(entries[kind])) is not cls:
            return own.model_validate(values | {"kind": kind})
        others = {key: value for key, value in DEFAULTS.items() if key not in cls.model_fields}
        checked = cls._checked(values, _all_keys(*entries.values()))
        return validate(others | checked | {"kind": kind})

    @model_validator(mode="after")
    def _goes_together(self) -> Self:
        if self.data_term == "quadratic" and not self.uses("quadratic"):
            raise ValueError("the quadratic data term is quadratic only in the fields P and CDF")
        if self.beta != 1 and not self.uses("beta"):
            raise ValueError("the inverse temperature is for regression with the Gaussian loss")
        return self

    def make(self, mesh: Mesh, x: Array, y: Array) -> Likelihood:
        """The data term for the points `x`, `y` on the `mesh`. Each entry defines it."""
        raise NotImplementedError

    def likelihood(self, mesh: Mesh, x: Array, y: Array) -> Likelihood:
        """The data term for the points `x`, `y` on the `mesh`, as `make` gives it."""
        return self.make(mesh, x, y)

    def uses(self, setting: str) -> bool:
        """Whether the `setting` of that name affects this model."""
        return setting in type(self).model_fields

    @property
    def is_density(self) -> bool:
        """Whether the field covers the whole mesh, rather than being a few curves."""
        return self.axes == "xy"

    @property
    def has_laplace(self) -> bool:
        """Whether a Gaussian in the field can stand for the posterior."""
        return True

    @property
    def takes_any_field(self) -> bool:
        """Whether every field has a finite energy, whatever the points."""
        return True

    def check(self, mesh: Mesh) -> None:
        """Raise ValueError for a `mesh` that the model refuses."""

    def class_names(self, mesh: Mesh) -> list[str]:
        """The name of the class at each y node of the `mesh`."""
        given = self.classes or [""] * mesh.y.points
        return [each or f"Class {k + 1}" for k, each in enumerate(given)]

    def field_symbol(self) -> str:
        """The field's letter in MathML, with its meaning."""
        return symbol(self.letter, self.field_meaning)

    def formula(self, mesh: Mesh, tempered: bool) -> str:
        """The data term on the `mesh`, in MathML. `tempered` says whether β is shown."""
        point = symbol("k", "The class of point i.", "i") if self.has_classes else Y_I
        if mesh.x.points > 1:
            point += op("|") + X_I
        chance = symbol("P", "How likely the point is. Each unlikely point adds much energy.")
        return MINUS + OVER_POINTS + LN + chance + bracket(point)

    def truths(self, mesh: Mesh) -> dict[str, Shape]:
        """Example truths for the `mesh`, by label. The first is the usual one."""
        return {each.label: Shape(formula=key) for key, each in FORMULAS.items()}

    def templates(self, mesh: Mesh) -> dict[str, Template]:
        """Example templates for the `mesh`, by label."""
        offered = {each.label: key for key, each in FORMULAS.items() if "template" in each.uses}
        found = {label: Template(formula=key, name=label) for label, key in offered.items()}
        if not (mesh.x.is_linear and mesh.y.is_linear):  # the ridge is straight in own units
            return found
        width = float(f"{(mesh.y.stop - mesh.y.start) / 8:.2g}")
        centre = round(sum(mesh.y.edges) / 2, 1 - int(np.floor(np.log10(width))))
        ridge = Ridge(centre=centre, width=width, pivot=sum(mesh.x.edges) / 2)
        return found | {"Gaussian ridge": Template(ridge=ridge, name="Ridge")}

    def leave(self, mesh: Mesh, points: int) -> Mesh:
        """The mesh for another model to begin from, given this `mesh` with so many `points`."""
        return mesh

    def enter(self, mesh: Mesh, y: Array) -> tuple[Mesh, "Model"]:
        """A mesh and settings for this model, given another model's `mesh` and the points' `y`."""
        return Mesh(x=first_axis(mesh.x, 256), y=first_axis(mesh.y, mesh.y.points)), self


@cache
def _entry(entry: Any) -> type[Model]:
    """Earlier releases entered a model as Choice(label, make, (axes, *settings))."""
    if not isinstance(entry, Choice):
        return entry

    class Entered(Model):
        label, axes, make = entry.label, entry.uses[0], entry.make

        def uses(self, setting: str) -> bool:
            return setting in entry.uses

    return Entered


@cache
def _all_keys(*entries: Any) -> type[Spec]:
    fields = (item for each in reversed(entries) for item in _entry(each).model_fields.items())
    declared: dict[str, Any] = {key: (field.annotation, field) for key, field in fields}
    return create_model("Keys", __base__=Spec, **declared)


def first_axis(axis: Axis, most: int) -> Axis:
    """The axis for a first picture: at most `most` nodes, and about 10 long to the prior."""
    if axis.points == 1:
        return axis
    length = axis.uniform.stop - axis.uniform.start
    scale = axis.scale if 5 <= length / axis.scale <= 20 else length / 10
    boundary = "periodic" if axis.periodic else "free"
    return axis.edit({"points": min(axis.points, most), "scale": scale, "boundary": boundary})


def curves_along(axis: Axis, values: Sequence[Array]) -> Curves:
    even = axis.uniform.nodes
    at = np.unique(axis.value(np.linspace(even[0], even[-1], len(values[0]))))
    # Six digits beyond those that all the values share.
    digits = 6 - int(np.log10(np.ptp(values) or 1))
    return Curves(at=at, values=np.round(values, digits)[:, : len(at)])


def as_templates(curves: dict[str, Curves]) -> dict[str, Template]:
    return {label: Template(curves=each, name=label) for label, each in curves.items()}
