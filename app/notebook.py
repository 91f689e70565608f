"""The server behind `bftcore.dashboard`. It answers the notebook on its standard streams."""

import json
import os
import secrets
import sys
import threading
from typing import Any

from bokeh.application.handlers import FunctionHandler
from bokeh.document import Document
from panel.io.application import Application
from panel.io.server import get_server
from panel.io.state import set_curdoc

from bftcore import InputError, Scenario

from .dashboard import Dashboard
from .session.opening import opening_scenario
from .session.state import Change


class Notebook:
    """Every page opens on the scenario as it was last edited."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    def open_page(self, document: Document) -> None:
        with set_curdoc(document):
            page = Dashboard(self.scenario)
            page.state.on_change(self._keep)
            page.serve()

    def _keep(self, change: Change) -> None:
        self.scenario = change.after


def serve() -> None:
    answers, sys.stdout = sys.stdout, sys.stderr

    def answer(request: dict[str, Any], **values: str) -> None:
        print(json.dumps(values | {"number": request["number"]}), file=answers, flush=True)

    first = json.loads(sys.stdin.readline())
    try:
        given = first["scenario"]
        notebook = Notebook(Scenario.from_json(given) if given else opening_scenario())
    except InputError as error:
        answer(first, error=str(error))
        return

    def answer_the_rest() -> None:
        try:
            for line in sys.stdin:
                answer(json.loads(line), scenario=notebook.scenario.to_json())
        finally:
            os._exit(0)  # the notebook has gone

    # Other users of this computer can reach the port, but cannot guess the path.
    prefix = f"/{secrets.token_hex(16)}"
    application: Any = Application(FunctionHandler(notebook.open_page))
    server = get_server({"/app": application}, address="127.0.0.1", prefix=prefix)
    server.start()
    answer(first, url=f"http://localhost:{server.port}{prefix}/app")
    threading.Thread(target=answer_the_rest, daemon=True).start()
    server.io_loop.start()
