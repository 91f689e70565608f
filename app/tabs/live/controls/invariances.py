"""Approximate symmetries and periods."""

from functools import partial
from typing import Any

from bftcore import Axis, Scenario
from bftcore.scenario.pairings import allows
from bftcore.scenario.priors.invariances import Invariance

from ....session import edits
from ....ui.form import Form, Setting
from ....ui.widgets import Child, Widget, button, checkbox, column, fold, menu, row, text

_NAMES = {
    "mirror": "Mirror in {axis}",
    "period": "Period in {axis}",
    "affine": "Map (x, y) → (x′, y′)",
    "matrix": "Matrix S from the file",
}


def _middle(axis: Axis) -> float:
    """Of the axis as it is drawn."""
    return float(axis.value(sum(axis.uniform.edges) / 2))


def _offers(scenario: Scenario) -> list[dict[str, Any]]:
    axes = {name: getattr(scenario.mesh, name) for name in "xy"}
    middle = {name: float(f"{_middle(axis):.8g}") for name, axis in axes.items()}
    usable = {
        name: axis for name, axis in axes.items() if axis.points > 1 and name in scenario.model.axes
    }
    turn = (-1, 0, 2 * middle["x"]), (0, -1, 2 * middle["y"])
    offers: list[dict[str, Any]] = [
        *({"kind": "mirror", "axis": name, "centre": middle[name]} for name in usable),
        *(
            {"kind": "period", "axis": name, "period": float(f"{(axis.stop - axis.start) / 3:.3g}")}
            for name, axis in usable.items()
            if axis.is_linear
        ),
    ]
    if scenario.model.is_density and all(axis.is_linear for axis in axes.values()):
        offers.append({"kind": "affine", "map": turn})
    return offers


def _added(scenario: Scenario, values: dict[str, Any]) -> Scenario:
    return scenario.edit({"prior.invariances": (*scenario.prior.invariances, values)})


def _removed(scenario: Scenario, index: int) -> Scenario:
    kept = scenario.prior.invariances[:index] + scenario.prior.invariances[index + 1 :]
    return edits.with_prior(scenario, {"prior.invariances": kept})


def invariances_fold(form: Form, learnt_period: float | None) -> Widget:
    present = form.scenario.prior.invariances
    offers = {_NAMES[values["kind"]].format(**values): values for values in _offers(form.scenario)}
    return fold(
        "invariances",
        "Invariances",
        *map(partial(_entry, form, learnt_period), range(len(present)), present),
        menu(
            "add-invariance",
            "Add invariance",
            offers,
            lambda values: form.change(_added, values)(),
            "Ask the field to be nearly unchanged by a transformation.",
        ),
        reveals=len(present),
        begins_open=bool(present),
    )


def _entry(form: Form, learnt_period: float | None, index: int, invariance: Invariance) -> Widget:
    path, mesh = f"prior.invariances.{index}", form.scenario.mesh

    def centre(_: Scenario) -> float:
        middle = _middle(getattr(mesh, invariance.axis))
        return middle if invariance.centre is None else invariance.centre

    weight = Setting(f"{path}.weight", "Weight", "How firmly it holds, as a factor on λ.")
    own = {
        "mirror": Setting(f"{path}.centre", "Mirror at", "The place of the mirror.", centre),
        "period": Setting(f"{path}.period", "Period", "In the axis's own units."),
    }.get(invariance.kind)
    ends = [
        Setting(f"{path}.period_range.{k}", label, "Keep multiples of the period out of the range.")
        for k, label in enumerate(("Shortest", "Longest"))
    ]
    coefficients = (
        row(
            *(
                form.number(
                    Setting(
                        f"{path}.map.{i}.{j}", f"{image}′: {term}", "x′ and y′ are sums of these."
                    )
                )
                for j, term in enumerate(("times x", "times y", "plus"))
            )
        )
        for i, image in enumerate("xy" if invariance.map else "")
    )
    name = _NAMES[invariance.kind].format(axis=invariance.axis)
    return column(
        row(
            text(name, "plain grow"),
            button(
                f"{path}.remove",
                f"Remove invariance {index + 1}",
                form.change(_removed, index),
                icon="close",
            ),
            look="tight",
        ),
        *coefficients,
        row(
            own is not None and not invariance.period_range and form.number(own),
            *(form.number(each) for each in ends if invariance.period_range),
            form.number(weight),
        ),
        invariance.kind == "period" and _learning(form, path, invariance, learnt_period),
    )


def _learning(form: Form, path: str, stated: Invariance, learnt: float | None) -> Child:
    axis = getattr(form.scenario.mesh, stated.axis)
    usual = stated.period or learnt or sum(stated.period_range or ()) / 2
    ends = max(usual / 1.4, 2.1 * axis.spacing), min(usual * 1.4, 0.74 * (axis.stop - axis.start))
    learning = stated.model_copy(update={"period": None, "period_range": ends})
    if not allows(form.scenario, {"prior.invariances": (learning,)}):
        return None

    def turn(on: bool) -> None:
        period, reach = float(f"{usual:.4g}"), [float(f"{end:.3g}") for end in ends]
        changes = {
            f"{path}.period": None if on else period,
            f"{path}.period_range": reach if on else None,
        }
        form.change(edits.with_prior, changes | ({"solver.start": "annealed"} if on else {}))()

    box = checkbox(
        f"{path}.learn", "Learn the period", bool(stated.period_range), turn, "Within a range."
    )
    return row(
        box, bool(learnt and stated.period_range) and text(f"Learnt: {learnt:.4g}"), look="spread"
    )
