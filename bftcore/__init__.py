"""Bayesian field theory: conditional densities p(y|x) on a mesh, after J. C. Lemm."""

from .errors import InputError
from .likelihoods import LogDensity, PlainDensity
from .mesh import Axis, Mesh
from .operators import mass, smoothness
from .priors import Gaussian, Mixture
from .problem import Problem
from .scenario import Scenario
from .shapes import Shape
from .solvers import Solver, Status, Step

__all__ = [
    "Axis",
    "Gaussian",
    "InputError",
    "LogDensity",
    "Mesh",
    "Mixture",
    "PlainDensity",
    "Problem",
    "Scenario",
    "Shape",
    "Solver",
    "Status",
    "Step",
    "mass",
    "smoothness",
]
