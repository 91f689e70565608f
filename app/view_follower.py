"""Sets the dashboard as a scenario's view asks."""

from bftcore.scenario.view import View

from .compute.visit import Visit
from .session.state import Change
from .tabs.live.plots import Board
from .tabs.several.tab import SEVERAL
from .ui.workspace import LIVE, Workspace


class ViewFollower:
    """The visitor's own choice of plots, tool and tab stays until the lesson or view changes."""

    def __init__(self, visit: Visit, board: Board, workspace: Workspace) -> None:
        self._visit, self._board, self._workspace = visit, board, workspace
        visit.state.on_change(self._follow)

    def _follow(self, change: Change) -> None:
        before, after = change.before, change.after
        # Typing a lesson's text is no reason to move anything.
        if (change.afresh and before.lesson != after.lesson) or before.view != after.view:
            shown = self._workspace.shown
            self.apply()
            if shown == "elicit" and after.elicitation and not after.lesson:
                self._workspace.show(shown)  # whoever leaves a lesson to ask experts stays there

    def shown(self) -> View:
        """The view that would bring back what is on the screen."""
        board, axis = self._board, self._visit.scenario.mesh.x
        x = axis.nodes[round(board.slice_fraction * (axis.points - 1))]
        shown = View(
            plots=board.arrangement.chosen or None,
            slice=float(x) if board.has_slice else None,
            tool="add" if board.gestures.tool == "cut" else board.gestures.tool,
            tab=LIVE if self._workspace.shown in ("room", SEVERAL) else self._workspace.shown,
            uncertainty=board.uncertainty,
            predictive=board.predictive,
            along=board.history.along,
        )
        # No control sets these, so they stay as they are.
        view = self._visit.scenario.view
        return shown.edit({"peak": view.peak, "steps": view.steps, "controls": view.controls})

    def apply(self) -> None:
        view = self._visit.scenario.view
        self._board.show_view(view)
        self._visit.player.worker.play()
        if view.tab != self._workspace.shown:
            self._workspace.show(view.tab)
