from urllib.request import urlopen

from playwright.sync_api import expect

from app.session.opening import opening_scenario
from bftcore import Scenario
from bftcore.scenario.links import to_link
from tests.scenario.test_limits import panel_of

from .server import free_port, panel_serve, running

TELLING = """
import bftcore
steps = bftcore.Scenario.steps
def told(self, *arguments):
    print("solving", self.title, flush=True)
    return steps(self, *arguments)
bftcore.Scenario.steps = told
"""


def test_a_link_is_solved_only_for_a_browser_and_within_limits(arrive, tmp_path):
    (setup := tmp_path / "telling.py").write_text(TELLING)
    port = free_port()
    with running(panel_serve(port, "--setup", str(setup)), port) as server:
        fetched, seen = (to_link(opening_scenario().edit({"title": t})) for t in ("GET", "seen"))
        urlopen(f"{server.url}?s={fetched}").close()
        visitor = arrive(f"{server.url}?s={seen}")
        assert "solving seen" in server.log and "solving GET" not in server.log
        visitor.page.goto(f"{server.url}?s={to_link(panel_of(64, 512))}")
        expect(visitor.message).to_contain_text("use a coarser mesh")
        assert Scenario(**visitor.saved()) == panel_of(64, 512)
        visitor.page.close()
