"""Made-up tables whose true distribution is known."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special, stats

from bftcore.arrays import Array


@dataclass
class TwoModes:
    share: Array | float
    first: Array
    second: Array
    deviation: float

    def rvs(self, random_state: np.random.Generator) -> Array:
        picks = random_state.random(len(self.first)) < self.share
        return random_state.normal(np.where(picks, self.first, self.second), self.deviation)

    def logpdf(self, y: Array) -> Array:
        first, second = (stats.norm.pdf(y, at, self.deviation) for at in (self.first, self.second))
        return np.log(self.share * first + (1 - self.share) * second)


def _friedman(x: Array) -> Array:
    u = special.ndtr(x)
    return 10 * np.sin(np.pi * u[0] * u[1]) + 20 * (u[2] - 0.5) ** 2 + 10 * u[3] + 5 * u[4]


# The number of standard normal columns, and the distribution of y given them as [column, row].
TRUTHS: dict[str, tuple[int, Callable[[Array], Any]]] = {
    "linear": (5, lambda x: stats.norm(x[0] + 2 * x[1] - x[2] + 0.5 * x[3], 1)),
    "linear, 27 useless columns": (30, lambda x: stats.norm(20 + x[0] + 2 * x[1] - x[2], 1)),
    "noise alone": (8, lambda x: stats.norm(0 * x[0], 1)),
    "curved, 15 useless columns": (20, lambda x: stats.norm(_friedman(x), 1)),
    "changing spread": (5, lambda x: stats.norm(x[0] + np.sin(2 * x[1]), 0.5 * np.exp(0.6 * x[2]))),
    "heavy tails": (5, lambda x: stats.t(2, x[0] + x[1] * x[2], 0.4)),
    "skewed": (5, lambda x: stats.lognorm(0.6, 0, np.exp(3 + 0.7 * x[0] - 0.4 * x[1]))),
    "shares": (
        4,
        lambda x: stats.beta(*(8 * special.expit([x[0] - x[1] / 2, x[1] / 2 - x[0]]) + 0.5)),
    ),
    "two modes": (4, lambda x: TwoModes(special.expit(1.5 * x[2]), x[0] + 2, x[0] + x[1] - 2, 0.4)),
    "two crossing modes": (4, lambda x: TwoModes(0.5, 2 * x[0] + x[1], x[1] - 2 * x[0], 0.3)),
    "two curved modes": (3, lambda x: TwoModes(0.3, np.sin(2 * x[0]) + x[1], x[1] ** 2 - 3, 0.3)),
}


def draw(name: str, count: int, seed: int) -> tuple[pd.DataFrame, Array, Any]:
    """x, y and the distribution that y was drawn from."""
    (width, truth), rng = TRUTHS[name], np.random.default_rng(seed)
    x = rng.normal(size=(width, count))
    frame = pd.DataFrame({f"x{number}": column for number, column in enumerate(x)})
    return frame, truth(x).rvs(random_state=rng), truth(x)
