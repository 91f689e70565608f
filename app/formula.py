"""The energy in force, in MathML. Only the scenario's structure enters it, never its text."""

from bftcore import Scenario

_FIELDS = {"L": "L", "g": "g", "P": "P", "z": "P", "CDF": "F"}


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


_HALF, _TWO = "<mfrac><mn>1</mn><mn>2</mn></mfrac>", "<mn>2</mn>"
_HALF_LAMBDA, _LN = (
    "<mfrac><mi>λ</mi><mn>2</mn></mfrac>",
    '<mo lspace="0.2em" rspace="0.2em">ln</mo>',
)


def formula(scenario: Scenario) -> str:
    letter = _FIELDS.get(scenario.model.field)
    field = _name(letter) if letter else "<msqrt><mi>P</mi></msqrt>"
    terms = _data_term(scenario) + _smoothness_term(scenario, field)
    if scenario.prior.invariances:
        change = f"{_op('|')}{field}{_op('−')}{_name('S')}{field}{_op('|')}"
        many = _sum("S") * (len(scenario.prior.invariances) > 1)
        terms += _op("+") + _HALF_LAMBDA + many + _name("w", "S") + _power(change, _TWO)
    return f"<math>{_name('E')}{_op('=')}{terms}</math>"


def _data_term(scenario: Scenario) -> str:
    several_x = scenario.mesh.x.points > 1
    if scenario.model.data_term == "quadratic":
        misfit = _power(_bracket(_name("P") + _op("−") + _name("P", "emp")), _TWO)
        weight = _sum("x") + _name("n", "x") if several_x else _name("n")
        return _HALF + weight + _op("∫") + misfit + _name("d") + _name("y")
    point = _name("y", "i") + (_op("|") + _name("x", "i")) * several_x
    return _op("−") + _sum("i") + _LN + _name("P") + _bracket(point)


def _smoothness_term(scenario: Scenario, field: str) -> str:
    prior = scenario.prior
    orders = [k for k, weight in enumerate(prior.smoothness.orders) if weight]
    operator = _name("K")
    if len(orders) == 1 and orders[0]:
        laplacian = _bracket(_op("−") + '<mi mathvariant="normal">Δ</mi>')
        operator = laplacian if orders[0] == 1 else _power(laplacian, f"<mn>{orders[0]}</mn>")
    several = len(prior.templates) > 1
    offset = field + (_op("−") + _name("t", "j" * several)) * bool(prior.templates)
    operand = _bracket(offset) if prior.templates else offset
    cost = _HALF_LAMBDA + _bracket(offset + _op(",") + operator + operand)
    if prior.is_mixture:
        exponential = f'<mo lspace="0.2em" rspace="0">exp</mo>{_op("[")}{_op("−")}{cost}{_op("]")}'
        return _op("−") + _LN + _sum("j") + _name("w", "j") + exponential
    return _op("+") + (_sum("j") + _name("w", "j")) * several + cost
