"""The values of a summary, which are all that its figure needs."""

from dataclasses import dataclass

from ..arrays import Array


@dataclass(frozen=True)
class Tabulation:
    labels: tuple[str, str]
    points: tuple[Array, Array]
    x: Array
    y: Array
    density: Array
    mean: Array
    quantiles: Array
