"""The field and the prior's K."""

from collections.abc import Callable
from functools import partial

from bftcore import Scenario
from bftcore.likelihoods import FIELDS
from bftcore.scenario.change_field import with_field
from bftcore.scenario.pairings import allows

from ....compute.worker import Worker
from ....session.state import State
from ....ui.form import Form, Setting, labels
from ....ui.widgets import Widget, button, column, fold, heading, row, select
from .invariances import invariances_fold

_ORDERS = {"Slope (Δ)": 1, "Curvature (Δ²)": 2, "Third order (Δ³)": 3}
_MIXED = 0


def _order(scenario: Scenario) -> int:
    used = [k for k, weight in enumerate(scenario.prior.smoothness.orders) if k and weight]
    return used[0] if len(used) == 1 else _MIXED


def _with_order(scenario: Scenario, order: int) -> Scenario:
    if order == _MIXED:
        return scenario
    mass = scenario.prior.smoothness.orders[0]
    return scenario.edit(
        {"prior.smoothness.orders": (mass, *(float(k == order) for k in (1, 2, 3)))}
    )


def _orders(scenario: Scenario) -> dict[str, int]:
    return _ORDERS | ({"Own weights": _MIXED} if _order(scenario) == _MIXED else {})


ORDER = Setting(
    "prior.smoothness.orders",
    "Smoothness",
    "Which derivative the prior keeps small. Mix orders under More prior settings.",
    _order,
    _with_order,
)
STRENGTH = Setting(
    "prior.strength",
    "Prior strength λ",
    "Large: smooth, and close to the templates. Small: close to the points. "
    "Type auto to have it chosen from the points at every edit.",
)
MASS = Setting(
    "prior.smoothness.orders.0",
    "Prior mass λ₀",
    "Pulls the field itself towards the template, not just its derivatives. Changes the solution.",
)
ALONG_X = Setting(
    "prior.smoothness.x",
    "Smoothness along x, λₓ",
    "Large: neighbouring x share their points. At 0 each x stands alone.",
)
ALONG_Y = Setting("prior.smoothness.y", "Smoothness along y, λᵧ", "Large: broad peaks at each x.")
WEIGHTS = [
    Setting(f"prior.smoothness.orders.{k}", label, f"The weight of {name} derivatives in K.")
    for k, label, name in (
        (1, "Slope λ₂", "first"),
        (2, "Curvature λ₄", "second"),
        (3, "Third order λ₆", "third"),
    )
]


def _change_field(state: State, field: str) -> None:
    before = state.scenario
    after = with_field(before, field)
    note = ""
    if (old := before.prior.strength) != (new := after.prior.strength):
        note = f"λ went from {old:.4g} to {new:.4g}, which has a like effect in this field."
    state.set(after, note=note)


def _fields(scenario: Scenario) -> dict[str, str]:
    return {
        name: key for name, key in labels(FIELDS).items() if allows(scenario, {"model.field": key})
    }


_FIELD_TIP = "The function of P whose smoothness the prior measures. λ changes to suit it."
_FIT_TIP = "Let the points choose the template and λ."
DATA_TERM = Setting(
    "model.data_term",
    "Data term",
    "The likelihood, or the squared distance to the empirical density.",
)
_DATA_TERMS = {"Log-likelihood": "log", "Quadratic": "quadratic"}


def strength_slider(form: Form, worker: Worker) -> Widget:
    chosen = float(worker.tuned.prior.strength) if worker.tuned else 1.0
    return form.log_slider(STRENGTH, -4, 4, auto=chosen)


def mass_slider(form: Form) -> Widget:
    return form.log_slider(MASS, -4, 2, zero=True)


def prior_section(
    form: Form, fit: Callable[[], None], worker: Worker, hidden: frozenset[str]
) -> Widget | None:
    scenario, model = form.scenario, form.scenario.model
    strength = "strength" not in hidden and strength_slider(form, worker)
    if "prior" in hidden:
        return (
            column(heading("Prior"), strength, look="section", id="prior", label="Prior")
            if strength
            else None
        )
    period = worker.solution.learnt.get("period") if worker.solution else None
    automatic = model.uses("field") and button(
        "fit-automatically", "Fit automatically", fit, _FIT_TIP, look="fits"
    )
    invariances = invariances_fold(form, None if period is None else float(period))
    has_own_points = scenario.truth is None
    return column(
        row(heading("Prior"), has_own_points and automatic, look="spread"),
        row(
            model.uses("field")
            and select(
                "model.field",
                "Field",
                _fields(scenario),
                model.field,
                partial(_change_field, form.state),
                _FIELD_TIP,
            ),
            form.select(ORDER, _orders(scenario)),
        ),
        model.uses("quadratic") and form.select(DATA_TERM, _DATA_TERMS),
        strength,
        mass_slider(form),
        fold(
            "more",
            "More prior settings",
            scenario.mesh.x.points > 1
            and "x" in model.axes
            and form.log_slider(ALONG_X, -3, 3, zero=True),
            "y" in model.axes and form.log_slider(ALONG_Y, -3, 3, zero=True),
            row(*map(form.number, WEIGHTS)),
            not has_own_points and automatic,
            not scenario.prior.invariances and invariances,
        ),
        bool(scenario.prior.invariances) and invariances,
        look="section",
        id="prior",
        label="Prior",
    )
