"""The controls of one expert's answer. They show nothing of other experts, nor a true value."""

from collections.abc import Callable, Mapping
from functools import partial

from bftcore import elicitation
from bftcore.elicitation import words
from bftcore.scenario.elicitation import Seed

from ...ui.form import Form, Setting
from ...ui.widgets import Child, Widget, button, column, fold, row, text
from .cells import open_cells, percent, titles
from .editor import Editor
from .quantile_table import asked
from .rows import Values
from .statements import statements_list

_WAYS = {"quantiles": "quantiles", "steps": "four steps", "sketch": "sketch", "chips": "chips"}
_TRUTH_IS_IN = (
    "True values have been entered. Leave this answer as it is: "
    "a change now alters the scores and the weights."
)


def answer_controls(editor: Editor, form: Form) -> list[Child]:
    path = editor.path_to_answer
    worth = Setting(
        f"{path}.worth",
        "Confidence: worth about this many observations",
        "Your confidence: that many observations would move you about half-way to what they show.",
        lambda scenario: scenario.get(f"{path}.worth") or 0,
    )
    note = Setting(f"{path}.note", "Reasoning", "Why you believe this. It goes into the report.")
    return [
        _limits(editor),
        *statements_list(editor, form),
        form.number(worth),
        form.text(note, lines=2),
        _seeds(editor, form),
    ]


def ways_of_stating(editor: Editor) -> Widget:
    def erase() -> None:
        editor.erasing = not editor.erasing

    has_x = words.has_x(editor.scenario)
    ways = (
        button(
            f"new.{kind}",
            f"New {name}",
            partial(editor.begin, kind),
            editor.hint_for(kind),
            pressed=kind == editor.pending,
        )
        for kind, name in _WAYS.items()
        if has_x or kind != "sketch"
    )
    erasable = bool(editor.judgement) and editor.kind != "steps"
    return row(
        *ways,
        button("erase", "Erase", erase, pressed=editor.erasing, enabled=erasable),
        look="tight",
    )


def questions_in_words(editor: Editor) -> Widget:
    """The limits come first. The rest is asked at the first x that has no answer yet."""
    limits = elicitation.questions(editor.view, "limits")
    lines = [f"{end.capitalize()} limit: {question}" for end, question in limits.items()]
    if table := editor.table:
        waiting = next((each for each in table.rows if not each.is_full), table.rows[-1])
        lines += [f"{name}: {each}" for name, each in asked(editor, table, waiting.x).items()]
    return text("\n".join(lines), "questions")


def _all_or_none(
    editor: Editor,
    id: str,
    label: str,
    tips: Mapping[str, str],
    stored: Values | None,
    write: Callable[[tuple[float, ...] | None], object],
) -> Widget:
    """Boxes that are stored once all are filled, and withdrawn once all are empty."""
    key, blank = (editor.identity, id), (None,) * len(tips)
    stored_then, begun = editor.begun.get(key, (None, ()))
    is_begun = stored_then == stored and len(begun) == len(tips)

    def enter(values: Values) -> None:
        given = tuple(value for value in values if value is not None)
        if 0 < len(given) < len(values):
            editor.begun[key] = stored, values
        else:
            write(given or None)
            editor.begun.pop(key, None)

    return column(
        open_cells(id, label, tips, begun if is_begun else stored or blank, enter),
        is_begun and text("These count, and are saved, once all are filled."),
        look="close",
    )


def _limits(editor: Editor) -> Widget:
    assert editor.template
    lower, upper = elicitation.questions(editor.view, "limits").values()
    tips = {"Lower plausible limit": lower, "Upper plausible limit": upper}
    limits, write = editor.template.limits, editor.set_limits
    return column(
        titles(*tips),
        _all_or_none(editor, "limits", "Plausible limits", tips, limits, write),
        id=f"{editor.path_to_answer}.limits",
        look="close",
    )


def _seeds(editor: Editor, form: Form) -> Child:
    given, expert = editor.scenario.elicitation, editor.expert
    if not (given and given.seeds and editor.template and isinstance(expert, int)):
        return None
    answers = {each.seed: each.values for each in editor.template.seeds}
    names = list(map(percent, given.seed_levels))
    truths_are_in = any(seed.truth is not None for seed in given.seeds)

    def line(seed: Seed) -> Widget:
        def write(values: tuple[float, ...] | None) -> None:
            form.change(elicitation.answer_seed, expert, seed.name, values)()

        tips = {
            f"{name} for {seed.name}": f"There is a chance of {name} that it is below this."
            for name in names
        }
        unit = f" ({seed.unit})" if seed.unit else ""
        label, stored = f"Answer to {seed.name}", answers.get(seed.name)
        return column(
            text(f"{seed.question or seed.name}{unit}", "plain"),
            truths_are_in and stored is not None and text(_TRUTH_IS_IN, "notice warning"),
            titles(*names),
            _all_or_none(editor, f"seed {seed.name}", label, tips, stored, write),
            look="close",
        )

    return fold(
        f"{editor.path_to_answer}.seeds",
        f"Seed questions: {len(answers)} of {len(given.seeds)} answered",
        *map(line, given.seeds),
        begins_open=True,
    )
