"""Clicks and drags on a plot."""

from collections.abc import Callable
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
    handler: PointerHandler,
    place: Callable[[float, float], tuple[float, float]] = lambda x, y: (x, y),
) -> None:
    allow_swipes(plot, False)
    # Bokeh calls a second quick click a double tap, and an unsteady one a pan.
    methods = {
        events.Tap: handler.click,
        events.DoubleTap: handler.click,
        events.PanStart: handler.grab,
        events.Pan: handler.drag,
        events.PanEnd: handler.drop,
    }

    def handle(event: Any) -> None:
        if event.x is not None and event.y is not None:
            visit.schedule(partial(methods[type(event)], *place(event.x, event.y)))

    for kind in methods:
        plot.on_event(kind, handle)
