"""The values of a summary, which are all that its figure needs."""

from dataclasses import dataclass, field

from ..arrays import Array
from ..lattice.axis import Axis


@dataclass(frozen=True)
class Tabulation:
    """All in own units. `axes` give the scales, and `notes` say in words what was found.

    `masses` has, for each value that occurs exactly, its probability at each x.
    If `discrete`, `y` holds counts and `density` their probabilities. If there are
    `categories`, x numbers them from 0.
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
