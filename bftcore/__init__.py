"""Bayesian field theory: conditional densities p(y|x) on a mesh, after J. C. Lemm."""

from .errors import InputError
from .estimator import ConditionalDensity
from .likelihoods import FreeLogDensity, LogDensity, PlainDensity
from .mesh import Axis, Mesh
from .operators import mass, smoothness
from .posterior import Posterior
from .priors import Gaussian, Mixture
from .problem import Problem
from .scenario import Scenario
from .shapes import Shape
from .solvers import Solver, Status, Step

__all__ = [
    "Axis",
    "ConditionalDensity",
    "FreeLogDensity",
    "Gaussian",
    "InputError",
    "LogDensity",
    "Mesh",
    "Mixture",
    "PlainDensity",
    "Posterior",
    "Problem",
    "Scenario",
    "Shape",
    "Solver",
    "Status",
    "Step",
    "mass",
    "smoothness",
]
