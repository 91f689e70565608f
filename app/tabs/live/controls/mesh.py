"""The mesh's range, size, scales, bounds and boundaries."""

from typing import Any

from bftcore import Scenario
from bftcore.lattice.axis import BOUNDARIES, MAX_NODES
from bftcore.lattice.mesh import MAX_CELLS
from bftcore.lattice.transforms import TRANSFORMS
from bftcore.scenario.change_mesh import with_bound, with_scale

from ....session import edits
from ....ui.form import Form, Setting
from ....ui.widgets import Widget, fold, parse_number, row


def _setting(axis: str, key: str, label: str, tip: str) -> Setting:
    path = f"mesh.{axis}.{key}"

    def write(scenario: Scenario, value: Any) -> Scenario:
        return edits.change_mesh(scenario, {path: value})

    return Setting(path, label, tip, write=write)


def _long_axes(scenario: Scenario) -> list[str]:
    names = "x" if scenario.model.has_classes else "xy"
    return [name for name in names if getattr(scenario.mesh, name).points > 1]


def scale_menus(form: Form, of_table: bool = False) -> Widget:
    """Beside a table's columns, a new scale also lays the axis around the points anew."""
    tip = (
        "Logarithmic suits positive, skewed quantities, and logit those between two bounds. "
        "Only the density model takes another y than a linear one."
    )

    def menu(name: str) -> Widget:
        setting = Setting(
            f"mesh.{name}.transform",
            f"Scale of the {name} column" if of_table else f"{name} scale",
            tip,
            write=lambda scenario, transform: with_scale(scenario, name, transform, of_table),
        )
        offered = TRANSFORMS if name == "x" or form.scenario.model.is_density else ["linear"]
        return form.select(setting, {TRANSFORMS[key]: key for key in offered})

    return row(*map(menu, _long_axes(form.scenario)))


def _bound(name: str, side: int) -> Setting:
    def read(scenario: Scenario) -> str:
        value = (getattr(scenario.mesh, name).bounds or (None, None))[side]
        return "" if value is None else f"{value:.12g}"

    def write(scenario: Scenario, typed: str) -> Scenario:
        return with_bound(scenario, name, side, parse_number(typed) if typed.strip() else None)

    label = f"{name} is never {('below', 'above')[side]}"
    tip = "A hard bound: no probability lies beyond it. Leave it empty for none."
    return Setting(f"mesh.{name}.bounds.{side}", label, tip, read, write)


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
        scale_menus(form),
        *(
            row(*(form.text(_bound(name, side)) for name in _long_axes(form.scenario)))
            for side in range(2)
        ),
        pair(form.text, "label", "{} name", "The label of the axis."),
    )
