"""A slow result that follows the scenario, with at most one job under way."""

from collections.abc import Callable
from typing import Generic, TypeVar

from bftcore import InputError

from .visit import Visit

K = TypeVar("K")
T = TypeVar("T")


class _StaleError(Exception):
    pass


class Follower(Generic[K, T]):
    """`work` takes a key and a checkpoint. Only the result for the newest key is kept."""

    def __init__(self, visit: Visit, work: Callable[[K, Callable[[], None]], T]) -> None:
        self._visit, self._work = visit, work
        self._key: K | None = None
        self._busy = False
        self.result: T | None = None
        self.error = ""

    def follow(self, key: K | None) -> None:
        if key != self._key:
            self._key, self.result, self.error = key, None, ""
            self._start()

    def _start(self) -> None:
        if self._busy or (key := self._key) is None:
            return

        def checkpoint() -> None:
            self._visit.look_up()
            if key is not self._key or self._visit.gone.is_set():
                raise _StaleError

        def work() -> T | Exception:
            try:
                return self._work(key, checkpoint)
            except Exception as error:
                return error

        def finish(outcome: T | Exception) -> None:
            self._busy = False
            if key is not self._key:
                self._start()
            elif isinstance(outcome, InputError):
                self.error = str(outcome)
            elif isinstance(outcome, Exception):
                raise outcome
            else:
                self.result = outcome

        self._busy = True
        self._visit.in_background(work, finish)
