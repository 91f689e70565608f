"""A source's p(y) at one x, as a frozen scipy distribution."""

from typing import Any

import numpy as np
from scipy.stats import rv_continuous

from ..arrays import Array
from ..densities.cells import fractions_at, probability_below
from ..densities.distribution import Distribution
from ..lattice.axis import Axis
from ..scenario import Scenario
from .sources import density_at
from .words import Source


def distribution(scenario: Scenario, source: Source, x: float | None = None) -> Any:
    """p(y) at one x as a frozen scipy distribution, with `pdf`, `cdf`, `ppf`, `rvs` and the rest.

    Args:
        scenario: the elicitation.
        source: an expert's index, "pool", "consensus" or "posterior".
        x: any value in the range of x. A single quantity needs none.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> el.distribution(asked, 0).cdf([30, 50]).round(2).tolist()
    [0.25, 0.75]
    """
    return frozen(scenario.mesh.y, density_at(scenario, source, x))


def frozen(axis: Axis, density: Array) -> Any:
    """The distribution of a density on the nodes of `axis`."""
    low, high = axis.cell_edges[[0, -1]]
    return _OnAxis(axis, density, a=low, b=high, name="elicited")()


class _OnAxis(rv_continuous):
    """scipy's interface to one row of a `Distribution`."""

    def __init__(self, axis: Axis, density: Array, **options: Any) -> None:
        self._axis = axis
        self._density = density
        # scipy knows no periodic y, so its moments are those along a line.
        self._own = Distribution.on_axis(axis.edit({"boundary": "free"}), density)
        # Counted from above, a small upper tail keeps its digits.
        self._from_above = (density * axis.widths)[::-1] / (density @ axis.widths)
        super().__init__(**options)

    def _updated_ctor_param(self) -> dict[str, Any]:
        """scipy freezes a distribution by building it again from these."""
        return {**super()._updated_ctor_param(), "axis": self._axis, "density": self._density}

    def _pdf(self, y: Array) -> Array:
        return self._own.pdf(np.clip(y, *self._own.support))

    def _cdf(self, y: Array) -> Array:
        return self._own.cdf(y)

    def _sf(self, y: Array) -> Array:
        fractions = 1 - self._axis.fractions(y)
        return np.minimum(probability_below(self._from_above[None], fractions[None])[0], 1)

    def _ppf(self, level: Array) -> Array:
        return self._own.quantile(level)

    def _isf(self, level: Array) -> Array:
        return self._axis.at_fractions(1 - fractions_at(self._from_above, level))

    def _munp(self, order: int) -> float:
        return float(self._own.expectation(lambda y: y**order)[0])

    def _stats(self) -> tuple[Any, ...]:
        second, third, fourth = (self._own.central_moment(order)[0] for order in (2, 3, 4))
        return self._own.mean[0], second, third / second**1.5, fourth / second**2 - 3

    def _entropy(self) -> float:
        return -float(self._own.expectation(lambda y: np.nan_to_num(self._own.logpdf(y)))[0])
