"""Clicks, drags and keys on a plot."""

from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, Protocol

from bokeh import events

from ..compute.visit import Visit
from .figures import Figure


class PointerHandler(Protocol):
    def click(self, x: float, y: float) -> None: ...

    def grab(self, x: float, y: float) -> None: ...

    def drag(self, x: float, y: float) -> None: ...

    def drop(self, x: float, y: float) -> None: ...


def allow_swipes(plot: Figure, allowed: bool) -> None:
    """Whether a finger that moves on the plot scrolls the page, or drags."""
    action = "pan-y pinch-zoom" if allowed else "none"
    plot.stylesheets = [f":host {{ cursor: crosshair; touch-action: {action}; }}"]


def listen(
    plot: Figure,
    visit: Visit,
    handler: Callable[[], PointerHandler],
    place: Callable[[float, float], tuple[float, float]] = lambda x, y: (x, y),
) -> None:
    """`handler` gives the one that is in charge when the event is acted on."""
    allow_swipes(plot, False)
    # Bokeh calls a second quick click a double tap, and an unsteady one a pan.
    methods = {
        events.Tap: "click",
        events.DoubleTap: "click",
        events.PanStart: "grab",
        events.Pan: "drag",
        events.PanEnd: "drop",
    }

    def act(method: str, x: float, y: float) -> None:
        getattr(handler(), method)(x, y)

    def handle(event: Any) -> None:
        if event.x is not None and event.y is not None:
            visit.schedule(partial(act, methods[type(event)], *place(event.x, event.y)))

    for kind in methods:
        plot.on_event(kind, handle)


def allow_keys(plot: Figure, keys: Sequence[str]) -> None:
    """The keys that the plot takes while it has the focus, by the browser's names for them."""
    plot.html_attributes = {"data-keys": " ".join(keys)} if keys else {}


def listen_to_keys(plot: Figure, visit: Visit, press: Callable[[str, Hashable], None]) -> None:
    """`press` also gets a gesture, which is the same for all repeats of a key that is held down."""

    def handle(attr: str, old: list[object], new: list[object]) -> None:
        if len(new) > 1:
            visit.schedule(partial(press, str(new[0]), (plot.id, str(new[1]))))

    # Bokeh has no event for keys, so assets/page/plot_keys.js writes them on the unused toolbar.
    plot.toolbar.on_change("tags", handle)
