"""Made-up data sets that are hard in different ways. Each maker returns y for x in [0, 1]."""

from collections.abc import Callable

import numpy as np
from numpy.random import Generator

from bftcore.arrays import Array


def _noise(rng: Generator, x: Array) -> Array:
    return rng.normal(size=len(x))


def _sign(rng: Generator, x: Array) -> Array:
    return rng.choice([-1.0, 1.0], len(x))


MAKERS: dict[str, Callable[[Generator, Array], Array]] = {
    "line": lambda r, x: 2 * x + 0.4 * _noise(r, x),
    "unrelated": lambda r, x: r.gamma(2, size=len(x)),
    "thin wave": lambda r, x: np.sin(12 * x) + 0.04 * _noise(r, x),
    "two thin waves": lambda r, x: _sign(r, x) * np.sin(5 * x) + 0.06 * _noise(r, x),
    "ring": lambda r, x: _sign(r, x) * np.sqrt(1 - (2 * x - 1) ** 2) + 0.07 * _noise(r, x),
    "fork": lambda r, x: r.integers(-1, 2, len(x)) * 2 * x**2 + 0.12 * _noise(r, x),
    "variance jump": lambda r, x: np.sin(3 * x) + np.where(x < 0.55, 0.05, 0.8) * _noise(r, x),
    "mean jump": lambda r, x: 2.0 * (x > 0.4) + 0.25 * _noise(r, x),
    "heavy tails": lambda r, x: np.sin(6 * x) + 0.2 * r.standard_t(2, len(x)),
    "Cauchy": lambda r, x: 3 * x + (0.1 + 0.3 * x) * r.standard_cauchy(len(x)),
    "log-normal": lambda r, x: np.exp(2 * x + 0.7 * _noise(r, x)),
    "bounded": lambda r, x: r.beta(1 + 3 * x, 3 - 2 * x),
}


def draw(name: str, count: int, seed: int) -> tuple[Array, Array]:
    rng = np.random.default_rng(seed)
    x = rng.random(count)
    return x, MAKERS[name](rng, x)
