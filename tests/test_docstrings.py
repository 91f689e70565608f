"""`help()` is enough: what is public names its arguments and has an example, which runs."""

import ast
import doctest
import inspect
import re
from enum import Enum
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from pydantic import BaseModel

import bftcore

ROOT = Path(__file__).parents[1]


def public():
    """The classes and functions that a package exports, or that the manual imports."""
    places = []
    for path in (ROOT / "bftcore").rglob("__init__.py"):
        package = import_module(".".join(path.parent.relative_to(ROOT).parts))
        places += [(package, name) for name in getattr(package, "__all__", [])]
    for page in [ROOT / "README.md", *ROOT.glob("docs/*.md")]:
        for block in re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.DOTALL):
            for node in ast.walk(ast.parse(block)):
                if isinstance(node, ast.ImportFrom) and node.module.startswith("bftcore"):
                    places += [(import_module(node.module), each.name) for each in node.names]
    found = [getattr(module, name) for module, name in places]
    # What these return are public classes too.
    found.append(import_module("bftcore.reports.summary").Summary)
    found.append(import_module("bftcore.reports.calibration").Calibration)
    found.append(import_module("bftcore.prediction.inputs.encoding").Covariate)
    return {
        f"{each.__module__}.{each.__name__}": each
        for each in found
        if (inspect.isclass(each) or inspect.isfunction(each)) and is_ours(each)
    }


def is_ours(thing):
    return thing.__module__.startswith("bftcore")


def members(cls):
    """The public methods and properties, each with the nearest docstring among its ancestors."""
    found = {}
    for base in filter(is_ours, cls.__mro__):
        for name, value in vars(base).items():
            for inner in ("fget", "func", "__func__"):
                value = getattr(value, inner, value)
            if name[0] != "_" and inspect.isfunction(value) and is_ours(value):
                function, text = found.get(name, (value, None))
                found[name] = function, text or value.__doc__
    return found


def unexplained(function, text):
    if inspect.isclass(function) and issubclass(function, BaseModel):
        names = list(function.model_fields)
    elif inspect.isclass(function) and issubclass(function, Enum):
        names = list(function.__members__)
    else:
        try:
            names = [name for name in inspect.signature(function).parameters if name != "self"]
        except ValueError:  # an exception
            names = []
    return [n for n in names if n[0] != "_" and n != "cls" and not re.search(rf"\b{n}\b", text)]


PUBLIC = public()


@pytest.mark.parametrize("name", sorted(PUBLIC))
def test_help_is_enough(name, tmp_path, monkeypatch):
    thing, faults = PUBLIC[name], []
    texts = {name: (thing, thing.__doc__)} | (members(thing) if inspect.isclass(thing) else {})
    for member, (function, text) in texts.items():
        if not text:
            faults.append(f"{member} has no docstring")
        elif missing := unexplained(function, text):
            faults.append(f"{member} does not explain {', '.join(missing)}")
    if ">>>" not in (thing.__doc__ or ""):
        faults.append("there is no example")
    assert not faults, "\n".join(faults)

    monkeypatch.chdir(tmp_path)
    names = {each: getattr(bftcore, each) for each in bftcore.__all__} | {"np": np}
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    for member, (_, text) in texts.items():
        runner.run(doctest.DocTestParser().get_doctest(text, dict(names), member, None, 0))
    assert runner.tries and not runner.failures
