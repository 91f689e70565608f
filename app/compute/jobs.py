"""Work off the page's thread: how it shares the processor, shows progress and is cancelled."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Generic, TypeVar

from .scheduler import SCHEDULER

_PROGRESS_SECONDS = 0.15


class CancelledError(Exception):
    """Raised at the next checkpoint of a cancelled job."""


@dataclass(eq=False, kw_only=True)
class Job:
    """Its work calls `checkpoint` often, and `report` when it knows how far it is."""

    label: str = ""
    on_progress: Callable[[], None] = lambda: None
    cancelled: bool = False
    done: float | None = None
    _reported_at: float = 0.0
    _give_way: Callable[[], None] = lambda: None

    @contextmanager
    def working(self, quick_seconds: float = 0.0) -> Iterator[None]:
        """Wait for the scheduler, and then work within this."""
        with SCHEDULER.taking(quick_seconds) as self._give_way:
            self.checkpoint()
            yield

    def checkpoint(self) -> None:
        if not self.cancelled:
            self._give_way()
        if self.cancelled:
            raise CancelledError

    def report(self, done: float) -> None:
        self.checkpoint()
        self.done = done
        if (now := time.monotonic()) - self._reported_at > _PROGRESS_SECONDS:
            self._reported_at = now
            self.on_progress()


J = TypeVar("J", bound=Job)


class Slot(Generic[J]):
    """Holds one job at most. A new one cancels the one before."""

    def __init__(self) -> None:
        self.running: J | None = None

    def put(self, job: J | None) -> None:
        if self.running:
            self.running.cancelled = True
        self.running = job

    def clear(self) -> None:
        self.put(None)
