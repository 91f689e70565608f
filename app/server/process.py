"""What `bft serve` changes in its process as a whole. `panel serve` does not import this."""

import asyncio
import ctypes
import gc
import platform
import sys
from functools import cache

import panel as pn
from threadpoolctl import threadpool_limits

from .private import replace_reference_walk

_LEAST_DEPARTURES, _PAUSE_SECONDS = 4, 6.0
_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
_M_ARENA_MAX = -8


class Sweeper:
    """Frees the memory of visitors who have left. Panel does so only once departures pause."""

    def __init__(self) -> None:
        self._present = self._departed = 0
        self._timer: asyncio.TimerHandle | None = None

    def note_arrival(self) -> None:
        self._present += 1

    def note_departure(self) -> None:
        self._present -= 1
        self._departed += 1
        # A collection stops everyone for a time that grows with their number.
        piled_up = self._departed >= max(_LEAST_DEPARTURES, self._present / 2)
        if self._timer:
            self._timer.cancel()
        loop = asyncio.get_running_loop()
        self._timer = loop.call_later(0 if piled_up else _PAUSE_SECONDS, self._sweep)

    def _sweep(self) -> None:
        self._departed = 0
        gc.collect()
        if _GLIBC:  # it keeps freed pages until it is asked for them
            _GLIBC.malloc_trim(0)


@cache
def _set_up() -> Sweeper:
    threadpool_limits(1)  # visitors' threads would fight over the cores
    # The page's thread gives up the interpreter at each write, and must get it back soon.
    sys.setswitchinterval(0.001)
    replace_reference_walk()
    # A full collection stops every visitor. It need not look at the libraries, nor come so often.
    gc.freeze()
    gc.set_threshold(5000, 20, 50)
    if _GLIBC:  # it would give each thread a heap, and it trims only the first in full
        _GLIBC.mallopt(_M_ARENA_MAX, 1)
    return Sweeper()


def note_visitor() -> None:
    sweeper = _set_up()
    sweeper.note_arrival()
    pn.state.on_session_destroyed(lambda _: sweeper.note_departure())
