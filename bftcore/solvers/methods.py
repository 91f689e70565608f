"""The table of learning matrices."""

from ..choices import Choice
from . import relaxation
from .base import LearningMatrix
from .memory import ConjugateGradient, LimitedMemory
from .newton import MassiveHessian, Newton

_MASS = ("mass_squared",)
METHODS: dict[str, Choice[type[LearningMatrix]]] = {
    "newton": Choice("Newton", Newton),
    "massive": Choice("Massive relaxation", relaxation.Massive, _MASS),
    "massive-hessian": Choice("Massive Hessian", MassiveHessian, _MASS),
    "prior": Choice("Prior relaxation", relaxation.PriorRelaxation),
    "boundary": Choice("Linear boundary", relaxation.Boundary, _MASS),
    "dirichlet-boundary": Choice("Dirichlet boundary", relaxation.DirichletBoundary, _MASS),
    "gaussian": Choice("Gaussian relaxation", relaxation.GaussianRelaxation, ("blur",)),
    "gauss-seidel": Choice("Gauss–Seidel", relaxation.GaussSeidel),
    "jacobi": Choice("Jacobi", relaxation.Jacobi),
    "gradient": Choice("Gradient", relaxation.Gradient),
    "conjugate-gradient": Choice("Conjugate gradient", ConjugateGradient),
    "l-bfgs": Choice("L-BFGS", LimitedMemory),
}
