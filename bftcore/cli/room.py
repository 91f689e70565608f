"""Make, export, list, delete or back up rooms, or set homework. No server needs to run."""

import json
import logging
from argparse import ArgumentParser, Namespace
from datetime import datetime, time
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from ..errors import InputError
from ..files import write_file
from ..rooms import Rooms, link
from ..rooms.errors import StoreFault
from ..rooms.member import checked_name
from ..scenario import Scenario
from ..teaching import catalogue


def add_arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
    new = actions.add_parser("new", help="make a room from a scenario")
    new.add_argument("scenario", metavar="SCENARIO.json")
    new.add_argument("--panel", action="store_true", help="for the scenario's experts, not a class")
    new.add_argument(
        "--expert", action="append", default=[], metavar="NAME", help="invite one more to a panel"
    )
    homework = actions.add_parser("homework", help="set lessons as homework")
    homework.add_argument(
        "lessons", nargs="+", metavar="LESSONS", help="a chapter, a lesson, a file or a folder"
    )
    homework.add_argument(
        "--closes",
        required=True,
        metavar="WHEN",
        help="such as 2030-01-31 for the end of that day, or 2030-01-31T18:00+01:00; "
        "by default in this computer's time zone",
    )
    homework.add_argument("--title", default="", help="what the students see it called")
    for each in (new, homework):
        each.add_argument("--json", action="store_true", help="print the result as JSON")
        each.add_argument(
            "--url", default="http://localhost:5006", help="the server's; default: %(default)s"
        )
    results = actions.add_parser("results", help="write the results of a class or homework as CSV")
    results.add_argument("code")
    results.add_argument("file", metavar="FILE.csv")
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
    elif options.action == "homework":
        _print(_homework(rooms, options), options.json)
    elif options.action == "results":
        # Excel needs the byte-order mark to read accents.
        write_file(options.file, rooms.results(options.code).to_csv().encode("utf-8-sig"))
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
                f"{room.code}  {room.kind:8}  {room.people:4} joined  until {room.expires:%Y-%m-%d}"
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


def _homework(rooms: Rooms, options: Namespace) -> dict[str, Any]:
    app, closes, names = _app_of(options.url), _moment(options.closes), options.lessons
    lessons = [lesson for name in names for lesson in _lessons(name)]
    title = options.title or (
        names[0] if len(names) == 1 and names[0] in catalogue.CHAPTERS else ""
    )
    lecturer = rooms.new_homework(lessons, closes, title)
    return {
        "code": lecturer.code,
        "host": link(app, "host", lecturer.secret),
        "join": link(app, "homework", lecturer.invitation),
        "closes": closes.isoformat(timespec="seconds"),
        "expires": lecturer.expires().isoformat(timespec="seconds"),
    }


def _lessons(name: str) -> list[Scenario]:
    if name in catalogue.CHAPTERS:
        return [catalogue.lesson(each) for each in catalogue.CHAPTERS[name]]
    if Path(name).is_dir():
        lessons, faults = catalogue.read_folder(name)
        if faults:
            raise InputError(faults[0].replace(" is left out", " cannot be set", 1))
        return list(lessons.values())
    if Path(name).suffix.lower() == ".json":
        return [Scenario.load(name)]
    try:
        return [catalogue.lesson(name)]
    except InputError as error:
        raise InputError(f"{error}; the chapters are {', '.join(catalogue.CHAPTERS)}") from None


def _moment(typed: str) -> datetime:
    try:
        moment = datetime.fromisoformat(typed)
        if len(typed) <= len("2030-01-31"):
            moment = datetime.combine(moment, time(23, 59, 59))
        return moment if moment.tzinfo else moment.astimezone()
    except (ValueError, OverflowError, OSError):
        raise InputError(
            f"--closes must be like 2030-01-31 or 2030-01-31T18:00, not {typed[:40]!r}"
        ) from None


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
