"""Everything that belongs to one visitor, apart from what is on the page."""

import logging
import threading
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from bftcore import InputError, Scenario

from .player import Player, Schedule
from .state import State

T = TypeVar("T")
_log = logging.getLogger("bftcore.app")


class Visit:
    def __init__(self, scenario: Scenario, schedule: Schedule) -> None:
        self.state = State(scenario)
        self.schedule = schedule
        self.player = Player(self.state, schedule)
        self.gone = threading.Event()

    @property
    def scenario(self) -> Scenario:
        return self.state.scenario

    def in_background(
        self,
        work: Callable[[], T],
        then: Callable[[T], None],
        subject: str = "",
        finally_: Callable[[], None] = lambda: None,
    ) -> None:
        """Keep slow work off the page's thread. `then` gets the result back on it."""

        def finish(outcome: Callable[[], None]) -> None:
            finally_()
            with self.state.reporting(subject):
                outcome()

        def fail(error: InputError) -> None:
            raise error

        def run() -> None:
            try:
                outcome = partial(then, work())
            except InputError as error:
                outcome = partial(fail, error)
            except Exception as error:
                _log.exception("A background task failed")
                outcome = partial(fail, InputError(f"failed ({type(error).__name__}: {error})"))
            self.schedule(partial(finish, outcome))

        threading.Thread(target=run, name="bft-task", daemon=True).start()

    def close(self) -> None:
        self.gone.set()
        self.player.worker.close()
