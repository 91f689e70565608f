"""Quantities and chances as an expert would say them."""

from fractions import Fraction

from ..lattice.ticks import written
from ..scenario import Scenario, Template
from ..scenario.elicitation import Elicitation

_NUMBERS = "one two three four five six seven eight nine ten"
_WORDS = dict(enumerate(_NUMBERS.split(), 1))
_RARE = (15, 20, 30, 50, 100, 200)
POOL_NAMES = {
    "or": "Let the data weigh them",
    "linear": "Linear pool",
    "log": "Logarithmic pool",
    "and": "Add up their confidence",
    "consensus": "The group's consensus",
}
# An expert's index among the templates, "pool", "consensus" or "posterior".
Source = int | str


def quantity(scenario: Scenario, axis: str) -> str:
    """An axis's name, without its unit."""
    return (scenario.mesh.x if axis == "x" else scenario.mesh.y).label or axis


def unit(scenario: Scenario, axis: str) -> str:
    asked = scenario.elicitation or Elicitation()
    return asked.x_unit if axis == "x" else asked.y_unit


def axis_title(scenario: Scenario, axis: str) -> str:
    name, in_unit = quantity(scenario, axis), unit(scenario, axis)
    return f"{name} ({in_unit})" if in_unit else name


def amount(scenario: Scenario, axis: str, value: float) -> str:
    return f"{written(value, 8)} {unit(scenario, axis)}".strip()


def name_of(template: Template, index: int) -> str:
    return template.name or f"{'Expert' if template.is_expert else 'Template'} {index + 1}"


def letter(index: int) -> str:
    """A to Z, then AA."""
    return (letter(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def label(scenario: Scenario, source: Source) -> str:
    """What to call a source on a page or in a file. It gives no name away under `by_letter`."""
    if isinstance(source, str):
        return source.capitalize()
    return shown_name(scenario, source) or name_of(scenario.prior.templates[source], source)


def shown_name(scenario: Scenario, index: int) -> str:
    """A template's name, which may be empty, or an expert's letter."""
    template = scenario.prior.templates[index]
    if template.is_expert and scenario.elicitation and scenario.elicitation.by_letter:
        return f"Expert {letter(index)}"
    if template.sketch and "(paper's" in template.name:  # which it no longer is
        return f"{template.name.partition(' (')[0]}, redrawn"
    return template.name


def has_x(scenario: Scenario) -> bool:
    return scenario.mesh.x.points > 1


def placed(scenario: Scenario, x: float | None, sentence: str) -> str:
    """The sentence, after "At dose = 2 mg," if there is an x. A name like pH keeps its case."""
    if x is None or not has_x(scenario):
        return sentence[:1].upper() + sentence[1:] if sentence.split()[0].islower() else sentence
    return f"At {quantity(scenario, 'x')} = {amount(scenario, 'x', x)}, {sentence}"


def frequency(chance: float) -> str:
    """0.2 is "about one time in five"."""
    rarer = min(chance, 1 - chance)
    if rarer < 0.0035:
        return "almost never" if chance < 0.5 else "almost always"
    if rarer < 0.08:
        of = min(_RARE, key=lambda each: abs(each * rarer - 1))
        return f"about one time in {of}" if chance < 0.5 else f"about {of - 1} times in {of}"
    simple = (Fraction(k, n) for n in (2, 3, 4, 5, 6, 8, 10) for k in range(1, n))
    near = min(simple, key=lambda each: abs(each - chance) + 0.002 * each.denominator)
    if near == Fraction(1, 2):
        return "about half the time"
    times = "time" if near.numerator == 1 else "times"
    return f"about {_WORDS[near.numerator]} {times} in {_WORDS[near.denominator]}"


def between(low: float, high: float) -> str:
    """How uncertain a chance is. Rounding must not turn a small one into none."""
    if high < 0.01 or low > 0.99:
        return f"is very probably {'below 1%' if high < 0.01 else 'above 99%'}"
    least = "under 1%" if low < 0.005 else f"{low:.0%}"
    return f"could really be from {least} to {'over 99%' if high > 0.995 else f'{high:.0%}'}"
