"""A slow result that is worked out again whenever its arguments change."""

from collections.abc import Callable
from functools import partial
from typing import Any, Generic, TypeVar

from bftcore import InputError

from ...compute.jobs import Job, Slot
from ...compute.visit import Visit

T = TypeVar("T")


class BackgroundResult(Generic[T]):
    """`work` takes the arguments and then a checkpoint. `value` is None until it has finished."""

    def __init__(self, visit: Visit, work: Callable[..., T]) -> None:
        self._visit, self._work, self._slot = visit, work, Slot[Job]()
        self._arguments: tuple[Any, ...] | None = None
        self.value: T | None = None
        self.error = ""

    def update(self, arguments: tuple[Any, ...] | None) -> None:
        """Start again if the arguments have changed. None stops the work and drops the result."""
        if arguments == self._arguments:
            return
        self._arguments, self.value, self.error = arguments, None, ""
        self._slot.clear()
        if arguments is not None:
            self._start(arguments)

    def _start(self, arguments: tuple[Any, ...]) -> None:
        self._visit.in_background(partial(self._outcome, arguments), self._keep, slot=self._slot)

    def _outcome(self, arguments: tuple[Any, ...], job: Job) -> tuple[T | None, str]:
        try:
            return self._work(*arguments, job.checkpoint), ""
        except InputError as error:
            return None, str(error)

    def _keep(self, outcome: tuple[T | None, str]) -> None:
        self.value, self.error = outcome
