"""The values of a summary, which are all that its figure needs."""

from dataclasses import dataclass, field

import numpy as np

from ..arrays import Array
from ..lattice.axis import Axis


@dataclass(frozen=True)
class Tabulation:
    """All in own units. `axes` give the scales, and `notes` say in words what was found.

    `masses` has, for each value that occurs exactly, its probability at each x.
    If `discrete`, `y` holds counts and `density` their probabilities. If there are
    `categories`, x numbers them from 0.
    `statistics` are those of `Distribution.statistics` besides the mean.
    """

    labels: tuple[str, str]
    points: tuple[Array, Array]
    x: Array
    y: Array
    density: Array
    mean: Array
    quantiles: Array
    axes: tuple[Axis, Axis] | None = None
    notes: tuple[str, ...] = ()
    masses: dict[float, Array] = field(default_factory=dict)
    discrete: bool = False
    categories: tuple[str, ...] = ()
    statistics: dict[str, Array] = field(default_factory=dict)


def relative_to_peak(table: Tabulation) -> Array:
    """The probabilities of counts, over the greatest at the same x. Point masses are cut to 1.

    Where many counts share the probability, each has too little to be seen otherwise.
    """
    ordinary = table.density[:, ~np.isin(table.y, list(table.masses))]
    return np.minimum(table.density / ordinary.max(axis=1, keepdims=True, initial=1e-300), 1)
