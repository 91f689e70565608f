"""The folded part: trial spaces, and priors that adapt, keep edges or vary from place to place."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from bftcore import Scenario
from bftcore.scenario.advanced import Adaptation, HyperfieldSettings, Potential, Space
from bftcore.scenario.pairings import allows
from bftcore.spaces import SPACES

from ....compute.visit import Visit
from ....session import edits
from ....ui.form import Form, Setting
from ....ui.widgets import Child, Widget, button, checkbox, column, fold, menu, row, select, text
from ..gestures import Gestures

_ADAPTATION = {
    "shift": ("Shift ±", "How far it may move, in the axis's units. 0 holds it."),
    "scale": ("Stretch ±", "How much it may stretch, as a logarithm: 0.3 is about 35%."),
    "amplitude": ("Height ±", "How much it may grow or flatten, as a logarithm."),
}
_CUP = {
    "height": ("Height a", "The most that a step can cost. A negative one rewards steps."),
    "width": ("Width b", "The derivative at which the cost levels off."),
    "power": ("Power γ", "2 is a round bottom. Below 1 is a cusp, which makes flat pieces."),
}


def advanced_section(visit: Visit, gestures: Gestures) -> Widget:
    form, step = Form(visit.state, afresh=True), visit.player.worker.solution
    learnt = step.learnt if step else {}
    return fold(
        "advanced",
        "Advanced",
        *_space(form, visit),
        *(_adaptation(form, j, learnt) for j in range(len(form.scenario.prior.templates))),
        *_switching(form),
        *_hyperfield(form),
        *_potentials(form),
        _cuts(form, gestures),
    )


def _setter(form: Form, changes: dict[str, Any]) -> Callable[[], None]:
    return form.change(edits.with_prior, changes)


def _axes(scenario: Scenario) -> list[str]:
    return [name for name in scenario.model.axes if getattr(scenario.mesh, name).points > 2]


def _space(form: Form, visit: Visit) -> list[Child]:
    scenario, space = form.scenario, form.scenario.space
    if not allows(scenario, {"space": Space(kind="splines")}):
        return []

    def choose(kind: str | None) -> None:
        _setter(form, {"space": kind and Space(kind=kind, ridge=0.01)})()

    kinds = {"The whole mesh": None} | {each.label: key for key, each in SPACES.items()}
    tip = "Search only among functions of this form."
    choice = select("trial-space", "Trial space", kinds, space.kind if space else None, choose, tip)
    if space is None:
        return [choice]
    size = Setting(
        "space.size",
        SPACES[space.kind].unit,
        "More can only lower the minimum.",
        lambda _: space.count,
    )
    ridge = Setting(
        "space.ridge", "Prior on ξ", "The inverse variance of each coefficient; 0 is none."
    )
    keep = "Add the fit to the templates, and go back to the whole mesh."
    return [
        choice,
        row(form.number(size, whole=True), form.number(ridge)),
        button(
            "fit-as-template",
            "Use this fit as a template",
            lambda: form.change(edits.fit_as_template, visit.player.solution)(),
            keep,
        ),
    ]


def _adaptation(form: Form, index: int, learnt: Mapping[str, Any]) -> Child:
    scenario, path = form.scenario, f"prior.templates.{index}.adapt"
    templates, axes = scenario.prior.templates, _axes(scenario)
    if not axes:
        return None
    along = getattr(scenario.mesh, axes[-1])
    usual = Adaptation(axis=axes[-1], shift=float(f"{(along.stop - along.start) / 5:.2g}"))
    if not allows(
        scenario, {"prior.templates": (templates[index].model_copy(update={"adapt": usual}),)}
    ):
        return None

    def turn(on: bool) -> None:
        _setter(form, {path: usual, "solver.start": "placed"} if on else {path: None})()

    tip = "Its place and size are learnt with the field."
    box = checkbox(path, f"Template {index + 1} adapts", bool(templates[index].adapt), turn, tip)
    if not templates[index].adapt:
        return box
    values = (
        f"{key} {learnt[name]:.3g}"
        for key in _ADAPTATION
        if (name := f"{key} {index + 1}") in learnt
    )
    return column(
        row(
            box,
            len(axes) > 1
            and form.select(Setting(f"{path}.axis", "Along", ""), {a: a for a in axes}),
        ),
        row(*(form.number(Setting(f"{path}.{key}", *words)) for key, words in _ADAPTATION.items())),
        text(f"Learnt: {', '.join(values)}"),
        id=path,
        label=f"Adaptation {index + 1}",
    )


def _switching(form: Form) -> list[Child]:
    prior = form.scenario.prior
    if len(prior.templates) < 2 or not allows(form.scenario, {"prior.combine": "local"}):
        return []

    def turn(on: bool) -> None:
        _setter(
            form,
            {"prior.combine": "local", "solver.start": "placed"} if on else {"prior.combine": "or"},
        )()

    penalty = Setting("prior.switch_penalty", "Penalty on a switch", "Its cost in energy.")
    tip = "A local mixture: each stretch of x has its own template."
    return [
        checkbox("switch", "Switch templates along x", prior.switches, turn, tip),
        prior.switches and form.number(penalty),
    ]


def _hyperfield(form: Form) -> list[Child]:
    scenario, present = form.scenario, form.scenario.prior.hyperfield
    offers: dict[str, Any] = {
        f"Local {kind} along {axis}": HyperfieldSettings(kind=kind, axis=axis)
        for kind in ("smoothness", "mass")
        for axis in _axes(scenario)
    }
    if not offers or not allows(scenario, {"prior.hyperfield": next(iter(offers.values()))}):
        return []

    def choose(chosen: HyperfieldSettings | None) -> None:
        orders = scenario.prior.smoothness.orders
        needed = 1.0 if chosen and chosen.kind == "mass" and not orders[0] else orders[0]
        _setter(form, {"prior.hyperfield": chosen, "prior.smoothness.orders.0": needed})()

    shown = present and HyperfieldSettings(kind=present.kind, axis=present.axis)
    tip = "A learnt factor e^θ that varies from place to place."
    size = Setting("prior.hyperfield.size", "Size of θ", "Its prior standard deviation.")
    length = Setting(
        "prior.hyperfield.length", "Length of θ", "Its smoothness, as a share of the axis."
    )
    return [
        select("hyperfield", "Hyperfield", {"None": None} | offers, shown, choose, tip),
        present is not None and row(form.number(size), form.number(length)),
    ]


def _potentials(form: Form) -> list[Child]:
    scenario, present = form.scenario, form.scenario.prior.potentials
    axes = _axes(scenario)
    if not axes or not allows(scenario, {"prior.potentials": (Potential(axis=axes[0]),)}):
        return []

    def add(axis: str, order: int) -> None:
        """The cup takes over from the Gaussian along that axis, which would forbid any edge."""
        height, width = (3, 1) if scenario.model.axes == "xy" else (80, 0.3)
        cup = Potential(
            axis=axis,
            order=order,
            height=float(f"{height / _strength(scenario):.2g}"),
            width=width,
            power=2 if scenario.model.axes == "xy" else 0.7,
        )
        changes = {"prior.potentials": (*present, cup), f"prior.smoothness.{axis}": 0}
        _setter(form, changes | {"solver.start": "annealed"})()

    def entry(index: int, each: Potential) -> Widget:
        rest = present[:index] + present[index + 1 :]
        weight = f"prior.smoothness.{each.axis}"
        restored = {weight: scenario.get(weight) or float(all(p.axis != each.axis for p in rest))}
        return column(
            row(
                text(f"Cup on derivative {each.order} along {each.axis}", "plain grow"),
                button(
                    f"remove-potential.{index}",
                    f"Remove potential {index + 1}",
                    _setter(form, {"prior.potentials": rest} | restored),
                    icon="close",
                ),
                look="tight",
            ),
            row(
                *(
                    form.number(Setting(f"prior.potentials.{index}.{k}", *w))
                    for k, w in _CUP.items()
                )
            ),
            id=f"potential.{index}",
            label=f"Potential {index + 1}",
        )

    offers = {
        f"{name} along {axis}": (axis, order)
        for axis in axes
        for order, name in ((1, "Steps"), (2, "Corners"))
    }
    tip = "A cost with flat tails, so that one large step is cheaper than many small ones."
    return [
        *map(entry, range(len(present)), present),
        menu("add-potential", "Keep edges", offers, lambda chosen: add(*chosen), tip),
    ]


def _strength(scenario: Scenario) -> float:
    return 1.0 if scenario.prior.strength == "auto" else float(scenario.prior.strength) or 1.0


def _cuts(form: Form, gestures: Gestures) -> Child:
    if not allows(form.scenario, {"prior.cuts": ((0, 0, 0, 1),)}):
        return None
    tip = "Smoothness does not reach across a cut."
    return row(
        button(
            "draw-a-cut",
            "Draw a cut",
            partial(gestures.choose, "cut"),
            tip,
            pressed=gestures.tool == "cut",
        ),
        bool(form.scenario.prior.cuts)
        and button("remove-the-cuts", "Remove the cuts", _setter(form, {"prior.cuts": ()})),
    )
