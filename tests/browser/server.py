"""A real dashboard server on loopback."""

import os
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

ROOT = Path(__file__).parents[2]


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def panel_serve(port, *options):
    listen = ["--port", str(port), "--address", "127.0.0.1"]
    return [sys.executable, "-m", "panel", "serve", "app", *listen, *options]


def bft_serve(port, *options):
    return [sys.executable, "-m", "bftcore", "serve", f"--port={port}", *options]


class Server:
    def __init__(self, process, port, log):
        self.process, self.port, self._log = process, port, log
        self.url = f"http://localhost:{port}/app"

    @property
    def log(self):
        return self._log.read_text(errors="replace")


@contextmanager
def running(command, port, cwd=ROOT, env=None):
    with tempfile.TemporaryDirectory() as folder, (Path(folder) / "log").open("w") as log:
        env = {"BFTCORE_LOCKER": folder, **(env or os.environ)}
        process = subprocess.Popen(
            command, cwd=cwd, env=env, stdout=log, stderr=log, start_new_session=True
        )
        server = Server(process, port, Path(log.name))
        try:
            deadline = time.monotonic() + 180
            while "app running at" not in server.log:
                assert process.poll() is None and time.monotonic() < deadline, server.log
                time.sleep(0.1)
            yield server
        finally:
            with suppress(ProcessLookupError):
                os.killpg(process.pid, signal.SIGKILL)  # its workers too
            process.wait(30)
