"""Notices changes to a room, whichever process made them."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from tornado.ioloop import IOLoop

from bftcore import InputError
from bftcore.rooms import Expert, Facilitator, NoEntry, Revision
from bftcore.rooms.member import Attendee

from .throttle import Throttle
from .turns import turns_on

_POLL_SECONDS, _SOON_SECONDS = 0.1, 0.015
# A listener is given None once its member can no longer enter the room.
Listener = Callable[[Revision | None], None]


class Watch:
    """One poll for each room and process. It is used on the server's own thread only."""

    def __init__(self, code: str) -> None:
        self._code, self._loop = code, IOLoop.current()
        self._members: dict[Listener, Attendee] = {}
        self._seen: Revision | None = None
        self.check_soon = Throttle(_SOON_SECONDS, self.check)
        self._loop.call_later(_POLL_SECONDS, self._poll)

    def add(self, member: Attendee, listener: Listener) -> Callable[[], object]:
        if isinstance(member, Expert):
            listener = self._only_news(member, listener)
        elif isinstance(member, Facilitator):
            listener = self._in_turn(listener)
        self._members[listener] = member
        return lambda: self._members.pop(listener, None)

    def _in_turn(self, listener: Listener) -> Listener:
        return lambda revision: turns_on(self._loop).take(listener, partial(listener, revision))

    def _only_news(self, expert: Expert, listener: Listener) -> Listener:
        """An expert's page is costly to refresh, and most changes are others' hidden answers."""
        seen: int | None = None

        def sift(revision: Revision | None) -> None:
            nonlocal seen
            with suppress(InputError):  # the page finds out why when it reads the room
                before, seen = seen, None
                if (seen := expert.news()) == before:
                    return
            self._in_turn(listener)(revision)

        self._loop.add_callback(sift, expert.revision())  # it may have changed since it was read
        return sift

    def _poll(self) -> None:
        if not self._members:
            del _watches[self._code]
            return
        self._loop.call_later(_POLL_SECONDS, self._poll)
        self.check()

    def check(self) -> None:
        while self._members:
            listener, member = next(iter(self._members.items()))
            try:
                revision = member.revision()
            except NoEntry:
                del self._members[listener]
                listener(None)
                continue
            except InputError:  # the store is busy, and the next poll asks again
                return
            if revision != self._seen:
                self._seen = revision
                for listener in list(self._members):
                    listener(revision)
            return


_watches: dict[str, Watch] = {}


def check_soon(member: Attendee) -> None:
    """This process has changed the room, so its listeners need not wait for the next poll."""
    if member.code in _watches:
        _watches[member.code].check_soon()


def watch(member: Attendee, listener: Listener) -> Callable[[], object]:
    """Call `listener` when the member's room changes, until the returned function is called."""
    if member.code not in _watches:
        _watches[member.code] = Watch(member.code)
    return _watches[member.code].add(member, listener)
