"""Approximate periodicity, with a period that is learnt."""

from copy import copy
from functools import cached_property

import numpy as np

from ..arrays import Array, dot
from ..errors import InputError
from ..lattice.mesh import Mesh, axis_named
from ..lattice.operators import Operator
from .base import Prior
from .profiled import Joint, Profiled

_DIFFERENCE = 1e-4


class LearntPeriod(Profiled):
    """The prior ½ weight ∫ (φ(u) − φ(u + p))², with a period p that is learnt.

    The integral is scaled up from the overlap to the whole axis, or long periods would be cheaper.

    Args:
        mesh: The mesh that the field lives on.
        axis: "x" or "y".
        shortest: The least p, which is at least two node spacings.
        longest: The greatest p, which is at most three quarters of the axis.
        weight: How firmly the field is held to repeat.

    >>> from bftcore.priors import LearntPeriod
    >>> mesh = Mesh(x=Axis(start=0, stop=0, points=1), y=Axis(start=0, stop=10, points=41))
    >>> prior = LearntPeriod(mesh, "y", shortest=2, longest=5, weight=100)
    >>> round(prior.at(np.sin(2 * np.pi * mesh.y.nodes[None] / 3)).learnt["period"], 1)
    3.0
    """

    guesses = np.arctanh(np.linspace(-0.97, 0.97, 61))[:, None]

    def __init__(
        self, mesh: Mesh, axis: str, shortest: float, longest: float, weight: float
    ) -> None:
        self.mesh, self.along_x, self._weight = mesh, axis == "x", weight
        self._axis = along = axis_named(mesh, axis)
        most = 0.75 * (along.stop - along.start)
        if not 2 * along.spacing <= shortest < longest <= most:
            raise InputError(
                f"a period to learn needs a range from low to high, within two node spacings "
                f"({2 * along.spacing:.3g}) and three quarters of the axis ({most:.3g})"
            )
        self._middle, self._reach = (shortest + longest) / 2, (longest - shortest) / 2

    def period(self, hyper: Array) -> float:
        """The period p that the unbounded hyperparameter `hyper` stands for."""
        return self._middle + self._reach * float(np.tanh(hyper[0]))

    def root(self, hyper: Array) -> Array:
        """W with K = WᵀW at `hyper`. Its interpolation and the overlap's end are smooth in p."""
        axis, size = self._axis, self._axis.points
        places = np.arange(size) + self.period(hyper) / axis.spacing
        left = np.ones(size) if axis.periodic else np.clip((size - 1 - places) / 2, 0, 1)
        shares = left**3 * (10 - 15 * left + 6 * left**2)
        below, t = np.floor(places).astype(int), places % 1
        # Keys's cubic convolution.
        taps = (
            -t * (1 - t) ** 2,
            2 - t * t * (5 - 3 * t),
            t * (1 + t * (4 - 3 * t)),
            t * t * (t - 1),
        )
        change = np.eye(size)
        for offset, tap in enumerate(taps, -1):
            columns = (
                (below + offset) % size if axis.periodic else np.minimum(below + offset, size - 1)
            )
            change[np.arange(size), columns] -= tap / 2
        return np.sqrt(self._weight * self.mesh.cell * shares / shares.mean())[:, None] * change

    def joint(self, field: Array, hyper: Array) -> Joint:
        return _Shifted(self, field, hyper)

    @property
    def melting_point(self) -> float:
        return 1e4

    def heated(self, temperature: float) -> Prior:
        """The prior divided by the `temperature`, so the points alone can show the period."""
        hot = copy(self)
        hot._weight = self._weight / temperature
        return hot


class _Shifted(Joint):
    def __init__(self, prior: LearntPeriod, field: Array, hyper: Array) -> None:
        self._prior, self._field, self._hyper = prior, field, hyper
        roots = (prior.root(hyper),)
        x_roots, y_roots = (roots, ()) if prior.along_x else ((), roots)
        self.operator = Operator(prior.mesh, x_roots=x_roots, y_roots=y_roots)
        self.gradient = self.operator(field)
        self.energy = dot(field, self.gradient) / 2

    @cached_property
    def _sides(self) -> list["_Shifted"]:
        return [
            _Shifted(self._prior, self._field, self._hyper + h) for h in (_DIFFERENCE, -_DIFFERENCE)
        ]

    def derivatives(self) -> tuple[Array, Array]:
        ahead, behind = (side.energy for side in self._sides)
        bend = (ahead + behind - 2 * self.energy) / _DIFFERENCE**2
        return np.array([(ahead - behind) / (2 * _DIFFERENCE)]), np.array([[bend]])

    def links(self) -> Array:
        return (self._sides[0].gradient - self._sides[1].gradient)[None] / (2 * _DIFFERENCE)

    def learnt(self) -> dict[str, Array | float]:
        return {"period": self._prior.period(self._hyper)}
