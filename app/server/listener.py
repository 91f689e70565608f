"""The HTTP server of `bft serve`, and the processes that share its port."""

import atexit
import os
import signal
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from tornado.httpserver import HTTPServer
from tornado.ioloop import IOLoop
from tornado.process import fork_processes
from tornado.web import Application

from .door import Door, Proxies
from .private import replace_http_server


class Listener(HTTPServer):
    def start(self, num_processes: int | None = 1, max_restarts: int | None = None) -> None:
        if num_processes != 1:
            _fork(num_processes)
        super().start()


def _fork(count: int | None) -> None:
    """Returns in each child. They all stop once the parent's end of a pipe closes.

    Unlike a signal passed on, that also reaches a child that is just starting, and works when the
    parent is killed. The parent ends after the last of them.
    """
    watched, held = os.pipe()
    lifeline = os.fdopen(held, "wb")
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: lifeline.close())
    turn, name = tempfile.mkstemp()
    Path(name).unlink()
    fork_processes(count)
    lifeline.close()
    # They exit in turn, as SQLite will not empty its log for two at once. Later hooks run first.
    atexit.register(os.lockf, turn, os.F_LOCK, 0)
    loop = IOLoop.current()
    loop.add_handler(watched, lambda *_: loop.stop(), IOLoop.READ)


@contextmanager
def listening(hosts: Sequence[str], proxies: Proxies) -> Iterator[None]:
    """Meanwhile, a server that Panel starts answers only to `hosts`, and believes `proxies`."""

    def make(application: Application, **options: Any) -> HTTPServer:
        return Listener(Door(application, hosts, proxies), **options)

    former = replace_http_server(make)
    try:
        yield
    finally:
        replace_http_server(former)
