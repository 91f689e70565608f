"""Mathematics in a lesson's text, written as $TeX$. All else that the author typed stays text."""

import html
import re
from dataclasses import dataclass, replace
from functools import lru_cache

import nh3
from math_core import LatexError, LatexToMathML

from bftcore import InputError

from ...ui.widgets import Widget

# The dollars hug the formula and stand clear of words and numbers, which prices never do.
_MARKED = re.compile(
    r"\\\$|(?<![\w$])\$(?![\s$,;:)/])(?P<tex>(?:\\.|[^$\\\n])+)(?<![\s(\[/])\$(?![\d$])"
)
# As in "$5 or 4$" and "$3–$.50": a number, and then a word or a dash, with no sign of TeX.
_PRICE = re.compile(r"(?!.*[\\^_{=])\d.*([\s(][^\W\d]{2}.*|[-–—,])")
# The converter recurses at each of these, and some hundreds would overflow a thread's stack.
_NESTING, _MOST_NESTING = re.compile(r"[\\{^_]"), 100
# Its time can double with each opening bracket, so a text has a budget for Σ length × 2^brackets.
_OPENING = re.compile(
    r"[(\[⌈-⌟⎰❨-❵⟅-⟯⦃-⧽〈-〛]|\\\{|\\u?[lL](?!ambda|eft|ong|og|im|dots|eq|[en]\b)"
)
_MOST_WORK = 2_000_000

_CONVERTER = LatexToMathML(fancy_error=False, max_expansions=0)
_TAGS = {
    "math", "mrow", "mi", "mn", "mo", "mtext", "mspace", "mphantom", "mfrac", "msqrt", "mroot",
    "msub", "msup", "msubsup", "munder", "mover", "munderover", "mmultiscripts", "mprescripts",
    "mtable", "mtr", "mtd",
}  # fmt: skip
_ATTRIBUTES = {
    "accent", "accentunder", "displaystyle", "form", "largeop", "linethickness", "lspace",
    "rspace", "mathvariant", "minsize", "maxsize", "movablelimits", "stretchy", "symmetric",
    "width",
}  # fmt: skip
# A keyword, or a length too short to push anything off the card.
_HARMLESS = re.compile(r"[a-z]+|0|[0-3](\.\d+)?em")


@dataclass(frozen=True)
class Typeset:
    """`faults` say why some formulas stay as they were typed."""

    html: str
    faults: tuple[str, ...]


@lru_cache(maxsize=512)
def typeset(text: str) -> Typeset:
    """Escaped text, with MathML in place of each formula and a dollar in place of `\\$`."""
    parts, faults, done = [], [], 0
    work_left = _MOST_WORK
    for found in _MARKED.finditer(text):
        tex = found["tex"]
        if tex and _PRICE.fullmatch(tex):
            continue
        work = len(tex) << len(_OPENING.findall(tex)) if tex else 0
        try:
            if work > work_left:
                raise InputError("It has too many brackets. Split it.")
            work_left -= work
            written = _mathml(tex) if tex else "$"
        except InputError as error:
            faults.append(f"{found[0][:60]} is shown as typed. {error}")
            continue
        parts += [html.escape(text[done : found.start()]), written]
        done = found.end()
    return Typeset("".join([*parts, html.escape(text[done:])]), tuple(faults))


def with_mathematics(widget: Widget) -> Widget:
    """A text or a button, with its formulas typeset."""
    typed = widget.props["text" if widget.kind == "text" else "label"]
    if "$" not in typed:
        return widget
    return replace(widget, props=widget.props | {"html": typeset(typed).html})


def as_plain(text: str) -> str:
    """For a plot, which draws no MathML: formulas lose their dollars, and \\lambda becomes λ."""

    def symbol(command: re.Match[str]) -> str:
        written = typeset(f"${command[0]}$")
        return command[0] if written.faults else html.unescape(re.sub("<.*?>", "", written.html))

    def plain(found: re.Match[str]) -> str:
        if tex := found["tex"]:
            return found[0] if _PRICE.fullmatch(tex) else re.sub(r"\\[a-zA-Z]+", symbol, tex)
        return "$"

    return _MARKED.sub(plain, text)


def _mathml(tex: str) -> str:
    if len(_NESTING.findall(tex)) > _MOST_NESTING:
        raise InputError(f"It has over {_MOST_NESTING} commands, braces and indices. Split it.")
    tex = re.sub(r"(?<!\\)%", r"\\%", tex)  # a comment would swallow the rest
    try:
        written = _CONVERTER.convert_with_local_state(tex, displaystyle=False)
    except LatexError as error:
        raise InputError(re.sub(r"^\d+: ", "", str(error))) from None
    if "<menclose" in written:
        raise InputError("Boxes and cancelling strokes cannot be drawn.")
    return nh3.clean(
        written,
        tags=_TAGS,
        attributes={"*": _ATTRIBUTES},
        attribute_filter=lambda _tag, _name, value: value if _HARMLESS.fullmatch(value) else None,
    )
