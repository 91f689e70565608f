"""Whose statement is being edited, and what clicks and drags on the canvas do to it.

A pointer's place is in the plot's coordinates u, and a judgement in its quantities' own units.
"""

from collections.abc import Callable, Hashable
from itertools import count
from typing import Any

import numpy as np

from bftcore import InputError, Mesh, Scenario
from bftcore.densities.judgements import Chips, Quantiles, Sketch
from bftcore.densities.shapes import Frame
from bftcore.elicitation import add_expert, words, zoomed
from bftcore.elicitation.words import Source
from bftcore.scenario import Template
from bftcore.scenario.templates import Statement

from ...session import edits
from ...session.own_view import closed_in, own_view
from ...session.state import State
from . import judgements as edit
from .rows import Row, Rows, Values, stated_in

HINTS = {
    "sketch": "Drag to draw where y is likely. Draw again for another branch.",
    "quantiles": "Type the quantiles in the controls. After that, their dots can be dragged.",
    "steps": "Type the lowest, the highest and the best value, and how sure, in the controls.",
    "chips": "Click to place a chip in that bin, at that x. More chips mean more likely.",
    "": "Choose a way to state a belief: quantiles, four steps, a sketch or chips.",
}
# A stack of chips takes up to this share of the x range.
STACK_WIDTH = 0.16
_REACH_PIXELS = 18


