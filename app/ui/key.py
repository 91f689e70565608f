"""A plot's legend, between its title and its frame, where it hides nothing."""

from collections.abc import Sequence
from typing import NamedTuple

from bokeh.core.properties import value
from bokeh.models import CustomJS, Range1d, Text, Title

from . import style
from .figures import Figure, source, update
from .layers import draw

SOLID, DASHED, AREA, RING = "▬", "- -", "■", "○"
_ROW_PIXELS, _LETTER_PIXELS, _MARK_PIXELS, _GAP_PIXELS = 15, 6.1, 17, 9
# The page enlarges the type for a presentation, and then fewer entries fit a row.
_REPORT_SCALE = """
const scale = window.plotTypeScale ?? 1;
if (scale !== (room.tags[0] ?? 1)) room.tags = [scale];
"""


class Entry(NamedTuple):
    text: str
    colour: str
    mark: str = SOLID


class Key:
    """It is drawn as text, since Bokeh's legend lays the page out at every change of a value."""

    def __init__(self, plot: Figure) -> None:
        self._width, self._type_scale = 280, 1.0
        self._entries: Sequence[Entry] = ()
        columns = "across", "indent", "down", "text", "colour", "mark"
        self._source = source(*columns, name=f"{plot.name}-key")
        plot.extra_x_ranges["key"] = plot.extra_y_ranges["key"] = Range1d()
        look = {
            "x": 0, "y": 1, "y_offset": "down", "level": "annotation",
            "x_range_name": "key", "y_range_name": "key", "text_baseline": "middle",
            "text_font": value(style.FONT), "text_font_size": "12px",
        }  # fmt: skip
        draw(plot, self._source, Text, x_offset="indent", text="text", text_color=style.INK, **look)
        draw(plot, self._source, Text, x_offset="across", text="mark", text_color="colour", **look)
        # Blank lines of a second title keep the room free.
        self._room = Title(text=" ", text_font_size="12px", text_line_height=1.15, standoff=2)
        plot.add_layout(self._room, "above")
        plot.on_change("inner_width", self._resized)
        plot.js_on_change("inner_width", CustomJS(args={"room": self._room}, code=_REPORT_SCALE))
        self._room.on_change("tags", self._rescaled)

    def _resized(self, attr: str, old: int, new: int) -> None:
        if new > 0:
            self._width = new
            self.show(self._entries)

    def _rescaled(self, attr: str, old: list[object], new: list[object]) -> None:
        scale = new[0] if new else 1
        if isinstance(scale, int | float) and 0.5 <= scale <= 4:
            self._type_scale = scale
            self.show(self._entries)

    def show(self, entries: Sequence[Entry]) -> None:
        """The entries stand side by side, and wrap to a new row at the edge of the plot."""
        self._entries = entries
        places, across, row = [], 0.0, 0
        for entry in entries:
            width = _MARK_PIXELS + _LETTER_PIXELS * len(entry.text)
            if across and across + width > self._width / self._type_scale + _GAP_PIXELS:
                across, row = 0.0, row + 1
            places.append((across, row))
            across += width + _GAP_PIXELS
        self._room.text = "\n".join([" "] * (row + 1))
        update(
            self._source,
            across=[left for left, _ in places],
            indent=[left + _MARK_PIXELS for left, _ in places],
            down=[_ROW_PIXELS * (own - row - 0.6) for _, own in places],
            **{name: [getattr(entry, name) for entry in entries] for name in Entry._fields},
        )
