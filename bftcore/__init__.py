"""Bayesian field theory: conditional densities p(y|x) on a mesh, after J. C. Lemm."""

from .errors import InputError
from .estimator import ConditionalDensity
from .exact import ExactRegression
from .invariances import invariance, mirror, periodicity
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
from .mesh import Axis, Mesh
from .operators import mass, smoothness
from .posterior import Posterior
from .priors import Gaussian, Mixture, Sum
from .problem import Problem
from .scenario import Scenario
from .shapes import Shape
from .solvers import Solver, Status, Step

__all__ = [
    "Axis",
    "Classification",
    "Clusters",
    "ConditionalDensity",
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
    "invariance",
    "mass",
    "mirror",
    "periodicity",
    "smoothness",
]
