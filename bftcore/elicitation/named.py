"""Named families, fitted by least squares on the distribution function, as SHELF fits them."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special, stats
from scipy.optimize import least_squares

from ..arrays import Array
from ..lattice.ticks import written
from ..scenario import Scenario, Template
from .frozen import frozen
from .sources import density_at
from .words import Source
from .zoom import bounds_of

# Three quantiles cannot fix the degrees of freedom too, so they are 3, as in SHELF.
_DEGREES = 3.0
_LEVELS = np.arange(1, 100) / 100
# A second mode holds this much probability, behind a valley of at most this share of its height.
_LEAST_MODE, _VALLEY = 0.05, 0.8
_MIXED = ("normal", "log-normal", "beta")

Parameters = dict[str, float]


@dataclass(frozen=True)
class Family:
    """A named distribution that `families` has fitted.

    Args:
        name: "normal", "t", "log-normal", "gamma", "beta" or "mixture".
        parameters: their values, by name.
        misfit: the largest gap in probability at the quantiles that it was fitted to.
        distribution: the frozen scipy distribution.
        outside: its probability beyond the bounds of y.
        parts: for a mixture, the weight, the family and the parameters of each of its two parts.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> normal = next(each for each in el.families(asked, 0) if each.name == "normal")
    >>> print(normal)
    normal(mean 40, sd 14.83)
    """

    name: str
    parameters: Parameters
    misfit: float
    distribution: Any
    outside: float = 0.0
    parts: tuple[tuple[float, str, Parameters], ...] = ()

    def __str__(self) -> str:
        if self.parts:
            return " + ".join(f"{w:.3f} × {_words(name, own)}" for w, name, own in self.parts)
        return _words(self.name, self.parameters)


def _words(name: str, parameters: Parameters) -> str:
    return f"{name}({', '.join(f'{key} {written(v, 4)}' for key, v in parameters.items())})"


@dataclass(frozen=True)
class _Kind:
    """A family between two limits. `guess` takes a mean and an sd, and gives its parameters."""

    guess: Callable[[float, float, float, float], Parameters]
    scipy: Callable[..., tuple[Any, tuple[float, ...]]]


def _beta(mean: float, sd: float, lower: float, upper: float) -> Parameters:
    share = (mean - lower) / (upper - lower)
    count = max(share * (1 - share) * ((upper - lower) / sd) ** 2 - 1, 0.5)
    return {"alpha": share * count, "beta": (1 - share) * count, "lower": lower, "upper": upper}


_KINDS = {
    "normal": _Kind(
        lambda mean, sd, *_: {"mean": mean, "sd": sd},
        lambda mean, sd: (stats.norm, (mean, sd)),
    ),
    "t": _Kind(
        lambda mean, sd, *_: {"location": mean, "scale": sd, "df": _DEGREES},
        lambda location, scale, df: (stats.t, (df, location, scale)),
    ),
    "log-normal": _Kind(
        lambda mean, sd, lower, _: {
            "meanlog": np.log(mean - lower),
            "sdlog": np.arcsinh(sd / (mean - lower)),
            "lower": lower,
        },
        lambda meanlog, sdlog, lower: (stats.lognorm, (sdlog, lower, np.exp(meanlog))),
    ),
    "gamma": _Kind(
        lambda mean, sd, lower, _: {
            "shape": max(((mean - lower) / sd) ** 2, 0.5),
            "rate": max(((mean - lower) / sd) ** 2, 0.5) / (mean - lower),
            "lower": lower,
        },
        lambda shape, rate, lower: (stats.gamma, (shape, lower, 1 / rate)),
    ),
    "beta": _Kind(
        _beta,
        lambda alpha, beta, lower, upper: (stats.beta, (alpha, beta, lower, upper - lower)),
    ),
}


def families(scenario: Scenario, source: Source, x: float | None = None) -> list[Family]:
    """Fit the normal, t, log-normal, gamma and beta families, and a mixture if there are two modes.

    They are fitted to the stated quantiles if the source is one such statement, and otherwise to
    its percentiles. The log-normal, gamma and beta use the source's plausible limits if it has
    any, and otherwise the bounds of y.

    Args:
        scenario: the elicitation.
        source: an expert's index, "pool", "consensus" or "posterior".
        x: any value in the range of x. A single quantity needs none.

    Returns:
        A `Family` for each, the best fit first.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> sorted(each.name for each in el.families(asked, 0))
    ['beta', 'gamma', 'log-normal', 'normal', 't']
    """
    density = density_at(scenario, source, x)
    whole, bounds = frozen(scenario.mesh.y, density), bounds_of(scenario)
    levels, values = stated_quantiles(scenario, source, x) or (_LEVELS, whole.ppf(_LEVELS))
    template = _template(scenario, source)
    limits = template.limits if template and template.limits else bounds
    if not limits[0] < values[0] <= values[-1] < limits[1]:
        limits = min(bounds[0], whole.support()[0]), max(bounds[1], whole.support()[1])
    target = _Target(levels, values, limits, bounds)
    found = [target.fit(name) for name in _KINDS]
    split = _valley(density * scenario.mesh.y.widths)
    if split and len(levels) > 5:  # a mixture has five parameters
        mixtures = (target.fit_mixture(name, whole, split) for name in _MIXED)
        found.append(min(mixtures, key=lambda each: each.misfit))
    return sorted(found, key=lambda each: each.misfit)


def _template(scenario: Scenario, source: Source) -> Template | None:
    """The one answer that the source is, if it is one."""
    if isinstance(source, str):
        return scenario.prior.consensus if source == "consensus" else None
    return scenario.prior.templates[source]


def stated_quantiles(
    scenario: Scenario, source: Source, x: float | None
) -> tuple[Array, Array] | None:
    """The levels and their values at x, if the source says nothing there but these."""
    template, at = _template(scenario, source), scenario.mesh.x.start if x is None else x
    if template is None:
        return None
    stated = template.quantiles
    if template.statements:
        first, *others = template.statements
        low, high = first.x_range or (-np.inf, np.inf)
        stated = first.stated_quantiles if low <= at <= high and not others else None
    if stated is None:
        return None
    return stated.levels, stated.at(np.array([at], dtype=float), scenario.mesh)[0]


def _valley(shares: Array) -> float | None:
    """The probability below the deepest valley between two modes, if there is one."""
    left, right = np.maximum.accumulate(shares), np.maximum.accumulate(shares[::-1])[::-1]
    below = np.cumsum(shares) - shares / 2
    between = np.flatnonzero((below > _LEAST_MODE) & (below < 1 - _LEAST_MODE))
    depths = shares[between] / np.minimum(left, right)[between]
    return float(below[between[depths.argmin()]]) if (depths < _VALLEY).any() else None


def _moved(start: Parameters, steps: Array) -> Parameters:
    """The two free parameters come first. A location moves in scales, and all else by factors."""
    (first, a), (second, b), *_ = start.items()
    is_location = first in ("mean", "location", "meanlog")
    moved = a + b * steps[0] if is_location else a * np.exp(steps[0])
    return {**start, first: float(moved), second: float(b * np.exp(steps[1]))}


def _cdf(name: str, parameters: Parameters, y: Array) -> Array:
    family, arguments = _KINDS[name].scipy(**parameters)
    return np.asarray(family.cdf(y, *arguments))


def _frozen(name: str, parameters: Parameters) -> Any:
    family, arguments = _KINDS[name].scipy(**parameters)
    return family(*arguments)


@dataclass(frozen=True)
class _Target:
    levels: Array
    values: Array
    limits: tuple[float, float]
    bounds: tuple[float, float]

    def _guess(self, name: str, levels: Array, values: Array) -> Parameters:
        scores = special.ndtri(levels)
        ends = np.clip([-1, 1], scores[0], scores[-1]) if len(levels) > 25 else scores[[0, -1]]
        low, middle, high = np.interp([ends[0], 0, ends[1]], scores, values)
        return _KINDS[name].guess(middle, (high - low) / (ends[1] - ends[0]), *self.limits)

    def _solve(self, cdf: Callable[[Array], Array], count: int) -> Array:
        found = least_squares(
            lambda steps: cdf(steps) - self.levels, np.zeros(count), bounds=(-25, 25), gtol=1e-12
        )
        return np.asarray(found.x)

    def _family(self, name: str, parameters: Parameters, fitted: Any, parts: Any = ()) -> Family:
        misfit = float(np.abs(fitted.cdf(self.values) - self.levels).max())
        outside = float(fitted.cdf(self.bounds[0]) + fitted.sf(self.bounds[1]))
        return Family(name, parameters, misfit, fitted, outside, parts)

    def fit(self, name: str) -> Family:
        start = self._guess(name, self.levels, self.values)
        best = _moved(start, self._solve(lambda s: _cdf(name, _moved(start, s), self.values), 2))
        return self._family(name, best, _frozen(name, best))

    def fit_mixture(self, name: str, whole: Any, split: float) -> Family:
        quartiles = np.array([0.25, 0.5, 0.75])
        sides = quartiles * split, split + quartiles * (1 - split)
        first, second = (self._guess(name, quartiles, whole.ppf(side)) for side in sides)

        def parts(steps: Array) -> tuple[tuple[float, str, Parameters], ...]:
            weight = float(special.expit(special.logit(split) + steps[4]))
            low, high = _moved(first, steps[:2]), _moved(second, steps[2:4])
            return (weight, name, low), (1 - weight, name, high)

        def cdf(steps: Array) -> Array:
            return np.sum([w * _cdf(name, own, self.values) for w, _, own in parts(steps)], axis=0)

        best = parts(self._solve(cdf, 5))
        parameters: Parameters = {}
        for number, (weight, _, own) in enumerate(best, 1):
            parameters |= {f"{key} {number}": v for key, v in {"weight": weight, **own}.items()}
        members = [(weight, _frozen(name, own)) for weight, _, own in best]
        low, high = members[0][1].support()
        return self._family("mixture", parameters, _Mixture(members, a=low, b=high)(), best)


class _Mixture(stats.rv_continuous):
    """scipy's own mixture takes no frozen distributions, and has no `ppf` or `rvs`."""

    def __init__(self, members: list[tuple[float, Any]], **options: Any) -> None:
        self._members = members
        super().__init__(**options)

    def _updated_ctor_param(self) -> dict[str, Any]:
        return {**super()._updated_ctor_param(), "members": self._members}

    def _pdf(self, y: Array) -> Any:
        return sum(weight * member.pdf(y) for weight, member in self._members)

    def _cdf(self, y: Array) -> Any:
        return sum(weight * member.cdf(y) for weight, member in self._members)

    def _munp(self, order: int) -> Any:
        return sum(weight * member.moment(int(order)) for weight, member in self._members)

    def _ppf(self, level: Array) -> Array:
        """By bisection between the members' quantiles."""
        low, high = np.sort([member.ppf(level) for _, member in self._members], axis=0)
        for _ in range(60):
            middle = (low + high) / 2
            is_below = self._cdf(middle) < level
            low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
        return np.asarray((low + high) / 2)
