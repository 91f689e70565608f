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

# From an old folder and a new one to the modules that went from the first to the second.
_FOLDERS = {
    ("", "lattice"): "couplings differences filters invariances mesh modes operators splines",
    ("", "densities"): "confidence judgements pools shapes",
    ("", "inference"): "decisions evidence exact laplace posterior",
    ("", "reports"): "figures summary",
    ("", "teaching"): "export notebook",
    ("", "prediction"): "estimator",
    ("", "prediction.inputs"): "samples",
    ("scenario.", "teaching"): "authoring catalogue",
    ("autofit.", "densities"): "repeats",
    ("autofit.", "prediction"): "description scenarios summaries",
    ("autofit.", "prediction.inputs"): "samples",
    ("autofit.", "prediction.members"): "arcs curves field member mixture space thinning trend",
    ("autofit.", "prediction.values"): "coordinates outcome peaks scales separation support",
    ("covariates.", "prediction"): "relevance",
    ("covariates.", "prediction.inputs"): "columns encoding matching rows",
}
# From a module of a release to its place now. A package takes its other modules along.
MODULES = {
    f"{old}{name}": f"{new}.{name}"
    for (old, new), names in _FOLDERS.items()
    for name in names.split()
} | {
    "autofit": "prediction.one_x",
    "autofit.expert": "prediction.members.member",
    "cli.fit.progress": "cli.progress",
    "covariates": "prediction.several_x",
    "covariates.members": "prediction.members.placed",
    "scenario.advanced": "scenario.sections",
    "scenario.invariances": "scenario.priors.invariances",
    "scenario.teaching": "teaching.navigation",
    "tables.grid": "tables.raw",
}
# From "module:name" to the module that holds it now, with its new name if it has one. The first
# module is given by its present path.
NAMES = {
    "prediction.members.member:Expert": "prediction.members.member:Member",
    "prediction.members.mixture:Mixture": "prediction.members.mixture:Blend",
    "prediction.members.mixture:Ceiling": "prediction.one_x.stacking",
    "prediction.members.mixture:_UnscaledTrend": "prediction.one_x.stacking",
    "prediction.several_x.additive:Basis": "prediction.several_x.additive:AdditiveBasis",
    "prediction.several_x.additive:Regression": "prediction.several_x.additive:LeastSquares",
    "prediction.several_x.template:Template": "prediction.several_x.template:TableTemplate",
    "prediction.values.coordinates:rounding_step": "densities.repeats",
    "prediction.estimator:MIN_POINTS": "prediction.inputs.rows",
    "lattice.couplings:Product": "lattice.couplings:Kronecker",
    "scenario.from_points:mesh_of": "prediction.scenarios",
    "scenario.from_points:scenario_of": "prediction.scenarios",
    "scenario.from_points:with_fit": "prediction.scenarios",
    "scenario.from_points:wrapped": "prediction.scenarios",
    "elicitation.setup:merge": "elicitation.merging",
    "lattice.mesh:BOUNDARIES": "lattice.axis",
    "lattice.mesh:MAX_NODES": "lattice.axis",
    "lattice.filters:cut": "lattice.cuts",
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
    "tables.raw:Grid": "tables.raw:RawTable",
    "tables.raw:build_grid": "tables.raw:build_raw_table",
}
_WITH_FORMER_NAMES = {old.partition(":")[0] for old in NAMES} | {
    MODULES.get(parent, parent) for parent, _, _ in (old.rpartition(".") for old in MODULES)
}


def _place_of(module: str) -> str | None:
    """Where a module lies now, or None if it has not moved. Paths leave out `bftcore.`"""
    first, dot, rest = module.partition(".")
    if module in MODULES or first not in MODULES:
        return MODULES.get(module)
    return MODULES[first] + dot + rest


def _former_modules(package: str) -> dict[str, str]:
    """The modules that have left a package, by the name that they had in it."""
    found = {}
    for old, new in MODULES.items():
        parent, _, name = old.rpartition(".")
        if MODULES.get(parent, parent) == package:
            found[name] = new
    return found


def find(module: str, name: str) -> Any:
    """What a module, given without `bftcore.`, once held under the name."""
    if place := _former_modules(module).get(name):
        return import_module(f"bftcore.{place}")
    if (place := NAMES.get(f"{module}:{name}")) is None:
        raise AttributeError(f"module {f'bftcore.{module}'.strip('.')!r} has no attribute {name!r}")
    now, _, new_name = place.partition(":")
    return attrgetter(new_name or name)(import_module(f"bftcore.{now}"))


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
        if place := _place_of(inner):
            return ModuleSpec(name, _Alias(f"bftcore.{place}"))
        if inner not in _WITH_FORMER_NAMES:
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
