"""An entry in one of the tables of implementations, from which menus and validation are built."""

from dataclasses import dataclass
from typing import Generic, TypeVar

T = TypeVar("T")


@dataclass(frozen=True)
class Choice(Generic[T]):
    label: str
    make: T
    # The settings that affect this choice; the dashboard hides the others.
    uses: tuple[str, ...] = ()
    # The model or the kind of prior that it is for, if not for all.
    purpose: str = ""
