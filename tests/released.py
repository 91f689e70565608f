"""Records what a release offers and stores, for `test_released.py` to hold later ones to.

In a clean checkout of the release: `PYTHONPATH=. python -P path/to/released.py FOLDER COMMIT`.
"""

import argparse
import ast
import asyncio
import inspect
import json
import lzma
import os
import pickle
import pkgutil
import re
import socket
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from functools import cache
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest import mock
from urllib.request import ProxyHandler, build_opener

import numpy as np
from tornado.websocket import websocket_connect

import bftcore
from bftcore import ConditionalDensity, Scenario, cli, elicitation
from bftcore.rooms import Rooms, database
from bftcore.scenario import catalogue, links

ROOT = Path(bftcore.__file__).parents[1]

# Names


@cache
def syntax(module):
    return ast.parse(inspect.getsource(sys.modules[module]))


def ancestry(cls):
    return [each for each in cls.__mro__ if each.__module__.startswith("bftcore")]


@cache
def own_attributes(cls):
    """What the class's body defines or annotates, and what its methods assign to `self`."""
    names = {*vars(cls), *inspect.get_annotations(cls)}
    for definition in syntax(cls.__module__).body:
        if isinstance(definition, ast.ClassDef) and definition.name == cls.__name__:
            names |= {
                node.attr
                for node in ast.walk(definition)
                if isinstance(node, ast.Attribute)
                and isinstance(node.ctx, ast.Store)
                and ast.unparse(node.value) == "self"
            }
    special = {"__call__", "__add__", "__mul__", "__rmul__", "__len__", "__iter__", "__getitem__"}
    return {name for name in names if name[0] != "_" or name in special} - {"model_config"}


def parameters(function):
    """Such as `(a,b=,*,c=)`, where `=` marks a default. Empty for what is not a function."""
    if not callable(function) or not (inspect.isroutine(function) or inspect.isclass(function)):
        return ""
    try:
        found = inspect.signature(function).parameters.values()
    except ValueError:  # built in, such as an exception's
        return ""
    bare = [
        p.replace(annotation=p.empty, default=p.empty if p.default is p.empty else 0) for p in found
    ]
    return str(inspect.Signature(bare)).replace("=0", "=").replace(" ", "")


def defined(module):
    names = []
    for node in syntax(module.__name__).body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            names.append(node.name)
        elif isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            names += [n.id for t in targets for n in ast.walk(t) if isinstance(n, ast.Name)]
    return [name for name in dict.fromkeys(names) if name[0] != "_"]


def modules():
    inner = [each.name for each in pkgutil.walk_packages(bftcore.__path__, "bftcore.")]
    return {path: import_module(path) for path in ["bftcore", *inner] if "__main__" not in path}


def spelt_out(manual, known):
    """The (module, name) pairs that the manual imports, or gives with their module."""
    for path, names in re.findall(r"from (bftcore[\w.]*) import (\([^)]*\)|.*)", manual):
        yield from ((path, name) for name in re.findall(r"\w+", names.partition("#")[0]))
    for dotted in re.findall(r"(?<![\w/.])(?<!from )\w+(?:\.\w+)+", manual):
        start, _, name = dotted.rpartition(".")
        if dotted in known:
            # A module that is named by itself offers the functions in it.
            module = known[dotted]
            yield from ((dotted, n) for n in defined(module) if callable(getattr(module, n)))
            continue
        for path, module in known.items():
            whole = path == start and hasattr(module, name)
            if whole or (path.endswith(f".{start}") and name in defined(module)):
                yield path, name


def mentioned(manual, known, taken):
    """Names that stand alone in backticks. A plain lower-case word is a key, not a name."""
    words = set(re.findall(r"`(\w*[A-Z_]\w*)[`(.]", manual)) - taken
    for path, module in known.items():
        yield from ((path, name) for name in defined(module) if name in words and name[1:])


def is_module(owner, name):
    return inspect.ismodule(getattr(owner, name))


def offered(known):
    """For each module, its names that are in an `__all__` or in the manual."""
    pages = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
    manual = "\n".join(page.read_text("utf-8") for page in pages)
    pairs = {(path, n) for path, module in known.items() for n in vars(module).get("__all__", [])}
    pairs |= set(spelt_out(manual, known))
    pairs |= set(mentioned(manual, known, {name for _, name in pairs}))
    pairs = {(path, name) for path, name in pairs if not is_module(known[path], name)}
    return {path: sorted(name for owner, name in pairs if owner == path) for path in known}


