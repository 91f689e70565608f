"""Make, export, list, delete or back up rooms. No server needs to run."""

import json
import logging
from argparse import ArgumentParser, Namespace
from typing import Any
from urllib.parse import urlsplit

from ..errors import InputError
from ..rooms import Rooms, link
from ..rooms.errors import StoreFault
from ..rooms.member import checked_name
from ..scenario import Scenario


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
    new = actions.add_parser("new", help="make a room from a scenario")
    new.add_argument("scenario", metavar="SCENARIO.json")
    new.add_argument("--json", action="store_true", help="print the result as JSON")
    new.add_argument(
        "--url", default="http://localhost:5006", help="the server's address; default: %(default)s"
    )
    new.add_argument("--panel", action="store_true", help="for the scenario's experts, not a class")
    new.add_argument(
        "--expert", action="append", default=[], metavar="NAME", help="invite one more to a panel"
    )
    actions.add_parser("export", help="print a room as a scenario").add_argument("code")
    actions.add_parser("list", help="show every room and when it expires")
    actions.add_parser("delete", help="delete a room for good").add_argument("code")
    actions.add_parser("backup", help="copy all rooms to a new file").add_argument("file")


def run(options: Namespace) -> None:
    logging.getLogger("bftcore.rooms").setLevel(logging.CRITICAL)  # the error itself has the path
    try:
        _carry_out(Rooms(), options)
    except StoreFault as fault:
        raise InputError(f"{fault} ({str(fault.path)!r})") from None


def _carry_out(rooms: Rooms, options: Namespace) -> None:
    if options.action == "new":
        _print(_new(rooms, options), options.json)
    elif options.action == "export":
        # Escaped, so that a console's encoding cannot alter a name.
        print(json.dumps(json.loads(rooms.export(options.code).to_json())))
    elif options.action == "delete":
        rooms.delete(options.code)
    elif options.action == "backup":
        rooms.backup(options.file)
    else:
        for room in rooms.listing():
            print(
                f"{room.code}  {room.kind}  {room.people:4} joined  until {room.expires:%Y-%m-%d}"
            )


def _new(rooms: Rooms, options: Namespace) -> dict[str, Any]:
    app, scenario = _app_of(options.url), Scenario.load(options.scenario)
    names = [checked_name(name) for name in options.expert]
    if not (options.panel or names):
        host = rooms.new_class(scenario)
        return {
            "code": host.code,
            "host": link(app, "host", host.secret),
            "join": link(app, "room", host.invitation),
            "expires": host.expires().isoformat(timespec="seconds"),
        }
    facilitator = rooms.new_panel(scenario)
    try:
        for name in names:
            facilitator.invite(name)
    except InputError:
        facilitator.delete()
        raise
    return {
        "code": facilitator.code,
        "host": link(app, "host", facilitator.secret),
        "expires": facilitator.expires().isoformat(timespec="seconds"),
        "experts": [
            {"name": each.name, "link": link(app, "expert", each.secret)}
            for each in facilitator.experts()
        ],
    }


def _app_of(url: str) -> str:
    try:
        parts = urlsplit(url)
    except ValueError as error:
        raise InputError(f"--url is not an address: {error}") from None
    if parts.scheme not in ("http", "https") or not parts.netloc or parts.query or parts.fragment:
        raise InputError(f"--url must be like http://localhost:5006, not {url[:60]!r}")
    return url.rstrip("/").removesuffix("/app") + "/app"


def _print(result: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print(json.dumps(result))
        return
    experts = result.pop("experts", [])
    for key, value in result.items():
        print(f"{key:8} {value}")
    for expert in experts:
        print(f"expert   {expert['link']}  {expert['name']!r}")
    print("Keep the host link private. It cannot be shown again.")
