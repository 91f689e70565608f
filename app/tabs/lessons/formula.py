"""The energy in force, in MathML, put together from what the model and the prior's parts write."""

from bftcore import Scenario
from bftcore.scenario import mathml
from bftcore.scenario.mathml import LN, MINUS, PLUS, Formula, bracket, name, op, sum_over


def formula(scenario: Scenario) -> str:
    model, prior = scenario.model, scenario.prior
    tempered = model.uses("beta") and (prior.is_mixture or model.beta != 1)
    several = len(prior.templates) > 1 and not prior.is_pooled
    weighted = sum_over("j") + name("w", "j")
    written = Formula(
        field=model.field_symbol() + (bracket(name("ξ")) if scenario.space else ""),
        operator=_operator(prior.smoothness.orders),
        template=name("t", "j" if several else ""),
        choice=weighted if prior.is_mixture else "",
    )
    for part in {type(part): part for part in prior.parts}.values():
        part.write(written, prior)

    terms = model.formula(scenario.mesh, tempered)
    if any(getattr(prior.smoothness, axis) for axis in model.axes):
        offset = operand = written.field
        if prior.templates:
            offset += MINUS + written.template
            operand = bracket(offset)
        cost = (name("β") if tempered else "") + mathml.HALF_LAMBDA
        cost += bracket(offset + op(",") + written.operator + operand)
        if written.choice:
            terms += MINUS + LN + written.choice + mathml.exp_minus(cost)
        else:
            terms += PLUS + (weighted if several else "") + cost
    terms += written.terms + (PLUS + name("E", "θ") if prior.has_hyperparameters else "")
    return f"<math>{name('E')}{op('=')}{terms}</math>"


def _operator(weights: tuple[float, ...]) -> str:
    orders = [k for k, weight in enumerate(weights) if weight]
    if len(orders) != 1 or orders == [0]:
        return name("K")
    laplacian = bracket(MINUS + '<mi mathvariant="normal">Δ</mi>')
    return laplacian if orders == [1] else mathml.power(laplacian, orders[0])
