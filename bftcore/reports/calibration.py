"""How often held-out points fall below the quantiles that were predicted for them."""

from typing import Any

import numpy as np

from ..arrays import Array
from ..errors import InputError

IN_PART = "An exact value at an interval's end counts in part, so a plain count gives more."
_LEVEL_COUNT = 101
# Guards against division by zero where y has no probability of its own.
_LEAST_WIDTH = 1e-12
# In pixels.
_PLOT_WIDTH = 420
_PLOT_HEIGHT = 400


class Calibration:
    """The result of `ConditionalDensity.calibration`.

    `observed` is the share of the `count` points that lie below their predicted quantile, at each
    of the `levels`. The two are equal for a calibrated fit. A count or a point mass that straddles
    a quantile lies below it in part.

    Args:
        intervals: [2, point], the predicted probabilities of less than each y, and of at most y.
        weights: the points' weights.

    >>> from bftcore.reports.calibration import Calibration
    >>> exact = np.linspace(0.005, 0.995, 100)
    >>> round(Calibration(np.array([exact, exact]), np.ones(100)).coverage(0.9), 2)
    0.9
    """

    def __init__(self, intervals: Array, weights: Array) -> None:
        self._intervals = intervals
        self._weights = weights
        self.count = len(weights)
        self.levels = np.linspace(0, 1, _LEVEL_COUNT)
        self.observed = np.array([0, *map(self._below, self.levels[1:-1]), 1])

    def _below(self, level: float) -> float:
        low, high = self._intervals
        shares = np.clip((level - low) / np.maximum(high - low, _LEAST_WIDTH), 0, 1)
        return float(np.average(shares, weights=self._weights))

    @property
    def chance(self) -> Array:
        """How far `observed` may lie from each level by chance: two standard errors."""
        effective = self._weights.sum() ** 2 / (self._weights @ self._weights)
        return 2 * np.sqrt(self.levels * (1 - self.levels) / effective)

    def coverage(self, level: float = 0.9) -> float:
        """The share of the points that lie within their central interval of probability `level`."""
        if not 0 < level < 1:
            raise InputError(f"an interval's level must lie between 0 and 1, not {level!r}")
        return self._below((1 + level) / 2) - self._below((1 - level) / 2)

    def plot(self) -> Any:
        """A HoloViews overlay of `observed` against `levels`, and the band of mere chance."""
        import holoviews as hv

        from .figures import styled

        levels = self.levels
        names = ("predicted level", "share of points below")
        chance = self.chance
        band = hv.Area(
            (levels, levels - chance, levels + chance), names[0], [names[1], "top"], label="chance"
        )
        curve = hv.Curve((levels, self.observed), *names, label=f"{self.count:,} held-out points")
        return styled(
            styled(band, color="#999999", alpha=0.35, line_alpha=0) * styled(curve, line_width=2),
            title=f"Calibration: 90% intervals hold {self.coverage():.0%}",
            width=_PLOT_WIDTH,
            height=_PLOT_HEIGHT,
            xlim=(0, 1),
            ylim=(0, 1),
            legend_position="top_left",
        )

    def __repr__(self) -> str:
        return f"<Calibration on {self.count:,} points: 90% intervals hold {self.coverage():.1%}>"
