"""The posterior's numbers, drawn with their standard errors beside the solver's last step."""

from collections.abc import Sequence

from bokeh.models import Scatter, Segment

from ....compute.bands import Estimate
from ....ui.figures import Figure, source, update
from ....ui.layers import draw

# A fitted range leaves this many errors of room, so that later estimates do not move it.
_ROOM_IN_ERRORS = 3


class Diamonds:
    def __init__(self, plot: Figure, name: str, widens_range: bool = False) -> None:
        columns = "step", "value", "low", "high", "floor", "ceiling", "colour"
        self._source = source(*columns, name=name)
        self._room: tuple[float, float] | None = None
        upright = {"x0": "step", "x1": "step", "line_color": "colour"}
        draw(plot, self._source, Segment, y0="low", y1="high", line_width=2, **upright)
        draw(
            plot, self._source, Scatter, x="step", y="value", marker="diamond", size=13,
            fill_color="white", line_color="colour", line_width=2,
        )  # fmt: skip
        if widens_range:
            room = draw(
                plot, self._source, Segment, y0="floor", y1="ceiling", line_alpha=0, **upright
            )
            plot.y_range.renderers = [*plot.y_range.renderers, room]

    def show(
        self, steps: Sequence[float], estimates: Sequence[Estimate], colours: Sequence[str]
    ) -> None:
        low = [value - error for value, error in estimates]
        high = [value + error for value, error in estimates]
        if not estimates:
            self._room = None
        elif not (self._room and self._room[0] <= min(low) and max(high) <= self._room[1]):
            reach = (_ROOM_IN_ERRORS - 1) * max(error for _, error in estimates)
            self._room = min(low) - reach, max(high) + reach
        floor, ceiling = self._room or (0, 0)
        count = len(estimates)
        update(
            self._source,
            step=list(steps[:count]),
            value=[value for value, _ in estimates],
            low=low,
            high=high,
            floor=[floor] * count,
            ceiling=[ceiling] * count,
            colour=list(colours[:count]),
        )
