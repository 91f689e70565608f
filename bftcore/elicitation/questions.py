"""What to ask an expert, in words about their own quantity."""

from collections.abc import Sequence

from ..errors import InputError
from ..scenario import Scenario
from . import words

_MEDIAN = "what value is {y} as likely to be below as above?"
_PROTOCOLS = {
    "limits": {
        "lower": "below what value of {y} would you be astonished to find it?",
        "upper": "above what value of {y} would you be astonished to find it?",
    },
    "quartiles": {
        "50%": _MEDIAN,
        "25%": "suppose that {y} is below your median. What value splits that range into two "
        "equally likely parts?",
        "75%": "suppose that {y} is above your median. What value splits that range into two "
        "equally likely parts?",
    },
    "tertiles": {
        "50%": _MEDIAN,
        "33.3%": "split your plausible range of {y} into three equally likely parts. Where does "
        "the lowest part end?",
        "66.7%": "split your plausible range of {y} into three equally likely parts. Where does "
        "the highest part begin?",
    },
    "steps": {
        "lowest": "what is the lowest that {y} could realistically be?",
        "highest": "what is the highest that {y} could realistically be?",
        "best": "what is your best guess for {y}?",
        "sure": "how sure are you, from 50% to 100%, that {y} lies between your lowest and your "
        "highest value?",
    },
}


def questions(
    scenario: Scenario, way: str | Sequence[float], x: float | None = None
) -> dict[str, str]:
    """The questions to put to an expert, in the order of asking.

    Args:
        scenario: the elicitation.
        way: "limits", SHELF's "quartiles" or "tertiles", IDEA's "steps", or a list of levels.
        x: the value of x that the questions name, if any.

    Returns:
        Each question, under the name of the number that it asks for.

    >>> from bftcore import elicitation as el
    >>> el.questions(el.begin(y=("cost", 0, 100)), "quartiles")["50%"]
    'What value is cost as likely to be below as above?'
    """
    if not isinstance(way, str):
        if not all(0 < level < 1 for level in way):
            raise InputError("the levels must lie between 0 and 1")
        asked = {f"{100 * level:.3g}%": _about(level) for level in way}
    elif way in _PROTOCOLS:
        asked = _PROTOCOLS[way]
    else:
        raise InputError(f"{way[:40]!r} is not one of {', '.join(_PROTOCOLS)}")
    y = words.axis_title(scenario, "y")
    return {key: words.placed(scenario, x, each.format(y=y)) for key, each in asked.items()}


def _about(level: float) -> str:
    if level == 0.5:
        return _MEDIAN
    side, chance = ("below", level) if level < 0.5 else ("above", 1 - level)
    return f"what value has {{y}} only a {100 * chance:.3g}% chance of being {side}?"
