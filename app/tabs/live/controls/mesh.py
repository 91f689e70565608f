"""The mesh's range, size and boundaries."""

from typing import Any

from bftcore import Scenario
from bftcore.lattice.axis import BOUNDARIES, MAX_NODES
from bftcore.lattice.mesh import MAX_CELLS

from ....session import edits
from ....ui.form import Form, Setting
from ....ui.widgets import Widget, fold, row


def _setting(axis: str, key: str, label: str, tip: str) -> Setting:
    path = f"mesh.{axis}.{key}"

    def write(scenario: Scenario, value: Any) -> Scenario:
        return edits.change_mesh(scenario, {path: value})

    return Setting(path, label, tip, write=write)


def mesh_section(form: Form) -> Widget:
    boundaries = {label: key for key, label in BOUNDARIES.items()}
    size = f"At most {MAX_NODES:,}, and {MAX_CELLS:,} cells in all. One x node leaves just p(y)."
    ends = (
        "Reflecting: flat at the ends. Periodic: the ends are neighbours. "
        "Free: nothing is assumed at the ends. Dirichlet: just beyond them the field equals the "
        "template, or 0 without one."
    )

    # The classes are the y nodes, and are set under the model.
    axes = "x" if form.scenario.model.uses("classes") else "xy"

    def pair(make: Any, key: str, label: str, tip: str, *more: Any) -> Widget:
        shown = (axis for axis in axes if key != "boundary" or axis in form.scenario.model.axes)
        return row(*(make(_setting(axis, key, label.format(axis), tip), *more) for axis in shown))

    return fold(
        "mesh",
        "Mesh",
        pair(form.number, "points", "{} nodes", size, True),
        pair(form.select, "boundary", "{} boundary", ends, boundaries),
        pair(form.number, "start", "{} from", "The first node."),
        pair(form.number, "stop", "{} to", "The last node."),
        pair(form.text, "label", "{} name", "The label of the axis."),
    )
