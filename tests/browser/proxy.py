"""A real nginx on loopback in front of `bft serve`, both set up as docs/deployment.md says."""

import os
import re
import shutil
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from .server import ROOT, bft_serve, free_port, running

_GUIDE = (ROOT / "docs" / "deployment.md").read_text(encoding="utf-8")
_SERVER, _LOGGING = re.findall(r"```nginx\n(.*?)```", _GUIDE, re.DOTALL)
_OPTIONS = re.search(r"^bft serve (.*--proxy.*)$", _GUIDE, re.MULTILINE)[1].split()
_TEMPORARY = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")


class Site:
    """`access_log` has nginx's default format, and `documented_log` the one without queries."""

    def __init__(self, port, server, folder):
        self.port, self.server, self._folder = port, server, folder
        self.url = f"http://localhost:{port}/bft/app"

    @property
    def access_log(self):
        return (self._folder / "access.log").read_text()

    @property
    def documented_log(self):
        return (self._folder / "bft.log").read_text()


def find_nginx():
    found = shutil.which("nginx") or shutil.which("nginx", path="/usr/sbin")
    if not found:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("the tests behind a proxy need nginx, such as Debian's nginx-light")
    return found


def _configuration(port, upstream, folder):
    log_format, log = _LOGGING.replace("/var/log/nginx", str(folder)).splitlines()
    assert _SERVER.count("127.0.0.1:5006") == 1
    return f"""
        daemon off;
        master_process off;  # one process, which stays the present user's
        pid {folder}/pid;
        events {{}}
        http {{
            {" ".join(f"{kind}_temp_path {folder}/{kind};" for kind in _TEMPORARY)}
            {log_format}
            server {{
                listen 127.0.0.1:{port};
                access_log {folder}/access.log;
                {log}
                {_SERVER.replace("127.0.0.1:5006", f"127.0.0.1:{upstream}")}
            }}
        }}
    """


def _listens(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False


@contextmanager
def behind_nginx(*options, env=None):
    """The documented command with two processes. `options` are added, and override its own."""
    nginx, upstream = find_nginx(), free_port()
    while (port := free_port()) == upstream:
        pass
    own = ["--num-procs=2", f"--allow-websocket-origin=localhost:{port}", *options]
    with (
        tempfile.TemporaryDirectory() as name,
        running(bft_serve(upstream, *_OPTIONS, *own), upstream, env=env) as server,
    ):
        folder = Path(name)
        (folder / "nginx.conf").write_text(_configuration(port, upstream, folder))
        errors = folder / "error.log"
        with subprocess.Popen([nginx, "-p", name, "-c", "nginx.conf", "-e", errors]) as process:
            try:
                deadline = time.monotonic() + 60
                while not _listens(port):
                    assert process.poll() is None, errors.read_text()
                    assert time.monotonic() < deadline, "nginx did not start"
                    time.sleep(0.02)
                yield Site(port, server, folder)
            finally:
                process.kill()
