"""What the energy, error and mixture plots run along, and the stream that makes them grow."""

from bftcore.scenario.view import Along

from ....compute.visit import Visit
from ....ui.widgets import Widget, button, select
from ..plots import Board

_ALONG: dict[str, Along] = {"Steps": "steps", "Edits": "edits", "Points": "points"}
_ALONG_TIP = (
    "What the energy, error and mixture plots run along: "
    "the solver's steps, your edits, or the number of points."
)
_STREAM_TIP = "Keep drawing points from the truth, and watch the learning curve grow."


def along_menu(board: Board) -> Widget:
    history = board.history
    return select("along", "History", _ALONG, history.along, history.run_along, _ALONG_TIP)


def stream_button(visit: Visit, board: Board) -> Widget | None:
    """There is none where experts are asked, as made-up points have no place there."""
    stream = visit.stream
    if visit.scenario.elicitation and not visit.scenario.truth:
        return None

    def toggle() -> None:
        if stream.is_running:
            stream.stop("The stream has stopped.")
        else:
            # Its next points would cancel a task.
            stream.start(lambda: board.in_sight() and not visit.tasks.running)
            board.history.run_along("points")

    return button("stream", "Stream", toggle, _STREAM_TIP, pressed=stream.is_running)
