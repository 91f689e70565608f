"""Above the plots: the tools, the player's buttons, the solver's status and the message line."""

from collections.abc import Callable

import panel as pn
import panel_material_ui as ui

from bftcore import Scenario, Status

from .. import edits
from ..components import Text
from ..gestures import TOOLS
from ..plots import Board
from ..plots.images import MAX_DRAWN_POINTS
from ..worker import Frame
from .form import Form, Widget, column, menu

_SPEEDS = {"Full speed": 0.0, "10 steps/s": 0.1, "3 steps/s": 1 / 3, "1 step/s": 1.0}


def icon_button(form: Form, icon: str, tip: str, action: Callable[[], object], **look: object) -> Widget:
    look = {"size": "small", "align": "center", "margin": (0, 2), **look}
    button = ui.IconButton(icon=icon, description=tip, **look)
    button.on_click(lambda _: form.act(action))
    return button


class Toolbar:
    def __init__(self, form: Form, board: Board) -> None:
        self._form, self._board = form, board
        self._state, self._player = form.visit.state, form.visit.player
        self._status = Text(
            kind="status one-line", sizing_mode="stretch_width", align="center",
            styles={"min-width": "190px"}, margin=(0, 4), css_classes=["solver-status"],
        )  # fmt: skip
        self._message = Text(sizing_mode="stretch_width", margin=(0, 4, 4, 4))
        self._trouble = ""
        line = pn.Row(
            *self._tools(), *self._transport(), self._slice_slider(), self._status,
            sizing_mode="stretch_width", styles={"flex-wrap": "wrap"}, margin=(2, 0),
        )  # fmt: skip
        self.view = column(line, self._message)
        self._state.param.watch(lambda _: self._show_message(), "message")
        self._player.on_frame(self.show)
        form.follow(lambda _: self._show_message())

    def _tools(self) -> list[Widget]:
        form = self._form
        tools = ui.RadioButtonGroup(
            options={tool.capitalize(): tool for tool in TOOLS}, size="small", align="center",
            margin=(0, 4), sx={"& button": {"padding": "3px 10px"}},
        )  # fmt: skip
        clear = form.button(
            "Clear", "Remove all points.", lambda: form.change(edits.clear_points),
            variant="text", sizing_mode=None, width=64, align="center", margin=(0, 12, 0, 0),
        )  # fmt: skip
        return [form.watch(tools, self._board.gestures.choose), clear]

    def _transport(self) -> list[Widget]:
        form, player = self._form, self._player

        def button(icon: str, tip: str, action: Callable[[], None]) -> Widget:
            def act() -> None:
                action()
                self._show_playing()

            return icon_button(form, icon, tip, act)

        self._play = button("play_arrow", "Play", player.play)
        self._pause = button("pause", "Pause", player.worker.pause)
        self._show_playing()
        speed = menu("Speed", _SPEEDS, sizing_mode=None, width=124, margin=(6, 8, 4, 6))
        return [
            self._play,
            self._pause,
            button("skip_next", "Single step", player.step),
            button("replay", "Restart", player.restart),
            form.watch(speed, player.worker.set_delay),
        ]

    def _show_playing(self) -> None:
        playing = self._player.worker.playing
        self._pause.color = "primary" if playing else "warning"

    def _slice_slider(self) -> Widget:
        slider = ui.FloatSlider(
            label="Slice at x", start=0, end=1, step=0.002, value=self._board.slice_fraction,
            show_value=False, tooltips=False, size="small", width=130, margin=(0, 12),
            align="center",
        )  # fmt: skip
        self._form.watch(slider, self._board.move_slice)
        return self._form.only(lambda scenario: scenario.mesh.x.points > 1, slider)

    def show(self, frame: Frame) -> None:
        step = frame.step
        if step is None:
            self._status.text, self._trouble = "No solution", f"No solution: {frame.error}."
        elif step.status is Status.RUNNING:
            doing = "Solving" if self._player.worker.playing else "Paused"
            self._status.text, self._trouble = f"{doing}, step {step.index}", ""
        else:
            status = step.status.capitalize()
            steps = f"{step.index:,} step{'s' * (step.index != 1)}"
            self._status.text = f"{status}, {steps}, {_duration(frame.seconds)}"
            self._trouble = "" if step.converged else f"{status}: {step.reason}."
        self._status.tip = step.reason if step else frame.error
        self._show_message()

    def _show_message(self) -> None:
        message, kind = self._state.message, "message"
        if message.is_error:
            text, kind = message.text, "message error"
        elif self._trouble:
            text, kind = self._trouble, "message warning"
        else:
            hint = TOOLS[self._board.gestures.tool]
            text = message.text or f"{hint} {_census(self._state.scenario)}"
        self._message.param.update(text=text, kind=kind)


def _duration(seconds: float) -> str:
    return f"{seconds * 1000:.0f} ms" if seconds < 1 else f"{seconds:.1f} s"


def _census(scenario: Scenario) -> str:
    count = len(scenario.data.x)
    parts = [f"{count:,} point{'s' * (count != 1)}"]
    if held := int(scenario.data.is_held_out.sum()):
        parts.append(f"{held:,} held out")
    if outside := count - int(scenario.inside.sum()):
        parts.append(f"{outside:,} outside the mesh and not used")
    if count > MAX_DRAWN_POINTS:
        parts.append("a sample of them drawn")
    return ", ".join(parts) + "."
