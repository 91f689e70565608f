"""Finding a room by its code, with a limit on wrong codes that all processes share."""

import hmac
import ipaddress
import time
from sqlite3 import Connection, Row

from . import keys, limits
from .errors import TryLater


def network_of(address: str) -> str:
    """One machine may use any address of its IPv6 /64."""
    try:
        parsed = ipaddress.IPv6Address(address)
    except ValueError:
        return str(address)[:100]
    return str(parsed.ipv4_mapped or ipaddress.IPv6Network((int(parsed), 64), strict=False))


def find_class(db: Connection, typed: str, address: str) -> Row | None:
    """None is a wrong code, which counts once the transaction is committed.

    Past the limit, right and wrong codes get the same refusal. So that a guesser cannot shut a
    class out, a whole invitation still gets in, as does the code of a room that someone at the
    same address has just entered.
    """
    now, (code, key) = time.time(), keys.code_and_key(typed)
    since = now - limits.GUESS_SECONDS
    query = "SELECT * FROM rooms WHERE code = ? AND kind = 'class' AND expires > ?"
    room = db.execute(query, (code, now)).fetchone()
    if room and key:
        if hmac.compare_digest(key, room["key"]):
            return room
        room = None
    query = "SELECT 1 FROM members WHERE room = ? AND address = ? AND joined > ?"
    if room and db.execute(query, (room["id"], address, since)).fetchone():
        return room
    db.execute("DELETE FROM guesses WHERE time <= ?", (since,))
    query = "SELECT count(*), total(address = ?) FROM guesses"
    everyone, own = db.execute(query, (address,)).fetchone()
    if own >= limits.GUESSES_PER_ADDRESS or everyone >= limits.GUESSES:
        raise TryLater("too many wrong codes were tried; scan the QR code, or wait ten minutes")
    if room is None:
        db.execute("INSERT INTO guesses VALUES (?, ?)", (address, now))
    return room
