"""Making rooms, entering them, and looking after the store."""

import hmac
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from sqlite3 import Connection

from ..errors import InputError
from ..scenario import Scenario
from . import keys, limits
from .answers import export_panel
from .assignment import DAYS_KEPT, Assignment, assignment_of, packed, set_terms
from .class_results import ClassResults
from .classroom import ClassHost, export_class
from .database import Database
from .errors import NoEntry
from .expert import Expert
from .facilitator import Facilitator, set_up_panel
from .guessing import find_class, network_of
from .homework import Learner, Lecturer, Results
from .member import Access, checked_name, find_member, stored
from .participant import Participant
from .state import ClassState

_NO_ROOM = "no room has this code; check it, or the room may have expired"
_TAG_LENGTH = 4


@dataclass(frozen=True)
class Listing:
    code: str
    kind: str
    people: int
    expires: datetime


class Rooms:
    """The store of all rooms. It is cheap to make, and opens its file on first use.

    `export`, `results`, `delete`, `listing` and `backup` ask for no secret. They are for whoever
    owns the file, and a page must never offer them.

    Args:
        folder: where the store lies; by default BFTCORE_DATA, or else the user's data folder.

    >>> from bftcore.rooms import Rooms, new_secret
    >>> rooms, axis = Rooms("store"), {"start": 0, "stop": 10, "points": 11}
    >>> host = rooms.new_class(Scenario(mesh={"x": axis, "y": axis}))
    >>> student = rooms.join(host.invitation, new_secret())
    >>> student.add_point(2, 7)
    >>> rooms.host(host.secret).points().y.tolist(), rooms.export(host.code).data.y.tolist()
    ([7.0], [7.0])
    >>> [(each.kind, each.people) for each in rooms.listing()]
    [('class', 1)]
    >>> rooms.backup("copy.sqlite")
    >>> rooms.delete(host.code)
    """

    def __init__(self, folder: str | Path | None = None) -> None:
        self._database = Database(folder)

    def new_class(
        self, scenario: Scenario, address: str | None = None, secret: str | None = None
    ) -> ClassHost:
        """Make a class, which takes points at once, and return its host.

        Args:
            scenario: the host's own. Participants get only its title and its mesh.
            address: the visitor's network address, by which their rooms are counted.
            secret: by default a new one. A retry with the same secret gives the same room.
        """
        secret = secret or keys.new_secret()
        body = stored(scenario, limits.SCENARIO_BYTES, "the scenario")
        with self._database.transaction(write=True) as db:
            if not find_member(db, secret):
                access = _new_room(db, "class", ClassHost.ROLE, secret, address)
                access.put("scenario", body)
                access.set_state(ClassState(title=scenario.title, mesh=scenario.mesh))
        return ClassHost(self._database, secret)

    def new_panel(
        self, scenario: Scenario, address: str | None = None, secret: str | None = None
    ) -> Facilitator:
        """Make a panel with its round open, and return its facilitator.

        Args:
            scenario: an elicitation. Its experts are invited.
            address: the visitor's network address, by which their rooms are counted.
            secret: by default a new one. A retry with the same secret gives the same room.
        """
        secret = secret or keys.new_secret()
        with self._database.transaction(write=True) as db:
            if not find_member(db, secret):
                access = _new_room(db, "panel", Facilitator.ROLE, secret, address)
                set_up_panel(access, secret, scenario)
        return Facilitator(self._database, secret)

    def new_homework(
        self,
        lessons: Sequence[Scenario],
        closes: datetime,
        title: str = "",
        address: str | None = None,
        secret: str | None = None,
    ) -> Lecturer:
        """Set homework, and return its lecturer.

        Args:
            lessons: scenarios with a lesson, in order. The room keeps copies.
            closes: the time, with its zone, from which no more work is taken.
            title: by default that of a single lesson, or else "Homework".
            address: the visitor's network address, by which their rooms are counted.
            secret: by default a new one. A retry with the same secret gives the same room.
        """
        secret, documents = secret or keys.new_secret(), packed(lessons)
        with self._database.transaction(write=True) as db:
            if not find_member(db, secret):
                access = _new_room(db, "homework", Lecturer.ROLE, secret, address)
                for name, body in documents.items():
                    access.put(name, body)
                set_terms(
                    access, title or (len(lessons) == 1 and lessons[0].title) or "Homework", closes
                )
                if closes.timestamp() <= time.time():
                    raise InputError("the closing time has already passed")
        return Lecturer(self._database, secret)

    def host(self, secret: str) -> ClassHost | Facilitator | Lecturer:
        """The host of a class, the facilitator or the lecturer who has this `secret`."""
        with self._database.transaction() as db:
            member = find_member(db, secret)
        if member and member["role"] == Facilitator.ROLE:
            return Facilitator(self._database, secret)
        if member and member["role"] == Lecturer.ROLE:
            return Lecturer(self._database, secret)
        return ClassHost(self._database, secret)

    def expert(self, secret: str) -> Expert:
        """The expert whose `Invitation` has this `secret`."""
        return Expert(self._database, secret)

    def join(self, code: str, token: str, name: str = "", address: str = "") -> Participant:
        """Enter a class, and return the participant.

        Args:
            code: the class's code or its invitation.
            token: random text, as from `new_secret`, which the phone keeps. In each room the same
                token is always the same participant, whom no limit on guessing keeps out.
            name: the name that the host sees, if this participant is new.
            address: the visitor's network address, by which wrong codes are counted.
        """
        secret = _secret_in(code, token)
        name, address = checked_name(name), network_of(address)
        with suppress(NoEntry):
            return self.participant(code, token)
        with self._database.transaction(write=True) as db:
            _remove_expired(db)
            is_in = find_member(db, secret) is not None
            if not is_in and (room := find_class(db, code, address)):
                access, is_in = Access(db, room), True
                _add_member(access, Participant.ROLE, secret, address, name)
        if not is_in:
            raise NoEntry(_NO_ROOM)
        return Participant(self._database, secret)

    def participant(self, code: str, token: str) -> Participant:
        """Whoever has joined the class `code` with this `token`. It needs no write."""
        return Participant(self._database, _secret_in(code, token))

    def assignment(self, invitation: str) -> Assignment:
        """What the homework with this `invitation` is, before anyone has given a name."""
        with self._database.transaction() as db:
            return assignment_of(_homework(db, invitation))

    def enrol(self, invitation: str, token: str, name: str) -> Learner:
        """Begin homework, and return the student.

        Args:
            invitation: as the lecturer has it.
            token: random text, as from `new_secret`. It alone says who the student is.
            name: a name or a number, for the lecturer. Another student may have the same.
        """
        secret, name = _secret_in(invitation, token), checked_name(name)
        with self._database.transaction(write=True) as db:
            _remove_expired(db)
            access = _homework(db, invitation)
            if not find_member(db, secret):
                assignment_of(access).check_open()
                if not name:
                    raise InputError("give your name or your student number")
                query = "SELECT identity FROM members WHERE room = :room"
                taken = {row[0] for row in access.rows(query)}
                # Without its sign, a spreadsheet would take a tag such as 2E34 for a number.
                while (tag := f"#{keys.new_code(_TAG_LENGTH)}") in taken:
                    pass
                _add_member(access, Learner.ROLE, secret, None, name, tag)
        return Learner(self._database, secret)

    def student(self, secret: str) -> Learner:
        """The student who has this `secret`, on whatever device."""
        return Learner(self._database, secret)

    def results(self, code: str) -> Results | ClassResults:
        """The results of the homework or the class with this `code`, as its host gets them."""
        with self._database.transaction() as db:
            access = _by_code(db, code)
            if access.room["kind"] == "panel":
                raise InputError("a panel has no table of results; export it")
            return (ClassResults if access.room["kind"] == "class" else Results).of(access)

    def export(self, code: str) -> Scenario:
        """The room with this `code` as a scenario, with its points or its handed-in answers."""
        with self._database.transaction() as db:
            access = _by_code(db, code)
            if access.room["kind"] == "homework":
                raise InputError("homework is no scenario; ask for its results")
            return export_class(access) if access.room["kind"] == "class" else export_panel(access)

    def delete(self, code: str) -> None:
        """Delete the room with this `code`, for good."""
        with self._database.transaction(write=True) as db:
            _by_code(db, code).rows("DELETE FROM rooms WHERE id = :room")

    def listing(self) -> list[Listing]:
        """Every room's `code`, `kind`, number of `people` and the time when it `expires`."""
        with self._database.transaction(write=True) as db:
            _remove_expired(db)
            rows = db.execute(
                "SELECT code, kind, expires, (SELECT count(*) FROM members WHERE room = rooms.id"
                " AND role IN ('participant', 'expert', 'student')) FROM rooms ORDER BY id"
            ).fetchall()
        return [
            Listing(code, kind, people, datetime.fromtimestamp(expires, UTC))
            for code, kind, expires, people in rows
        ]

    def backup(self, path: str | Path) -> None:
        """Copy the store to a new file at `path`. Servers may go on using it meanwhile."""
        self._database.backup(path)


