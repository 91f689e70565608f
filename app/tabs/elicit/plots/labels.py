"""The titles, axis labels and colours that these plots share."""

import numpy as np

from bftcore import Axis, Scenario
from bftcore.elicitation import words
from bftcore.elicitation.words import Source

from ....ui import style
from ....ui.figures import Figure, label_axis, short, shown_density


def colour_of(whose: Source) -> str:
    if isinstance(whose, int):
        return style.template_colour(whose)
    return style.INK if whose == "pool" else style.PRIMARY


def with_unit(title: str, y: Axis) -> str:
    """A picture's title, with the density's unit if the y scale is not linear."""
    return title if y.is_linear else f"{title}, as {shown_density(y, np.ones(y.points))[1]}"


def at_place(title: str, scenario: Scenario, x: float) -> str:
    if not words.has_x(scenario):
        return title
    return f"{title} at {short(words.quantity(scenario, 'x'))} = {words.amount(scenario, 'x', x)}"


def label_axes(plot: Figure, scenario: Scenario) -> None:
    label_axis(plot.xaxis[0], words.axis_title(scenario, "x"))
    label_axis(plot.yaxis[0], words.axis_title(scenario, "y"))
