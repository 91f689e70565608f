"""What clicks and drags on the canvas do to the statement that is being edited.

A pointer's place is in the plot's coordinates u, and a judgement in its quantities' own units.
"""

from collections.abc import Callable

import numpy as np

from bftcore import InputError
from bftcore.densities.judgements import Chips, Quantiles, Sketch
from bftcore.elicitation import judgement_edits as edit
from bftcore.elicitation.sketching import gaps_to
from bftcore.lattice.plotted import drawn, length, round_value

from ...session.state import State
from .editor import HINTS, Editor

# A stack of chips takes up to this share of the x range.
STACK_WIDTH = 0.16
_REACH_PIXELS = 18
# A click starts a new stack if it is farther than this many widths from every other.
_STACK_REACH = 0.6
# A new x is rounded to one of so many parts of its range.
_PARTS_FOR_CHIPS = 10
_PARTS_FOR_QUANTILES = 50


class JudgementGestures:
    """`pixels` gives the pixels to a unit of u, across and up. `path` is the stroke being drawn."""

    def __init__(
        self, state: State, editor: Editor, pixels: Callable[[], tuple[float, float]]
    ) -> None:
        self._state = state
        self._editor = editor
        self._pixels = pixels
        self.path: list[tuple[float, float]] = []
        # The dot that is being dragged: the index of its x, and of its level.
        self._held: tuple[int, int] | None = None
        # All edits with the same token make one undo entry.
        self._drag: object = None

    def click(self, x: float, y: float) -> None:
        self.grab(x, y)
        self.drop(x, y)

    def grab(self, x: float, y: float) -> None:
        self._held = None
        self._drag = object()
        self.path = []
        self._editor.is_dragging = False
        with self._state.reporting():
            if not self._editor.kind or self._editor.expert is None:
                raise InputError(HINTS[""].rstrip("."))
            if self._editor.kind == "steps" or self._editor.pending == "quantiles":
                raise InputError(HINTS[self._editor.kind].rstrip("."))
            if self._editor.kind == "sketch" and not self._editor.erasing:
                self.path = [(x, y)]
            elif self._editor.mesh.uniform.covers(np.array([x]), np.array([y]))[0]:
                self._touch(x, y)

    def _touch(self, x: float, y: float) -> None:
        stated = self._editor.judgement
        if isinstance(stated, Quantiles):
            self._touch_quantiles(stated, x, y)
        elif isinstance(stated, Chips):
            self._touch_chips(stated, x, y)
        elif self._editor.kind == "chips":
            mesh = self._editor.mesh
            place = round_value(mesh.x, x, _PARTS_FOR_CHIPS), float(mesh.y.value(y))
            self._editor.write(edit.first_chips(mesh, *place, self._editor.limits))
        else:
            self._erase_stroke(stated, x, y)

    def drag(self, x: float, y: float) -> None:
        if self.path:
            self.path.append((x, y))
            return
        if not self._held:
            return
        stated = self._editor.judgement
        if isinstance(stated, Quantiles):
            with self._state.reporting():
                self._move(stated, *self._held, y)

    def drop(self, x: float, y: float) -> None:
        self.drag(x, y)
        path = np.array(self.path)
        held = self._held
        self.path = []
        self._held = None
        if held:
            self._editor.end_drag(self._drag)
        if len(path):
            with self._state.reporting():
                self._add_stroke(path)

    def _add_stroke(self, path: np.ndarray) -> None:
        mesh = self._editor.mesh
        self._editor.add_curve(*edit.stroke_through(path, mesh))
        low, high = mesh.y.uniform.edges
        if ((path[:, 1] < low) | (path[:, 1] > high)).any():
            self._state.say("Part of the stroke was off the plot. Widen the range of y to use it.")

    def _erase_stroke(self, sketch: Sketch | None, x: float, y: float) -> None:
        gaps = gaps_to(sketch, self._editor.mesh, (x, y), self._pixels()) if sketch else ()
        if not sketch or min(gaps) > 2 * _REACH_PIXELS:
            raise InputError("there is no stroke here to erase")
        self._editor.remove_stroke(sketch, int(np.argmin(gaps)))

    def _touch_quantiles(self, stated: Quantiles, x: float, y: float) -> None:
        mesh = self._editor.mesh
        gaps = np.abs(drawn(mesh.x, stated.x) - x) * self._pixels()[0]
        column = int(gaps.argmin())
        if self._editor.erasing:
            self._editor.write(edit.without_place(stated, "y", column))
        elif gaps[column] <= _REACH_PIXELS or mesh.x.points == 1:
            self._held = column, int(np.abs(drawn(mesh.y, stated.y[column]) - y).argmin())
            self._editor.is_dragging = True
        else:
            row = edit.centred(stated.at(mesh.x.value([x]), mesh)[0], y, mesh.y)
            place = round_value(mesh.x, x, _PARTS_FOR_QUANTILES)
            self._editor.write(edit.with_place(stated, "y", place, row))

    def _move(self, stated: Quantiles, column: int, level: int, y: float) -> None:
        if column >= len(stated.x) or level >= len(stated.levels):
            return
        editor = self._editor
        row = edit.with_quantile_at(stated.y[column], level, y, editor.mesh.y, editor.limits)
        editor.write(edit.with_value(stated, "y", column, row), self._drag)

    def _touch_chips(self, chips: Chips, x: float, y: float) -> None:
        mesh = self._editor.mesh
        width = length(mesh.x)
        gaps = np.abs(drawn(mesh.x, chips.x) - x)
        level = edit.bin_of(chips.edges, float(mesh.y.value(y)))
        column = int(gaps.argmin())
        is_new_x = gaps[column] > _STACK_REACH * STACK_WIDTH * width and mesh.x.points > 1
        if is_new_x and not self._editor.erasing:
            one = np.eye(len(chips.edges) - 1)[level]
            place = round_value(mesh.x, x, _PARTS_FOR_CHIPS)
            self._editor.write(edit.with_place(chips, "counts", place, one))
            return
        left = max(chips.counts[column, level] + (-1 if self._editor.erasing else 1), 0)
        keys = edit.with_value(chips, "counts", (column, level), left)
        emptied = not keys["counts"][column].any()
        self._editor.write(edit.without_place(chips, "counts", column) if emptied else keys)
