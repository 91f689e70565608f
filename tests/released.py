"""Records what a release offers and stores, for `test_released.py` to hold later ones to.

In a checkout of the release: `PYTHONPATH=. python -P path/to/released.py FOLDER VERSION`.
"""

import ast
import inspect
import json
import lzma
import pickle
import pkgutil
import sys
from functools import cache
from importlib import import_module
from pathlib import Path

import numpy as np

import bftcore


def predictions(estimator):
    x, y = np.array([0.5, 3.0, 5.5]), np.array([1.0, 2.0, 4.5])
    summary = estimator.summary()
    found = {
        "logpdf": estimator.logpdf(x, y),
        "cdf": estimator.cdf(x, y),
        "quantile": estimator.quantile(x, [0.1, 0.5, 0.95]),
        "sample": estimator.sample(x, random_state=0),
        **{kind: estimator.predict(x, kind) for kind in ("mean", "median", "mode")},
    }
    for name in ("x", "y", "density", "mean", "quantiles"):
        values = getattr(summary, name).ravel()
        found[f"summary.{name}"] = values[:: len(values) // 5 + 1]
    return {name: values.tolist() for name, values in found.items()}


def estimators():
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 6, 30)
    y = 3 + 2 * np.sin(x) + 0.5 * rng.standard_normal(30)
    return {
        "plain": bftcore.ConditionalDensity().fit(x, y),
        "periodic-x": bftcore.ConditionalDensity(x_period=6).fit(x, y),
        "periodic-y": bftcore.ConditionalDensity(y_period=5).fit(x, y % 5),
        "rounded-y": bftcore.ConditionalDensity().fit(x, y.round()),
    }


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


def interface():
    """A line for each module's names; below it, one for each class: `Name(…) <base member(…)`."""
    inner = [each.name for each in pkgutil.walk_packages(bftcore.__path__, "bftcore.")]
    for path in ["bftcore", *inner]:
        if path == "bftcore.__main__":
            continue
        module = import_module(path)
        values = {name: getattr(module, name) for name in defined(module)}
        classes = {
            name: value
            for name, value in values.items()
            if inspect.isclass(value) and (value.__module__, value.__name__) == (path, name)
        }
        others = [name + parameters(value) for name, value in values.items() if name not in classes]
        exported = [name for name in getattr(module, "__all__", []) if name not in values]
        yield " ".join([path, *others, *exported])
        for name, cls in classes.items():
            bases = [f"<{base.__module__}.{base.__name__}" for base in ancestry(cls)[1:]]
            members = [n + parameters(getattr(cls, n, None)) for n in sorted(own_attributes(cls))]
            yield " ".join([" ", name + parameters(cls), *bases, *members])


if __name__ == "__main__":
    folder, version = Path(sys.argv[1]), sys.argv[2]
    (folder / f"interface-{version}.txt").write_text("\n".join(interface()) + "\n")
    for name, estimator in estimators().items():
        stem = f"estimator-{version}-{name}"
        (folder / f"{stem}.pickle.xz").write_bytes(lzma.compress(pickle.dumps(estimator)))
        (folder / f"{stem}.values").write_text(json.dumps(predictions(estimator)) + "\n")
