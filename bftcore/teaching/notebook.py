"""The dashboard in a notebook's cell."""

import atexit
import json
import os
import subprocess
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any, Self

from ..errors import InputError
from ..scenario import Scenario
from .export import as_scenario

_SERVE = "from bftcore.files import app_module; app_module('notebook').serve()"


class DashboardView:
    """A running dashboard. A notebook shows it in the cell, and a browser at `url`.

    Its server is a process of its own, which leaves this one's threads and plot settings alone.
    The two exchange lines of JSON over pipes, and the server ends when its pipe closes.
    """

    def __init__(self, scenario: Scenario | None, height: int) -> None:
        self._height = height
        self._lock = threading.Lock()
        self._asked = 0
        self._last = scenario
        self._is_open = True
        # The server must find this same bftcore, wherever the notebook has moved to since.
        home = str(Path(__file__).resolve().parents[2])
        paths = [*filter(None, sys.path)]
        if home not in paths:
            paths.insert(0, home)
        self._server = subprocess.Popen(
            [sys.executable, "-P", "-c", _SERVE],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            encoding="utf-8",
            env=os.environ | {"PYTHONPATH": os.pathsep.join(paths)},
            start_new_session=True,  # interrupting a cell must not stop it
        )
        try:
            self.url: str = self._ask(scenario=scenario and scenario.to_json())["url"]
        except BaseException:
            _stop(self._server)
            raise
        # This keeps the pipes open too: a cell goes on showing a view that has no name.
        atexit.register(_stop, self._server)

    @property
    def scenario(self) -> Scenario:
        """The scenario as last edited on the page. It can still be read after `close`."""
        if self._is_open:
            self._last = Scenario.from_json(self._ask()["scenario"])
        assert self._last is not None
        return self._last

    def close(self) -> None:
        """Stop the server."""
        try:
            if self._server.poll() is None:
                self._last = self.scenario
        finally:
            self._is_open = False
            _stop(self._server)

    def _ask(self, **request: Any) -> dict[str, Any]:
        assert self._server.stdin and self._server.stdout
        with self._lock, suppress(BrokenPipeError):
            self._asked += 1
            print(
                json.dumps(request | {"number": self._asked}), file=self._server.stdin, flush=True
            )
            for line in self._server.stdout:
                # An interrupted cell may have left an earlier answer unread.
                answer: dict[str, Any] = json.loads(line)
                if "error" in answer:
                    raise InputError(f"cannot show the scenario: {answer['error']}")
                if answer["number"] == self._asked:
                    return answer
        raise RuntimeError(f"the dashboard's server has ended with status {self._server.wait()}")

    def _repr_html_(self) -> str:
        if not self._is_open:
            return "<p>This dashboard is closed.</p>"
        allowed = "fullscreen; clipboard-write"
        return (
            f'<iframe src="{self.url}" title="Bayesian field theory" width="100%" '
            f'height="{self._height}" style="border: 0" allow="{allowed}"></iframe>'
        )

    def __repr__(self) -> str:
        return f"<dashboard at {self.url}>" if self._is_open else "<closed dashboard>"

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def dashboard(scenario: Scenario | str | Path | None = None, height: int = 760) -> DashboardView:
    """Start the dashboard for this computer only. In a notebook it appears in the cell.

    Args:
        scenario: What to open: a `Scenario`, a file or a lesson's name. None opens the usual page.
        height: The height of the view, in pixels.

    Returns:
        The running view. Its `url` is the page's address, its `scenario` is the scenario as last
            edited there, and its `close()` stops the server.

    >>> axis = {"start": 0, "stop": 4, "points": 5}
    >>> scenario = Scenario(mesh={"x": axis, "y": axis}, data={"x": [1, 3], "y": [1, 3]})
    >>> view = dashboard(scenario)  # doctest: +SKIP
    >>> edited = view.scenario  # doctest: +SKIP
    >>> view.close()  # doctest: +SKIP
    """
    if not isinstance(height, int) or height < 1:
        raise InputError(f"the height must be a whole number of pixels, not {height!r}")
    view = DashboardView(None if scenario is None else as_scenario(scenario), height)
    _show_in_cell(view)
    return view


def _show_in_cell(view: DashboardView) -> None:
    """Once the cell has run, unless the view is its result and so is shown anyway."""
    ipython = sys.modules.get("IPython")
    if ipython is None:
        return
    shell = ipython.get_ipython()
    if shell is None:
        return

    def show(outcome: Any) -> None:
        shell.events.unregister("post_run_cell", show)
        if outcome.result is not view:
            ipython.display.display(view)

    shell.events.register("post_run_cell", show)


def _stop(server: subprocess.Popen[str]) -> None:
    server.kill()
    server.wait()
    for pipe in filter(None, (server.stdin, server.stdout)):
        with suppress(BrokenPipeError):
            pipe.close()
