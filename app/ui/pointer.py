"""Clicks and drags on a plot."""

from collections.abc import Callable
from functools import partial
from typing import Any, Protocol

from bokeh import events

from ..compute.visit import Visit
from .figures import Figure


class Hand(Protocol):
    def click(self, x: float, y: float) -> None: ...

    def grab(self, x: float, y: float) -> None: ...

    def drag(self, x: float, y: float) -> None: ...

    def drop(self, x: float, y: float) -> None: ...


def listen(
    plot: Figure,
    visit: Visit,
    hand: Hand,
    place: Callable[[float, float], tuple[float, float]] = lambda x, y: (x, y),
) -> None:
    plot.stylesheets = [":host { cursor: crosshair; touch-action: none; }"]
    # Bokeh calls a second quick click a double tap, and an unsteady one a pan.
    handlers = {
        events.Tap: hand.click,
        events.DoubleTap: hand.click,
        events.PanStart: hand.grab,
        events.Pan: hand.drag,
        events.PanEnd: hand.drop,
    }

    def handle(event: Any) -> None:
        if event.x is not None and event.y is not None:
            visit.schedule(partial(handlers[type(event)], *place(event.x, event.y)))

    for kind in handlers:
        plot.on_event(kind, handle)
