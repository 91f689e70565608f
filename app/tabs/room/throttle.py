"""Limits how often an action runs, however often it is asked for."""

import time
from collections.abc import Callable

from tornado.ioloop import IOLoop


class Throttle:
    """Each call is followed by `action` on the server's thread, but at most once in `seconds`."""

    def __init__(self, seconds: float, action: Callable[[], object]) -> None:
        self._seconds, self._action, self._loop = seconds, action, IOLoop.current()
        self._is_due, self._not_before = False, 0.0

    def __call__(self) -> None:
        if not self._is_due:
            self._is_due = True
            self._loop.call_later(max(self._not_before - time.monotonic(), 0), self._run)

    def _run(self) -> None:
        self._is_due, self._not_before = False, time.monotonic() + self._seconds
        self._action()
