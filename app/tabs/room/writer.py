"""The one thread on which a server process writes to the store of rooms.

A write can wait seconds for another process's lock, which must not hold up the pages. Reading
never waits, so it needs no thread.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TypeVar

T = TypeVar("T")
_THREAD = ThreadPoolExecutor(1, "bft-store")


def write(
    change: Callable[[], T],
    then: Callable[[Callable[[], T]], None],
    schedule: Callable[[Callable[[], None]], object],
) -> None:
    """Changes run in the order of these calls. `schedule` takes `then` back to the page's thread.

    `then` gets a function that returns the change's result, or raises its error.
    """
    _THREAD.submit(change).add_done_callback(lambda done: schedule(partial(then, done.result)))
