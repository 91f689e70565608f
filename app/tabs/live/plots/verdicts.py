"""The posterior's numbers, drawn with their standard errors."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from bokeh.models import MultiLine, Scatter, Segment

from ....compute.bands import Estimate
from ....ui.figures import Figure, source, update
from ....ui.layers import OptionalLayers, OptionalSource, draw

# A fitted range leaves this many errors of room, so that later estimates do not move it.
_ROOM_IN_ERRORS = 3
# In pixels. Many diamonds are smaller, so that the curves show between them.
_SIZE, _SMALL_SIZE, _MANY = 13, 8, 16


@dataclass(frozen=True)
class Series:
    """The estimates of one quantity, by their place along the plot."""

    colour: str
    estimates: dict[float, Estimate] = field(default_factory=dict)


class Diamonds:
    def __init__(self, plot: Figure, name: str, widens_range: bool = False) -> None:
        columns = "step", "value", "low", "high", "floor", "ceiling", "colour"
        self._source = source(*columns, name=name)
        self._room: tuple[float, float] | None = None
        self._joins = OptionalSource("steps", "values", "colour", name=f"{name}-joins")
        self._layers = OptionalLayers(plot)
        self._layers.draw(
            self._joins, MultiLine, xs="steps", ys="values", line_color="colour", line_dash=[2, 3]
        )
        upright = {"x0": "step", "x1": "step", "line_color": "colour"}
        draw(plot, self._source, Segment, y0="low", y1="high", line_width=2, **upright)
        self._marks = draw(
            plot, self._source, Scatter, x="step", y="value", marker="diamond", size=_SIZE,
            fill_color="white", line_color="colour", line_width=2,
        )  # fmt: skip
        if widens_range:
            room = draw(
                plot, self._source, Segment, y0="floor", y1="ceiling", line_alpha=0, **upright
            )
            plot.y_range.renderers = [*plot.y_range.renderers, room]

    def build_joins(self) -> None:
        self._layers.build(self._joins)

    def show(self, series: Sequence[Series]) -> None:
        joined = [each for each in series if len(each.estimates) > 1]
        update(
            self._joins,
            steps=[list(each.estimates) for each in joined],
            values=[[value for value, _ in each.estimates.values()] for each in joined],
            colour=[each.colour for each in joined],
        )
        estimates = [estimate for each in series for estimate in each.estimates.values()]
        low = [value - error for value, error in estimates]
        high = [value + error for value, error in estimates]
        if not estimates:
            self._room = None
        elif not (self._room and self._room[0] <= min(low) and max(high) <= self._room[1]):
            reach = (_ROOM_IN_ERRORS - 1) * max(error for _, error in estimates)
            self._room = min(low) - reach, max(high) + reach
        floor, ceiling = self._room or (0, 0)
        count = len(estimates)
        self._marks.glyph.size = _SMALL_SIZE if count > _MANY else _SIZE
        update(
            self._source,
            step=[place for each in series for place in each.estimates],
            value=[value for value, _ in estimates],
            low=low,
            high=high,
            floor=[floor] * count,
            ceiling=[ceiling] * count,
            colour=[each.colour for each in series for _ in each.estimates],
        )
