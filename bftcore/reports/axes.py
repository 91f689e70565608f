"""Ticks for plots whose axes are drawn in u. It imports Bokeh, but not HoloViews."""

from functools import lru_cache
from typing import Any

import numpy as np
from bokeh.models import BasicTicker, CustomJSTickFormatter, FixedTicker

from ..lattice.axis import MAX_NODES, Axis
from ..lattice.ticks import ticks, written

# As `written` does. Below `least`, the zeros would be too many to count.
_WRITTEN = """
const gap = ticks.length > 1 ? Math.abs(ticks[1] - ticks[0]) : 0
if (Math.abs(tick) <= 1e-6 * gap) return "0"
const spare = gap ? Math.floor(Math.log10(Math.abs(tick) / gap)) + 4 : 12
const value = Number(tick.toPrecision(Math.min(Math.max(spare, 3), 15)))
const largest = Math.max(...ticks.map(Math.abs))
if (largest >= least && largest < 1e12) {
  // As `toLocaleString` would, which takes a fifth of each painting.
  const plain = Math.abs(value) < 1e-6 ? value.toFixed(20).replace(/0+$/, "") : String(value)
  const [whole, ...fraction] = plain.split(".")
  const grouped = largest >= 1e4 ? whole.replace(/\\B(?=(\\d{3})+$)/g, ",") : whole
  return [grouped, ...fraction].join(".")
}
const [mantissa, exponent] = value.toExponential().replace("+", "").split("e")
const power = [...exponent].map(each => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(each)]).join("")
return `${mantissa}×10${power}`
"""


def readable_numbers(least: float = 1e-3) -> CustomJSTickFormatter:
    """200,000 and 2015 and 2×10⁻⁵, where Bokeh would write 2.000e+5."""
    return CustomJSTickFormatter(args={"least": least}, code=_WRITTEN)


def mark(drawn: Any, axis: Axis, count: int = 6, span: tuple[float, float] | None = None) -> None:
    """Give Bokeh's axis about `count` round ticks in own units, within `span` if there is one."""
    if axis.is_linear or axis.points == 1:
        if not isinstance(drawn.formatter, CustomJSTickFormatter):
            drawn.formatter = readable_numbers()
        if isinstance(drawn.ticker, FixedTicker):
            drawn.update(ticker=BasicTicker(), major_label_overrides={})
        # Long numbers need more room.
        longest = max(len(written(end, 2)) for end in span or axis.edges)
        drawn.ticker.desired_num_ticks = max(count - 2, 2) if longest > 6 else count
        return
    labels = dict(_labels(axis, count, span))
    if not isinstance(drawn.ticker, FixedTicker):
        drawn.ticker = FixedTicker()
    drawn.ticker.ticks = list(labels)
    drawn.major_label_overrides = labels


@lru_cache(maxsize=256)
def _labels(
    axis: Axis, count: int, span: tuple[float, float] | None
) -> tuple[tuple[float, str], ...]:
    if span:
        axis = axis.edit({"start": span[0], "stop": span[1], "points": MAX_NODES})
    low, high = axis.coordinate(span) if span else axis.uniform.edges
    # Rounding must not push the tick on a bound off the plot.
    inset, values = 1e-9 * (high - low), ticks(axis, count)
    if count <= 4 and any(len(written(value)) > 5 for value in values):  # a narrow plot
        values = ticks(axis, 1)
        values = values[::2] if count <= 3 and len(values) > 2 else values
    # BokehJS keeps the label of a former tick, so none may lie on a linear axis's round numbers.
    places = np.clip(axis.coordinate(values) + inset / 7, low + inset, high - inset).tolist()
    return tuple(zip(places, map(written, values), strict=True))
