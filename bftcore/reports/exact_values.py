"""Point masses and counts, read back from a solution whose mesh spreads them over cells."""

import numpy as np

from ..arrays import Array
from ..densities.cells import probability_below
from ..densities.distribution import Distribution
from ..densities.repeats import Repeats
from ..lattice.mesh import Axis, Mesh
from ..lattice.ticks import written

_FEWEST_POINTS = 5
# Counts get a row each if they span fewer than this.
_MOST_COUNTS = 200
# A solution keeps a mass if it gives it at least this much of its share among the points.
_KEPT_SHARE = 0.5


class ExactValues:
    """The points say which values occur exactly, and the solution says how probable they are.

    `density` lies on the values `y` and leaves out the `masses`. If `discrete`, those values are
    counts, and it has their whole probabilities. `whole` says that only counts occur.
    """

    def __init__(self, mesh: Mesh, density: Array, x: Array, y: Array, name: str) -> None:
        self.y = mesh.y.nodes
        self.density = density
        self.masses: dict[float, Array] = {}
        self.notes: list[str] = []
        self.whole = False
        if len(y) >= _FEWEST_POINTS and not mesh.y.periodic and np.ptp(y):
            self._find_masses(mesh, x, y, name)
        self.discrete = bool(self.whole and np.ptp(mesh.y.edges) < _MOST_COUNTS)
        if self.discrete:
            self._count(mesh.y, y.min() >= 0)
            self.masses = {}
            self.distribution = Distribution.of_values(self.y, self.density)
        else:
            self.distribution = Distribution.on_axis(mesh.y, self.density, self.masses)

    def _find_masses(self, mesh: Mesh, x: Array, y: Array, name: str) -> None:
        repeats = Repeats.of(y)
        self.whole = repeats.whole
        for value in repeats.masses:
            cells = self.density * mesh.y.widths
            spike = _spike(mesh.y, cells, value)
            share = spike.sum(axis=1)
            if share[mesh.x.neighbours(x)[0]].mean() >= _KEPT_SHARE * np.mean(y == value):
                self.masses[value] = share
                self.density = (cells - spike) / mesh.y.widths
            elif repeats.has_others and not repeats.whole:
                self.notes.append(
                    f"{name} is often exactly {written(value)}, but this solution smooths "
                    "that value away. An automatic fit gives it a probability of its own."
                )

    def _count(self, axis: Axis, from_zero: bool) -> None:
        """A count has the probability within ½ of it. The outer two take what is beyond."""
        low, high = axis.edges
        self.y = np.arange(np.ceil(max(low, 0) if from_zero else low), np.floor(high) + 1)
        fractions = np.concatenate([[0], axis.fractions(self.y[1:] - 0.5), [1]])
        self.density = np.diff(probability_below(self.density * axis.widths, fractions[None]))
        for value, share in self.masses.items():
            self.density[:, self.y == value] += share[:, None]


def _spike(axis: Axis, cells: Array, value: float) -> Array:
    """[x, y]: what the nodes that share a value hold above the nodes beside them."""
    lower, upper, part = (each[0] for each in axis.neighbours(np.array([value])))
    own = [lower, upper] if part else [lower]
    beside = [node for node in (own[0] - 1, own[-1] + 1) if 0 <= node < axis.points]
    spike = np.zeros_like(cells)
    if beside:
        spike[:, own] = np.maximum(cells[:, own] - cells[:, beside].mean(axis=1, keepdims=True), 0)
    return spike
