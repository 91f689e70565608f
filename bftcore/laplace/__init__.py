"""The Gaussian that the Hessian at a minimum defines, in the form that suits the problem."""

from ..errors import InputError
from ..problem import Point
from .banded import BandedLaplace
from .base import Laplace, NoMinimumError
from .spectral import SpectralLaplace

__all__ = ["Laplace", "NoMinimumError", "laplace_at"]


def laplace_at(point: Point) -> Laplace:
    if not point.problem.likelihood.has_laplace:
        raise InputError(
            "evidence and credible bands need the field L or g: in the others the posterior "
            "presses against P = 0, and no Gaussian describes it"
        )
    if point.belief.operator.is_local:
        return BandedLaplace(point)
    if point.belief.operator.couplings:
        raise InputError("evidence and credible bands need a prior without a general map S")
    return SpectralLaplace(point)
