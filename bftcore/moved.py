"""Earlier releases' import paths and names, which programs and pickles still use."""

import sys
from collections.abc import Callable
from functools import wraps
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec, PathFinder
from operator import attrgetter
from types import ModuleType
from typing import Any, TypeVar

T = TypeVar("T")

_FOLDERS = {
    "lattice": "couplings differences filters invariances mesh modes operators splines",
    "densities": "confidence judgements pools shapes",
    "inference": "decisions evidence exact laplace posterior",
    "reports": "figures summary",
    "autofit": "samples",
}
# From a module or a name of a release to its place now. A package takes its modules along.
MOVED = {name: f"{to}.{name}" for to, names in _FOLDERS.items() for name in names.split()} | {
    "autofit.expert": "autofit.member",
    "autofit.member:Expert": "autofit.member:Member",
    "scenario.from_points:mesh_of": "autofit.scenarios",
    "scenario.from_points:scenario_of": "autofit.scenarios",
    "scenario.from_points:with_fit": "autofit.scenarios",
    "scenario.from_points:wrapped": "autofit.scenarios",
    "elicitation.setup:merge": "elicitation.merging",
    "lattice.mesh:BOUNDARIES": "lattice.axis",
    "lattice.mesh:MAX_NODES": "lattice.axis",
    "lattice.filters:cut": "lattice.cuts",
    "scenario.invariances": "scenario.priors.invariances",
    "scenario.advanced": "scenario.sections",
    "scenario.sections:Elicitation": "scenario.elicitation",
    "scenario.sections:Lesson": "scenario.lesson",
    "scenario.sections:Plain": "spec",
    "scenario.sections:Variant": "scenario.lesson",
    "scenario.sections:Adaptation": "scenario.templates",
    "scenario.sections:AxisName": "scenario.templates",
    "scenario.sections:HyperfieldSettings": "scenario.priors",
    "scenario.sections:Potential": "scenario.priors",
    "scenario.sections:PriorSettings": "scenario.priors",
    "scenario.sections:MAX_TEMPLATES": "scenario.priors.gaussian",
    "scenario.sections:MAX_INVARIANCES": "scenario.priors:Invariance.most",
    "scenario.priors:MAX_STIFFNESS": "scenario.priors.context",
    "scenario.priors:field_of": "scenario.priors.context",
    "scenario.priors:unscaled": "scenario.priors.context",
    "scenario.priors:prior": "scenario.build",
    "reports.figures:embedded": "reports.page",
    "reports.figures:page_of": "reports.page",
    "tables.grid": "tables.raw",
    "tables.raw:Grid": "tables.raw:RawTable",
    "tables.raw:build_grid": "tables.raw:build_raw_table",
}


def find(module: str, name: str) -> Any:
    """What a module, given without `bftcore.`, once held under the name."""
    if (place := MOVED.get(f"{module}:{name}" if module else name)) is None:
        raise AttributeError(f"module {f'bftcore.{module}'.strip('.')!r} has no attribute {name!r}")
    now, _, new_name = place.partition(":")
    found = import_module(f"bftcore.{now}")
    return attrgetter(new_name or name)(found) if module else found


class _Alias(Loader):
    def __init__(self, target: str) -> None:
        self._target = target

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(self._target)


class _Finder:
    def find_spec(self, name: str, path: Any, target: Any = None) -> ModuleSpec | None:
        package, _, inner = name.partition(".")
        if package != "bftcore":
            return None
        first, dot, rest = inner.partition(".")
        if place := MOVED.get(inner) or (first in MOVED and MOVED[first] + dot + rest):
            return ModuleSpec(name, _Alias(f"bftcore.{place}"))
        if not any(old.startswith(f"{inner}:") for old in MOVED):
            return None
        spec: Any = PathFinder.find_spec(name, path)
        run = spec.loader.exec_module

        def exec_module(module: ModuleType) -> None:
            run(module)
            vars(module)["__getattr__"] = lambda name: find(inner, name)

        spec.loader.exec_module = exec_module
        return spec


sys.meta_path.insert(0, _Finder())


def renamed(**names: str) -> Callable[[T], T]:
    """Let a function or a class take arguments by their old names too: `old="new"`."""

    def decorate(target: Any) -> Any:
        if isinstance(target, type):
            type.__setattr__(target, "__init__", decorate(vars(target)["__init__"]))
            for old, new in names.items():
                setattr(target, old, property(attrgetter(new)))
            return target

        @wraps(target)
        def call(*arguments: Any, **keywords: Any) -> Any:
            return target(*arguments, **{names.get(k, k): v for k, v in keywords.items()})

        return call

    return decorate
