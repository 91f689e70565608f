"""A Gaussian prior whose template shifts, stretches and grows to meet the field."""

import math
from collections.abc import Iterator
from functools import cached_property
from itertools import product

import numpy as np

from ..arrays import Array, dot
from ..errors import InputError
from ..lattice.mesh import axis_named
from ..lattice.operators import Operator
from .base import Misfit
from .profiled import Joint, Profiled

_NAMES = ("shift", "scale", "amplitude")


class AdaptiveTemplate(Profiled):
    """A Gaussian prior whose template shifts, stretches and grows along one axis.

    The template is t(u) = m + A (t₀(c + (u − c − s)/z) − m), where c is the middle of the axis and
    m the mean of t₀. Beyond the ends t₀ goes on straight, or round if the axis is periodic.

    Args:
        operator: The inverse covariance K.
        template: t₀, in the field's own terms.
        axis: "x" or "y".
        shift: The hyperprior's standard deviation of s. 0 holds s fixed.
        scale: The same for ln z.
        amplitude: The same for ln A.
        offset: A constant added to the energy.

    >>> from bftcore.priors import AdaptiveTemplate
    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=-5, stop=5, points=41))
    >>> y = mesh.y.nodes[None]
    >>> prior = AdaptiveTemplate(100 * mass(mesh), np.exp(-(y**2)), "y", shift=1)
    >>> round(prior.at(np.exp(-((y - 1.5) ** 2))).learnt["shift"], 1)
    1.5
    """

    def __init__(
        self,
        operator: Operator,
        template: Array,
        axis: str,
        shift: float = 0.0,
        scale: float = 0.0,
        amplitude: float = 0.0,
        offset: float = 0.0,
    ) -> None:
        from scipy.interpolate import CubicSpline  # slow to import

        operator.mesh.check(template, "a template")
        self._axis = along = axis_named(operator.mesh, axis)
        self.operator, self.offset, self._index = operator, offset, "xy".index(axis)
        self.deviations = np.array([shift, scale, amplitude], dtype=float)
        self.free = np.flatnonzero(self.deviations)
        if along.points < 3 or not self.free.size or (self.deviations < 0).any():
            raise InputError(
                f"a template that adapts needs three {axis} nodes, and some freedom above 0"
            )
        self.mean, self._template = float(template.mean()), template
        nodes, values = along.nodes, np.moveaxis(template - self.mean, self._index, 0)
        self._middle = (along.start + along.stop) / 2
        self._from_middle = nodes - self._middle
        if along.periodic:
            nodes, values = (
                np.append(nodes, along.stop + along.spacing),
                np.vstack([values, values[:1]]),
            )
        self._spline = CubicSpline(
            nodes, values, bc_type="periodic" if along.periodic else "natural"
        )
        counts = 25, 9 if shift else 49, 1
        ranges = (np.linspace(-2.5, 2.5, counts[k]) * (counts[k] > 1) for k in self.free)
        self.guesses = np.array(list(product(*ranges)))

    def values(self, hyper: Array) -> tuple[float, float, float]:
        """s, z and A, from `hyper`, which holds the free ones in standard deviations."""
        raw = np.zeros(3)
        raw[self.free] = hyper
        shift, *logs = (raw * self.deviations).tolist()
        scale, amplitude = (math.exp(min(max(each, -30), 30)) for each in logs)
        return shift, scale, amplitude

    def shapes(self, hyper: Array, orders: int) -> tuple[list[Array], Array]:
        """A (t₀ − m) and its derivatives at the moved places, and those places less c.

        Args:
            hyper: The free hyperparameters, in standard deviations.
            orders: How many arrays are needed, counting the value as the first.
        """
        (shift, scale, amplitude), axis = self.values(hyper), self._axis
        moved = (self._from_middle - shift) / scale
        places = moved + self._middle
        inside = places if axis.periodic else places.clip(axis.start, axis.stop)
        found = [self._spline(inside, order) for order in range(max(orders, 2))]
        found[0] += (places - inside)[:, None] * found[1]
        if self._index:
            return [amplitude * each.T for each in found], moved[None]
        return [amplitude * each for each in found], moved[:, None]

    def moved(self, hyper: Array) -> tuple[Array, Array]:
        """The template at `hyper`, and its derivatives [θ, x, y] by the free hyperparameters."""
        (value, slope), u = self.shapes(hyper, 2)
        first = np.array([-slope / self.values(hyper)[1], -slope * u, value])
        return self.mean + value, (first * self.deviations[:, None, None])[self.free]

    def joint(self, field: Array, hyper: Array) -> Joint:
        return _Moved(self, field, hyper)

    @property
    def centre(self) -> Array:
        return self._template

    def centres(self, misfit: Misfit) -> Iterator[Array]:
        return (self.mean + self.shapes(hyper, 1)[0][0] for hyper in self.guesses)


class _Moved(Joint):
    def __init__(self, prior: AdaptiveTemplate, field: Array, hyper: Array) -> None:
        self._prior, self._hyper, self.operator = prior, hyper, prior.operator
        self._template = prior.mean + prior.shapes(hyper, 1)[0][0]
        self.gradient = self.operator(field - self._template)
        self.energy = dot(field - self._template, self.gradient) / 2

    @cached_property
    def _expansion(self) -> tuple[Array, Array, Array]:
        """∂t/∂θ, K times it, and (∂²t/∂θ², K(φ − t))."""
        prior, pull = self._prior, self.gradient
        (value, slope, bend), u = prior.shapes(self._hyper, 3)
        z = prior.values(self._hyper)[1]
        first = np.array([-slope / z, -slope * u, value])
        both = (bend * u + slope) / z
        second = [bend / z**2, both, both * u * z]
        (ss, sz, zz), (sa, za, aa) = ([dot(t, pull) for t in terms] for terms in (second, first))
        table = np.array([[ss, sz, sa], [sz, zz, za], [sa, za, aa]])
        free, sizes = prior.free, prior.deviations[prior.free]
        first = first[free] * sizes[:, None, None]
        images = np.array([self.operator(each) for each in first])
        return first, images, table[free][:, free] * sizes * sizes[:, None]

    def slope(self) -> Array:
        return -np.tensordot(self._prior.moved(self._hyper)[1], self.gradient, 2)

    def derivatives(self) -> tuple[Array, Array]:
        first, images, second = self._expansion
        first, images = first.reshape(len(first), -1), images.reshape(len(first), -1)
        return -first @ self.gradient.ravel(), first @ images.T - second

    def links(self) -> Array:
        return -self._expansion[1]

    def learnt(self) -> dict[str, Array | float]:
        values = self._prior.values(self._hyper)
        return {"template": self._template} | {_NAMES[k]: values[k] for k in self._prior.free}
