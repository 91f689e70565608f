"""The energy in force, in MathML. Only the scenario's structure enters it, never its text."""

from bftcore import Scenario

_FIELDS = {"L": "L", "g": "g", "P": "P", "z": "P", "CDF": "F"}
_OWN_FIELDS = {"regression": "h", "clusters": "h", "classification": "g", "quantum": "V"}


def _op(sign: str) -> str:
    return f'<mo stretchy="false">{sign}</mo>'


def _name(letter: str, index: str = "") -> str:
    return f"<msub><mi>{letter}</mi><mi>{index}</mi></msub>" if index else f"<mi>{letter}</mi>"


def _power(base: str, exponent: str) -> str:
    return f"<msup><mrow>{base}</mrow><mrow>{exponent}</mrow></msup>"


def _bracket(inside: str) -> str:
    return f"<mrow>{_op('(')}{inside}{_op(')')}</mrow>"


def _sum(index: str) -> str:
    return f"<msub>{_op('∑')}<mi>{index}</mi></msub>"


_THETA = _bracket(_name("θ"))
_HALF, _TWO = "<mfrac><mn>1</mn><mn>2</mn></mfrac>", "<mn>2</mn>"
_HALF_LAMBDA, _LN = (
    "<mfrac><mi>λ</mi><mn>2</mn></mfrac>",
    '<mo lspace="0.2em" rspace="0.2em">ln</mo>',
)


def formula(scenario: Scenario) -> str:
    model, prior = scenario.model, scenario.prior
    letter = _FIELDS.get(model.field) if model.kind == "density" else _OWN_FIELDS[model.kind]
    field = _name(letter) if letter else "<msqrt><mi>P</mi></msqrt>"
    field += _bracket(_name("ξ")) * bool(scenario.space)
    terms = _data_term(scenario)
    if any(getattr(prior.smoothness, axis) for axis in model.axes):
        terms += _smoothness_term(scenario, field)
    if prior.potentials:
        filtered = _name("W") + (
            _bracket(field + _op("−") + _name("t")) if prior.templates else field
        )
        terms += _op("+") + _name("λ") + _op("∫") + _name("ψ") + _bracket(filtered)
    if prior.invariances:
        change = f"{_op('|')}{field}{_op('−')}{_name('S')}{field}{_op('|')}"
        many = _sum("S") * (len(prior.invariances) > 1)
        terms += _op("+") + _HALF_LAMBDA + many + _name("w", "S") + _power(change, _TWO)
    if prior.hyperfield:
        terms += _op("+") + _LN + _name("Z") + _THETA
    if prior.has_hyperparameters:
        terms += _op("+") + _name("E", "θ")
    return f"<math>{_name('E')}{_op('=')}{terms}</math>"


def _data_term(scenario: Scenario) -> str:
    model, several_x = scenario.model, scenario.mesh.x.points > 1
    if model.uses("noise"):
        curve = _name("h", "k" * (model.kind == "clusters")) + _bracket(_name("x", "i"))
        residual = _bracket(curve + _op("−") + _name("y", "i"))
        squared = f"<mfrac><mi>β</mi><mrow>{_TWO}{_power(_name('σ'), _TWO)}</mrow></mfrac>"
        squared = squared if _is_tempered(scenario) else squared.replace("<mi>β</mi>", "<mn>1</mn>")
        cost = (
            squared + _power(residual, _TWO) if model.loss == "gaussian" else _name("ℓ") + residual
        )
        if model.kind == "clusters":
            return _op("−") + _sum("i") + _LN + _sum("k") + _name("π", "k") + _exp_minus(cost)
        return _sum("i") + cost
    if model.kind == "quantum":
        state = _op("⟨") + _name("y", "i") + _op("|") + _name("ρ") + _bracket(_name("V"))
        return _op("−") + _sum("i") + _LN + state + _op("|") + _name("y", "i") + _op("⟩")
    if model.data_term == "quadratic":
        misfit = _power(_bracket(_name("P") + _op("−") + _name("P", "emp")), _TWO)
        weight = _sum("x") + _name("n", "x") if several_x else _name("n")
        return _HALF + weight + _op("∫") + misfit + _name("d") + _name("y")
    point = _name("k" if model.kind == "classification" else "y", "i")
    point += (_op("|") + _name("x", "i")) * several_x
    return _op("−") + _sum("i") + _LN + _name("P") + _bracket(point)


def _is_tempered(scenario: Scenario) -> bool:
    return scenario.model.uses("beta") and (scenario.prior.is_mixture or scenario.model.beta != 1)


def _exp_minus(cost: str) -> str:
    return f'<mo lspace="0.2em" rspace="0">exp</mo>{_op("[")}{_op("−")}{cost}{_op("]")}'


def _smoothness_term(scenario: Scenario, field: str) -> str:
    prior = scenario.prior
    orders = [k for k, weight in enumerate(prior.smoothness.orders) if weight]
    operator = _name("K")
    if len(orders) == 1 and orders[0]:
        laplacian = _bracket(_op("−") + '<mi mathvariant="normal">Δ</mi>')
        operator = laplacian if orders[0] == 1 else _power(laplacian, f"<mn>{orders[0]}</mn>")
    if prior.hyperfield:
        operator = _name("K") + _THETA
    several = len(prior.templates) > 1 and not prior.is_pooled
    template = _name("t", "θ" if prior.switches else "j" * several)
    template += _THETA * any(each.adapt for each in prior.templates)
    offset = field + (_op("−") + template) * bool(prior.templates)
    operand = _bracket(offset) if prior.templates else offset
    cost = _name("β") * _is_tempered(scenario) + _HALF_LAMBDA
    cost += _bracket(offset + _op(",") + operator + operand)
    if prior.switches:
        return _op("−") + _LN + _sum("θ") + _name("p") + _THETA + _exp_minus(cost)
    if prior.is_mixture:
        return _op("−") + _LN + _sum("j") + _name("w", "j") + _exp_minus(cost)
    return _op("+") + (_sum("j") + _name("w", "j")) * several + cost
