"""Pieces of formulas in MathML. Only a scenario's structure enters them, never its text."""

from dataclasses import dataclass


def op(sign: str) -> str:
    return f'<mo stretchy="false">{sign}</mo>'


def name(letter: str, index: str = "") -> str:
    return f"<msub><mi>{letter}</mi><mi>{index}</mi></msub>" if index else f"<mi>{letter}</mi>"


def power(base: str, exponent: int = 2) -> str:
    return f"<msup><mrow>{base}</mrow><mn>{exponent}</mn></msup>"


def fraction(above: str, below: str) -> str:
    return f"<mfrac><mrow>{above}</mrow><mrow>{below}</mrow></mfrac>"


def bracket(inside: str) -> str:
    return f"<mrow>{op('(')}{inside}{op(')')}</mrow>"


def sum_over(index: str) -> str:
    return f"<msub>{op('∑')}<mi>{index}</mi></msub>"


def exp_minus(cost: str) -> str:
    return f'<mo lspace="0.2em" rspace="0">exp</mo>{op("[")}{MINUS}{cost}{op("]")}'


PLUS, MINUS, ONE, TWO = op("+"), op("−"), "<mn>1</mn>", "<mn>2</mn>"
LN = '<mo lspace="0.2em" rspace="0.2em">ln</mo>'
HALF_LAMBDA, OF_THETA = fraction(name("λ"), TWO), bracket(name("θ"))


@dataclass
class Formula:
    """The prior's symbols in (λ/2)(field − template, operator (field − template)).

    With `choice` that cost is summed over alternatives. `terms` follow it.
    """

    field: str
    operator: str
    template: str
    choice: str = ""
    terms: str = ""
