"""What the estimator asks of a fit, whether that has one x or a table of them."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from ..arrays import Array
from ..densities.distribution import Distribution
from ..reports.summary import Summary
from ..scenario import Scenario
from .inputs.columns import Columns
from .inputs.encoding import Covariate
from .inputs.matching import matched
from .relevance import relevance
from .values.coordinates import Standard
from .values.outcome import Outcome
from .values.separation import Separation

Held = Mapping[str, Any]
Labels = tuple[str, str]
Progress = Callable[[float], None]


class Engine(ABC):
    """p(y|x) for rows of covariates, in the data's units.

    `outcome` has the point masses and the bounds of y, and `wild` the values that were left to the
    far tails. `weights` has each kind of member's, and `left_out_error` is their log-loss.
    `sample` has some of the fitted rows, their y and their weights.
    """

    y: Standard
    outcome: Outcome
    wild: Array
    rounding: float
    weights: dict[str, float]
    left_out_error: float
    sample: tuple[Columns, Array, Array]
    takes_missing = True

    @property
    @abstractmethod
    def covariates(self) -> tuple[Covariate, ...]: ...

    @abstractmethod
    def distribution(self, columns: Columns) -> Distribution: ...

    @abstractmethod
    def held_out_levels(self) -> tuple[Array, Array]:
        """`Outcome.levels` of some fitted rows, each held out in turn, and those rows' weights."""

    @abstractmethod
    def description(self, labels: Labels) -> list[str]:
        """What was detected, in sentences."""

    @abstractmethod
    def summary(self, along: str | None, held: Held, labels: Labels) -> Summary: ...

    @abstractmethod
    def scenario(self, along: str | None, held: Held, labels: Labels) -> Scenario: ...

    def _take(self, parts: Separation) -> None:
        """Begin as a fit that has only the point masses of y."""
        self.rounding = parts.repeats.step
        self.wild = parts.wild
        self.weights = {"point masses": 1.0}
        self.left_out_error = 0.0

    def matched(self, x: Any, named: bool) -> tuple[Columns, tuple[int, ...]]:
        """New rows as columns, and the shape in which they pair with values of y."""
        return matched(x, self.covariates, named)

    @cached_property
    def relevance(self) -> dict[str, float]:
        def quantiles(columns: Columns, levels: Array) -> Array:
            return self.distribution(columns).quantile(np.atleast_2d(levels))

        return relevance(quantiles, *self.sample)
