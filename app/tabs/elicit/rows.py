"""The table in which quantiles or the four steps are typed. Only its full rows are stated."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count

from bftcore import InputError
from bftcore.elicitation.judgement_edits import ONE_X_NEEDED, STEPS, Stated

Values = tuple[float | None, ...]
LEVELS: dict[str, tuple[float, ...]] = {
    "Quartiles": (0.25, 0.5, 0.75),
    "Tertiles": (1 / 3, 0.5, 2 / 3),
    "5%, 50%, 95%": (0.05, 0.5, 0.95),
}


@dataclass(frozen=True)
class TypedRow:
    """The values typed for one x. `serial` never changes, so a late message finds its row."""

    serial: int
    x: float
    values: Values

    @property
    def is_full(self) -> bool:
        return None not in self.values

    @property
    def is_begun(self) -> bool:
        return not self.is_full and any(value is not None for value in self.values)


def stated_in(rows: Sequence[TypedRow]) -> Stated:
    return sorted(((row.x, row.values) for row in rows if row.is_full), key=lambda each: each[0])


class TypedRows:
    """The rows of one table, full or not. `levels` is None for the four steps."""

    def __init__(self, serial: int, levels: tuple[float, ...] | None, places: Sequence[float]):
        self.serial = serial
        self.levels = levels
        self._serials = count()
        self.rows = [self.blank(x) for x in places]
        self.has_own_levels = False

    def blank(self, x: float) -> TypedRow:
        return TypedRow(next(self._serials), x, (None,) * len(self.levels or STEPS))

    def insert(self, new: TypedRow) -> None:
        self.rows.insert(sum(row.x < new.x for row in self.rows), new)

    def set_levels(self, levels: tuple[float, ...] | None) -> None:
        if levels != self.levels:
            self.levels = levels
            self.rows = [
                row if row.is_full else replace(self.blank(row.x), serial=row.serial)
                for row in self.rows
            ]

    def follow(self, stated: Stated) -> None:
        """Take over what the scenario says, after a drag or an Undo."""
        if stated == stated_in(self.rows):
            return
        full = sorted((row for row in self.rows if row.is_full), key=lambda row: row.x)
        if not stated:
            self.rows = [self.blank(row.x) if row.is_full else row for row in self.rows]
            return
        serials = {row.x: row.serial for row in self.rows}
        if len(full) == len(stated):
            serials = {x: row.serial for (x, _), row in zip(stated, full, strict=True)}
        self.rows = [row for row in self.rows if not row.is_full and row.x not in dict(stated)]
        for x, values in stated:
            self.insert(TypedRow(serials[x] if x in serials else next(self._serials), x, values))

    def changed(self, old: TypedRow, new: TypedRow | None) -> list[TypedRow]:
        """The rows as they would be with this one replaced or removed."""
        others = [row for row in self.rows if row is not old]
        if new is None:
            if not others or (old.is_full and not stated_in(others)):
                raise InputError(ONE_X_NEEDED)
            return others
        if old.is_full and not new.is_full:
            raise InputError("a stated row needs all its numbers")
        if any(row.x == new.x for row in others):
            raise InputError(f"there is a row for {new.x:g} already")
        return [new if row is old else row for row in self.rows]
