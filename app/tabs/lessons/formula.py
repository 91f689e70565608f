"""The energy in force, in MathML, put together from what the model and the prior's parts write."""

from bftcore import Scenario
from bftcore.scenario import mathml
from bftcore.scenario.mathml import LN, MINUS, PLUS, Formula, bracket, op, sum_over, symbol

_ENERGY = symbol("E", "The energy: −ln of the posterior, up to a constant. The solver lowers it.")
_TEMPLATE_J = symbol("t", "Template j: one of the prior's first guesses.", "j")
_COEFFICIENTS = symbol("ξ", "The few numbers that describe the field in the trial space.")
_HYPERPRIOR = symbol("E", "The prior on θ: unlikely settings cost energy.", "θ")
_CUT = symbol("K", "Measures roughness, but not across a cut.")
_ROUGHNESS = {1: "slope", 2: "curvature", 3: "third derivative"}


def formula(scenario: Scenario) -> str:
    model, prior = scenario.model, scenario.prior
    tempered = model.uses("beta") and (prior.is_mixture or model.beta != 1)
    several = len(prior.templates) > 1 and not prior.is_pooled
    weighted = sum_over("j", "the templates") + symbol("w", "The weight of template j.", "j")
    written = Formula(
        field=model.field_symbol() + (bracket(_COEFFICIENTS) if scenario.space else ""),
        operator=_CUT if prior.cuts else _operator(prior.smoothness.orders),
        template=_TEMPLATE_J if several else mathml.TEMPLATE,
        choice=weighted if prior.is_mixture else "",
    )
    for part in {type(part): part for part in prior.parts if not part.is_idle}.values():
        part.write(written, prior)

    terms = model.formula(scenario.mesh, tempered)
    if any(prior.smoothness.orders) and any(getattr(prior.smoothness, a) for a in model.axes):
        offset = operand = written.field
        if prior.templates:
            offset += MINUS + written.template
            operand = bracket(offset)
        cost = (mathml.BETA if tempered else "") + mathml.HALF_LAMBDA
        cost += bracket(offset + op(",") + written.operator + operand)
        if written.choice:
            terms += MINUS + LN + written.choice + mathml.exp_minus(cost)
        else:
            terms += PLUS + (weighted if several else "") + cost
    terms += written.terms + (PLUS + _HYPERPRIOR if prior.has_hyperparameters else "")
    return f"<math>{_ENERGY}{op('=')}{terms}</math>"


def _operator(weights: tuple[float, ...]) -> str:
    orders = [k for k, weight in enumerate(weights) if weight]
    if len(orders) != 1 or orders == [0]:
        return symbol("K", "Measures roughness: (f, K f) is large when f is rough or large.")
    laplacian = bracket(MINUS + '<mi mathvariant="normal">Δ</mi>')
    written = laplacian if orders == [1] else mathml.power(laplacian, orders[0])
    meaning = f"Measures roughness: the bracket adds up the squared {_ROUGHNESS[orders[0]]}."
    return mathml.explained(written, meaning)