class Editor:
    def __init__(self, state: State) -> None:
        self._state = state
        self.pixels: Callable[[], tuple[float, float]] = lambda: (1.0, 1.0)
        self._expert: Source = 0
        self._statement = 0
        # The kind of a new statement that waits for its first row, stroke or chip.
        self._pending = ""
        self.erasing = False
        self.path: list[tuple[float, float]] = []
        self._held: tuple[int, int] | None = None
        self._drag: object = None
        # A stored judgement, and the same at other levels or in other bins.
        self._converted: tuple[Quantiles | Chips, Quantiles | Chips] | None = None
        # By whose they are and the statement's place.
        self._tables: dict[tuple[str, int], Rows] = {}
        self._serials = count()
        # Other boxes that are partly filled: what was stored then, and what is typed.
        self.begun: dict[tuple[str, str], tuple[Values | None, Values]] = {}
        # The last view, with what it was made of, and a scenario whose view keeps its y axis.
        self._viewed: tuple[Scenario, Source | None, Scenario] | None = None
        self._steady: Scenario | None = None

    @property
    def scenario(self) -> Scenario:
        return self._state.scenario

    @property
    def view(self) -> Scenario:
        """All that is plotted or read back comes from here, so the others stay hidden."""
        scenario, expert = self.scenario, self.expert
        last = self._viewed[2] if self._viewed and self._viewed[1] == expert else None
        if last and self._viewed and self._viewed[0] is scenario:
            return last
        steady = last and scenario is self._steady
        view = own_view(scenario, self.template, last.mesh.y if last and steady else None)
        if steady and not self._held:
            view = closed_in(view)
        self._viewed = scenario, expert, view
        return view

    @property
    def mesh(self) -> Mesh:
        return self.view.mesh

    @property
    def expert(self) -> Source | None:
        """The index of the chosen expert among the templates, or "consensus"."""
        prior = self.scenario.prior
        if self._expert in prior.experts or (self._expert == "consensus" and prior.consensus):
            return self._expert
        return next(iter(prior.experts), None)

    @property
    def path_to_answer(self) -> str:
        return "prior.consensus" if self.expert == "consensus" else f"prior.templates.{self.expert}"

    @property
    def template(self) -> Template | None:
        return None if self.expert is None else self.scenario.get(self.path_to_answer)

    @property
    def identity(self) -> str:
        return (self.template and self.template.id) or self.path_to_answer

    @property
    def label(self) -> str:
        return "" if self.expert is None else words.label(self.scenario, self.expert)

    @property
    def limits(self) -> edit.Limits:
        return self.template.limits if self.template else None

    @property
    def pending(self) -> str:
        """Whoever has stated nothing finds an empty table of quartiles."""
        return self._pending or ("quantiles" if self.template and not self.statements else "")

    @property
    def statements(self) -> tuple[Statement, ...]:
        return (self.template and self.template.statements) or ()

    @property
    def index(self) -> int | None:
        if self.pending or not self.statements:
            return None
        return min(self._statement, len(self.statements) - 1)

    @property
    def stored(self) -> Quantiles | Chips | Sketch | None:
        return None if self.index is None else self.statements[self.index].judgement

    @property
    def judgement(self) -> Quantiles | Chips | Sketch | None:
        """As it is shown. A conversion takes the stored one's place only when it is edited."""
        if self._converted and self.is_converted:
            return self._converted[1]
        return self.stored

    @property
    def is_converted(self) -> bool:
        return self._converted is not None and self._converted[0] is self.stored

    @property
    def is_dragging(self) -> bool:
        return self._held is not None

    @property
    def table(self) -> Rows | None:
        """For quantiles and the four steps."""
        if (kind := self.kind) not in ("quantiles", "steps"):
            return None
        key = self.identity, len(self.statements) if self.index is None else self.index
        shown, table = self.judgement, self._tables.get(key)
        if table is None or (table.levels is None) != (kind == "steps"):
            levels = None if kind == "steps" else edit.LEVELS["Quartiles"]
            places = [] if shown else edit.first_places(self.scenario)
            table = self._tables[key] = Rows(next(self._serials), levels, places)
        if not isinstance(shown, Quantiles):
            table.follow([])
            return table
        if steps := self.statements[key[1]].steps:
            values = np.column_stack([getattr(steps, name) for name in edit.STEPS])
        else:
            values = shown.y
            table.set_levels(tuple(shown.levels.tolist()))
        table.follow(list(zip(shown.x.tolist(), map(tuple, values.tolist()), strict=True)))
        return table

    def set_row(self, old: Row, new: Row | None) -> None:
        table = self.table
        assert table
        rows = table.changed(old, new)
        if (stated := stated_in(rows)) != stated_in(table.rows):
            self.write(edit.keys_of(table.levels, stated))
        table.rows = rows

    def set_limits(self, limits: tuple[float, ...] | None) -> None:
        self._set(self.scenario.edit({f"{self.path_to_answer}.limits": limits}))

    def show_levels(self, levels: tuple[float, ...]) -> None:
        stored, table = self.stored, self.table
        assert table
        if levels != table.levels and any(row.is_begun for row in table.rows):
            raise InputError("first fill or empty the row that is begun")
        if not isinstance(stored, Quantiles):
            table.set_levels(levels)
        elif levels == tuple(stored.levels):
            self._converted = None
        else:
            keys = edit.with_levels(stored, levels, self.mesh, self.limits)
            self._converted = stored, Quantiles(**keys)
        self._state.say("")

    def show_bins(self, bins: int) -> None:
        stored = self.stored
        assert isinstance(stored, Chips)
        if bins == stored.counts.shape[1]:
            self._converted = None
        else:
            self._converted = stored, Chips(**edit.with_bins(stored, bins, self.mesh.y))
        self._state.say("")

    @property
    def kind(self) -> str:
        if self.index is not None and self.statements[self.index].steps:
            return "steps"
        return self.pending or (type(self.judgement).__name__.lower() if self.judgement else "")

    def hint_for(self, kind: str) -> str:
        return HINTS[kind] if words.has_x(self.scenario) else HINTS[kind].replace(", at that x", "")

    @property
    def path_to_statement(self) -> str:
        return f"{self.path_to_answer}.statements.{self.index}"

    def choose(self, expert: Source, statement: int = 0) -> None:
        self._expert, self._statement, self._pending, self.erasing = expert, statement, "", False
        self._state.say("")

    def add_expert(self) -> None:
        name = f"Expert {len(self.scenario.prior.experts) + 1}"
        self._set(add_expert(self.scenario, name))
        self.choose(len(self.scenario.prior.templates) - 1)

    def remove_expert(self) -> None:
        if isinstance(expert := self.expert, int):
            self._set(edits.remove_template(self.scenario, expert))
        else:
            self._set(edits.without_consensus(self.scenario))
        # Experts of older files have no id, and are known by their place.
        self._tables = {key: t for key, t in self._tables.items() if not key[0].startswith("prior")}

    def begin(self, kind: str) -> None:
        if self.expert is None:
            self.add_expert()
        self._pending, self.erasing = kind, False
        self._state.say("")

    def remove_statement(self, index: int) -> None:
        kept, mine = self.statements[:index] + self.statements[index + 1 :], self.identity
        self._set(edits.with_statements(self.scenario, self.expert or 0, kept))
        self._tables = {
            (whose, place - 1 if whose == mine and place > index else place): table
            for (whose, place), table in self._tables.items()
            if (whose, place) != (mine, index)
        }
        if index < self._statement:
            self._statement -= 1

    def write(self, keys: edit.Keys, gesture: Hashable = None) -> None:
        """Put the keys in place of the chosen judgement, or make the pending statement of them."""
        kind, place = self.kind, len(self.statements)
        if not self.pending:
            self._set(self.scenario.edit({f"{self.path_to_statement}.{kind}": keys}), gesture)
            return
        statements = (*self.statements, {kind: keys})
        changed = edits.with_statements(self.scenario, self.expert or 0, statements)
        self._set(changed, gesture)
        self._statement, self._pending = place, ""

    def _set(self, scenario: Scenario, gesture: Hashable = None) -> None:
        # From the last solution, a mixture would stay with the judgement that has just changed.
        # The axis holds still under the pointer.
        is_typed = self.kind in ("quantiles", "steps") and gesture is None
        if not self._held:
            scenario = zoomed(scenario, afresh=is_typed)
        self._steady = None if is_typed else scenario
        self._state.set(scenario, gesture, afresh=True)

    def click(self, x: float, y: float) -> None:
        self.grab(x, y)
        self.drop(x, y)

    def grab(self, x: float, y: float) -> None:
        self._held, self._drag, self.path = None, object(), []
        with self._state.reporting():
            if not self.kind or self.expert is None:
                raise InputError(HINTS[""].rstrip("."))
            if self.kind == "steps" or self.pending == "quantiles":
                raise InputError(HINTS[self.kind].rstrip("."))
            if self.kind == "sketch" and not self.erasing:
                self.path = [(x, y)]
            elif self.mesh.uniform.covers(np.array([x]), np.array([y]))[0]:
                self._touch(x, y)

    def _touch(self, x: float, y: float) -> None:
        stated = self.judgement
        if isinstance(stated, Quantiles):
            self._touch_quantiles(stated, x, y)
        elif isinstance(stated, Chips):
            self._touch_chips(stated, x, y)
        elif self.kind == "chips":
            mesh = self.mesh
            place = edit.tidy(mesh.x, x, 10), float(mesh.y.value(y))
            self.write(edit.first_chips(mesh, *place, self.limits))
        else:
            self._erase_stroke(stated, x, y)

    def drag(self, x: float, y: float) -> None:
        if self.path:
            self.path.append((x, y))
        elif self._held and isinstance(stated := self.judgement, Quantiles):
            with self._state.reporting():
                self._move(stated, *self._held, y)

    def drop(self, x: float, y: float) -> None:
        self.drag(x, y)
        path, held = np.array(self.path), self._held
        self.path, self._held = [], None
        if held:
            if (closer := zoomed(self.scenario)) is not self.scenario:
                self._set(closer, self._drag)
            view = self.view
            self._viewed = self.scenario, self.expert, closed_in(view)
        if len(path):
            with self._state.reporting():
                self.add_stroke(path)

    def add_curve(self, x: np.ndarray, y: np.ndarray) -> None:
        """A stroke through just these points, with the spread of the one before."""
        sketch, mesh = self.judgement, self.mesh
        if isinstance(sketch, Sketch):
            stroke = {"x": x, "y": y, "spread": sketch.strokes[-1].spread}
            self.write(dict(sketch) | {"strokes": (*sketch.strokes, stroke)})
            return
        stroke = {"x": x, "y": y, "spread": float(f"{edit.length(mesh.y) / 15:.2g}")}
        self.write({"strokes": [stroke], "y_scale": Frame.of(mesh).y_scale})

    def add_stroke(self, path: np.ndarray) -> None:
        mesh = self.mesh
        self.add_curve(*edit.stroke_through(path, mesh))
        low, high = mesh.y.uniform.edges
        if ((path[:, 1] < low) | (path[:, 1] > high)).any():
            self._state.say("Part of the stroke was off the plot. Widen the range of y to use it.")

    def remove_stroke(self, sketch: Sketch, index: int) -> None:
        if kept := sketch.strokes[:index] + sketch.strokes[index + 1 :]:
            self.write(dict(sketch) | {"strokes": kept})
        else:
            self.remove_statement(self.index or 0)

    def _distances(self, xs: Any, ys: Any, x: float, y: float) -> np.ndarray:
        across, up = self.pixels()
        mesh = self.mesh
        return np.hypot((edit.drawn(mesh.x, xs) - x) * across, (edit.drawn(mesh.y, ys) - y) * up)

    def _erase_stroke(self, sketch: Sketch | None, x: float, y: float) -> None:
        gaps = [self._distances(s.x, s.y, x, y).min() for s in (sketch.strokes if sketch else ())]
        if not sketch or min(gaps) > 2 * _REACH_PIXELS:
            raise InputError("there is no stroke here to erase")
        self.remove_stroke(sketch, int(np.argmin(gaps)))

    def _touch_quantiles(self, stated: Quantiles, x: float, y: float) -> None:
        mesh = self.mesh
        gaps = np.abs(edit.drawn(mesh.x, stated.x) - x) * self.pixels()[0]
        column = int(gaps.argmin())
        if self.erasing:
            self.write(edit.without_place(stated, "y", column))
        elif gaps[column] <= _REACH_PIXELS or mesh.x.points == 1:
            self._held = column, int(np.abs(edit.drawn(mesh.y, stated.y[column]) - y).argmin())
        else:
            row = edit.centred(stated.at(mesh.x.value([x]), mesh)[0], y, mesh.y)
            self.write(edit.with_place(stated, "y", edit.tidy(mesh.x, x, 50), row))

    def _move(self, stated: Quantiles, column: int, level: int, y: float) -> None:
        """The middle dot takes the others along. An outer one stops short of its neighbour."""
        if column >= len(stated.x) or level >= len(stated.levels):
            return
        mesh, row = self.mesh, stated.y[column].copy()
        if len(row) % 2 and level == len(row) // 2:
            row[:] = edit.centred(row, y, mesh.y)
        else:
            low, high = self.limits or (mesh.y.start, mesh.y.stop)
            below, above = edit.drawn(mesh.y, [low, *row, high])[[level, level + 2]]
            gap = min(edit.length(mesh.y) / 200, (above - below) / 2)
            row[level] = edit.tidy(mesh.y, np.clip(y, below + gap, above - gap))
        self.write(edit.with_value(stated, "y", column, row), self._drag)

    def _touch_chips(self, chips: Chips, x: float, y: float) -> None:
        mesh = self.mesh
        width, gaps = edit.length(mesh.x), np.abs(edit.drawn(mesh.x, chips.x) - x)
        level = edit.bin_of(chips.edges, float(mesh.y.value(y)))
        column = int(gaps.argmin())
        if gaps[column] > 0.6 * STACK_WIDTH * width and mesh.x.points > 1 and not self.erasing:
            one = np.eye(len(chips.edges) - 1)[level]
            self.write(edit.with_place(chips, "counts", edit.tidy(mesh.x, x, 10), one))
            return
        left = max(chips.counts[column, level] + (-1 if self.erasing else 1), 0)
        keys = edit.with_value(chips, "counts", (column, level), left)
        emptied = not keys["counts"][column].any()
        self.write(edit.without_place(chips, "counts", column) if emptied else keys)
