"""Long jobs that a visitor starts, one at a time, with progress and a way to cancel."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeVar

from .visit import Visit

T = TypeVar("T")
_PROGRESS_SECONDS = 0.15


class _CancelledError(Exception):
    pass


@dataclass
class Task:
    """What the work sees: it calls `checkpoint` often, and `report` when it knows how far it is."""

    label: str
    wanted: Callable[["Task"], bool]
    show: Callable[[], None]
    look_up: Callable[[], None]
    done: float | None = None
    _shown_at: float = 0.0

    def checkpoint(self) -> None:
        self.look_up()
        if not self.wanted(self):
            raise _CancelledError

    def report(self, done: float) -> None:
        self.checkpoint()
        self.done = done
        if (now := time.monotonic()) - self._shown_at > _PROGRESS_SECONDS:
            self._shown_at = now
            self.show()


class Tasks:
    """An edit cancels the running job, whose result would be stale."""

    def __init__(self, visit: Visit) -> None:
        self._visit = visit
        self.running: Task | None = None
        visit.state.on_change(lambda _: self.cancel("stopped by your edit"))

    def start(self, label: str, work: Callable[[Task], T], then: Callable[[T], None]) -> None:
        visit = self._visit
        visit.state.say("")
        task = self.running = Task(
            label,
            wanted=lambda task: task is self.running and not visit.gone.is_set(),
            show=lambda: visit.schedule(lambda: None),
            look_up=visit.look_up,
        )

        def claim() -> bool:
            wanted = task is self.running
            self.running = None if wanted else self.running
            return wanted

        visit.in_background(lambda: work(task), then, label, claim)

    def cancel(self, how: str = "cancelled") -> None:
        if task := self.running:
            self.running = None
            self._visit.state.say(f"{task.label}: {how}.")
