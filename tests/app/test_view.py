import pytest

from app.tabs.live.plots import Board
from app.ui.workspace import Tab, Workspace
from app.view_follower import ViewFollower


class Blank(Tab):
    def __init__(self):
        self.view = Workspace(None, {}).view


def test_a_lesson_sets_the_view_and_the_next_one_starts_clean(page):
    board, workspace = Board(page.visit), Workspace(None, {"tune": Blank})
    ViewFollower(page.visit, board, workspace)
    opening, worker = page.state.scenario, page.player.worker
    x = opening.mesh.x

    def visible():
        return [p.name for line in board.layout.children for p in line.children if p.visible]

    view = {"plots": ["density", "errors"], "tool": "move", "tab": "tune", "uncertainty": "off"}
    view["slice"] = 0.75 * x.start + 0.25 * x.stop
    page.state.set(opening.edit({"lesson": {"text": "one", "view": view}}))
    assert visible() == ["density", "errors"] and board.slice_fraction == pytest.approx(0.25)
    assert (board.gestures.tool, workspace.shown, worker.wants_bands) == ("move", "tune", False)

    worker.pause()
    board.arrangement.choose(("slice",))
    page.state.set(page.state.scenario.edit({"prior.strength": 3.0}))
    assert visible() == ["slice"] and not worker.playing

    page.state.set(opening.edit({"lesson": {"text": "two"}}))
    assert len(visible()) == 6 and worker.playing
    assert (board.gestures.tool, workspace.shown, worker.wants_bands) == ("add", "live", True)
