"""Drags and keys on the density plot, turned into edits of the templates.

Places are in the axes' coordinates u.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from bftcore import InputError, Scenario
from bftcore.densities.judgements import Sketch
from bftcore.elicitation import sketching
from bftcore.elicitation.judgement_edits import stroke_through
from bftcore.lattice.plotted import ends, length

from ...compute.visit import Visit
from ...session import edits
from ...session.state import Change

_ARROWS = {"ArrowLeft": (-1, 0), "ArrowRight": (1, 0), "ArrowUp": (0, 1), "ArrowDown": (0, -1)}
_WIDER = {"+": 1, "=": 1, "-": -1}
_BEND_KEYS = {"0": None} | {str(k + 1): k for k in range(len(sketching.BENDS))}
_ALWAYS = "Focus", "Enter", "n"
_WHEN_SELECTED = *_ARROWS, *_WIDER, *_BEND_KEYS, "Delete", "Backspace", "Escape"
_KEYS_HINT = "Arrows move it, 1 to 5 choose a ● and 0 the line, + and − widen, Delete removes."
# What a key moves a line, and its sides, as shares of the plot.
_KEY_STEP, _KEY_WIDENING = 0.02, 0.008
# A handle is caught from farther than a line. A shorter drag than that is an unsteady click.
_HANDLE_PIXELS, _LINE_PIXELS = 20, 12
# A drag from a line that is not selected moves it only if it is this steep. Otherwise it draws.
_STEEP = 1.5
# Along a stroke, between its bends: where the handles for the width and for deleting are.
_WIDEN_AT, _DELETE_AT = np.array([0.625]), np.array([0.125])
# As shares of the plot: the cross's distance from its line, and any handle's from the frame.
_DELETE_GAP, _MARGIN = 0.1, 0.02
_CONTESTED = "Drag its line, ● or ◆. The points pull against it: raise λ, or Clear, to see more."
_REDRAWN = "It is now a drawing, which like any other spreads 0.2% of its probability evenly."


class Grip(NamedTuple):
    """A "line", or a handle to "bend", "widen" or "delete". `which` is the bend, or the side ±1."""

    template: int
    stroke: int = 0
    kind: str = "line"
    which: int = 0


@dataclass(eq=False)
class _Drag:
    """Without a `grip` it draws. `base` is the sketch that was grabbed, and `draft` the new one."""

    path: list[tuple[float, float]]
    grip: Grip | None
    base: Sketch | None
    draft: Sketch | None = None
    written: Sketch | None = None
    index: int = 0
    note: str = ""


def sketches_in(scenario: Scenario) -> tuple[dict[int, Sketch], str]:
    """The templates that can be touched, by index, and why the first of the others cannot."""
    found, reason = {}, ""
    for index, template in enumerate(scenario.prior.templates):
        try:
            found[index] = sketching.sketch_of(template, scenario)
        except InputError as error:
            reason = reason or f"Drag to draw. Template {index + 1} cannot be dragged: {error}."
    return found, reason


class TemplateGestures:
    """`pixels` gives the pixels to a unit of u, and `is_shown` whether the solver has caught up."""

    def __init__(
        self, visit: Visit, pixels: Callable[[], tuple[float, float]], is_shown: Callable[[], bool]
    ) -> None:
        self._visit, self._state = visit, visit.state
        self._pixels, self._is_shown = pixels, is_shown
        self.selected: Grip | None = None
        self._drag: _Drag | None = None
        self._known: tuple[object, dict[int, Sketch]] = None, {}
        visit.state.on_change(self._follow)

    def _follow(self, change: Change) -> None:
        before, after = change.before.prior.templates, change.after.prior.templates
        if change.afresh or len(before) != len(after):
            self.selected = self._drag = None
        old, new = (
            [t.sketch or t.curves for t in each if t.sketch or t.curves] for each in (before, after)
        )
        if old != new and not change.afresh:
            self._drag = None
            # From the last solution, a mixture would stay with another template.
            self._visit.player.restart()

    @property
    def sketches(self) -> dict[int, Sketch]:
        """They follow the pointer at once, even where the scenario waits for the solver."""
        scenario, drag = self._state.scenario, self._drag
        key = scenario.prior.templates, scenario.prior.combine, scenario.mesh, scenario.model
        if key != self._known[0]:
            self._known = key, sketches_in(scenario)[0]
        return self._known[1] | ({drag.index: drag.draft} if drag and drag.draft else {})

    def handles(self) -> dict[Grip, np.ndarray]:
        """Their places. Drawn templates have them, and so has the selected one."""
        scenario = self._state.scenario
        mesh, templates = scenario.mesh, scenario.prior.templates
        low, high = np.transpose([mesh.x.uniform.edges, mesh.y.uniform.edges])
        found = {}
        for index, sketch in self.sketches.items():
            is_selected = self.selected and self.selected.template == index
            if index >= len(templates) or not (is_selected or templates[index].sketch):
                continue
            for k, stroke in enumerate(sketch.strokes):
                line = sketching.traced(stroke, mesh)
                for bend, place in enumerate(sketching.partway(line, sketching.BENDS).T):
                    found[Grip(index, k, "bend", bend)] = place
                if scenario.model.is_density:
                    x = sketching.partway(line, _WIDEN_AT)[0, 0]
                    below, above = sketching.partway(
                        sketching.sides(sketch, stroke, mesh), _WIDEN_AT
                    )
                    found[Grip(index, k, "widen", -1)] = np.append(x, below)
                    found[Grip(index, k, "widen", 1)] = np.append(x, above)
                if self.selected and self.selected[:2] == (index, k):
                    x, y = sketching.partway(line, _DELETE_AT)[:, 0]
                    gap = _DELETE_GAP * (high[1] - low[1])
                    y += gap if y + gap < high[1] else -gap
                    found[Grip(index, k, "delete")] = np.array([x, y])
        margin = _MARGIN * (high - low)
        return {grip: np.clip(place, low + margin, high - margin) for grip, place in found.items()}

    def _lines(self) -> list[Grip]:
        return [Grip(j, k) for j, each in self.sketches.items() for k in range(len(each.strokes))]

    def _grip_at(self, x: float, y: float) -> Grip | None:
        pixels, mesh = self._pixels(), self._state.scenario.mesh
        beyond = {
            grip: np.hypot(*(place - (x, y)) * pixels) - _HANDLE_PIXELS
            for grip, place in self.handles().items()
        }
        for index, sketch in self.sketches.items():
            for k, gap in enumerate(sketching.gaps_to(sketch, mesh, (x, y), pixels)):
                beyond[Grip(index, k)] = gap - _LINE_PIXELS
        near = {grip: gap for grip, gap in beyond.items() if gap <= 0}
        return min(near, key=near.__getitem__, default=None)

    def click(self, x: float, y: float) -> None:
        self.grab(x, y)
        self.drop(x, y)

    def grab(self, x: float, y: float) -> None:
        self._drag = None
        with self._state.reporting():
            sketching.curves_needed(self._state.scenario)
            grip = self._grip_at(x, y)
            self._drag = _Drag([(x, y)], grip, self.sketches[grip.template] if grip else None)

    def drag(self, x: float, y: float) -> None:
        if not (drag := self._drag):
            return
        drag.path.append((x, y))
        if drag.draft is None and not self._begins(drag):
            return
        mesh = self._state.scenario.mesh
        if drag.grip and drag.base:
            by = np.subtract((np.clip(x, *mesh.x.uniform.edges), y), drag.path[0])
            drag.draft = self._changed(drag.base, drag.grip, by)
        else:
            drag.draft = self._drawn(np.array(drag.path))
        if self._is_shown():
            self.catch_up()

    def _begins(self, drag: _Drag) -> bool:
        """Whether the pointer has gone far enough to tell what is meant."""
        scenario, grip = self._state.scenario, drag.grip
        across, up = np.abs(np.subtract(drag.path[-1], drag.path[0]) * self._pixels())
        is_handle = grip and grip.kind in ("bend", "widen")
        if not is_handle and np.hypot(across, up) < _LINE_PIXELS:
            return False
        is_selected = grip and self.selected and grip.template == self.selected.template
        if grip and grip.kind != "delete" and (is_handle or is_selected or up > _STEEP * across):
            self.selected = Grip(*grip[:2])
            drag.index = grip.template
            drag.note = self._note(grip.template)
            return True
        drag.grip, drag.index = None, len(scenario.prior.templates)
        drag.note = _CONTESTED if len(scenario.data.x) else ""
        return bool(scenario.mesh.uniform.covers(*np.transpose(drag.path)).sum() > 1)

    def _note(self, index: int) -> str:
        scenario = self._state.scenario
        is_new = scenario.model.is_density and not scenario.prior.templates[index].sketch
        return _REDRAWN if is_new else ""

    def _drawn(self, path: np.ndarray) -> Sketch:
        mesh = self._state.scenario.mesh
        return Sketch(**sketching.with_stroke(None, *stroke_through(path, mesh), mesh))

    def _changed(self, sketch: Sketch, grip: Grip, by: np.ndarray) -> Sketch:
        scenario, stroke = self._state.scenario, sketch.strokes[grip.stroke]
        if grip.kind == "widen":
            stroke = sketching.widened(sketch, stroke, scenario.mesh, grip.which * by[1])
        elif grip.kind == "bend":  # a model's curve may not fold back
            by = by * (scenario.model.is_density, 1)
            stroke = sketching.moved(stroke, scenario.mesh, by, grip.which)
        else:
            stroke = sketching.moved(stroke, scenario.mesh, by)
        return sketch.edit({f"strokes.{grip.stroke}": stroke})

    @property
    def is_behind(self) -> bool:
        """A new stroke waits for its end: its entries in the keys may move the plot under it."""
        drag = self._drag
        return bool(drag and drag.grip and drag.draft is not drag.written)

    def catch_up(self) -> None:
        """Solve for the pointer's newest place. Doing so at every move would finish no solve."""
        if (drag := self._drag) and drag.draft and self.is_behind:
            drag.written = drag.draft
            is_written = self._write(drag.index, drag.draft, drag, drag.note)
            self._drag = drag if is_written else None

    def _write(self, index: int, sketch: Sketch, gesture: Hashable, note: str = "") -> bool:
        scenario, selected = self._state.scenario, self.selected
        with self._state.reporting():
            self._state.set(edits.with_sketch(scenario, index, sketch), gesture, note=note)
            self.selected = selected if index < len(scenario.prior.templates) else Grip(index)
            return True
        return False

    def drop(self, x: float, y: float) -> None:
        if self._drag and self._drag.path[-1] != (x, y):
            self.drag(x, y)
        drag, self._drag = self._drag, None
        if not drag:
            return
        if drag.draft:
            self._write(drag.index, drag.draft, drag, drag.note)
        elif drag.grip and drag.grip.kind == "delete":
            self._delete(drag.grip)
        else:
            self.selected = drag.grip and Grip(*drag.grip[:2])
            self._state.say("")

    def _delete(self, grip: Grip) -> None:
        with self._state.reporting():
            self._state.set(edits.remove_template(self._state.scenario, grip.template))

    @property
    def keys(self) -> tuple[str, ...]:
        """Those that it acts on now. The rest are left to the page."""
        return _ALWAYS + _WHEN_SELECTED if self.selected else _ALWAYS

    def press(self, key: str, gesture: Hashable) -> None:
        """The repeats of a key that is held down have the same `gesture`."""
        lines, grip = self._lines(), self.selected
        line = grip and Grip(*grip[:2])
        if key == "n":
            mesh = self._state.scenario.mesh
            with self._state.reporting():
                sketching.curves_needed(self._state.scenario)
                level = np.transpose([ends(mesh.x), [np.mean(ends(mesh.y))] * 2])
                count = len(self._state.scenario.prior.templates)
                self._write(count, self._drawn(level), gesture, _KEYS_HINT)
        elif key == "Enter" and lines:
            self.selected = lines[(lines.index(line) + 1) % len(lines) if line in lines else 0]
            self._state.say(f"Template {self.selected.template + 1}. {_KEYS_HINT}")
        elif key in ("Focus", "Enter", "Escape") or not grip or line not in lines:
            self.selected = grip if key == "Focus" else None
            self._state.say("Enter selects the next template's line, and N makes a new one.")
        elif key in _BEND_KEYS:
            bend = _BEND_KEYS[key]
            self.selected = line if bend is None else Grip(*grip[:2], "bend", bend)
        elif key in ("Delete", "Backspace"):
            self._delete(grip)
        elif key in self.keys:
            self._nudge(grip, key, gesture)

    def _nudge(self, grip: Grip, key: str, gesture: Hashable) -> None:
        scenario = self._state.scenario
        size = np.array([length(scenario.mesh.x), length(scenario.mesh.y)])
        if key in _ARROWS:
            by = _KEY_STEP * size * _ARROWS[key]
        elif scenario.model.is_density:
            grip, by = Grip(*grip[:2], "widen", _WIDER[key]), _KEY_WIDENING * size
        else:
            self._state.say("This model's templates are curves, which have no width.")
            return
        changed = self._changed(self.sketches[grip.template], grip, by)
        self._write(grip.template, changed, gesture, self._note(grip.template) or _KEYS_HINT)
