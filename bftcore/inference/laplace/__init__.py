"""The Gaussian that the Hessian at a minimum defines, in the form that suits the problem."""

from ...errors import InputError
from ...problem import Point
from .banded import BandedLaplace
from .base import Laplace, NoMinimumError
from .dense import DenseLaplace
from .spectral import SpectralLaplace

__all__ = ["Laplace", "NoMinimumError", "laplace_at"]


def laplace_at(point: Point) -> Laplace:
    """Laplace's Gaussian at a minimum of the energy.

    Args:
        point: The problem at its minimum, as `Problem.at` gives it.

    >>> from bftcore.inference.laplace import laplace_at
    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=4, points=5))
    >>> problem = Problem(FreeLogDensity(mesh, np.zeros(mesh.shape)), Gaussian(2 * mass(mesh)))
    >>> round(laplace_at(problem.at(np.zeros(mesh.shape))).log_det, 3)  # 5 ln 2
    3.466
    """
    if not point.problem.likelihood.has_laplace:
        raise InputError(
            "evidence and credible bands need the field L or g, or a smooth loss: otherwise the "
            "posterior presses against P = 0 or a corner, and no Gaussian describes it"
        )
    if (data := point.dense(convex=False)) is not None:
        return DenseLaplace(point, data)
    if point.belief.operator.is_local:
        return BandedLaplace(point)
    if point.belief.operator.couplings:
        raise InputError("evidence and credible bands need a prior without a general map S")
    return SpectralLaplace(point)
