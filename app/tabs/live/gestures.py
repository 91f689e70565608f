"""Clicks and drags on the density plot, turned into edits of the points."""

from collections.abc import Callable

import numpy as np

from bftcore import Scenario
from bftcore.elicitation.sketching import curves_needed

from ...session import edits
from ...session.state import State
from ...ui.scales import drawn_at
from .template_gestures import sketches_in

TOOLS = {
    "add": "Click the density to add a point.",
    "move": "Drag a point, or click it and then its new place.",
    "erase": "Click a point to erase it, or sweep across several.",
    "template": "Drag to draw a template. Drag its line to move it, ● to bend it, ◆ to widen it.",
    "cut": "Drag to draw a cut, or click for one straight across.",
}
_REACH_PIXELS = 16


class Gestures:
    """Places are in the axes' coordinates u. `pixels` gives the pixels to a unit of each."""

    def __init__(self, state: State, pixels: Callable[[], tuple[float, float]]) -> None:
        self._state, self._pixels = state, pixels
        self.tool = "add"
        self._drag: object = None
        self._cut_from = np.nan, np.nan
        # The point being moved: its index, and the array of x that the index is valid for.
        self._held: tuple[int, np.ndarray] | None = None

    def choose(self, tool: str) -> None:
        self.reset(tool)
        self._state.say(TOOLS[tool])
        if tool == "template":
            with self._state.reporting():
                curves_needed(self._state.scenario)
                self._state.say(sketches_in(self._state.scenario)[1] or TOOLS[tool])

    def reset(self, tool: str) -> None:
        """Take up a tool and leave the message as it is."""
        self.tool, self._held = tool, None

    def click(self, x: float, y: float) -> None:
        if self.tool == "cut":
            self.grab(x, y)
            self.drop(x, y)
            return
        if self.tool == "move" and self._held_index() is not None:
            self._drag = None
            self.drop(x, y)
            return
        self.grab(x, y)
        self._drag = None
        if self.tool != "move":
            self._held = None
        elif self._held:
            self._state.say("Now click the point's new place.")

    def grab(self, x: float, y: float) -> None:
        """A drag begins. An unsteady click arrives as one too, so it does what a click does."""
        self._drag, self._held = object(), None
        scenario = self._state.scenario
        if self.tool == "cut":
            self._cut_from = x, y
        elif not scenario.mesh.uniform.covers(np.array([x]), np.array([y]))[0]:
            self._drag = None
        elif self.tool == "add":
            self._apply(
                lambda: edits.add_point(scenario, *self._values(x, y)), len(scenario.data.x)
            )
        elif (index := self._nearest(x, y)) is None:
            self._state.say(f"There is no point here. {TOOLS[self.tool]}")
        elif self.tool == "move":
            self._held = index, scenario.data.x
        else:
            self._apply(lambda: edits.erase_point(scenario, index))

    def drag(self, x: float, y: float) -> None:
        scenario = self._state.scenario
        if np.isnan(y):
            return
        if self.tool == "erase":
            if self._drag and (nearest := self._nearest(x, y)) is not None:
                self._apply(lambda: edits.erase_point(scenario, nearest))
        elif (index := self._held_index()) is not None:
            even = scenario.mesh.uniform
            x, y = self._values(np.clip(x, *even.x.edges), np.clip(y, *even.y.edges))
            x = x if scenario.mesh.x.points > 1 else scenario.data.x[index]
            self._apply(lambda: edits.move_point(scenario, index, x, y), index)

    def drop(self, x: float, y: float) -> None:
        self.drag(x, y)
        if self.tool == "cut" and np.isfinite([*self._cut_from, y]).all():
            self._cut(self._cut_from, (x, y))
        self._drag = self._held = None

    def _cut(self, first: tuple[float, float], last: tuple[float, float]) -> None:
        scenario = self._state.scenario
        if np.hypot(*np.subtract(last, first) * self._pixels()) <= _REACH_PIXELS:
            even = scenario.mesh.uniform
            (left, right), (low, high), (x, y) = even.x.edges, even.y.edges, first
            along_y = scenario.mesh.x.points == 1 or scenario.model.axes == "y"
            first, last = ((left, y), (right, y)) if along_y else ((x, low), (x, high))
        self.tool = "add"
        self._apply(lambda: edits.add_cut(scenario, self._values(*first), self._values(*last)))

    def _values(self, x: float, y: float) -> tuple[float, float]:
        """A place in the axes' own units."""
        mesh = self._state.scenario.mesh
        return float(mesh.x.value(x)), float(mesh.y.value(y))

    def _held_index(self) -> int | None:
        """Points that were only added meanwhile, as by a stream, leave the index valid."""
        if self._held is None:
            return None
        index, known = self._held
        return index if np.array_equal(known, self._state.scenario.data.x[: len(known)]) else None

    def _apply(self, edit: Callable[[], Scenario], keep_hold_of: int | None = None) -> None:
        with self._state.reporting():
            self._state.set(edit(), self._drag)
            if keep_hold_of is not None:
                self._held = keep_hold_of, self._state.scenario.data.x

    def _nearest(self, x: float, y: float) -> int | None:
        data, (across, up) = self._state.scenario.data, self._pixels()
        mesh = self._state.scenario.mesh
        apart = (drawn_at(mesh.x, data.x) - x) * across, (drawn_at(mesh.y, data.y) - y) * up
        distances = np.nan_to_num(np.hypot(*apart), nan=np.inf)
        near = distances.size and distances.min() <= _REACH_PIXELS
        return int(distances.argmin()) if near else None
