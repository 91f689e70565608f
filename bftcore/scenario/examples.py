"""Truths and templates that suit a scenario's model, laid over its mesh."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Array, softmax
from ..densities.shapes import FORMULAS, Curves, Ridge, Shape
from .scenario import Scenario
from .templates import Template

# Curves are given at these places, from one end of the axis to the other.
_U = np.linspace(-1, 1, 65)


def _curves(scenario: Scenario, values: Sequence[Array]) -> Curves:
    axis = scenario.mesh.y if scenario.model.axes == "y" else scenario.mesh.x
    at = np.unique(np.linspace(axis.start, axis.nodes[-1], len(values[0])))
    # Six digits beyond those that all the values share.
    digits = 6 - int(np.log10(np.ptp(values) or 1))
    return Curves(at=at, values=np.round(values, digits)[:, : len(at)])


def _heights(scenario: Scenario, *shares: Array) -> Curves:
    """Curves of y, given as shares of its range."""
    y = scenario.mesh.y
    return _curves(scenario, [y.start + (y.stop - y.start) * each for each in shares])


def _potential(scenario: Scenario, shape: Array) -> Curves:
    """Scaled so that its ground state looks the same on any axis and for any mass."""
    y = scenario.mesh.y
    return _curves(
        scenario, [shape * (10 * y.scale / (y.stop - y.start)) ** 2 / scenario.model.mass]
    )


def _classes(scenario: Scenario, height: Array) -> Curves:
    """Each class is likeliest where a curve from −1 to 1 passes its own level."""
    levels = np.linspace(-1, 1, count := scenario.mesh.y.points)
    return _curves(
        scenario, list(softmax(-0.8 * (count - 1) * (height[:, None] - levels) ** 2)[0].T)
    )


def truths(scenario: Scenario) -> dict[str, Shape]:
    """By label. The first is the model's usual one."""
    kind = scenario.model.kind
    if kind == "quantum":
        wells = {
            "Double well": 0.06 * (25 * _U**2 - 4) ** 2,
            "Harmonic well": 5 * _U**2,
            "Lopsided well": 5 * _U**2 + 1.5 * np.exp(-(((_U - 0.1) / 0.15) ** 2)),
        }
        return {name: Shape(curves=_potential(scenario, well)) for name, well in wells.items()}
    if kind == "classification":
        heights = {"Back and forth": np.sin(4 * _U), "One after another": 1.3 * _U}
        return {name: Shape(curves=_classes(scenario, each)) for name, each in heights.items()}
    keys = ("wave", "stray-wave", "step", "funnel") if kind == "regression" else FORMULAS
    return {FORMULAS[key].label: Shape(formula=key) for key in keys}


def templates(scenario: Scenario) -> dict[str, Template]:
    kind, ends = scenario.model.kind, np.array([0.0, 1.0])
    if kind == "density":
        offered = (key for key, choice in FORMULAS.items() if "template" in choice.uses)
        found = [Template(formula=key, name=FORMULAS[key].label) for key in offered]
        return {each.name: each for each in found} | {"Gaussian ridge": _ridge(scenario)}
    if kind == "quantum":
        curves = {name: shape.curves for name, shape in truths(scenario).items()}
    elif kind == "classification":
        curves = {
            "Rising classes": _classes(scenario, _U),
            "Falling classes": _classes(scenario, -_U),
        }
    elif kind == "clusters":
        levels = np.linspace(0.25, 0.75, scenario.model.clusters)
        curves = {
            "Level lines": _heights(scenario, *(level + 0 * ends for level in levels)),
            "A fan of lines": _heights(scenario, *(0.5 + (level - 0.5) * ends for level in levels)),
        }
    else:
        curves = {
            "Straight line": _heights(scenario, 0.3 + 0.4 * ends),
            "Bump": _heights(scenario, 0.3 + 0.4 * np.exp(-((_U / 0.2) ** 2))),
            "Wave": _heights(scenario, 0.5 + 0.25 * np.sin(3 * np.pi * _U)),
        }
    return {name: Template(curves=each, name=name) for name, each in curves.items()}


def _ridge(scenario: Scenario) -> Template:
    x, y = scenario.mesh.x, scenario.mesh.y
    width = float(f"{(y.stop - y.start) / 8:.2g}")
    centre = round(sum(y.edges) / 2, 1 - int(np.floor(np.log10(width))))
    return Template(ridge=Ridge(centre=centre, width=width, pivot=sum(x.edges) / 2), name="Ridge")
