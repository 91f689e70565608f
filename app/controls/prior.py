"""The field and the prior's K."""

from bftcore import Scenario
from bftcore.likelihoods import FIELDS

from .form import Form, Setting, Widget, column, heading, labels, row

_ORDERS = {"Slope (Δ)": 1, "Curvature (Δ²)": 2, "Third order (Δ³)": 3}
_MIXED = 0


def _order(scenario: Scenario) -> int:
    used = [k for k, weight in enumerate(scenario.prior.smoothness.orders) if k and weight]
    return used[0] if len(used) == 1 else _MIXED


def _with_order(scenario: Scenario, order: int) -> Scenario:
    if order == _MIXED:
        return scenario
    mass = scenario.prior.smoothness.orders[0]
    return scenario.edit({"prior.smoothness.orders": (mass, *(float(k == order) for k in (1, 2, 3)))})


def _orders(scenario: Scenario) -> dict[str, int]:
    return _ORDERS | ({"Own weights": _MIXED} if _order(scenario) == _MIXED else {})


FIELD = Setting("model.field", "Field", "The function of P whose smoothness the prior measures.")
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
    "Large: smooth, and close to the templates. Small: close to the points.",
)
MASS = Setting(
    "prior.smoothness.orders.0",
    "Prior mass λ₀",
    "Pulls the field itself towards the template, not just its derivatives. Changes the solution.",
)
ALONG = [
    Setting(f"prior.smoothness.{axis}", f"Smoothness along {axis}, λ_{axis}", tip)
    for axis, tip in {
        "x": "Large: neighbouring x share their points. At 0 each x stands alone.",
        "y": "Large: broad peaks at each x.",
    }.items()
]
WEIGHTS = [
    Setting(f"prior.smoothness.orders.{k}", label, f"The weight of {name} derivatives in K.")
    for k, label, name in ((1, "λ₂", "first"), (2, "λ₄", "second"), (3, "λ₆", "third"))
]


def prior_section(form: Form) -> Widget:
    return column(
        heading("Prior"),
        row(form.select(FIELD, labels(FIELDS)), form.select(ORDER, _orders)),
        form.log_slider(STRENGTH, -4, 4),
        form.log_slider(MASS, -4, 2, zero=True),
    )


def more_prior_settings(form: Form) -> list[Widget]:
    return [
        form.only(lambda s: s.mesh.x.points > 1, form.log_slider(ALONG[0], -3, 3, zero=True)),
        form.log_slider(ALONG[1], -3, 3, zero=True),
        row(*(form.number(setting) for setting in WEIGHTS)),
    ]
