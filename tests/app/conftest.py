import queue
import time

import pytest

from app.compute.visit import Visit
from app.session.opening import opening_scenario


class Page:
    """Stands in for the document: runs what is scheduled, and keeps the frames that get drawn."""

    def __init__(self):
        self.waiting, self.frames = queue.Queue(), []
        self.visit = Visit(opening_scenario(), lambda action, _: self.waiting.put(action))
        self.state, self.player = self.visit.state, self.visit.player
        self.player.on_snapshot(self.frames.append)

    def until(self, condition):
        deadline = time.monotonic() + 180
        while not condition():
            assert time.monotonic() < deadline
            try:
                self.waiting.get(timeout=0.01)()
            except queue.Empty:
                continue

    def settled(self):
        worker = self.player.worker
        self.until(lambda: worker.finished and self.frames and self.frames[-1] is worker.snapshot)
        return self.frames[-1]


@pytest.fixture
def page():
    page = Page()
    page.player.restart()
    page.settled()
    yield page
    page.visit.close()
