"""Trial spaces: a field of few coefficients ξ in place of one value for each node."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from ..arrays import Array
from . import linear, nonlinear
from .base import TrialSpace, coordinates
from .restricted import Restriction

__all__ = ["SPACES", "Restriction", "TrialSpace", "coordinates"]


@dataclass(frozen=True)
class Kind:
    """`make` takes places and a size, which counts `unit`. `sizes`: least, usual and most."""

    label: str
    make: Callable[[Array, int], TrialSpace]
    unit: str
    sizes: tuple[int, int, int]


_PER_AXIS = "Functions per axis"
SPACES = {
    "polynomial": Kind(
        "Polynomials", partial(linear.tensor, linear.legendre), _PER_AXIS, (1, 6, 20)
    ),
    "fourier": Kind(
        "Fourier series", partial(linear.tensor, linear.fourier), _PER_AXIS, (1, 7, 20)
    ),
    "splines": Kind("Splines", partial(linear.tensor, linear.splines), _PER_AXIS, (4, 8, 24)),
    "additive": Kind("Additive", linear.additive, _PER_AXIS, (4, 10, 40)),
    "radial": Kind("Radial basis", nonlinear.RadialBasis, "Gaussians", (1, 6, 30)),
    "product": Kind("Products", nonlinear.Product, "Products", (1, 2, 6)),
    "tree": Kind("Soft tree", nonlinear.SoftTree, "Depth", (1, 3, 5)),
    "pursuit": Kind("Projection pursuit", nonlinear.Pursuit, "Ridges", (1, 2, 8)),
    "network": Kind("Neural network", nonlinear.Network, "Hidden units", (1, 6, 30)),
}
