"""A source's p(y) at one x, as a frozen scipy distribution."""

from typing import Any

import numpy as np
from scipy.stats import rv_continuous

from ..arrays import Array
from ..lattice.axis import Axis
from ..scenario import Scenario
from .sources import density_at
from .words import Source

_GAUSS_NODES, _GAUSS_WEIGHTS = np.polynomial.legendre.leggauss(8)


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
    return _OnAxis(axis, density * axis.widths, a=low, b=high, name="elicited")()


class _OnAxis(rv_continuous):
    """Each cell's probability is spread evenly along the axis, as in `quantiles_of`."""

    def __init__(self, axis: Axis, shares: Array, **options: Any) -> None:
        self._axis, self._shares = axis, shares / shares.sum()
        self._edges = np.linspace(*axis.uniform.edges, axis.points + 1)
        self._below = np.append(0, np.cumsum(self._shares))
        self._above = np.append(np.cumsum(self._shares[::-1])[::-1], 0)
        super().__init__(**options)

    def _updated_ctor_param(self) -> dict[str, Any]:
        """scipy freezes a distribution by building it again from these."""
        return {**super()._updated_ctor_param(), "axis": self._axis, "shares": self._shares}

    def _pdf(self, y: Array) -> Array:
        axis = self._axis
        stretch = 0.0 if axis.is_plain else axis.mapping.log_jacobian(axis.coordinate(y))
        return self._shares[axis.nearest(y)] / (axis.spacing * np.exp(stretch))

    def _cdf(self, y: Array) -> Array:
        return np.minimum(np.interp(self._axis.coordinate(y), self._edges, self._below), 1)

    def _sf(self, y: Array) -> Array:
        return np.minimum(np.interp(self._axis.coordinate(y), self._edges, self._above), 1)

    def _ppf(self, level: Array) -> Array:
        return self._axis.value(np.interp(level, self._below, self._edges))

    def _isf(self, level: Array) -> Array:
        return self._axis.value(np.interp(level, self._above[::-1], self._edges[::-1]))

    def _quadrature(self) -> tuple[Array, Array]:
        """Values of y and their probabilities, by Gauss's rule in each cell."""
        u = self._edges[:-1, None] + self._axis.spacing * (1 + _GAUSS_NODES) / 2
        return self._axis.value(u).ravel(), np.outer(self._shares, _GAUSS_WEIGHTS / 2).ravel()

    def _munp(self, order: int) -> float:
        y, weights = self._quadrature()
        return float(weights @ y**order)

    def _stats(self) -> tuple[Any, ...]:
        y, weights = self._quadrature()
        mean = weights @ y
        second, third, fourth = (weights @ (y - mean) ** order for order in (2, 3, 4))
        return mean, second, third / second**1.5, fourth / second**2 - 3

    def _entropy(self) -> float:
        y, weights = self._quadrature()
        return -float(weights[weights > 0] @ np.log(self._pdf(y[weights > 0])))
