"""An axis that suits some values, and the same axis on another scale."""

from collections.abc import Iterator

import numpy as np

from ..arrays import Array
from ..errors import InputError
from .axis import Axis, Scale, scale_keys

# A scale must add this to a histogram's entropy, which is like filling 1.5 times as many bins.
_LEAST_GAIN = 0.4
_BINS, _FEWEST_VALUES, _MOST_VALUES = 32, 12, 20_000


def suitable_scale(values: Array) -> Scale:
    """Linear, unless another scale spreads the distinct values clearly more evenly."""
    distinct = np.unique(values)
    if len(distinct) < _FEWEST_VALUES:
        return Scale()
    some = np.append(distinct[:: len(distinct) // _MOST_VALUES + 1], distinct[-1])

    def evenness(scale: Scale) -> float:
        u = scale.mapping(some)
        if np.ptp(u) <= 1e-9 * np.abs(u).max():
            return 0.0
        shares = np.histogram(u, _BINS)[0] / len(u)
        return -float(shares @ np.log(np.maximum(shares, 1e-300)))

    best, score = Scale(), evenness(Scale()) + _LEAST_GAIN
    for scale in _candidates(distinct):
        if (own := evenness(scale)) > score:
            best, score = scale, own + _LEAST_GAIN
    return best


def _candidates(distinct: Array) -> Iterator[Scale]:
    """The plainest first."""
    if distinct[0] > 0:
        yield Scale(transform="log")
    if distinct[0] > 0 and distinct[-1] < 1:
        yield Scale(transform="logit")
    yield Scale(transform="asinh", knee=usual_knee(distinct))


def usual_knee(values: Array) -> float:
    """A power of ten near the smallest tenth of the values that are not 0."""
    sizes = np.abs(values[values != 0])
    decade = np.floor(np.log10(np.quantile(sizes, 0.1)) + 0.5) if len(sizes) else 0
    return float(10.0 ** np.clip(decade, -99, 99))


def axis_for(values: Array, scale: Scale, margin: float, points: int, label: str = "") -> Axis:
    """An axis around the values, within the scale's bounds, that the prior sees as 10 long."""
    (low, high), mapping = scale.support, scale.mapping
    u = mapping(values[(values >= low) & (values <= high)])
    if not len(u := u[np.isfinite(u)]):
        raise InputError(f"no value lies between {low:g} and {high:g}, as that scale needs")
    first, last = float(u.min()), float(u.max())
    room = margin * (last - first)
    if last - first <= 1e-10 * abs(last):
        room = abs(last) / 10 or 1.0
    start, stop = np.clip(mapping.inverse([first - room, last + room]), low, high).tolist()
    if not np.isfinite(mapping([start, stop])).all():  # the margin is lost to rounding at a bound
        start, stop = mapping.inverse([first, last]).tolist()
    length = float(np.ptp(mapping([start, stop]))) or 1.0
    return Axis(
        start=start, stop=stop, points=points, boundary="free", scale=length / 10,
        label=label[:200], **scale_keys(scale),
    )  # fmt: skip


def rescaled(axis: Axis, scale: Scale, values: Array) -> Axis:
    """The axis on another scale or within other bounds, with as much of its range as they allow.

    `values` are the points, which place an end that the new scale cannot reach.
    """
    if axis.points == 1:
        return axis
    if scale.transform == "asinh" and scale.knee is None:
        scale = scale.edit({"knee": usual_knee(values if len(values) else axis.nodes)})
    ends = np.clip([axis.start, axis.stop], *scale.support)
    reached = ends[np.isfinite(scale.mapping(ends))]
    if len(reached) == 2 and ends[0] < ends[1]:
        changed = axis_for(ends, scale, 0, axis.points).edit({"start": ends[0], "stop": ends[1]})
    else:
        changed = axis_for(np.concatenate([values, axis.nodes]), scale, 0, axis.points)
    # The prior goes on seeing the same length, so λ keeps its meaning.
    length = (changed.uniform.stop - changed.uniform.start) / (axis.step * (axis.points - 1))
    return changed.edit({"scale": length, "boundary": axis.boundary, "label": axis.label})


def in_words(scale: Scale, name: str, verb: str = "is") -> str:
    """What a user should be told of a scale, or nothing if it is linear without bounds."""
    kinds = {
        "log": f"{verb} on a logarithmic scale",
        "logit": f"{verb} on a logit scale",
        "asinh": f"{verb} on a logarithmic scale that reaches 0",
    }
    low, high = scale.bounds or (None, None)
    parts = [kinds.get(scale.transform)]
    if low is not None and high is not None:
        parts.append(f"lies between {low:,.10g} and {high:,.10g}")
    elif low is not None or high is not None:
        parts.append(
            f"is never above {high:,.10g}" if low is None else f"is never below {low:,.10g}"
        )
    return f"{name} {' and '.join(filter(None, parts))}." if any(parts) else ""
