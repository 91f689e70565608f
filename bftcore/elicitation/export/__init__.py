"""Code to paste into other programs. It needs nothing of this library."""

import json

from ...errors import InputError
from ...scenario import Scenario
from .. import words
from ..named import Family, families
from ..words import Source
from . import pymc, r, scipy, stan
from .table import table_of

_LANGUAGES = {"scipy": scipy, "pymc": pymc, "stan": stan, "r": r}


def code(
    scenario: Scenario,
    source: Source,
    language: str,
    x: float | None = None,
    family: str | None = None,
) -> str:
    """Source code that defines an elicited distribution in another language.

    Args:
        scenario: the elicitation.
        source: an expert's index, "pool", "consensus" or "posterior".
        language: "scipy", "pymc", "stan" or "r".
        x: the one x to write it for. With None, the code takes any x.
        family: the name of one of `families` to write, which needs one x. With None, the code
            holds the density itself, as a table.

    >>> from bftcore import elicitation as el
    >>> said = {"quantiles": {"levels": [0.25, 0.5, 0.75], "y": [[30, 40, 50]]}}
    >>> asked = el.add_expert(el.begin(y=("cost", 0, 100)), "A", [said])
    >>> print(el.code(asked, 0, "scipy", family="normal"))
    # An elicited distribution, written by bftcore.
    ...
    elicited = stats.norm(...)
    """
    if language not in _LANGUAGES:
        raise InputError(f"the language must be one of {', '.join(_LANGUAGES)}, not {language!r}")
    writer, has_x = _LANGUAGES[language], words.has_x(scenario)
    if family is None:
        table = table_of(scenario, source, x)
        body = writer.tabulated(table)
        # A bound of 0 comes back from a logarithmic scale as some 1e-16.
        low, high = (
            0 if abs(end) < 1e-12 * abs(table.y).max() else end for end in table.y[[0, -1]]
        )
        notes = [
            "The table holds z, where P(Y <= y) = Phi(z). Between its entries z is linear.",
            f"y lies from {low:g} to {high:g}; any other has the density 0.",
        ]
        if table.has_x:
            notes.append(
                f"An x outside {table.x[0]:g} to {table.x[-1]:g} counts as the nearer end."
            )
    else:
        if has_x and x is None:
            raise InputError("a named family is fitted at one x; give an x, or no family")
        fitted = _named(families(scenario, source, x), family)
        body = writer.named(fitted)
        notes = [f"The fitted {fitted.name} misses by up to {fitted.misfit:.3f} in probability."]
    # Python looks for an encoding in the first two lines, so no user's text stands there.
    lines = ["An elicited distribution, written by bftcore.", ""]
    lines.append(f"source: {_quoted(words.label(scenario, source))}")
    lines.append(f"y: {_quoted(words.axis_title(scenario, 'y'))}")
    if has_x:
        place = "" if x is None else f" = {x:.10g}"
        lines.append(f"x: {_quoted(words.axis_title(scenario, 'x'))}{place}")
    return "".join(f"{writer.COMMENT} {line}".rstrip() + "\n" for line in lines + notes) + body


def _named(found: list[Family], name: str) -> Family:
    for each in found:
        if each.name == name:
            return each
    names = ", ".join(each.name for each in found)
    raise InputError(f"the family must be one of {names} here, not {name!r}")


def _quoted(text: str) -> str:
    """On one line and in quotes, so that it cannot end its comment or continue it."""
    return json.dumps("".join(c if c.isprintable() else " " for c in text), ensure_ascii=False)
