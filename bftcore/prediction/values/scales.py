"""The scales that are worth trying for a quantity, and the bounds that its values suggest."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import special

from ...arrays import Array
from ...errors import InputError
from ...lattice.axis import Scale
from ...lattice.transforms import TRANSFORMS, Transform
from .coordinates import Period, Standard

SCALES = ("auto", *TRANSFORMS)
Bounds = tuple[float, float]
UNBOUNDED = (-np.inf, np.inf)
# The exponential of this is still finite.
_LARGEST_EXPONENT = 700
_KNEE_LEVEL = 0.1
_KNEE_LIMITS = (1e-99, 1e99)

# A logarithm is tried if the greatest value is this many times as far from the bound as the least.
_LEAST_RATIO_FOR_LOG = 1.5
# Shares of the median: the least value that is near 0, and the knee that is then tried.
_NEAR_ZERO = 0.1
_KNEE_NEAR_ZERO = 0.5
# Values span many magnitudes if this quantile of their sizes is this many knees.
_LARGE_LEVEL = 0.9
_MANY_KNEES = 30
# Values that end between this and 100 may be percentages.
_HIGH_PERCENTAGE = 90

# Tails beyond a possible bound: Student's t if heavy, and else a Gaussian this many scales wide.
_HEAVY_FREEDOM = 4
_GAUSSIAN_WIDTH = 1.2
# A bound holds if more points than these are missing beyond it.
# That a quantity ends at 100 is a bolder guess than that it ends at 0 or 1.
_MISSING_BELOW = 0.1
_MISSING_ABOVE = 1
_MISSING_ABOVE_HUNDRED = 4


class Coordinate:
    """A quantity on a scale, and then without units."""

    def __init__(self, mapping: Transform, standard: Standard) -> None:
        self.mapping = mapping
        self.standard = standard
        self.periodic = standard.periodic
        self.is_linear = mapping.kind == "linear"

    @classmethod
    def of(cls, values: Array, scale: Scale, period: Period | None = None) -> "Coordinate":
        return cls(scale.mapping, Standard(scale.mapping(values), period))

    def __call__(self, values: Array) -> Array:
        with np.errstate(over="ignore"):
            return self.standard(self.mapping(values))

    def back(self, standard: Array) -> Array:
        return self.mapping.inverse(self.standard.back(standard))

    def log_stretch(self, standard: Array) -> Array:
        """ln of the quantity's change for one of the coordinate."""
        u = np.clip(self.standard.back(standard), -_LARGEST_EXPONENT, _LARGEST_EXPONENT)
        return self.mapping.log_jacobian(u) + np.log(self.standard.unit)


def checked_bounds(bounds: Any, values: Array, name: str) -> Bounds:
    """A pair in which None means no bound. Values outside it are refused."""
    try:
        low, high = (None, None) if bounds is None else bounds
        low = float(-np.inf if low is None else low)
        high = float(np.inf if high is None else high)
    except (TypeError, ValueError):
        raise InputError(
            f"{name}_bounds must be a pair (low, high) of numbers or None, not {bounds!r}"
        ) from None
    if not low < high:
        raise InputError(f"{name}'s lower bound ({low:g}) must be below its upper one ({high:g})")
    outside = (values < low) | (values > high)
    if outside.any():
        raise InputError(
            f"{name} must lie between {low:g} and {high:g}, but {outside.sum():,} of its values "
            f"do not; the first is {values[outside][0]:.12g}"
        )
    return low, high


