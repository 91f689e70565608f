"""The refusals that a page treats differently from other bad input."""

from pathlib import Path

from ..errors import InputError


class NoEntry(InputError):
    """The code or the secret is wrong, or its room is gone.

    >>> from bftcore.rooms import NoEntry, Rooms, new_secret
    >>> try:
    ...     Rooms("store").join("ABCDEF", new_secret())
    ... except NoEntry as error:
    ...     print(error)
    no room has this code; check it, or the room may have expired
    """


class TryLater(InputError):
    """Nothing was stored, but the same action may be sent again after a while.

    It is raised if someone acts too fast or has tried too many wrong codes, or the store is busy.

    >>> from bftcore.rooms import Rooms, new_secret
    >>> rooms, axis = Rooms("store"), {"start": 0, "stop": 10, "points": 11}
    >>> host = rooms.new_class(Scenario(mesh={"x": axis, "y": axis}))
    >>> student = rooms.join(host.invitation, new_secret())
    >>> from bftcore.rooms import TryLater
    >>> unsent = []
    >>> try:
    ...     student.add_point(2, 7, action="tap-1")
    ... except TryLater:
    ...     unsent.append("tap-1")
    >>> unsent
    []
    """


class StoreFault(TryLater):
    """The store's file is at fault, as on a full disk, and not the action. `path` is that file."""

    def __init__(self, message: str, path: Path) -> None:
        super().__init__(message)
        self.path = path
