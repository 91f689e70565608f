"""Above the plots: the tools, the player's buttons, the solver's status and the message line."""

from functools import partial

from bftcore import Scenario, Status
from bftcore.scenario.view import ControlName

from ....compute.settling import can_be_sampled, can_have_bands
from ....compute.visit import Visit
from ....compute.worker import Snapshot
from ....session import edits
from ....session.losses import counted
from ....ui.form import Form
from ....ui.images import MAX_DRAWN_POINTS
from ....ui.widgets import (
    Child,
    Widget,
    button,
    checkbox,
    column,
    progress,
    row,
    select,
    slider,
    text,
)
from ....ui.workspace import Tab
from ...lessons.card import LessonCard
from ..gestures import TOOLS
from ..plots import Board
from .history import along_menu, stream_button
from .prior import mass_slider, strength_slider
from .sampler_status import sampler_status
from .solver_status import solver_status

_PURPOSE = "See what Bayes’ rule learns about y at each x, from points and a prior belief."
_EXTRAS_TIP = "Take the solver step by step, and choose what the plots show."
_SPEEDS = {"Full": 0.0, "10 steps/s": 0.1, "3 steps/s": 1 / 3, "1 step/s": 1.0}
_SPEED_TIP = "Slow shows every step."
_BANDS = {"Band": "band", "Draws": "draws", "Off": "off"}
_BANDS_TIP = "What else the points allow: a 90% band, or twelve draws."
_PREDICTIVE_TIP = (
    "Show the mean of all densities that the points allow, in place of the most probable one."
)
_OTHER_START = "try another Start, under More solver settings."
_ATYPICAL = "The most probable density is no typical one, so it leaves the band. Try Predictive."


