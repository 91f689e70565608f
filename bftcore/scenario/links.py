"""A scenario as the value of one URL parameter: its JSON, deflated, in URL-safe base 64."""

import base64
import json
import zlib
from collections.abc import Iterable

from ..errors import InputError
from .scenario import Scenario

# With the rest of the address, this passes the 8 KB at which common proxies stop.
MAX_LINK_CHARACTERS = 7500
# What a link may hide.
HIDEABLE = {
    "data": "Data",
    "strength": "Prior strength λ",
    "prior": "Other prior settings",
    "templates": "Templates",
    "solver": "Solver",
    "mesh": "Mesh",
    "player": "Player buttons",
    "tabs": "Other tabs",
    "files": "Lessons, files and sharing",
}


def to_link(scenario: Scenario, hidden: Iterable[str] = ()) -> str:
    if len(scenario.data.x) <= 50_000:  # more could never fit, and would be slow to pack
        content = f"{json.dumps(_known(list(hidden)))}\n{scenario.to_json()}".encode()
        link = base64.urlsafe_b64encode(zlib.compress(content, 9)).decode().rstrip("=")
        if len(link) <= MAX_LINK_CHARACTERS:
            return link
    raise InputError("this scenario is too large for a link")


def from_link(link: str) -> tuple[Scenario, frozenset[str]]:
    """The scenario, checked as a file is, and the controls to hide."""
    content, hidden = unpack(link)
    return Scenario.from_json(content), hidden


def unpack(link: str) -> tuple[bytes, frozenset[str]]:
    """The same, with the scenario still as JSON."""
    # Deflate expands at most a thousandfold, so this also bounds what is unpacked.
    if len(link) > MAX_LINK_CHARACTERS:
        raise InputError(f"the link is longer than the limit of {MAX_LINK_CHARACTERS:,} characters")
    try:
        content = zlib.decompress(base64.urlsafe_b64decode(link + "=" * (-len(link) % 4)))
        first, _, rest = content.partition(b"\n")
        hidden = json.loads(first[:1000])
    except (ValueError, zlib.error, RecursionError):
        raise InputError("the link is damaged; perhaps it was cut short in copying") from None
    return rest, frozenset(_known(hidden))


def _known(hidden: object) -> list[str]:
    if not isinstance(hidden, list) or not all(
        isinstance(n, str) and n in HIDEABLE for n in hidden
    ):
        raise InputError(f"a link can hide only {', '.join(HIDEABLE)}")
    return sorted(hidden)
