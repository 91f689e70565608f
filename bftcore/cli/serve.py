"""Start the dashboard."""

import os
import socket
import sys
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from ipaddress import IPv4Network, IPv6Network, ip_network
from pathlib import Path

from ..errors import InputError
from ..files import app_module, bundled
from ..rooms.database import Database
from ..rooms.network import local_addresses
from ..teaching import catalogue


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--port", type=int, default=5006, help="default: 5006")
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--address", default="127.0.0.1", help="where to listen; default: this computer only"
    )
    where.add_argument(
        "--network", action="store_true", help="let in the local network, and print the address"
    )
    parser.add_argument(
        "--allow-websocket-origin",
        action="append",
        default=[],
        metavar="HOST[:PORT]",
        help="a name by which other computers reach the server; may be repeated",
    )
    parser.add_argument(
        "--proxy",
        action="append",
        default=[],
        metavar="ADDRESS",
        help="a proxy whose X-Forwarded-For gives visitors' addresses; may be repeated",
    )
    parser.add_argument(
        "--num-procs", type=int, default=1, metavar="N", help="processes to share visitors among"
    )
    parser.add_argument("--prefix", default="", metavar="PATH", help="the path behind a proxy")
    parser.add_argument("--lessons", metavar="FOLDER", help="add your own lessons to the menu")
    parser.add_argument("--show", action="store_true", help="open the page in a browser")


def run(options: Namespace) -> None:
    proxies = [_proxy(each) for each in options.proxy]
    addresses = local_addresses() if options.network else []
    if options.network:
        if not addresses:
            raise InputError("this computer is on no network; connect it, or leave out --network")
        options.address = "0.0.0.0"
    _check_free(options.address, options.port)
    if not 1 <= options.num_procs <= 256 or (options.num_procs > 1 and os.name == "nt"):
        raise InputError("--num-procs must be from 1 to 256, and 1 on Windows")
    folder = options.lessons or os.environ.get(catalogue.FOLDER_VARIABLE)
    if folder:
        _offer_lessons(folder)
    hosts = {"localhost", "127.0.0.1", "[::1]"}
    if options.address:  # even 0.0.0.0, which Bokeh prints and --show opens
        hosts.add(f"[{options.address}]" if ":" in options.address else options.address)
    origins = [f"{host}:{options.port}" for host in sorted(hosts)] + options.allow_websocket_origin
    origins += [f"{address}:{options.port}" for address in addresses]
    path = "/".join(filter(None, [options.prefix.strip("/"), "app"]))
    for address in addresses:
        print(f"On the local network: http://{address}:{options.port}/{path}", flush=True)

    from panel.command import main  # the library itself never imports Panel

    # Panel reads its options from here, whatever it is passed.
    sys.argv = ["panel", "serve", str(bundled("app")), f"--prefix={options.prefix}"]
    sys.argv += [f"--address={options.address}", f"--port={options.port}"]
    # Bokeh cannot read an IPv6 address here.
    sys.argv += [f"--allow-websocket-origin={each}" for each in origins if "[" not in each]
    if options.show:
        sys.argv.append("--show")
    sys.argv += [f"--num-procs={options.num_procs}", "--args", "--own-process"]
    origins += filter(None, os.environ.get("BOKEH_ALLOW_WS_ORIGIN", "").split(","))
    with app_module("server.listener").listening(origins, proxies):
        main()
    _adopt_log()


def _proxy(address: str) -> IPv4Network | IPv6Network:
    try:
        return ip_network(address)
    except ValueError:
        raise InputError(
            f"--proxy takes an IP address or a network, such as 127.0.0.1 or 10.0.0.0/24, "
            f"not {address!r}"
        ) from None


def _adopt_log() -> None:
    """A process empties the store's log as it exits, but only if it has opened the store.

    The log may be that of a process that was killed.
    """
    database = Database()
    if Path(f"{database.path}-wal").exists():
        with suppress(InputError), database.transaction():  # the store logs its own faults
            pass


def _offer_lessons(folder: str) -> None:
    lessons, faults = catalogue.read_folder(folder)
    for fault in faults:
        print(f"bft: {fault}", file=sys.stderr)
    print(f"Lessons from {folder!r}: {', '.join(lessons) or 'none'}", flush=True)
    os.environ[catalogue.FOLDER_VARIABLE] = str(Path(folder).resolve())


def _check_free(address: str, port: int) -> None:
    if not 0 < port < 65536:
        raise InputError(f"the port must be from 1 to 65535, not {port}")
    family = socket.AF_INET6 if ":" in address else socket.AF_INET
    try:
        socket.create_server((address, port), family=family).close()
    except (OSError, TypeError) as error:
        raise InputError(f"cannot listen on {address}:{port}: {error}") from None
