"""Codes, secrets and the links that carry them."""

import hashlib
import hmac
import re
import secrets
from typing import Literal
from urllib.parse import quote, urlencode

from .errors import NoEntry

# Without 0, O, 1, I, L and U, which are mistaken for each other or for V.
ALPHABET = "23456789ABCDEFGHJKMNPQRSTVWXYZ"
CODE_LENGTH, KEY_LENGTH, TAG_LENGTH = 6, 10, 8
UNKNOWN = "this link opens no room; it may be incomplete, or the room has expired or was deleted"


def new_code(length: int) -> str:
    return "".join(secrets.choice(ALPHABET) for _ in range(length))


def code_and_key(typed: str) -> tuple[str, str]:
    """Case, spaces and hyphens do not count."""
    plain = re.sub(r"[\s-]", "", str(typed)[:100]).upper().encode("ascii", "replace").decode()
    return plain[:CODE_LENGTH], plain[CODE_LENGTH:]


def new_secret() -> str:
    """128 random bits as hexadecimal text, such as `Rooms.join` takes for a token.

    >>> from bftcore.rooms import new_secret
    >>> len(new_secret())
    32
    """
    return secrets.token_hex(16)


def derived(secret: str, salt: str) -> str:
    """A secret that only the holder of `secret` can work out again."""
    return hmac.new(secret.encode(), salt.encode(), "sha256").hexdigest()[:32]


def digest(secret: str) -> str:
    """What is stored of a secret. Secrets are random, so a fast hash is enough."""
    if not isinstance(secret, str) or not re.fullmatch(r"[A-Za-z0-9_-]{22,100}", secret):
        raise NoEntry(UNKNOWN)
    return hashlib.sha256(secret.encode()).hexdigest()


def tag_of(secret: str) -> str:
    """Tells secrets apart in an address, and gives none of them away."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()[:TAG_LENGTH]


def is_tag(text: str) -> bool:
    return bool(re.fullmatch(f"[0-9a-f]{{{TAG_LENGTH}}}", text))


def private_link(app: str, role: str, secret: str) -> str:
    """A browser does not send what follows `#`, so no log can hold it."""
    return f"{app}?{role}={tag_of(secret)}#{quote(secret)}"


def link(app: str, role: Literal["room", "homework", "host", "expert"], value: str) -> str:
    """The link that lets someone into a room.

    Args:
        app: the dashboard's address.
        role: "room" for a participant, "homework" for a student, "host" for any host, or "expert".
        value: the room's invitation for the first two, and otherwise the person's secret,
            which the link holds after `#`.

    >>> from bftcore.rooms import link
    >>> link("http://localhost:5006/app", "room", "ABC234")
    'http://localhost:5006/app?room=ABC234'
    """
    if role in ("room", "homework"):
        return f"{app}?{urlencode([(role, value)])}"
    return private_link(app, role, value)
