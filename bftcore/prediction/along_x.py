"""A fit along one numeric x, as its tables, plots and scenarios need it."""

from ..arrays import Array
from ..lattice.axis import Scale
from .members.curves import COARSE
from .values.coordinates import Standard
from .values.outcome import Outcome


class FitAlongX:
    """p(y|x) in the data's units. The methods take flat arrays of equal length.

    `scales` are those of x and y with the most weight. `wild` are values left to the far tails,
    and `season` is the period that the trend found in x, or 0. It has `splines` splines.
    """

    x: Standard
    y: Standard
    scales: tuple[Scale, Scale]
    outcome: Outcome
    wild: Array
    season = 0.0
    splines = COARSE.splines

    def log_density(self, x: Array, y: Array) -> Array:
        return self.outcome.at(x).logpdf(y)

    def cumulative(self, x: Array, y: Array) -> Array:
        """A periodic y is counted from the start of its period, and is not wrapped."""
        return self.outcome.at(x).cdf(y)

    def mean(self, x: Array) -> Array:
        return self.outcome.at(x).mean

    def quantile(self, x: Array, levels: Array) -> Array:
        return self.outcome.at(x).quantile(levels)