def members(cls):
    names = set().union(*map(own_attributes, ancestry(cls)))
    return [name + parameters(getattr(cls, name, None)) for name in sorted(names)]


def interface():
    """A line for each module and its names; below it, one for each class: `Name(…) member(…)`."""
    known = modules()
    described = set()
    for path, names in offered(known).items():
        words = []
        classes = []
        for name in names:
            value = getattr(known[path], name)
            if inspect.isclass(value) and value not in described:
                described.add(value)
                classes.append(" ".join([" ", name + parameters(value), *members(value)]))
            else:
                words.append(name + parameters(value))
        yield " ".join([path, *words])
        yield from classes


# Commands


def commands():
    """For each command, such as `bft room new`, its arguments in order and its flags."""
    # `main` keeps its parser to itself, so it is stopped just as it would parse.
    stop = {"autospec": True, "side_effect": SystemExit}
    with (
        mock.patch.object(argparse.ArgumentParser, "parse_args", **stop) as parse,
        suppress(SystemExit),
    ):
        cli.main([])
    return dict(commands_under(parse.call_args.args[0], "bft"))


def commands_under(parser, command):
    arguments = []
    flags = {}
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, inner in action.choices.items():
                yield from commands_under(inner, f"{command} {name}")
        elif action.option_strings:
            flags |= dict.fromkeys(action.option_strings, usage(action))
        else:
            arguments.append(usage(action))
    yield command, {"arguments": arguments, "flags": flags}


def usage(action):
    return {
        "values": 1 if action.nargs is None else action.nargs,
        "required": action.required,
        "repeats": isinstance(action, argparse._AppendAction),
        "choices": None if action.choices is None else list(action.choices),
    }


# Routes

# Each address, and a text that shows that it reached its own page. `site` fills the braces.
ROUTES = {
    "/app": "log-density",
    "/app?lesson={lesson}": "{lesson_text}",
    "/app?s={link}": "Sent by link",
    "/app?room={invitation}": '.get("room")',
    "/app?expert={expert}": "Made-up question",
    "/app?host={host}": '.get("host")',
}
STARTING_SECONDS = 90


@contextmanager
def site():
    """A server on loopback with a class and a panel: its address, and what fills the braces."""
    small = scenarios()["scaled"]
    with TemporaryDirectory() as folder:
        rooms = Rooms(Path(folder))
        host = rooms.new_class(small)
        facilitator = rooms.new_panel(scenarios()["elicitation"])
        values = {
            "lesson": "what-is-p",
            "lesson_text": re.findall(r"[A-Za-z ]{25,}", first_text("what-is-p"))[0],
            "link": links.to_link(small.edit({"mesh.x.label": "Sent by link"})),
            "invitation": host.invitation,
            "expert": facilitator.experts()[0].secret,
            "host": host.secret,
        }
        with socket.create_server(("127.0.0.1", 0)) as free:
            port = free.getsockname()[1]
        command = [sys.executable, "-m", "bftcore", "serve", f"--port={port}"]
        with subprocess.Popen(command, cwd=ROOT, env=os.environ | {"BFTCORE_DATA": folder}) as run:
            try:
                wait_for(run, port)
                yield f"127.0.0.1:{port}", values
            finally:
                run.terminate()


def first_text(name):
    lesson = catalogue.lesson(name).lesson
    return lesson.steps[0].text if lesson.steps else lesson.text


def wait_for(server, port):
    deadline = time.monotonic() + STARTING_SECONDS
    while server.poll() is None and time.monotonic() < deadline:
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return
        time.sleep(0.1)
    raise RuntimeError("the server did not start")


async def page(address):
    """The page's HTML, and the document that a browser would then ask for."""
    with build_opener(ProxyHandler({})).open(f"http://{address}") as reply:
        html = reply.read().decode()
    token = re.search(r'"token":\s*"([^"]+)"', html)
    if token is None:
        return html
    path = address.partition("?")[0]
    line = await websocket_connect(f"ws://{path}/ws", subprotocols=["bokeh", token[1]])
    for _ in ("header", "metadata", "content"):  # of the greeting, which must come first
        await line.read_message()
    for part in ({"msgid": "1", "msgtype": "PULL-DOC-REQ"}, {}, {}):
        await line.write_message(json.dumps(part))
    while (message := await line.read_message()) is not None:
        if isinstance(message, str) and message.startswith('{"doc"'):
            line.close()
            return html + message
    return html


