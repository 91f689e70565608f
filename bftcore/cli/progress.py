"""One line on a terminal that says how far the work has come."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

_BAR = 20


class ProgressLine:
    """Writes to standard error, and only if that is a terminal."""

    def __init__(self) -> None:
        self._shown = ""

    def __call__(self, task: str, share: float | None = None) -> None:
        if share is not None:
            task += f" [{'#' * int(_BAR * share):{_BAR}}] {share:.0%}"
        self._show(task)

    def clear(self) -> None:
        # Two more spaces cover the ^C that a terminal echoes.
        self._show(" " * (len(self._shown) + 2) if self._shown else "", end="\r")

    def _show(self, text: str, end: str = "") -> None:
        if text != self._shown and sys.stderr.isatty():
            width = len(self._shown)
            self._shown = text
            print(f"\r{text:{width}}", end=end, file=sys.stderr, flush=True)


@contextmanager
def progress_line() -> Iterator[ProgressLine]:
    line = ProgressLine()
    try:
        yield line
    finally:
        line.clear()
