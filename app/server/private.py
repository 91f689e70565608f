"""Every use of a private part of Bokeh or Panel."""

from typing import Any

from panel.custom import JSComponent


class OrderedComponent(JSComponent):
    def _server_event(self, doc: Any, event: Any) -> None:
        # Panel would put the event off, and a later click on a plot could overtake it.
        self._process_event(event)