def unanswered(routes):
    """The routes that do not lead to their own page."""
    with site() as (server, values):
        pages = {
            route: asyncio.run(asyncio.wait_for(page(server + route.format(**values)), 60))
            for route in routes
        }
    marks = {route: ROUTES[route].format(**values) for route in routes}
    # An unknown parameter gets the plain dashboard, so a text that it has too would prove nothing.
    return [
        route
        for route, mark in marks.items()
        if mark not in pages[route] or (route != "/app" and mark in pages["/app"])
    ]


# Scenarios


def scenarios():
    scaled = Scenario(
        mesh={
            "x": {"start": 1, "stop": 100, "points": 7, "transform": "log"},
            "y": {"start": 0.05, "stop": 0.95, "points": 9, "transform": "logit", "bounds": (0, 1)},
        },
        data={"x": [2, 10, 60], "y": [0.1, 0.4, 0.9]},
    )
    signed = {"start": -9, "stop": 90, "points": 9, "transform": "asinh", "knee": 2}
    question = {"prompt": "Rougher?", "choices": ["Yes", "No"], "right": 1, "explanation": "λ grew"}
    steps = [
        {"text": "One point.", "changes": {"data": {"x": [10], "y": [0.5]}, "prior.strength": 1}},
        {"changes": {"prior.strength": 5}, "question": question},
    ]
    lesson = {
        "text": "Made up.",
        "task": "Add a point.",
        "steps": steps,
        "variants": [{"label": "Loose", "changes": {"prior.strength": 0.1}}],
    }
    return {
        "scaled": scaled,
        "asinh": scaled.edit({"mesh.y": signed}),
        "lesson": scaled.edit({"title": "Größe", "lesson": lesson}),
        "elicitation": two_rounds(),
    }


def two_rounds():
    def statements(median):
        quartiles = [[median - 5, median, median + 8], [median + 10, median + 20, median + 30]]
        return [{"quantiles": {"levels": [0.25, 0.5, 0.75], "x": [0, 10], "y": quartiles}}]

    asked = elicitation.begin(("dose", 0, 10), ("cost", 0, 100), "Made-up question")
    asked = asked.edit({"mesh.x.points": 5, "mesh.y.points": 31})
    asked = elicitation.add_seed(asked, "last year", 42, unit="k€")
    for expert, median in enumerate([30, 45]):
        asked = elicitation.add_expert(asked, f"Made-up {expert}", statements(median))
        asked = elicitation.answer_seed(asked, expert, "last year", [20, median, 60])
    asked = elicitation.next_round(asked)
    asked = asked.edit({"prior.templates.0.statements": statements(35)})
    asked = elicitation.set_consensus(asked, statements(40))
    return elicitation.add_points(asked, [2, 8], [35, 60])


# Fits


def fits():
    """For each name, a fitted estimator and the x and y at which to ask it."""
    rng = np.random.default_rng(0)
    count = 30
    x = rng.uniform(0, 6, count)
    noise = rng.standard_normal(count)
    y = 3 + 2 * np.sin(x) + noise / 2
    zeros = np.abs(y) * (rng.random(count) > 0.3)
    counts = rng.poisson(3 + 2.5 * np.sin(x))
    days = np.datetime64("2024-01-01") + (60 * x).astype(int)
    kinds = rng.choice(["a", "b"], count)
    table = {"size": np.where(np.arange(count) == 5, np.nan, x), "kind": kinds, "day": days}
    weights = rng.uniform(0.5, 2, count)

    at = [0.5, 3.0, 5.5]
    on = ["2024-02-01", "2024-06-09", "2024-11-20"]
    rows = {"size": [0.5, 4, None], "kind": ["a", "b", "b"], "day": on}
    usual = [4.0, 3.0, 1.5]

    def fit(x, y, weights=None, **settings):
        return ConditionalDensity(**settings).fit(x, y, weights)

    # Each pair of scales that a fit tries adds 0.9 MB, so only the first is left to choose.
    linear = {"x_scale": "linear", "y_scale": "linear"}
    yield "plain", fit(x, y), at, usual
    yield "log", fit(np.exp(x), np.exp(y + noise), x_scale="log", y_scale="log"), at, usual
    yield "zeros", fit(x, zeros, **linear), at, [0, 3, 1.5]
    yield "counts", fit(x, counts, **linear), at, [5, 2, 0]
    yield "bounds", fit(x, np.abs(y) / 7, y_bounds=(0, 1), **linear), at, [0.5, 0.99, 0.2]
    yield "seasonal", fit(x, y, x_period=6, **linear), [0.5, 3, 8], usual
    yield "periodic-y", fit(x, y % 5, y_period=5), at, usual
    yield "weighted", fit(x, y, weights), at, usual
    yield "dates", fit({"day": days}, y), {"day": on}, usual
    yield "table", fit(table, y + (kinds == "b")), rows, usual
    yield "table-zeros", fit(table, zeros, weights, y_scale="log"), rows, [0, 3, 1.5]
    yield "table-counts", fit(table, rng.poisson(1 + x / 2), x_period={"size": 9}), rows, [5, 2, 0]


