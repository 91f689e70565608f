"""What every role shares: its secret is checked on each call, and an action counts once."""

import hmac
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from sqlite3 import Connection, Row
from typing import Any, ClassVar, NamedTuple

from ..errors import InputError
from ..scenario import Scenario
from ..spec import Spec
from . import keys, limits
from .database import Database
from .errors import NoEntry, TryLater


class Revision(NamedTuple):
    """Counters that rise when a room changes, so that a page can poll them cheaply.

    Args:
        room: rises with every change, except that of `publish`.
        state: rises with the host's changes.
        picture: rises when a picture is published, shown or hidden.

    >>> from bftcore.rooms import Rooms, new_secret
    >>> rooms, axis = Rooms("store"), {"start": 0, "stop": 10, "points": 11}
    >>> host = rooms.new_class(Scenario(mesh={"x": axis, "y": axis}))
    >>> student = rooms.join(host.invitation, new_secret())
    >>> before = host.revision()
    >>> student.add_point(2, 7)
    >>> host.revision().room - before.room, host.revision().state - before.state
    (1, 0)
    """

    room: int
    state: int
    picture: int


@dataclass(frozen=True)
class Access:
    """One room's rows, within a transaction."""

    db: Connection
    room: Row

    def rows(self, query: str, **values: Any) -> list[Row]:
        """The query may use `:room`."""
        return self.db.execute(query, {"room": self.room["id"], **values}).fetchall()

    def document(self, name: str) -> bytes | None:
        rows = self.rows("SELECT body FROM documents WHERE room = :room AND name = :n", n=name)
        return rows[0]["body"] if rows else None

    def put(self, name: str, body: bytes) -> None:
        self.rows("REPLACE INTO documents VALUES (:room, :name, :body)", name=name, body=body)

    def scenario(self) -> Scenario:
        return Scenario.from_json(self.document("scenario") or b"")

    def set_state(self, state: Spec) -> None:
        self.rows("UPDATE rooms SET state = :s WHERE id = :room", s=state.model_dump_json())


def stored(value: Spec, most: int, what: str) -> bytes:
    body = value.model_dump_json(exclude_none=True).encode()
    if len(body) > most:
        raise InputError(f"{what} takes {len(body):,} bytes, but a room's limit is {most:,}")
    return body


def checked_name(name: str) -> str:
    """One line of text. It is not escaped, so whatever shows it must do that."""
    if not isinstance(name, str) or len(name) > limits.NAME_LENGTH:
        raise InputError(f"a name is text of at most {limits.NAME_LENGTH} characters")
    joiners = "\u200c\u200d"  # some scripts and emoji need them
    return " ".join("".join(c if c.isprintable() or c in joiners else " " for c in name).split())


def find_member(db: Connection, secret: str) -> Row | None:
    """The index finds the hash by its start, and the whole is compared in constant time."""
    digest = keys.digest(secret)
    query = "SELECT * FROM members WHERE digest > ? AND digest < ?"
    rows = db.execute(query, (digest[:8], digest[:8] + "g")).fetchall()
    return next((row for row in rows if hmac.compare_digest(row["digest"], digest)), None)


class Attendee:
    ROLE: ClassVar[str]

    def __init__(self, database: Database, secret: str) -> None:
        self._database, self.secret = database, secret
        with self._open() as (access, me):
            self.id: int = me["id"]
            self.code: str = access.room["code"]

    def revision(self) -> Revision:
        """The counters that tell whether the room has changed."""
        with self._open() as (access, _):
            room = access.room
            return Revision(room["revision"], room["state_revision"], room["picture_revision"])

    def expires(self) -> datetime:
        """When the room will be deleted, in UTC."""
        with self._open() as (access, _):
            return datetime.fromtimestamp(access.room["expires"], UTC)

    @contextmanager
    def _open(self, write: bool = False) -> Iterator[tuple[Access, Row]]:
        with self._database.transaction(write) as db:
            me = find_member(db, self.secret)
            if me is None or me["role"] != self.ROLE:
                raise NoEntry(keys.UNKNOWN)
            room = db.execute("SELECT * FROM rooms WHERE id = ?", (me["room"],)).fetchone()
            if room["expires"] <= time.time():
                raise NoEntry(keys.UNKNOWN)
            yield Access(db, room), me

    def _act(self, action: str | None, change: Callable[[Access], object]) -> None:
        """The change and the note of its id are committed together, or not at all."""
        action = keys.new_secret() if action is None else action
        if not (isinstance(action, str) and action.isascii() and 1 <= len(action) <= 100):
            raise InputError("an action's id is 1 to 100 ASCII characters")
        with self._open(write=True) as (access, me):
            db, number = access.db, me["actions"] + 1
            query = "SELECT 1 FROM actions WHERE member = ? AND id = ?"
            if db.execute(query, (self.id, action)).fetchone():
                return
            is_host = isinstance(self, Host)
            busy_until = 0.0 if is_host else _after_one_more(me["busy_until"])
            change(access)
            db.execute("INSERT INTO actions VALUES (?, ?, ?)", (self.id, action, number))
            query = "UPDATE members SET actions = ?, busy_until = ? WHERE id = ?"
            db.execute(query, (number, busy_until, self.id))
            if number % 100 == 0:
                query = "DELETE FROM actions WHERE member = ? AND number <= ?"
                db.execute(query, (self.id, number - limits.REMEMBERED_ACTIONS))
            access.rows(
                "UPDATE rooms SET revision = revision + 1, state_revision = state_revision + :more"
                " WHERE id = :room",
                more=int(is_host),
            )


def _after_one_more(busy_until: float) -> float:
    """A leaky bucket: each action books 1 / RATE seconds, and BURST of them may be booked ahead."""
    now, most = time.time(), limits.BURST / limits.RATE
    ahead = max(busy_until - now, 0)
    if ahead > 2 * most:  # the clock was set back
        ahead = 0
    if ahead >= most:
        raise TryLater(f"that is too fast; the limit is {limits.RATE} actions a second")
    return now + ahead + 1 / limits.RATE


class Host(Attendee):
    """What the host of a class and the facilitator of a panel can both do."""

    def scenario(self) -> Scenario:
        """The host's own scenario, as it was last saved. A class's points are not in it."""
        with self._open() as (access, _):
            return access.scenario()

    def extend(self, *, action: str | None = None) -> None:
        """Let the room's whole lifetime begin again from now.

        Args:
            action: an id that the caller makes up. A call that repeats one does nothing.
        """

        def change(access: Access) -> None:
            expires = time.time() + limits.DAYS[access.room["kind"]] * 86400
            access.rows("UPDATE rooms SET expires = :t WHERE id = :room", t=expires)

        self._act(action, change)

    def delete(self) -> None:
        """Delete the room and all that it holds, for good."""
        with self._open(write=True) as (access, _):
            access.rows("DELETE FROM rooms WHERE id = :room")
