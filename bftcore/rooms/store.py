"""The way in: making rooms, entering them, and looking after the store."""

import time
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from sqlite3 import Connection

from ..errors import InputError
from ..scenario import Scenario
from . import keys, limits
from .answers import export_panel
from .classroom import ClassHost, export_class
from .database import Database
from .errors import NoEntry
from .expert import Expert
from .facilitator import Facilitator, set_up_panel
from .guessing import find_class, network_of
from .member import Access, checked_name, find_member, stored
from .participant import Participant
from .state import ClassState

_NO_ROOM = "no room has this code; check it, or the room may have expired"


@dataclass(frozen=True)
class Listing:
    code: str
    kind: str
    people: int
    expires: datetime


class Rooms:
    """All rooms in `folder`: by default BFTCORE_DATA, or else the user's data folder.

    It is cheap to make. `address` is the visitor's network address, which limits count by.
    """

    def __init__(self, folder: str | Path | None = None) -> None:
        self._database = Database(folder)

    def new_class(
        self, scenario: Scenario, address: str | None = None, secret: str | None = None
    ) -> ClassHost:
        """It takes points at once. A retry with the same `secret` gives the same room."""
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
        """Its round is open, and the scenario's experts are invited."""
        secret = secret or keys.new_secret()
        with self._database.transaction(write=True) as db:
            if not find_member(db, secret):
                access = _new_room(db, "panel", Facilitator.ROLE, secret, address)
                set_up_panel(access, secret, scenario)
        return Facilitator(self._database, secret)

    def host(self, secret: str) -> ClassHost | Facilitator:
        with self._database.transaction() as db:
            member = find_member(db, secret)
        if member and member["role"] == Facilitator.ROLE:
            return Facilitator(self._database, secret)
        return ClassHost(self._database, secret)

    def expert(self, secret: str) -> Expert:
        return Expert(self._database, secret)

    def join(self, code: str, token: str, name: str = "", address: str = "") -> Participant:
        """Enter a class by its code or its invitation.

        `token` is random, as from `new_secret`, and the phone keeps it. In each room the same
        token is always the same participant, whom no limit on guessing keeps out.
        """
        keys.digest(token)
        secret = keys.derived(token, keys.code_and_key(code)[0])
        name, address = checked_name(name), network_of(address)
        with self._database.transaction(write=True) as db:
            _remove_expired(db)
            is_in = find_member(db, secret) is not None
            if not is_in and (room := find_class(db, code, address)):
                access, is_in = Access(db, room), True
                query = "SELECT count(*) FROM members WHERE room = :room AND role = 'participant'"
                if access.rows(query)[0][0] >= limits.PARTICIPANTS:
                    raise InputError(f"the room is full: it takes {limits.PARTICIPANTS:,} people")
                _add_member(access, Participant.ROLE, secret, address, name)
        if not is_in:
            raise NoEntry(_NO_ROOM)
        return Participant(self._database, secret)

    # The rest asks for no secret. It is for whoever owns the file, and never for a page.

    def export(self, code: str) -> Scenario:
        with self._database.transaction() as db:
            access = _by_code(db, code)
            return export_class(access) if access.room["kind"] == "class" else export_panel(access)

    def delete(self, code: str) -> None:
        with self._database.transaction(write=True) as db:
            _by_code(db, code).rows("DELETE FROM rooms WHERE id = :room")

    def listing(self) -> list[Listing]:
        with self._database.transaction(write=True) as db:
            _remove_expired(db)
            rows = db.execute(
                "SELECT code, kind, expires, (SELECT count(*) FROM members WHERE room = rooms.id"
                " AND role IN ('participant', 'expert')) FROM rooms ORDER BY id"
            ).fetchall()
        return [
            Listing(code, kind, people, datetime.fromtimestamp(expires, UTC))
            for code, kind, expires, people in rows
        ]

    def backup(self, path: str | Path) -> None:
        """Copy the store to a new file. Servers may go on using it meanwhile."""
        self._database.backup(path)


def _remove_expired(db: Connection) -> None:
    db.execute("DELETE FROM rooms WHERE expires <= ?", (time.time(),))


def _by_code(db: Connection, code: str) -> Access:
    query = "SELECT * FROM rooms WHERE code = ? AND expires > ?"
    room = db.execute(query, (keys.code_and_key(code)[0], time.time())).fetchone()
    if room is None:
        raise NoEntry(_NO_ROOM)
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
    key, expires = keys.new_code(keys.KEY_LENGTH), time.time() + limits.DAYS[kind] * 86400
    db.execute(
        "INSERT INTO rooms (code, key, kind, address, expires, state) VALUES (?, ?, ?, ?, ?, '')",
        (code, key, kind, address, expires),
    )
    access = _by_code(db, code)
    _add_member(access, role, secret, address)
    return access


def _add_member(
    access: Access, role: str, secret: str, address: str | None, name: str = ""
) -> None:
    access.db.execute(
        "INSERT INTO members (room, role, digest, name, address, joined) VALUES (?, ?, ?, ?, ?, ?)",
        (access.room["id"], role, keys.digest(secret), name, address, time.time()),
    )
    access.rows("UPDATE rooms SET revision = revision + 1 WHERE id = :room")
