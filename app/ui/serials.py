"""Names for the entries of the scenario's lists that last while other entries come and go."""

import operator
from collections.abc import Sequence
from itertools import count
from typing import Any

from bftcore.spec import Spec


class Serials:
    """An edit that is on its way when an earlier row is removed must still reach its own row."""

    def __init__(self) -> None:
        self._lists: dict[str, tuple[Sequence[Any], list[int]]] = {}
        self._unused = count()

    def lasting(self, path: str, scenario: Spec) -> str:
        """The dotted path with a serial number for each place in a list of parts, or of x."""
        names = path.split(".")
        if not any(name.isdecimal() for name in names):
            return path
        value: Any = scenario
        for depth, name in enumerate(names):
            if isinstance(value, Spec):
                value = getattr(value, name, None)
            elif value is not None and name.isdecimal() and int(name) < len(value):
                entries, value = value, value[int(name)]
                if not (isinstance(value, Spec) or names[depth - 1] == "x"):
                    break
                names[depth] = f"#{self._of('.'.join(names[:depth]), entries)[int(name)]}"
            else:
                break
        return ".".join(names)

    def _of(self, path: str, entries: Sequence[Any]) -> list[int]:
        before, serials = self._lists.get(path, ((), []))
        if len(entries) != len(before):  # otherwise they were edited in place
            left, found = dict(zip(serials, before, strict=True)), dict[int, int]()
            # Two entries may be equal, so the very same object counts first.
            for same in (operator.is_, operator.eq):
                for place, entry in enumerate(entries):
                    matches = (serial for serial, old in left.items() if same(old, entry))
                    if place not in found and (serial := next(matches, None)) is not None:
                        found[place] = serial
                        del left[serial]
            serials = [found[k] if k in found else next(self._unused) for k in range(len(entries))]
        self._lists[path] = entries, serials
        return serials
