"""Pieces of formulas in MathML. Only a scenario's structure enters them, never its text."""

from dataclasses import dataclass
from html import escape


def op(sign: str) -> str:
    return f'<mo stretchy="false">{sign}</mo>'


def name(letter: str, index: str = "") -> str:
    """The MathML of a variable, written as the `letter` with an optional lower `index`.

    >>> from bftcore.scenario.mathml import name
    >>> name("t", "j")
    '<msub><mi>t</mi><mi>j</mi></msub>'
    """
    return f"<msub><mi>{letter}</mi><mi>{index}</mi></msub>" if index else f"<mi>{letter}</mi>"


def explained(written: str, meaning: str) -> str:
    """A piece that shows its meaning when it is tapped, hovered over or reached by the keyboard."""
    return f'<mrow tabindex="0" data-meaning="{escape(meaning)}">{written}</mrow>'


def symbol(letter: str, meaning: str, index: str = "") -> str:
    return explained(name(letter, index), meaning)


def power(base: str, exponent: int = 2) -> str:
    """The MathML of `base`, which is itself MathML, raised to the `exponent`.

    >>> from bftcore.scenario.mathml import name, power
    >>> power(name("x"))
    '<msup><mrow><mi>x</mi></mrow><mn>2</mn></msup>'
    """
    return f"<msup><mrow>{base}</mrow><mn>{exponent}</mn></msup>"


def fraction(above: str, below: str) -> str:
    return f"<mfrac><mrow>{above}</mrow><mrow>{below}</mrow></mfrac>"


def bracket(inside: str) -> str:
    return f"<mrow>{op('(')}{inside}{op(')')}</mrow>"


def sum_over(index: str, what: str = "") -> str:
    written = f"<msub>{op('∑')}<mi>{index}</mi></msub>"
    return explained(written, f"The sum over {what}.") if what else written


def exp_minus(cost: str) -> str:
    return f'<mo lspace="0.2em" rspace="0">exp</mo>{op("[")}{MINUS}{cost}{op("]")}'


PLUS, MINUS, ONE, TWO = op("+"), op("−"), "<mn>1</mn>", "<mn>2</mn>"
LN = '<mo lspace="0.2em" rspace="0.2em">ln</mo>'
LAMBDA = symbol("λ", "The prior's strength. The larger it is, the less the points count.")
BETA = symbol("β", "The inverse temperature. The larger it is, the more every misfit costs.")
HALF_LAMBDA = fraction(LAMBDA, TWO)
OF_THETA = bracket(symbol("θ", "Settings of the prior that are learnt from the points."))
TEMPLATE = symbol("t", "The template: the prior's first guess.")
OVER_POINTS = sum_over("i", "all training points")
X_I, Y_I = symbol("x", "The x of point i.", "i"), symbol("y", "The y of point i.", "i")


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
