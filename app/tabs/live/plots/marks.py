"""What several plots draw alike: names in their keys, scales, mirrors, and curves that coincide."""

import numpy as np

from bftcore import Scenario
from bftcore.arrays import Array
from bftcore.elicitation.words import shown_name
from bftcore.reports.heights import peak, shown_density

from ....compute.variants import Result
from ....compute.worker import Snapshot
from ....ui import style
from ....ui.figures import short
from ....ui.key import DASHED, Entry
from ....ui.scales import drawn_at
from ...lessons.mathematics import as_plain

# It shows on white and on the density's colours.
GHOST = "#9aa4af"
TRUTH = Entry("truth", style.INK, DASHED)
_MOST_NAMED_TEMPLATES = 4


def template_entries(scenario: Scenario) -> list[Entry]:
    templates = scenario.prior.templates[:_MOST_NAMED_TEMPLATES]
    # What a name has in brackets is in the sidebar.
    names = (
        shown_name(scenario, j).split(" (")[0] or f"template {j + 1}" for j in range(len(templates))
    )
    return [Entry(short(name, 16), style.template_colour(j)) for j, name in enumerate(names)]


def ghost_entries(ghost: Result | None) -> list[Entry]:
    return [Entry(f"before: {short(as_plain(ghost.label), 26)}", GHOST)] if ghost else []


def shared_peak(snapshot: Snapshot) -> float:
    """The height that the variants' common scale must reach; 0 where there is none."""
    axis = snapshot.scenario.mesh.y
    seen = (peak(axis, shown_density(axis, each.step.density)[0]) for each in snapshot.earlier)
    return max([snapshot.scenario.view.peak or 0.0, *seen])


def mirrors(scenario: Scenario) -> list[tuple[str, float]]:
    """The axis and the coordinate of each mirror that has a weight."""
    found = []
    for each in scenario.prior.invariances:
        if each.kind == "mirror" and each.weight:
            axis = getattr(scenario.mesh, each.axis)
            middle = np.mean(axis.uniform.edges)
            centre = middle if each.centre is None else drawn_at(axis, each.centre)
            found.append((str(each.axis), float(centre)))
    return found


def curves_on_top(curves: Array, height: float) -> list[int]:
    """For each curve, how many later ones would hide it, in a plot that spans `height`."""
    apart = np.abs(curves[:, None] - curves).max(axis=-1)
    return np.triu(apart < 0.015 * height, 1).sum(axis=1).tolist()
