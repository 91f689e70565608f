"""Programs and saved files of earlier releases keep working. `released.py` recorded them."""

import inspect
import json
import lzma
import pickle
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

from bftcore import Scenario
from bftcore.scenario.links import from_link
from bftcore.spec import OpenSpec
from bftcore.teaching.catalogue import lesson

from .released import ancestry, answers, commands, own_attributes, unanswered
from .scenario.test_scenario import contains

FORMATS = Path(__file__).parent / "formats"


def each_file(pattern):
    return pytest.mark.parametrize("path", sorted(FORMATS.glob(pattern)), ids=lambda p: p.stem)


def read(path):
    return json.loads(path.read_bytes())


def entries(words):
    """From each name to its parameters, or to None if it is not called."""
    parts = (word.partition("(") for word in words)
    return {name: rest[:-1] if bracket else None for name, bracket, rest in parts}


def read_interface(path):
    """The names of each module, and the members of each class with those that it inherits."""
    modules, classes = {}, {}
    for line in path.read_text().splitlines():
        first, *words = line.split()
        if not line.startswith(" "):
            module = first
            modules[module] = entries(words)
        else:
            modules[module] |= entries([first])
            classes[f"{module}.{first.partition('(')[0]}"] = words
    members = {}
    for name, words in classes.items():
        bases = [classes.get(word[1:], []) for word in reversed(words) if word[0] == "<"]
        members[name] = entries(w for each in [*bases, words] for w in each if w[0] != "<")
    return modules, members


def refusal(function, parameters):
    """Why a call that once was right would now fail, or pass a value to another parameter."""
    if parameters is None:
        return None
    wrapper = function.__init__ if inspect.isclass(function) else function
    renamed = {}
    if hasattr(wrapper, "__wrapped__") and inspect.isfunction(wrapper):  # see `moved.renamed`
        renamed = inspect.getclosurevars(wrapper).nonlocals.get("names", {})
    ordered, _, rest = parameters.partition("*")
    in_order = [p.rstrip("=") for p in ordered.split(",") if p not in ("", "/")]
    in_order = [renamed.get(name, name) for name in in_order]
    named = [p for p in parameters.split(",") if p and p[0] not in "*/"]
    signature = inspect.signature(function)
    try:
        for given in (named, [p for p in named if not p.endswith("=")]):
            signature.bind(**{renamed.get(p.rstrip("="), p.rstrip("=")): None for p in given})
        signature.bind_partial(*in_order)
    except TypeError as error:
        return str(error)
    if list(signature.parameters)[: len(in_order)] != in_order:
        return f"the order was {in_order}"
    kinds = {p.kind for p in signature.parameters.values()}
    if rest[:1].isalpha() and inspect.Parameter.VAR_POSITIONAL not in kinds:
        return "takes no further arguments"
    if "**" in parameters and inspect.Parameter.VAR_KEYWORD not in kinds:
        return "takes no further keywords"
    return None


def faults(owner, names, assigned=()):
    for name, parameters in names.items():
        if hasattr(owner, name):
            if reason := refusal(getattr(owner, name), parameters):
                yield f"{name}({parameters}): {reason}"
        elif name not in assigned:
            yield f"{name} is gone"


@each_file("interface-*.txt")
def test_released_names_take_their_released_arguments(path):
    modules, classes = read_interface(path)
    found = []
    for module, names in modules.items():
        try:
            found += [f"{module}.{fault}" for fault in faults(import_module(module), names)]
        except ImportError as error:
            found.append(f"{module}: {error}")
    assert not found, "\n".join(found)
    for name, members in classes.items():
        module, _, last = name.rpartition(".")
        cls = getattr(import_module(module), last)
        assigned = set().union(*map(own_attributes, ancestry(cls)))
        if issubclass(cls, OpenSpec):  # these keys come from a table
            assigned |= set(dict(cls()))
        found += [f"{name}.{fault}" for fault in faults(cls, members, assigned)]
    assert not found, "\n".join(found)


def test_the_check_notices_a_changed_signature():
    assert refusal(lambda a, b=0, c=0: None, "a,b=") is None
    for changed in (lambda a: 0, lambda a, b: 0, lambda a, c=0, b=0: 0, lambda a, *, b=0: 0):
        assert refusal(changed, "a,b=")


