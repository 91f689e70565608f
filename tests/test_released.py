"""Programs and pickles of earlier releases keep working. `released.py` recorded them."""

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

from bftcore.spec import OpenSpec

from .released import ancestry, own_attributes, predictions

FORMATS = Path(__file__).parent / "formats"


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
    if hasattr(wrapper, "__wrapped__") and inspect.isroutine(wrapper):  # see `moved.renamed`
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


INTERFACES = sorted(FORMATS.glob("interface-*.txt"))


@pytest.mark.parametrize("path", INTERFACES, ids=lambda path: path.stem)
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
@pytest.mark.parametrize("path", INTERFACES, ids=lambda path: path.stem)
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
    # The function `report` has always hidden the module of that name.
    assert eval(path) is module or path == "bftcore.elicitation.report", path
    assert module.__spec__.name == module.__name__, path
files = {id(m): m.__file__ for name, m in sys.modules.items() if name.startswith("bftcore")}
assert len(set(files.values())) == len(files), "a file was loaded twice"
"""
    command = [sys.executable, "-c", program, *read_interface(path)[0]]
    done = subprocess.run(command, cwd=FORMATS.parents[1], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr


@pytest.mark.parametrize("path", sorted(FORMATS.glob("estimator-*.values")), ids=lambda p: p.stem)
def test_a_pickled_estimator_predicts_as_it_did(path):
    estimator = pickle.loads(lzma.decompress(path.with_suffix(".pickle.xz").read_bytes()))
    found = predictions(pickle.loads(pickle.dumps(estimator)))
    for name, values in json.loads(path.read_text()).items():
        # The arcs work in single precision, whose last digits differ between processors.
        np.testing.assert_allclose(found[name], values, rtol=1e-5, atol=1e-8, err_msg=name)