def _secret_in(code: str, token: str) -> str:
    keys.digest(token)
    return keys.derived(token, keys.code_and_key(code)[0])


def _remove_expired(db: Connection) -> None:
    db.execute("DELETE FROM rooms WHERE expires <= ?", (time.time(),))


def _by_code(db: Connection, code: str) -> Access:
    query = "SELECT * FROM rooms WHERE code = ? AND expires > ?"
    room = db.execute(query, (keys.code_and_key(code)[0], time.time())).fetchone()
    if room is None:
        raise NoEntry(_NO_ROOM)
    return Access(db, room)


def _homework(db: Connection, invitation: str) -> Access:
    """Its key is too long to be guessed, so wrong ones are not counted."""
    code, key = keys.code_and_key(invitation)
    query = "SELECT * FROM rooms WHERE code = ? AND kind = 'homework' AND expires > ?"
    room = db.execute(query, (code, time.time())).fetchone()
    if room is None or not hmac.compare_digest(key, room["key"]):
        raise NoEntry(keys.UNKNOWN)
    return Access(db, room)


def _new_room(db: Connection, kind: str, role: str, secret: str, address: str | None) -> Access:
    _remove_expired(db)
    address = None if address is None else network_of(address)
    rooms = dict(db.execute("SELECT code, address FROM rooms").fetchall())
    if len(rooms) >= limits.ROOMS:
        raise InputError(f"the server has its limit of {limits.ROOMS} rooms; delete one first")
    if address is not None and list(rooms.values()).count(address) >= limits.ROOMS_PER_ADDRESS:
        raise InputError(
            f"your address has its limit of {limits.ROOMS_PER_ADDRESS} rooms; delete one first"
        )
    while (code := keys.new_code(keys.CODE_LENGTH)) in rooms:
        pass
    days = DAYS_KEPT if kind == "homework" else limits.DAYS[kind]
    key, expires = keys.new_code(keys.KEY_LENGTH), time.time() + days * 86400
    db.execute(
        "INSERT INTO rooms (code, key, kind, address, expires, state) VALUES (?, ?, ?, ?, ?, '')",
        (code, key, kind, address, expires),
    )
    access = _by_code(db, code)
    _add_member(access, role, secret, address)
    return access


def _add_member(
    access: Access, role: str, secret: str, address: str | None, name: str = "", identity: str = ""
) -> None:
    query = "SELECT count(*) FROM members WHERE room = :room AND role = :role"
    if access.rows(query, role=role)[0][0] >= limits.PARTICIPANTS:
        raise InputError(f"the room is full: it takes {limits.PARTICIPANTS:,} people")
    access.db.execute(
        "INSERT INTO members (room, role, digest, name, identity, address, joined)"
        " VALUES (?, ?, ?, ?, ?, ?, ?)",
        (access.room["id"], role, keys.digest(secret), name, identity, address, time.time()),
    )
    access.rows("UPDATE rooms SET revision = revision + 1 WHERE id = :room")
