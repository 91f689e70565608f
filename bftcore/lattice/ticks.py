"""Round values to mark along an axis, and numbers as people write them."""

import numpy as np

from .axis import Axis

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def written(value: float, digits: int = 12) -> str:
    """200,000 and 0.00005, but 2015, and 3×10¹⁵ where the zeros would be too many to count."""
    value = float(f"{value:.{digits}g}")
    if value and not 1e-6 <= abs(value) < 1e12:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
        return f"{mantissa.rstrip('0').rstrip('.')}×{power}".removeprefix("1×")
    whole, _, rest = np.format_float_positional(value + 0.0, trim="-").partition(".")
    if abs(value) >= 10_000:
        whole = f"{int(whole):,}"
    return f"{whole}.{rest}" if rest else whole


def ticks(axis: Axis, count: int = 6) -> list[float]:
    """About so many values, the roundest first, that keep their distance along the axis."""
    ends, gap = axis.edges, 1 / (count + 2)
    offered: dict[float, float] = {}
    for place in axis.at_fractions(np.linspace(0, 1, 12 * count)).tolist():
        decade = int(np.floor(np.log10(abs(place)))) if place else 0
        for digits in range(-1, 14):
            for rank, multiple in enumerate((10, 5, 2)):
                unit = multiple * 10.0 ** (decade - digits - 1)
                value = float(f"{round(place / unit) * unit:.15g}") + 0.0
                if ends[0] <= value <= ends[1]:
                    offered.setdefault(value, _complexity(value, axis.support[1]) + rank * 1e-3)
            if value in offered and abs(np.diff(axis.fractions([place, value]))[0]) < gap / 8:
                break
    chosen: dict[float, float] = {}
    for value in sorted(offered, key=lambda each: (offered[each], abs(each))):
        place = float(axis.fractions(value))
        if all(abs(place - other) >= gap for other in chosen.values()):
            chosen[value] = place
    return sorted(chosen)


def _complexity(value: float, upper: float) -> float:
    """Least for 0 and powers of ten, also counted down from an upper bound, as in 0.99."""

    def of(size: float) -> float:
        digits = f"{abs(size):.11e}".split("e")[0].replace(".", "").rstrip("0")
        if digits in ("", "1"):
            return len(digits)
        return 2 * len(digits) + (0 if digits[-1] == "5" else 0.5 if digits[-1] in "23468" else 1)

    return min(of(value), of(upper - value) + 0.1) if np.isfinite(upper) else of(value)
