"""The main area: the live plots, and other tabs that are built when first opened."""

from collections.abc import Callable, Mapping
from typing import Any

import panel as pn

from .widgets import Widget

LIVE = "live"
# On a lower screen the page scrolls, as these tabs have controls above their plots.
# It is a style, since Panel would pass `min_height` on to the live plots.
_LEAST_HEIGHT = {"min-height": "480px"}
# assets/page/beside.css moves it while the page is presented.
_BESIDE = {
    "flex": "0 0 calc(250px * var(--zoom))",
    "min-width": "0",
    "overflow-y": "auto",
    "position": "var(--beside-position, static)",
    "grid-area": "beside",
    "inset": "0",
}


class Tab:
    view: Any

    def opened(self) -> None:
        """It has come into sight."""

    def closed(self) -> None:
        """It has gone out of sight."""

    def sidebar(self) -> Widget | None:
        """Controls of its own, in place of the usual ones."""
        return None

    def hint(self) -> str:
        """What the message line says while there is no message."""
        return ""


class Workspace:
    def __init__(self, live: Any, makers: Mapping[str, Callable[[], Tab]]) -> None:
        self.names: tuple[str, ...] = (LIVE, *makers)
        self.shown = LIVE
        whole = {"sizing_mode": "stretch_both", "margin": 0, "styles": {"position": "static"}}
        self._live, self._makers = pn.Row(live, **whole), makers
        self._tabs: dict[str, Tab] = {}
        self._other = pn.Column(
            sizing_mode="stretch_both", styles=_LEAST_HEIGHT, visible=False, margin=0
        )
        self.view = pn.Column(self._live, self._other, **whole)

    @property
    def tab(self) -> Tab | None:
        """The one in sight, unless that is the live one."""
        return self._tabs.get(self.shown)

    def show_beside_live(self, region: Any | None) -> None:
        """A narrow column to the right of the live plots, or none."""
        beside = [pn.Column(region, styles=_BESIDE, sizing_mode="stretch_both", margin=0)]
        self._live.objects = [self._live[0], *beside] if region else [self._live[0]]
        self._mark_beside()

    def _mark_beside(self) -> None:
        self.view.css_classes = ["has-beside"] * (self.shown == LIVE and len(self._live) > 1)

    def show(self, name: str) -> None:
        if self.shown in self._tabs:
            self._tabs[self.shown].closed()
        self.shown = name
        self._mark_beside()
        self._live.visible, self._other.visible = name == LIVE, name != LIVE
        if name == LIVE:
            return
        if name not in self._tabs:
            self._tabs[name] = self._makers[name]()
            self._other.append(self._tabs[name].view)
        for other, tab in self._tabs.items():
            tab.view.visible = other == name
        self._tabs[name].opened()
