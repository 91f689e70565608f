"""Many pages of one room change one after another, so that other visitors are served between."""

import time
from collections.abc import Callable, Hashable
from functools import cache

from tornado.ioloop import IOLoop

from ...compute.scheduler import PATIENCE_SECONDS, SCHEDULER

# A page's work begins within this time. The server then rests for `_REST` times what it took.
_TURN_SECONDS, _REST = 0.01, 3


class Turns:
    def __init__(self, loop: IOLoop) -> None:
        self._loop, self._is_idle = loop, True
        self._waiting: dict[Hashable, Callable[[], object]] = {}

    def take(self, page: Hashable, action: Callable[[], object]) -> None:
        """Any thread may ask. A page that already waits keeps its place, with the new action."""
        self._loop.add_callback(self._join, page, action)

    def _join(self, page: Hashable, action: Callable[[], object]) -> None:
        self._waiting[page] = action
        if self._is_idle:
            self._next()

    def _next(self, waited: float = 0.0) -> None:
        if self._waiting and SCHEDULER.has_quick_work and waited < PATIENCE_SECONDS:
            self._is_idle = False
            self._loop.call_later(_TURN_SECONDS, self._next, waited + _TURN_SECONDS)
            return
        self._is_idle, began = not self._waiting, time.thread_time()

        def rest() -> None:
            self._loop.call_later(_REST * (time.thread_time() - began), self._next)

        if self._waiting:
            self._loop.call_later(_TURN_SECONDS, rest)
            self._waiting.pop(next(iter(self._waiting)))()


turns_on = cache(Turns)
