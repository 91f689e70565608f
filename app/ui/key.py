"""A plot's legend, between its title and its frame, where it hides nothing."""

from collections.abc import Sequence
from typing import NamedTuple

from bokeh.core.properties import value
from bokeh.models import CustomJS, Range1d, Text, Title

from . import style
from .figures import Figure, source, update
from .layers import draw

SOLID, DASHED, AREA, RING = "▬", "- -", "■", "○"
DIAMOND = "◇"
_COLUMNS = "across", "down", "text", "colour"
_ROW_PIXELS, _MARK_PIXELS, _GAP_PIXELS = 15, 17, 11
# The widths of letters in the key's type, to the nearest of three.
_NARROW, _WIDE = " !'(),-./:;I[]fijlrt|", "%@MWmw…"
_NARROW_PIXELS, _USUAL_PIXELS, _WIDE_PIXELS = 3.3, 6.7, 10.3
# The page enlarges the type for a presentation, and then fewer entries fit a row.
_REPORT_SCALE = """
const scale = window.plotTypeScale ?? 1;
if (scale !== (cb_obj.tags[0] ?? 1)) cb_obj.tags = [scale];
"""


class Entry(NamedTuple):
    """It takes at least the room of the text `widest`, so a late number moves no other entry."""

    text: str
    colour: str
    mark: str = SOLID
    widest: str = ""


class Key:
    """It is drawn as text, since Bokeh's legend lays the page out at every change of a value."""

    def __init__(self, plot: Figure) -> None:
        self._width, self._type_scale = 280, 1.0
        self._entries: Sequence[Entry] = ()
        self._source = source(*_COLUMNS, name=f"{plot.name}-key")
        plot.extra_x_ranges["key"] = plot.extra_y_ranges["key"] = Range1d()
        draw(
            plot, self._source, Text, x=0, y=1, x_offset="across", y_offset="down",
            x_range_name="key", y_range_name="key", level="annotation", text_color="colour",
            text_baseline="middle", text_font=value(style.FONT), text_font_size="12px",
        )  # fmt: skip
        # Blank lines of a second title keep the room free. A border would not do: BokehJS paints
        # at once when one changes, and fails if the same message has also changed some data.
        self._room = Title(text=" ", text_font_size="12px", text_line_height=1.15, standoff=2)
        plot.add_layout(self._room, "above")
        plot.on_change("inner_width", self._resized)
        plot.js_on_change("inner_width", CustomJS(code=_REPORT_SCALE))
        plot.on_change("tags", self._rescaled)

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
            width = _MARK_PIXELS + max(
                sum(map(_pixels, each)) for each in (entry.text, entry.widest)
            )
            if across and across + width > self._width / self._type_scale + _GAP_PIXELS:
                across, row = 0.0, row + 1
            places.append((across, row))
            across += width + _GAP_PIXELS
        self._room.text = "\n".join([" "] * (row + 1))
        drawn = []
        for entry, (left, own) in zip(entries, places, strict=True):
            down = _ROW_PIXELS * (own - row - 0.6)
            drawn.append((left + _MARK_PIXELS, down, entry.text, style.INK))
            drawn.append((left, down, entry.mark, entry.colour))
        # BokehJS fails if it paints just after a list of texts has shrunk.
        drawn += [(0, 0, "", style.INK)] * (len(self._source.data["text"]) - len(drawn))
        update(
            self._source, **{name: [each[k] for each in drawn] for k, name in enumerate(_COLUMNS)}
        )


def entries_in(columns: dict[str, list[str]]) -> list[Entry]:
    """Those that a key's source holds. Each has a row for its text, and then one for its mark."""
    texts, colours = columns["text"], columns["colour"]
    entries = map(Entry, texts[::2], colours[1::2], texts[1::2])
    return [entry for entry in entries if entry.text]


def _pixels(letter: str) -> float:
    if letter in _NARROW:
        return _NARROW_PIXELS
    return _WIDE_PIXELS if letter in _WIDE else _USUAL_PIXELS
