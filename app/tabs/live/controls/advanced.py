"""The folded part: trial spaces, and priors that adapt, keep edges or vary from place to place."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from bftcore.scenario.pairings import allows
from bftcore.scenario.priors import PRIORS, PriorPart
from bftcore.scenario.priors.base import long_axes
from bftcore.scenario.sections import Space
from bftcore.scenario.templates import Adaptation
from bftcore.spaces import SPACES

from ....compute.visit import Visit
from ....session import edits
from ....ui.form import Form, Setting
from ....ui.settings import controls_of
from ....ui.widgets import Child, Widget, button, checkbox, column, fold, menu, row, select, text
from ..gestures import Gestures


def advanced_section(visit: Visit, gestures: Gestures) -> Widget:
    form, step = Form(visit.state, afresh=True), visit.player.worker.solution
    learnt = step.learnt if step else {}
    # The invariances are in the Prior section.
    keys = [key for key in reversed(PRIORS) if PRIORS[key].most and key != "invariances"]
    return fold(
        "advanced",
        "Advanced",
        *_space(form, visit),
        *(_adaptation(form, j, learnt) for j in range(len(form.scenario.prior.templates))),
        *_switching(form),
        *(control for key in keys for control in _part(form, key)),
        _cuts(form, gestures),
    )


def _setter(form: Form, changes: dict[str, Any]) -> Callable[[], None]:
    return form.change(edits.with_prior, changes)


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
    templates, axes = scenario.prior.templates, long_axes(scenario)
    if not axes:
        return None
    along = getattr(scenario.mesh, axes[-1]).uniform
    usual = Adaptation(axis=axes[-1], shift=float(f"{(along.stop - along.start) / 5:.2g}"))
    if not allows(
        scenario, {"prior.templates": (templates[index].model_copy(update={"adapt": usual}),)}
    ):
        return None

    def turn(on: bool) -> None:
        _setter(form, {path: usual, "solver.start": "placed"} if on else {path: None})()

    tip = "Its place and size are learnt with the field."
    box = checkbox(path, f"Template {index + 1} adapts", bool(templates[index].adapt), turn, tip)
    if (adapt := templates[index].adapt) is None:
        return box
    freedoms = controls_of(form, path, adapt)
    values = (
        f"{key} {learnt[name]:.3g}" for key in freedoms if (name := f"{key} {index + 1}") in learnt
    )
    return column(
        row(
            box,
            len(axes) > 1
            and form.select(Setting(f"{path}.axis", "Along", ""), {a: a for a in axes}),
        ),
        row(*freedoms.values()),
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


def _part(form: Form, key: str) -> list[Child]:
    """The controls of an entry of PRIORS, which follow from its offers and its settings."""
    scenario, kind, path = form.scenario, PRIORS[key], f"prior.{key}"
    present, offers = kind.stated(scenario.prior, key), kind.offers(scenario)
    variants = {label: _variant(each) for label, each in offers.items()}
    by_variant = dict(zip(variants.values(), offers.values(), strict=True))

    def holding(*parts: PriorPart) -> dict[str, Any]:
        return {path: parts if kind.most > 1 else next(reversed(parts), None)}

    def add(variant: str) -> None:
        part = by_variant[variant]
        _setter(form, holding(*present, part) | part.when_added(scenario))()

    def remove(index: int) -> None:
        rest = present[:index] + present[index + 1 :]
        _setter(form, holding(*rest) | present[index].when_removed(scenario))()

    def choose(variant: str | None) -> None:
        if variant is not None:
            add(variant)
        elif present:
            remove(0)

    def entry(index: int, part: PriorPart) -> Widget:
        name, own = f"{kind.noun} {index + 1}", f"{path}.{index}"
        close = button("remove", f"Remove {name}", partial(remove, index), icon="close")
        return column(
            row(text(part.caption, "plain grow"), close, look="tight"),
            row(*controls_of(form, own, part).values(), look="grid thirds"),
            id=own,
            label=name.capitalize(),
        )

    if not (present or any(allows(scenario, holding(each)) for each in offers.values())):
        return []
    if kind.most > 1:
        entries = map(entry, range(len(present)), present)
        return [*entries, menu(path, kind.label, variants, add, kind.tip)]
    shown = _variant(present[0]) if present else None
    return [
        select(path, kind.label, {"None": None} | variants, shown, choose, kind.tip),
        *(
            row(*controls_of(form, path, part).values(), id=f"{path}.settings", look="grid thirds")
            for part in present
        ),
    ]


def _variant(part: PriorPart) -> str:
    """Offers differ in the settings that have no control."""
    return repr([value for key, value in part if not type(part).model_fields[key].title])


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