def first_row(x):
    return {name: column[0] for name, column in x.items()} if isinstance(x, dict) else x[0]


def thinned(values):
    flat = np.ravel(values)
    if flat.dtype.kind == "M":
        flat = flat.astype(str)
    return flat[:: len(flat) // 5 + 1]


def answers(model, x, y):
    """What the offered methods give. Each is a function, as older records hold only some."""
    summary = cache(model.summary)
    found = {
        "logpdf": lambda: model.logpdf(x, y),
        "cdf": lambda: model.cdf(x, y),
        "quantile": lambda: model.quantile(x, [0.95, 0.1, 0.5]),
        "quantiles": lambda: model.quantile(x, [[0, 0.3, 0.9]]),
        "sample": lambda: model.sample(x, random_state=0),
        "mean": lambda: model.predict(x),
        "median": lambda: model.predict(x, "median"),
        "mode": lambda: model.predict(x, "mode"),
        "region": lambda: model.highest_density_region(first_row(x), 0.8),
        "description": lambda: model.description_,
        "relevance.names": lambda: list(model.relevance()),
        "relevance": lambda: list(model.relevance().values()),
        "calibration.given": lambda: model.calibration(x, y).observed[::10],
        "calibration": lambda: model.calibration().observed[::20],
    }
    for name in ("x", "y", "density", "mean", "quantiles"):
        found[f"summary.{name}"] = lambda name=name: thinned(getattr(summary(), name))
    return found


class Refitted(Exception):
    pass


def predictions(model, x, y):
    """The answers that the pickle itself decides. A new fit may be better in a later release."""
    found = {}
    with mock.patch.object(ConditionalDensity, "fit", side_effect=Refitted):
        for name, answer in answers(model, x, y).items():
            with suppress(Refitted):
                found[name] = np.asarray(answer()).tolist()
    return found


# The record


def lines(record):
    """JSON with a line for each key."""
    entries = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in record.items()]
    return "{\n" + ",\n".join(entries) + "\n}\n"


def files(commit):
    """The name and the content of each file."""
    yield f"interface-{commit}.txt", "\n".join(interface()) + "\n"
    yield f"commands-{commit}.values", lines(commands())
    if missing := unanswered(ROUTES):
        raise SystemExit(f"the release does not answer {', '.join(missing)}")
    yield f"routes-{commit}.values", lines({"routes": list(ROUTES), "lessons": catalogue.NAMES})
    for name, scenario in scenarios().items():
        stem = f"scenario-{commit}-{name}"
        values = {"energy": scenario.solve().energy}
        if scenario.lesson:
            values["hidden"] = sorted(links.HIDEABLE)
            yield f"{stem}.link", links.to_link(scenario, values["hidden"]) + "\n"
        yield f"{stem}.json", scenario.to_json() + "\n"
        yield f"{stem}.values", lines(values)
    for name, model, x, y in fits():
        stem = f"estimator-{commit}-{name}"
        content = pickle.dumps(model)
        yield f"{stem}.pickle.xz", lzma.compress(content)
        yield f"{stem}.values", lines({"x": x, "y": y} | predictions(pickle.loads(content), x, y))


def record(folder, commit):
    store = folder / f"rooms-{len(database.MIGRATIONS)}.sql"
    if not store.exists():
        raise SystemExit(f"the rooms' store has a new version: first save an example as {store}")
    if (folder / f"interface-{commit}.txt").exists():
        raise SystemExit(f"{commit} is recorded already")
    # All are made before any is written, so that a failure leaves no half of a record.
    for name, content in dict(files(commit)).items():
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)


if __name__ == "__main__":
    record(Path(sys.argv[1]), sys.argv[2])
