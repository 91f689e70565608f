"""Giving back the memory of visitors who have left.

Panel collects garbage only once departures pause, so a steady stream of visitors would pile up.
"""

import asyncio
import ctypes
import gc
import platform

_LEAST_DEPARTURES, _PAUSE_SECONDS = 4, 6.0
_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None
_M_ARENA_MAX = -8


def use_one_heap() -> None:
    """The GNU C library would give each thread a heap, and it trims only the first in full."""
    if _GLIBC:
        _GLIBC.mallopt(_M_ARENA_MAX, 1)


class Sweeper:
    """Call it on the server's own thread."""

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


SWEEPER = Sweeper()
