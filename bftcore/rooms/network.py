"""Whether other devices can reach this server, and by which address."""

import ipaddress
import os
import socket
import sys
from itertools import pairwise
from urllib.parse import urlsplit

# Bridges and tunnels, which phones in the same room are unlikely to be on.
_VIRTUAL = ("docker", "br-", "veth", "virbr", "vbox", "vmnet", "tun", "utun", "tailscale", "wg")


def local_addresses() -> list[str]:
    """This computer's IPv4 addresses, the likeliest first. They are read, and nothing is sent."""
    import psutil

    up = {name for name, status in psutil.net_if_stats().items() if status.isup}
    found = [
        (name.lower().startswith(_VIRTUAL), ipaddress.ip_address(each.address))
        for name, addresses in psutil.net_if_addrs().items()
        for each in addresses
        if name in up and each.family == socket.AF_INET
    ]
    found.sort(key=lambda pair: (pair[0], pair[1].is_link_local, not pair[1].is_private))
    return [str(address) for _, address in found if not address.is_loopback]


def is_local_only() -> bool:
    """Whether the server's options let only this computer's browsers connect.

    It reads --allow-websocket-origin from the command line, or BOKEH_ALLOW_WS_ORIGIN.

    >>> from unittest.mock import patch
    >>> from bftcore.rooms import is_local_only
    >>> with patch.dict("os.environ", BOKEH_ALLOW_WS_ORIGIN="localhost:5006"):
    ...     is_local_only()
    True
    """
    return not _outside_origins()


def public_host() -> str | None:
    """The HOST[:PORT] by which other devices may connect, or None if the options name none.

    It reads --allow-websocket-origin from the command line, or BOKEH_ALLOW_WS_ORIGIN.

    >>> from unittest.mock import patch
    >>> from bftcore.rooms import public_host
    >>> with patch.dict("os.environ", BOKEH_ALLOW_WS_ORIGIN="example.org:5006"):
    ...     public_host()
    'example.org:5006'
    """
    return next((origin for origin in _outside_origins() if "*" not in origin), None)


def _outside_origins() -> list[str]:
    """`bft serve` passes its options on as those of `panel serve`, so this reads both."""
    words = [part for word in sys.argv for part in word.split("=", 1)]
    origins = [value for flag, value in pairwise(words) if flag == "--allow-websocket-origin"]
    if listed := os.environ.get("BOKEH_ALLOW_WS_ORIGIN"):
        origins = listed.split(",")
    return [origin for origin in origins if not _is_this_computer(origin)]


def _is_this_computer(origin: str) -> bool:
    try:
        host = urlsplit(f"//{origin}").hostname or ""
        if host == "localhost":
            return True
        address = ipaddress.ip_address(host)
    except ValueError:
        return False
    return address.is_loopback or address.is_unspecified
