"""Rows of a source shown one after another, by the browser alone."""

from bokeh.models import CDSView, CustomJSFilter

# The clock picks the row, so that all plots show the same draw. Pause stops that clock.
_ROW_OF_THE_MOMENT = """
const count = source.get_length() ?? 0, beat = 700, now = Date.now();
clearTimeout(this.timer);
this.timer = null;
if (count === 0) return [];
if (matchMedia("(prefers-reduced-motion: reduce)").matches) return [0];
this.timer = setTimeout(() => this.document && this.change.emit(), beat - (now % beat) + 5);
return [Math.floor((window.pausedAt ?? now) / beat) % count];
"""


def one_row_at_a_time(name: str) -> CDSView:
    """For a visitor who prefers reduced motion, it stays at the first row."""
    return CDSView(filter=CustomJSFilter(code=_ROW_OF_THE_MOMENT), name=name, syncable=False)
