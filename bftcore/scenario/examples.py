"""Truths and templates that suit a scenario's model, laid over its mesh, by label."""

from ..densities.shapes import Shape
from .description import Description
from .templates import Template


def truths(scenario: Description) -> dict[str, Shape]:
    return scenario.model.truths(scenario.mesh)


def templates(scenario: Description) -> dict[str, Template]:
    return scenario.model.templates(scenario.mesh)