def declared_support(scale: Any, bounds: Any, values: Array, name: str, periodic: bool) -> Bounds:
    """The declared bounds, with those that a declared logarithm or logit implies."""
    if not isinstance(scale, str) or scale not in SCALES:
        raise InputError(f"{name}_scale must be one of {', '.join(SCALES)}, not {scale!r}")
    support = checked_bounds(bounds, values, name)
    if periodic and (scale not in ("auto", "linear") or support != UNBOUNDED):
        raise InputError(f"a periodic {name} is linear and has no bounds")
    if scale not in ("log", "logit"):
        return support
    low = support[0] if np.isfinite(support[0]) else 0.0
    high = 1.0 if scale == "logit" and np.isinf(support[1]) else support[1]
    try:
        return checked_bounds((low, high), values, name)
    except InputError as error:
        raise InputError(f"on a {scale} scale, {error}") from None


def within(transform: str, bounds: Bounds, knee: float | None = None) -> Scale:
    low, high = (float(end) if np.isfinite(end) else None for end in bounds)
    ends = None if low is None and high is None else (low, high)
    return Scale(transform=transform, bounds=ends, knee=knee)


def knee_of(values: Array) -> float:
    """Where `asinh` turns logarithmic: at the smallest tenth of the values that are not 0."""
    sizes = np.abs(values[values != 0])
    return float(np.clip(np.quantile(sizes, _KNEE_LEVEL), *_KNEE_LIMITS)) if len(sizes) else 1.0


def candidates(values: Array, extremes: Bounds, declared: str, bounds: Bounds) -> list[Scale]:
    """Linear first. `extremes` are those of all values, of which `values` may be a sample."""
    if declared != "auto":
        return [within(declared, bounds, knee_of(values) if declared == "asinh" else None)]
    least, most = extremes
    low, high = bounds
    found = [Scale()]
    # Far from its origin a logarithm is nearly straight, and would only repeat the linear scale.
    if least > low and most - low > _LEAST_RATIO_FOR_LOG * (least - low) and np.isfinite(low):
        found.append(within("log", (low, np.inf)))
    if least > low and most < high and np.isfinite([low, high]).all():
        found.append(within("logit", bounds))
    middle = float(np.median(values))
    # Near 0, many positive quantities scatter less than a logarithm would have it.
    if 0 <= least < _NEAR_ZERO * middle and np.isinf(high):
        found.append(Scale(transform="asinh", knee=_KNEE_NEAR_ZERO * middle))
    if len(found) == 1:
        knee = knee_of(values)
        if np.quantile(np.abs(values), _LARGE_LEVEL) > _MANY_KNEES * knee:
            found.append(Scale(transform="asinh", knee=knee))
    return found


def possible_bounds(extremes: Bounds, known: Bounds) -> Bounds:
    """The known bounds, or else 0 below, and 1 or 100 above for what may be shares."""
    least, most = extremes
    low, high = known
    if least >= 0 and np.isinf(low):
        low = 0.0
    if np.isinf(high) and least >= 0:
        if most <= 1:
            high = 1.0
        elif _HIGH_PERCENTAGE < most <= 100:
            high = 100.0
    if np.isinf(high) and most <= 0:
        high = 0.0
    return low, high


def share_below(z: Array, heavy: bool) -> Array:
    """The probability below z scales from a trend, for Gaussian or for heavy tails."""
    return special.stdtr(_HEAVY_FREEDOM, z) if heavy else special.ndtr(z / _GAUSSIAN_WIDTH)


def evident_bounds(
    known: Bounds, possible: Bounds, scale: Scale, expected_below: Callable[[float, bool], Array]
) -> Bounds:
    """A possible bound holds if the best scale has it, or if points beyond it are missing.

    `expected_below` gives each point's probability of lying below a value, were there no bound,
    with heavy tails or without. Most quantities that were never seen below 0 cannot be, so for
    that bound it is enough that heavy tails would reach it.
    """
    low, high = known
    lowest, highest = possible
    if scale.support[0] == lowest or expected_below(lowest, True).sum() > _MISSING_BELOW:
        low = lowest
    needed = _MISSING_ABOVE_HUNDRED if highest > 1 else _MISSING_ABOVE
    if scale.support[1] == highest or (1 - expected_below(highest, False)).sum() > needed:
        high = highest
    return low, high
