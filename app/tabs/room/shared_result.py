"""A slow result that many pages of a room want at once, as they do after a reveal."""

import threading
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from typing import Any, TypeVar

from tornado.ioloop import IOLoop

from ...compute.jobs import Job
from ..elicit.result import BackgroundResult
from .turns import turns_on

T = TypeVar("T")
_REMEMBERED = 4
# The work with its arguments, which cannot be hashed, and the outcome.
_recent: deque[tuple[tuple[Callable[..., Any], tuple[Any, ...]], Future[Any]]] = deque(
    maxlen=_REMEMBERED
)


class SharedResult(BackgroundResult[T]):
    """It is worked out once, whoever leaves meanwhile, and the pages get it in turn."""

    def _start(self, arguments: tuple[Any, ...]) -> None:
        asked, turns = (self._work, arguments), turns_on(IOLoop.current())
        outcome = next((found for known, found in _recent if known == asked), None)
        if outcome is None:
            _recent.append((asked, outcome := Future()))
            threading.Thread(None, self._run, "bft-task", (arguments, outcome), daemon=True).start()

        def keep() -> None:
            if arguments is self._arguments:
                self._keep(outcome.result())

        outcome.add_done_callback(lambda _: turns.take(self, partial(self._visit.schedule, keep)))

    def _run(self, arguments: tuple[Any, ...], outcome: Future[Any]) -> None:
        try:
            with (job := Job()).working():
                outcome.set_result(self._outcome(arguments, job))
        except Exception as error:
            outcome.set_exception(error)
