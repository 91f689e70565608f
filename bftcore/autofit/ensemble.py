"""The members, their weights, and the one density that they make."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from ..arrays import Array, own_generator
from .arcs import Arcs
from .coordinates import Period, Span, Standard, rounding_step
from .field import SplineField
from .member import Circle, Member, Tails
from .trend import Trend

# The fields see every point. The trend, the arcs and the weights see at most this many.
_SAMPLE = 3000
# Points evaluated at once, which bounds the arcs' memory.
_BATCH = 1000
Progress = Callable[[float], None]


class Ensemble:
    """p(y|x) in the data's units. `progress` hears the share done, and may raise to cancel."""

    def __init__(
        self,
        x: Array,
        y: Array,
        x_period: Period | None,
        y_period: Period | None,
        progress: Progress,
    ) -> None:
        rng, tested = own_generator(), min(len(x), _SAMPLE)
        if len(x) > tested:
            order = _sample_first(len(x), tested, rng)
            x, y = x[order], y[order]
        # A rounded value stands for any in its interval; taken literally it would become a spike.
        self.rounding = rounding_step(y[:tested])
        if self.rounding:
            y = y + self.rounding * (rng.random(len(y)) - 0.5)
        self.x, self.y = Standard(x[:tested], x_period), Standard(y[:tested], y_period)
        points = x, y = self.x(x), self.y(y)
        sample, periodic = (x[:tested], y[:tested]), self.y.periodic

        span = Span(x, sample[0], self.x.periodic)
        members: dict[str, SplineField | Arcs] = {
            "field": SplineField(span, None, points, tested, periodic, partial(progress, 0.1))
        }
        floor: Member = Circle()
        if not periodic:
            trend = Trend(span, *sample)
            floor = Tails(span, trend)
            members["field about a trend"] = SplineField(
                span, trend, points, tested, False, partial(progress, 0.45)
            )
            if not span.periodic:
                members["arcs"] = Arcs(span, *sample, partial(progress, 0.7))

        share = 0.5 / (len(x) + 1)
        safety = floor.log_density(*sample) + np.log(share)
        left_out = np.logaddexp([member.left_out for member in members.values()], safety)
        weights = _stack(left_out)
        self.left_out_error = float(
            np.log(self.y.unit) - special.logsumexp(left_out.T, 1, weights).mean()
        )
        self.weights = dict(zip(members, (weights * (1 - share)).tolist(), strict=True))
        self.weights["tails"] = share
        self._members: list[Member] = [*members.values(), floor]

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        if "_experts" in state:  # pickled by 0.1.0
            self._members = vars(self).pop("_experts")

    def _cumulative(self, x: Array, y: Array) -> Array:
        return _columns([member.cumulative for member in self._members], x, y) @ self._weights

    @property
    def _weights(self) -> Array:
        return np.array(list(self.weights.values()))

    def log_density(self, x: Array, y: Array) -> Array:
        logs = _columns([member.log_density for member in self._members], self.x(x), self.y(y))
        return np.logaddexp.reduce(logs + np.log(self._weights / self.y.unit), axis=1)

    def cumulative(self, x: Array, y: Array) -> Array:
        """A periodic y is counted from the start of its period, and is not wrapped."""
        y = np.clip((y - self.y.centre) / self.y.unit, 0, 1) if self.y.periodic else self.y(y)
        return np.clip(self._cumulative(self.x(x), y), 0, 1)

    def mean(self, x: Array) -> Array:
        mean = _columns([member.mean for member in self._members], self.x(x)) @ self._weights
        return self.y.back(np.angle(mean) / (2 * np.pi) % 1 if self.y.periodic else mean)

    def quantile(self, x: Array, levels: Array) -> Array:
        """Levels lie strictly between 0 and 1."""
        from scipy.optimize.elementwise import find_root

        periodic = self.y.periodic

        def odds(probability: Array) -> Array:
            """Far into the tails this is linear in the place, so the root is found in few steps."""
            return special.logit(np.clip(probability, 1e-40, 1 - 1e-15))

        def excess(place: Array, x: Array, wanted: Array) -> Array:
            return odds(self._cumulative(x, place if periodic else np.sinh(place))) - wanted

        ends = (0.0, 1.0) if periodic else (-60.0, 60.0)
        wanted = odds(np.clip(levels, 1e-30, 1 - 1e-14))
        close = {"xatol": 1e-12, "fatol": 1e-9}
        place = find_root(excess, ends, args=(self.x(x), wanted), tolerances=close).x
        return self.y.back(place if periodic else np.sinh(place))


def _columns(functions: list[Callable[..., Array]], *arguments: Array) -> Array:
    """[point, function]"""
    batches = zip(*(np.array_split(a, len(a) // _BATCH + 1) for a in arguments), strict=True)
    return np.concatenate([np.column_stack([f(*batch) for f in functions]) for batch in batches])


def _sample_first(count: int, size: int, rng: np.random.Generator) -> np.ndarray:
    chosen = np.zeros(count, dtype=bool)
    chosen[rng.choice(count, size, replace=False)] = True
    return np.concatenate([np.flatnonzero(chosen), np.flatnonzero(~chosen)])


def _stack(left_out: Array) -> Array:
    """The weights under which the left-out points are most probable, after one more for each."""
    densities = np.exp(left_out - left_out.max(axis=0))
    weights = np.full(len(densities), 1 / len(densities))
    for _ in range(100):
        weights = weights * (densities @ (1 / (weights @ densities))) + 1
        weights /= weights.sum()
    return weights
