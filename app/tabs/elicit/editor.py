"""Which expert and which statement are being edited, and the edits that can be made to them."""

from collections.abc import Hashable
from itertools import count

import numpy as np

from bftcore import InputError, Mesh, Scenario
from bftcore.densities.judgements import Chips, Quantiles, Sketch
from bftcore.elicitation import add_expert, words, zoomed
from bftcore.elicitation import judgement_edits as edit
from bftcore.elicitation.own_view import closed_in, own_view
from bftcore.elicitation.sketching import with_stroke
from bftcore.elicitation.words import Source
from bftcore.scenario import Template
from bftcore.scenario.templates import Statement

from ...session import edits
from ...session.state import State
from .rows import LEVELS, TypedRow, TypedRows, Values, stated_in

HINTS = {
    "sketch": "Drag to draw where y is likely. Draw again for another branch.",
    "quantiles": "Type the quantiles in the controls. After that, their dots can be dragged.",
    "steps": "Type the lowest, the highest and the best value, and how sure, in the controls.",
    "chips": "Click to place a chip in that bin, at that x. More chips mean more likely.",
    "": "Choose a way to state a belief: quantiles, four steps, a sketch or chips.",
}


def path_to(expert: Source | None) -> str:
    """The dotted path of an expert's answer in the scenario."""
    return "prior.consensus" if expert == "consensus" else f"prior.templates.{expert}"


class Editor:
    def __init__(self, state: State) -> None:
        self._state = state
        self._expert: Source = 0
        self._statement = 0
        # The kind of a new statement that waits for its first row, stroke or chip.
        self._pending = ""
        self.erasing = False
        # While a quantile's dot is dragged, the y axis does not zoom.
        self.is_dragging = False
        # A stored judgement, and the same at other levels or in other bins.
        self._converted: tuple[Quantiles | Chips, Quantiles | Chips] | None = None
        # By the expert's identity and the statement's index.
        self._tables: dict[tuple[str, int], TypedRows] = {}
        self._serials = count()
        # Limits and seed answers that are partly typed: the stored values, and the typed ones.
        self.begun: dict[tuple[str, str], tuple[Values | None, Values]] = {}
        # The last view, after the scenario and the expert that it was made for.
        self._viewed: tuple[Scenario, Source | None, Scenario] | None = None
        # The result of the last edit, if the view is to keep its y axis after that edit.
        self._steady: Scenario | None = None

    @property
    def scenario(self) -> Scenario:
        return self._state.scenario

    @property
    def view(self) -> Scenario:
        """The scenario without the other experts. Plots and feedback use only this."""
        scenario, expert = self.scenario, self.expert
        last = self._viewed[2] if self._viewed and self._viewed[1] == expert else None
        if last and self._viewed and self._viewed[0] is scenario:
            return last
        steady = last and scenario is self._steady
        view = own_view(scenario, self.template, last.mesh.y if last and steady else None)
        if steady and not self.is_dragging:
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
        return path_to(self.expert)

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
        """The kind of the statement that is about to be made. An expert begins with quantiles."""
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
        """The judgement as shown. Other levels or bins replace the stored ones once edited."""
        if self._converted and self.is_converted:
            return self._converted[1]
        return self.stored

    @property
    def is_converted(self) -> bool:
        return self._converted is not None and self._converted[0] is self.stored

    @property
    def table(self) -> TypedRows | None:
        """The table of quantiles or of the four steps. Other kinds of statement have none."""
        if (kind := self.kind) not in ("quantiles", "steps"):
            return None
        key = self.identity, len(self.statements) if self.index is None else self.index
        shown, table = self.judgement, self._tables.get(key)
        if table is None or (table.levels is None) != (kind == "steps"):
            levels = None if kind == "steps" else LEVELS["Quartiles"]
            places = [] if shown else edit.first_places(self.scenario)
            table = self._tables[key] = TypedRows(next(self._serials), levels, places)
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

    def set_row(self, old: TypedRow, new: TypedRow | None) -> None:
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
        # The y axis zooms afresh after typing, but must hold still under the pointer.
        is_typed = self.kind in ("quantiles", "steps") and gesture is None
        if not self.is_dragging:
            scenario = zoomed(scenario, afresh=is_typed)
        self._steady = None if is_typed else scenario
        # Started from the last solution, a mixture would stay with the judgement as it was.
        self._state.set(scenario, gesture, afresh=True)

    def end_drag(self, gesture: Hashable) -> None:
        """Make the zoom that was held back during the drag, as part of the same undo entry."""
        self.is_dragging = False
        if (closer := zoomed(self.scenario)) is not self.scenario:
            self._set(closer, gesture)
        self._viewed = self.scenario, self.expert, closed_in(self.view)

    def add_curve(self, x: np.ndarray, y: np.ndarray) -> None:
        """A stroke through just these points."""
        sketch = self.judgement if isinstance(self.judgement, Sketch) else None
        self.write(with_stroke(sketch, x, y, self.mesh))

    def remove_stroke(self, sketch: Sketch, index: int) -> None:
        if kept := sketch.strokes[:index] + sketch.strokes[index + 1 :]:
            self.write(dict(sketch) | {"strokes": kept})
        else:
            self.remove_statement(self.index or 0)
