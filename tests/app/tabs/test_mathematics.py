"""$TeX$ in a lesson's text becomes MathML, and nothing else becomes markup."""

import html
import subprocess
import sys
from html.parser import HTMLParser

import pytest

from app.tabs.lessons.mathematics import as_plain, typeset
from bftcore.teaching.catalogue import NAMES, lesson


def elements(written):
    found, parser = [], HTMLParser()
    parser.handle_starttag = lambda tag, attributes: found.append((tag, dict(attributes)))
    parser.feed(written)
    return found


@pytest.mark.parametrize(
    ("typed", "written"),
    [
        (r"$\lambda$.", "<math><mi>λ</mi></math>."),
        ("the $j$th", "the <math><mi>j</mi></math>th"),
        ("$5 if $a_j$", "$5 if <math><msub><mi>a</mi><mi>j</mi></msub></math>"),
        (r"$\frac{1}{2}$", "<math><mfrac><mn>1</mn><mn>2</mn></mfrac></math>"),
        ("$1 < x$ <b>", "<math><mn>1</mn><mo>&lt;</mo><mi>x</mi></math> &lt;b&gt;"),
        (r"\$x\$", "$x$"),
    ],
)
def test_formulas_are_typeset(typed, written):
    assert typeset(typed).html == written and not typeset(typed).faults


def test_a_percent_sign_starts_no_comment():
    assert "<mi>x</mi>" in typeset("$90% x$").html


@pytest.mark.parametrize(
    "typed",
    [
        "$5 and $10", "$5-$10", "$5, $6 or $7.", "5$ and 10$", "5$/10$", "US$5 or CA$6",
        "$5 or 4$", "$5 ($/kg)", "in $ (not $)", "rated $$ or $$$", "$.50 to $.75", "$5\nx$",
        "price ($) and cost ($)", "$/kg or k$", "$5/$.99", "$3–$.50", "$5k (in k$)", "$1M to 2M$",
        "$$a$$",
    ],
)  # fmt: skip
def test_prices_stay_as_typed(typed):
    assert typeset(typed).html == html.escape(typed) and not typeset(typed).faults
    assert as_plain(typed) == typed


@pytest.mark.parametrize(
    ("tex", "cause"),
    [
        (r"\lamda", r'Unknown command "\lamda"'),
        (r"\frac{1}", "Expected argument"),
        (r"\href{https://example.org}{<b>}", "Unknown command"),
        (r"\def\a{\a\a}\a", "Too many expansions"),
        (r"\cancel{x}", "cannot be drawn"),
        ("{" * 4000, "over 100"),
        ("(" * 20 + "x", "too many brackets"),
        (r"\langle " * 20 + "x", "too many brackets"),
    ],
    ids=range(8),
)
def test_bad_tex_stays_as_typed_with_the_cause(tex, cause):
    written = typeset(f"${tex}$")
    assert written.html == html.escape(f"${tex}$")
    assert len(written.faults) == 1 and cause in written.faults[0]


@pytest.mark.parametrize(
    "tex",
    [
        r"\color{red}x", r"\eqref{a}", r"\text{<img src=x>}", r"\textbf{a}", r"x\hspace{900em}y",
        r"x\hspace{-9em}y", r"\begin{align}a&=b\label{main}\end{align}", r"\operatorname{<a>}",
    ],
)  # fmt: skip
def test_no_link_style_or_large_gap_gets_through(tex):
    found = elements(typeset(f"${tex}$").html)
    assert found[0] == ("math", {})
    for tag, attributes in found:
        assert tag.startswith("m") and not {"style", "href", "id", "class", "width"} & {*attributes}


@pytest.mark.slow
def test_the_deepest_formulas_end_and_fit_a_small_stack():
    code = r"""
import threading
from app.tabs.lessons.mathematics import typeset
def work():
    for piece in ("{", "x^{", r"\hat", r"\sqrt[", r"\left(", r"\frac", r"\text{", "(", "'", "["):
        for count in (33, 50, 100, 1000):
            typeset(f"${piece * count} x$")
    print("done")
threading.stack_size(512 * 1024)
threading.Thread(target=work).start()
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True, timeout=120) == "done\n"


def test_a_plot_gets_symbols_without_dollars():
    assert as_plain(r"$\lambda_0 \le \frac{1}{2}$ for \$3") == r"λ_0 ≤ \frac{1}{2} for $3"


@pytest.mark.parametrize("name", NAMES)
def test_the_courses_formulas_can_be_typeset(name):
    def texts(value):
        if isinstance(value, dict | tuple):
            parts = value.values() if isinstance(value, dict) else value
            return [each for part in parts for each in texts(part)]
        return [value] if isinstance(value, str) else []

    written = texts(lesson(name).lesson.model_dump())
    assert written and [fault for each in written for fault in typeset(each).faults] == []
