"""The data, as a table of bounded length."""

import numpy as np

from ...scenario import Scenario
from .. import words
from .markup import Row, table, tag, text

_MOST_ROWS = 100


def listed(scenario: Scenario) -> list[str]:
    data = scenario.data
    if not (count := len(data.y)):
        return []
    about = f"Points: {count:,}."
    if count > _MOST_ROWS:
        about += f" These are the first {_MOST_ROWS}; the saved file holds them all."
    uses = np.select([scenario.training, scenario.inside], ["Fitted", "Held out"], "Out of range")
    columns = (each[:_MOST_ROWS].tolist() for each in (data.x, data.y, uses))
    rows: list[Row] = list(zip(*columns, strict=True))
    head = [words.axis_title(scenario, "x"), words.axis_title(scenario, "y"), "Use"]
    first = 0 if words.has_x(scenario) else 1
    return [tag("h2", "Data"), text(about), table(head[first:], (row[first:] for row in rows))]
