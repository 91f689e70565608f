"""The main area: the live plots, and other tabs that are built when first opened."""

from collections.abc import Callable, Mapping
from typing import Any, Protocol

import panel as pn

LIVE = "Live"


class Tab(Protocol):
    view: Any

    def opened(self) -> None: ...

    def closed(self) -> None: ...


class Workspace:
    def __init__(self, live: Any, makers: Mapping[str, Callable[[], Tab]]) -> None:
        self.names, self.shown = (LIVE, *makers), LIVE
        self._live, self._makers = live, makers
        self._tabs: dict[str, Tab] = {}
        self._other = pn.Column(sizing_mode="stretch_both", visible=False, margin=0)
        self.view = pn.Column(live, self._other, sizing_mode="stretch_both", margin=0)

    def show(self, name: str) -> None:
        if self.shown in self._tabs:
            self._tabs[self.shown].closed()
        self.shown = name
        self._live.visible, self._other.visible = name == LIVE, name != LIVE
        if name == LIVE:
            return
        if name not in self._tabs:
            self._tabs[name] = self._makers[name]()
            self._other.append(self._tabs[name].view)
        for other, tab in self._tabs.items():
            tab.view.visible = other == name
        self._tabs[name].opened()
