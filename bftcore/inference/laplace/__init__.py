"""The Gaussian that the Hessian at a minimum defines, in the form that suits the problem."""

from ...errors import InputError
from ...problem import Point
from .banded import BandedLaplace
from .base import Laplace, NoMinimumError
from .dense import DenseLaplace
from .spectral import SpectralLaplace

__all__ = ["Laplace", "NoMinimumError", "laplace_at"]


def laplace_at(point: Point) -> Laplace:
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