@pytest.mark.slow
@each_file("interface-*.txt")
def test_every_way_to_import_gives_the_same_module(path):
    program = """
import sys
import bftcore
axis = bftcore.mesh.Axis
from bftcore import mesh
import bftcore.laplace.banded
assert axis is bftcore.Axis and mesh is bftcore.lattice.mesh
assert bftcore.laplace.banded is sys.modules["bftcore.inference.laplace.banded"]
for path in sys.argv[1:]:
    exec(f"import {path}")
    module = sys.modules[path]
    assert module is sys.modules[module.__name__], path
    # A package may hide a module behind its function of the same name, such as `report`.
    namesake = vars(module).get(path.rpartition(".")[2], module)
    assert eval(path) in (module, namesake), path
    assert module.__spec__.name == module.__name__, path
files = {id(m): m.__file__ for name, m in sys.modules.items() if name.startswith("bftcore")}
assert len(set(files.values())) == len(files), "a file was loaded twice"
"""
    command = [sys.executable, "-c", program, *read_interface(path)[0]]
    done = subprocess.run(command, cwd=FORMATS.parents[1], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


def narrowings(old, new):
    """How an argument or a flag now refuses what it once took."""
    wider = {"?": [1], "+": [1], "*": [1, "?", "+"]}
    if old["values"] not in [new["values"], *wider.get(new["values"], [])]:
        yield "takes another number of values"
    if new["required"] and not old["required"]:
        yield "is now required"
    if old["repeats"] and not new["repeats"]:
        yield "cannot be repeated"
    if new["choices"] and not (old["choices"] and set(old["choices"]) <= set(new["choices"])):
        yield "has fewer choices"


def command_faults(old, new):
    # An argument is known by its place, and a flag by its name.
    before = dict(enumerate(old["arguments"], 1)) | old["flags"]
    now = dict(enumerate(new["arguments"], 1)) | new["flags"]
    for name, usage in before.items():
        reasons = narrowings(usage, now[name]) if name in now else ["is gone"]
        yield from (f"{name} {reason}" for reason in reasons)
    for name, usage in now.items():
        if usage["required"] and name not in before:
            yield f"{name} is new and required"


@each_file("commands-*.values")
def test_released_commands_take_their_released_flags(path):
    released = read(path)
    present = commands()
    assert set(released) <= set(present)
    found = [
        f"{command}: {fault}"
        for command, old in released.items()
        for fault in command_faults(old, present[command])
    ]
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"values": 0}, "takes another number of values"),
        ({"required": True}, "is now required"),
        ({"repeats": False}, "cannot be repeated"),
        ({"choices": ["a", "c"]}, "has fewer choices"),
    ],
)
def test_the_check_notices_a_changed_flag(change, fault):
    usage = {"values": 1, "required": False, "repeats": True, "choices": ["a", "b"]}
    old = {"arguments": [], "flags": {"--x": usage}}
    new = {"arguments": [], "flags": {"--x": usage | change}}
    assert list(command_faults(old, new)) == [f"--x {fault}"]


@pytest.mark.slow
def test_released_addresses_lead_to_their_pages():
    routes = {route for path in FORMATS.glob("routes-*.values") for route in read(path)["routes"]}
    assert unanswered(sorted(routes)) == []


@each_file("routes-*.values")
def test_released_lessons_keep_the_names_that_links_give(path):
    for name in read(path)["lessons"]:
        assert lesson(name).lesson is not None, name


@each_file("scenario-*.json")
def test_a_saved_scenario_opens_whole_and_means_the_same(path):
    scenario = Scenario.load(path)
    assert contains(json.loads(scenario.to_json()), read(path))
    energy = read(path.with_suffix(".values"))["energy"]
    assert scenario.solve().energy == pytest.approx(energy, rel=1e-7)


@each_file("scenario-*.link")
def test_a_link_opens_whole(path):
    scenario, hidden = from_link(path.read_text().strip())
    assert scenario == Scenario.load(path.with_suffix(".json"))
    assert sorted(hidden) == read(path.with_suffix(".values"))["hidden"]


def questions(path, model, saved):
    """The first records do not hold their x and y, and asked for other quantiles."""
    if path.stem == "table-fit-1":
        rows = {
            "size": [0.5, 4, None],
            "kind": ["a", "b", "b"],
            "day": ["2024-02-01", "2024-03-09", "2024-01-05"],
        }
        return answers(model, rows, [0, 9, 2.5]) | {
            "quantile": lambda: model.quantile(rows, [[0.3, 0.9]]),
            "along": lambda: model.summary("kind").mean,
        }
    if path.stem.startswith("estimator-0.1.0"):
        x = np.array([0.5, 3.0, 5.5])
        return answers(model, x, np.array([1.0, 2.0, 4.5])) | {
            "quantile": lambda: model.quantile(x, [0.1, 0.5, 0.95])
        }
    return answers(model, saved.pop("x"), saved.pop("y"))


def agree(found, saved):
    found = np.asarray(found)
    saved = np.asarray(saved)
    if found.shape != saved.shape or saved.dtype.kind == "U":
        return found.tolist() == saved.tolist()
    # The arcs work in single precision, whose last digits differ between processors.
    return np.allclose(found, saved, rtol=1e-5, atol=1e-8)


@pytest.mark.slow
@each_file("*.pickle.xz")
def test_a_pickled_fit_predicts_as_it_did(path):
    content = lzma.decompress(path.read_bytes())
    # Saved again, it must lose nothing either.
    again = pickle.dumps(pickle.loads(content))
    assert b"sklearn." not in again  # scikit-learn's own objects do not outlast its versions
    record = path.with_suffix("").with_suffix(".values")
    saved = read(record)
    asked = questions(record, pickle.loads(again), saved)
    found = {name: asked[name]() for name in saved}
    changed = [
        f"{name} was {values}, and is {found[name]}"
        for name, values in saved.items()
        if not agree(found[name], values)
    ]
    assert not changed, "\n".join(changed)