class Toolbar:
    def __init__(self, visit: Visit, board: Board, card: LessonCard) -> None:
        self._visit, self._card = visit, card
        self._state, self._player, self._board = visit.state, visit.player, board
        self._counts: tuple[Scenario | None, str] = None, ""
        self._is_open = False

    def card(self) -> Widget:
        return column(self._card.view(), look="card")

    def view(self, form: Form, tab: Tab | None, hidden: frozenset[str]) -> Widget:
        if tab:
            below = row(self._message(tab), self._undo(), look="wrap below")
            return column(below, self._page_form(is_live=False), look="toolbar")
        scenario, board, look = form.scenario, self._board, self._look
        clear = form.change(edits.clear_points)
        tools = (
            row(*map(self._tool, ("add", "move", "erase")), look=f"tight {look('points')}"),
            "templates" not in hidden and row(self._tool("template"), look=look("template")),
            button("clear", "Clear", clear, "Remove all points.", look=look("points")),
            "data" not in hidden
            and row(stream_button(self._visit, self._board), look=look("stream")),
        )
        status = solver_status(scenario, board.drawn, self._player.worker.playing)
        sampler = board.uncertainty != "off" and sampler_status(scenario, board.drawn)
        message = row(self._message(tab), self._undo(), look="wrap below")
        lines: tuple[Child, ...]
        # A lesson's text may name any control of its view, so none of those is folded.
        if scenario.lesson or scenario.view.controls is not None:
            status = row(status, look=f"progress {look('solver')}")
            lines = (
                self._sliders(form, hidden),
                row(*tools, *self._extras(hidden), status, look="wrap tools"),
                message,
                sampler and row(self._predictive(), sampler, look=f"sampling {look('doubt')}"),
            )
        else:
            extras = *self._extras(hidden), sampler and self._predictive()
            statuses = column(status, sampler, look="statuses")
            lines = (
                row(text(_PURPOSE, "grow"), self._card.invitation(), look="centred purpose"),
                row(*tools, statuses, self._opener(), look="wrap tools"),
                row(*extras, look="wrap extras" if self._is_open else "wrap extras tucked"),
                message,
            )
        kind = "compact" if scenario.lesson else ""
        return column(*lines, self._page_form(is_live=True), look=f"toolbar {kind}")

    def _opener(self) -> Widget:
        toggle = partial(setattr, self, "_is_open", not self._is_open)
        return button(
            "extras", "Steps and view", toggle, _EXTRAS_TIP, pressed=self._is_open, look="opener"
        )

    def _extras(self, hidden: frozenset[str]) -> list[Child]:
        """The player, and the choices of what the plots show."""
        board, worker, look = self._board, self._player.worker, self._look
        speed = select("speed", "Speed", _SPEEDS, worker.delay, worker.set_delay, _SPEED_TIP)
        place = slider(
            "slice", "Slice", board.slice_fraction, (0, 1, 0.002), board.move_slice, "Its x."
        )
        doubt = select(
            "bands", "Doubt", _BANDS, board.uncertainty, board.show_uncertainty, _BANDS_TIP
        )
        return [
            "player" not in hidden and self._player_buttons(),
            "player" not in hidden and row(speed, look=f"wrap player {look('solver')}"),
            "slice" in board.arrangement.shown and row(place, look=f"wrap {look('slice')}"),
            can_have_bands(self._state.scenario) and row(doubt, look=f"wrap {look('doubt')}"),
            row(self._plot_choice(), look=f"wrap {look('plots')}"),
            row(along_menu(board), look=f"wrap {look('history')}"),
        ]

    def _tool(self, tool: str) -> Widget:
        gestures = self._board.gestures
        choose = partial(gestures.choose, tool)
        return button(tool, tool.capitalize(), choose, TOOLS[tool], pressed=tool == gestures.tool)

    def _sliders(self, form: Form, hidden: frozenset[str]) -> Widget | None:
        """Those of the side bar that a lesson asks for."""
        wanted = set(form.scenario.view.controls or ())
        sliders = []
        if "strength" in wanted - hidden:
            sliders.append(strength_slider(form, self._player.worker))
        if "mass" in wanted and "prior" not in hidden:
            sliders.append(mass_slider(form))
        return row(*sliders, look="sliders") if sliders else None

    def _predictive(self) -> Child:
        board = self._board
        return can_be_sampled(self._state.scenario) and checkbox(
            "predictive", "Predictive", board.predictive, board.show_predictive, _PREDICTIVE_TIP
        )

    def _look(self, control: ControlName) -> str:
        """A "spare" control, which the lesson does not ask for, is hidden at first."""
        wanted = self._state.scenario.view.controls
        return "" if wanted is None or control in wanted else "spare"

    def _page_form(self, is_live: bool) -> Widget:
        """What the page outside this region needs to know."""
        facts = {
            "few": is_live and self._state.scenario.view.controls is not None,
            "plots": len(self._board.arrangement.shown),
            "paused": not self._player.worker.playing,
        }
        return Widget("pageForm", "", facts)

    def _player_buttons(self) -> Widget:
        player, worker, solver = self._player, self._player.worker, self._look("solver")
        runs = worker.playing and (not worker.finished or self._board.uncertainty == "draws")
        return row(
            button("play", "Play", player.play, icon="play", keys="" if runs else "P"),
            button(
                "pause",
                "Pause",
                worker.pause,
                icon="pause",
                pressed=not worker.playing,
                keys="P" if runs else "",
            ),
            button("step", "Single step", player.step, icon="step", keys="S", look=solver),
            button("restart", "Restart", player.restart, icon="restart", keys="R", look=solver),
            look=f"tight player {solver and self._look('play')}",
        )

    def _undo(self) -> Widget | None:
        """A second Undo button for phones, where the top bar hides its own behind More."""
        if "Undo" not in self._state.message.text or not self._state.can_undo:
            return None
        return button("undo-here", "Undo", self._state.undo, look="undo-here")

    def _plot_choice(self) -> Widget:
        arrangement = self._board.arrangement
        options: dict[str, tuple[str, ...] | None] = {"All": None}
        options |= {name.capitalize(): (name,) for name in arrangement.names}
        if (own := self._state.scenario.view.plots) and own not in options.values():
            options = {"The lesson's": own} | options
        tip = "Show all plots, or one as large as the room allows."
        chosen = arrangement.chosen if arrangement.chosen in options.values() else None
        return select("plots", "Plots", options, chosen, arrangement.choose, tip)

    def _message(self, tab: Tab | None) -> Widget:
        if task := self._visit.tasks.running:
            return row(
                text(f"{task.label}…", "plain"),
                progress(task.label, task.done),
                button("cancel", "Cancel", self._visit.cancel_task),
                look="message centred",
            )
        message, scenario = self._state.message, self._state.scenario
        snapshot = self._player.worker.snapshot
        if message.is_error:
            return text(message.text, "message error")
        lower = None
        if snapshot and snapshot.scenario is scenario:
            if (step := snapshot.step) is None:
                return text(f"No solution: {snapshot.error}. The points are kept.", "message error")
            if not tab and (warning := self._sampler_warning(snapshot)):
                warning = f"{message.text} {warning}".strip()
                return text(warning, "message one-line warning", tip=warning)
            lower = snapshot.bands.lower_minimum if snapshot.bands else None
            if lower and scenario.lesson:
                return text(
                    f"This is a local minimum, with E = {step.energy:.2f}. A lower one, with "
                    f"E = {lower[0]:.2f}, lies near template {lower[1] + 1}.",
                    "message warning",
                )
            if step.status in (Status.STALLED, Status.STEP_LIMIT):
                return text(f"{step.status.capitalize()}: {step.reason}.", "message warning")
        if (previewed := self._board.previewed) is not None:
            back = "Click its eye again to see the solution."
            return text(f"This is template {previewed + 1}. {back}", "message")
        if self._counts[0] is not scenario:
            self._counts = scenario, _point_counts(scenario)
        hint = f"{TOOLS[self._board.gestures.tool]} {self._counts[1]}"
        if tab:
            hint = tab.hint() or self._counts[1]
        elif not scenario.lesson and message.text in ("", *TOOLS.values()):
            # It comes a second after a click, so it must not move the plots by a second line.
            if lower:
                hint += f" A lower minimum lies near template {lower[1] + 1}: {_OTHER_START}"
            elif self._board.is_atypical:
                hint += f" {_ATYPICAL}"
            if lower or self._board.is_atypical:
                return text(hint, "message unwrapped", tip=hint)
        if message.text and message.text not in TOOLS.values():
            # A second line moves the plots, so only what would be cut off gets one.
            look = "message" if 120 < len(message.text) < 800 else "message one-line"
            return text(message.text, look, tip=message.text)
        look = "" if tab else f"hint {self._look('points')}"
        return text(message.text or hint, f"message one-line {look}")

    def _sampler_warning(self, snapshot: Snapshot) -> str:
        if self._board.uncertainty == "off":
            return ""
        if snapshot.error:
            return f"No credible band: {snapshot.error}."
        bands = snapshot.bands
        if bands and bands.sampled and not (bands.lower_minimum and snapshot.scenario.lesson):
            return " ".join(bands.sampled.warnings)
        return ""


def _point_counts(scenario: Scenario) -> str:
    count = len(scenario.data.x)
    parts = [counted(count, "point")]
    if held := int(scenario.data.is_held_out.sum()):
        parts.append(f"{held:,} held out")
    if outside := count - int(scenario.inside.sum()):
        parts.append(f"{outside:,} outside the mesh and not used")
    if count > MAX_DRAWN_POINTS:
        parts.append("a sample of them drawn")
    return ", ".join(parts) + "."
