"""An editor that can be set up on a new page as it stood on an earlier one."""

from typing import Any, Literal

from pydantic import BaseModel

from bftcore.densities.judgements import Chips
from bftcore.elicitation.own_view import own_view
from bftcore.lattice.axis import Axis

from ..elicit.editor import Editor
from ..elicit.rows import TypedRow, Values


class Desk(BaseModel):
    """What is chosen and begun beside the answer. It comes back from a browser."""

    statement: int
    pending: Literal["", "quantiles", "steps", "sketch", "chips"]
    erasing: bool
    bins: int | None
    levels: tuple[float, ...] | None
    has_own_levels: bool
    rows: list[tuple[float, Values]]
    begun: list[tuple[tuple[str, str], tuple[Values | None, Values]]]


class ResumableEditor(Editor):
    def desk(self) -> dict[str, Any]:
        table, shown = self.table, self.judgement
        return {
            "statement": self._statement,
            "pending": self._pending,
            "erasing": self.erasing,
            "bins": shown.counts.shape[1] if isinstance(shown, Chips) else None,
            "levels": table and table.levels,
            "has_own_levels": bool(table and table.has_own_levels),
            "rows": [(row.x, row.values) for row in table.rows] if table else [],
            "begun": list(self.begun.items()),
        }

    def return_to(self, desk: Desk) -> None:
        self._statement, self._pending, self.erasing = desk.statement, desk.pending, desk.erasing
        self.begun, self._tables, self._converted = dict(desk.begun), {}, None
        if desk.bins and isinstance(self.stored, Chips):
            self.show_bins(desk.bins)
        if self.table and desk.levels:
            self.show_levels(desk.levels)
        if table := self.table:
            table.has_own_levels = desk.has_own_levels
            table.rows = [TypedRow(table.blank(x).serial, x, values) for x, values in desk.rows]

    def hold_axis(self, axis: Axis) -> None:
        """A gesture's places are those of the y axis that was in sight when it was made."""
        self._viewed = self.scenario, self.expert, own_view(self.scenario, self.template, axis)
