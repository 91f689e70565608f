"""A density stated in the four steps of the IDEA protocol."""

from typing import Self

import numpy as np
from pydantic import Field, model_validator
from scipy.special import ndtri

from ...spec import Spec, Vector
from .base import check_places
from .quantiles import Quantiles

# An interval of 100% would leave no room for the share of surprise.
_SUREST = 0.99


class FourSteps(Spec):
    """A density stated in the four steps of the IDEA protocol. Each list has an entry for each x.

    Args:
        x: The values of x that are asked about. Leave it out if there is no x.
        lowest: The lowest plausible y.
        highest: The highest plausible y.
        best: The best guess.
        sure: The chance that y lies between the lowest and the highest, from 50 to 100 percent.

    >>> from bftcore.densities.judgements import FourSteps
    >>> stated = FourSteps(lowest=[10], highest=[40], best=[20], sure=[80]).quantiles
    >>> stated.levels.tolist(), stated.y.tolist()
    ([0.1, 0.5, 0.9], [[10.0, 20.0, 40.0]])
    """

    x: Vector = Field(default_factory=lambda: np.zeros(1))
    lowest: Vector
    highest: Vector
    best: Vector
    sure: Vector

    @model_validator(mode="after")
    def _is_ordered(self) -> Self:
        for name in ("lowest", "highest", "best", "sure"):
            check_places(self.x, getattr(self, name), f"values of {name}")
        for low, best, high in zip(self.lowest, self.best, self.highest, strict=True):
            if not low < best < high:
                raise ValueError(
                    f"the best guess, {best:g}, must lie between the lowest value, {low:g}, and "
                    f"the highest, {high:g}"
                )
        if (wrong := self.sure[(self.sure < 50) | (self.sure > 100)]).size:
            raise ValueError(f"how sure must be a percentage from 50 to 100, not {wrong[0]:g}")
        return self

    @property
    def quantiles(self) -> Quantiles:
        """The best guess is the median, and the interval is central.

        Intervals that are surer than the least sure one shrink to it, as a Gaussian's would.
        """
        upper = (1 + np.minimum(self.sure / 100, _SUREST)) / 2
        shrink = ndtri(upper.min()) / ndtri(upper)
        low, high = (shrink * end + (1 - shrink) * self.best for end in (self.lowest, self.highest))
        return Quantiles(
            levels=np.round([1 - upper.min(), 0.5, upper.min()], 12),
            x=self.x,
            y=np.column_stack([low, self.best, high]),
        )
