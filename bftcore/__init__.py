"""Bayesian field theory: conditional densities p(y|x) on a mesh, after J. C. Lemm."""

from importlib import import_module
from typing import TYPE_CHECKING

from . import moved  # first, so that every module is found by its old name too
from .densities.distribution import Distribution
from .densities.shapes import Shape
from .errors import InputError
from .inference.exact import ExactRegression
from .inference.posterior import Posterior
from .lattice.invariances import invariance, mirror, periodicity
from .lattice.mesh import Axis, Mesh
from .lattice.operators import mass, smoothness
from .likelihoods import (
    Classification,
    Clusters,
    FreeLogDensity,
    LogDensity,
    PlainDensity,
    QuadraticDensity,
    Quantum,
    Regression,
    RootDensity,
    UnnormalisedDensity,
)
from .priors import Gaussian, Mixture, Sum
from .problem import Problem
from .scenario import Scenario
from .solvers import Solver, Status, Step
from .teaching.export import save_lesson, save_plot
from .teaching.notebook import dashboard
from .version import __version__ as __version__

if TYPE_CHECKING:
    from .prediction.estimator import ConditionalDensity

__all__ = [
    "Axis",
    "Classification",
    "Clusters",
    "ConditionalDensity",
    "Distribution",
    "ExactRegression",
    "FreeLogDensity",
    "Gaussian",
    "InputError",
    "LogDensity",
    "Mesh",
    "Mixture",
    "PlainDensity",
    "Posterior",
    "Problem",
    "QuadraticDensity",
    "Quantum",
    "Regression",
    "RootDensity",
    "Scenario",
    "Shape",
    "Solver",
    "Status",
    "Step",
    "Sum",
    "UnnormalisedDensity",
    "dashboard",
    "invariance",
    "mass",
    "mirror",
    "periodicity",
    "save_lesson",
    "save_plot",
    "smoothness",
]


def __getattr__(name: str) -> object:
    # The estimator imports scikit-learn, which would double the time to start.
    if name == "ConditionalDensity":
        return import_module("bftcore.prediction.estimator").ConditionalDensity
    if name in ("prediction", "reports"):
        return import_module(f"bftcore.{name}")
    return moved.find("", name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
