"""HTML pages with plots, which need no network. Import this only on demand, as `figures`."""

import html
import json
from collections.abc import Iterable

from bokeh.embed import json_item
from bokeh.models import LayoutDOM, Plot, Toolbar
from bokeh.util.paths import static_path

from .figures import Figure, bokeh_figure

_STYLE = """
body { font: 15px/1.4 sans-serif; max-width: 860px; margin: 2em auto; word-break: break-word; }
p { white-space: pre-line; }
h2 { margin-top: 1.6em; border-bottom: 1px solid #ccd; }
table { border-collapse: collapse; }
th, td { padding: 3px 10px; border: 1px solid #ccd; text-align: left; }
"""
_FIT_STYLE = """
body { margin: 1em auto; padding: 0 8px; }
h1 { font-size: 1.5em; margin: 0.4em 0; }
li { margin: 0.2em 0; }
"""
_VIEWPORT = '<meta name="viewport" content="width=device-width, initial-scale=1">'


def embedded(figure: Figure, name: str, shrinks: bool = False) -> str:
    """HTML that draws the figure on a page made by `page_of` or `fit_page`.

    If it `shrinks`, it is never wider than the window.
    """
    drawn = bokeh_figure(figure)
    if shrinks:
        _let_shrink(drawn)
    item = json.dumps(json_item(drawn, name)).replace("<", "\\u003c")
    return f'<div id="{name}"></div><script>Bokeh.embed.embed_item({item})</script>'


def _let_shrink(drawn: LayoutDOM) -> None:
    widest = max(plot.width for plot in drawn.select({"type": Plot}))
    for part in drawn.select({"type": LayoutDOM}):
        part.update(sizing_mode="stretch_width", width=None, max_width=widest)
    # Beside the plot, the toolbar would take a tenth of a phone's width.
    if isinstance(drawn, Plot):
        drawn.toolbar_location = "below"
    # A finger that drags over the plot should scroll the page.
    for toolbar in drawn.select({"type": Toolbar}):
        toolbar.active_drag = None


def page_of(title: str, body: str, style: str = "", head: str = "") -> str:
    """A page that carries its own copy of Bokeh. Bokeh's own pages would ask for Panel's files."""
    script = (static_path() / "js" / "bokeh.min.js").read_text(encoding="utf-8")
    return (
        f'<!DOCTYPE html><html lang="en"><head><meta charset="utf-8">{head}'
        f"<title>{html.escape(title)}</title><style>{_STYLE}{style}</style>"
        f"<script>{script}</script></head><body><h1>{html.escape(title)}</h1>{body}</body></html>"
    )


def fit_page(title: str, figure: Figure, notes: Iterable[str], more: str = "") -> str:
    """A page that fits any window: the figure, then a list of the notes, then `more` HTML."""
    items = "".join(f"<li>{html.escape(note)}</li>" for note in notes if note)
    body = embedded(figure, "density", shrinks=True) + (f"<ul>{items}</ul>" if items else "")
    return page_of(title, body + more, _FIT_STYLE, _VIEWPORT)
