"""The scenario that a page's address asks for."""

from collections.abc import Mapping
from dataclasses import dataclass

from bftcore import InputError, Scenario
from bftcore.scenario.links import unpack

from ..session.opening import opening_scenario
from ..session.recovery import QUICK_JSON
from .lessons.catalogue import lesson


@dataclass(frozen=True)
class Arrival:
    scenario: Scenario
    hidden: frozenset[str] = frozenset()
    error: str = ""
    by_link: bool = False
    # A link's scenario, if it is too long to be read on the page's thread.
    unread: bytes = b""


def arrival(arguments: Mapping[str, list[bytes]], opening: Scenario | None = None) -> Arrival:
    """What the page's address asks for: `?s=` a shared scenario, or `?lesson=` a lesson."""
    given = {
        name: values[0].decode(errors="replace") for name, values in arguments.items() if values
    }
    try:
        if "s" in given:
            content, hidden = unpack(given["s"])
            if len(content) > QUICK_JSON:
                return Arrival(opening_scenario(), hidden, by_link=True, unread=content)
            return Arrival(Scenario.from_json(content), hidden, by_link=True)
        if "lesson" in given:
            return Arrival(lesson(given["lesson"]))
    except InputError as error:
        return Arrival(opening_scenario(), error=f"Cannot open the link: {error}.")
    return Arrival(opening or opening_scenario())
