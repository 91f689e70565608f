"""What a change takes away of the user's work, and the message that says so."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from bftcore import Scenario
from bftcore.scenario import Data, Template
from bftcore.teaching.navigation import leads_to

from .state import Change, State

_QUESTION = "the question"


class LossNotice:
    """Reports what any change has removed, so that no action needs a message of its own for that.

    `announce` is for after the action, which may have had a message of its own.
    """

    def __init__(
        self,
        state: State,
        is_example: Callable[[Scenario], bool],
        own_work: Callable[[Scenario], Scenario] = lambda scenario: scenario,
    ) -> None:
        self._state, self._is_example, self._own_work = state, is_example, own_work
        # Removals of one kind in a row count together. The first was this one of the edits.
        self._lost, self._first_edit = Counter[str](), 0
        self._is_due = self._was_afresh = False
        state.on_change(self._note)

    def _note(self, change: Change) -> None:
        if change.by_others:
            return
        # Only a step through the history leaves something to redo.
        lost = Counter[str]() if self._state.can_redo else losses(change)
        self._is_due = bool(lost) and not self._is_example(change.before)
        # What a lesson gave is no loss when the lesson moves on, but it is when removed by hand.
        if self._is_due and change.afresh and _is_by_a_lesson(change):
            lost = losses(replace(change, before=self._own_work(change.before)))
        is_piecemeal = not (change.afresh or self._was_afresh)
        if is_piecemeal and lost.keys() == self._lost.keys():
            self._lost += lost
        else:
            self._lost, self._first_edit = lost, self._state.edits
        self._was_afresh = change.afresh

    def announce(self) -> None:
        is_due, self._is_due, own = self._is_due, False, self._state.message
        if not (is_due and self._lost):
            return
        lost = [noun if noun == _QUESTION else counted(n, noun) for noun, n in self._lost.items()]
        listed = " and ".join(filter(None, (", ".join(lost[:-1]), lost[-1])))
        them = "it" if self._lost.total() == 1 else "them"
        steps = self._state.edits - self._first_edit + 1
        how = f", in {steps} steps" if steps > 1 else ""
        undo = "" if "Undo" in own.text else f" Undo brings {them} back{how}."
        self._state.say(f"Removed {listed}.{undo} {own.text}".strip(), own.is_error)


def _is_by_a_lesson(change: Change) -> bool:
    before, after = change.before, change.after
    if after.lesson is None:
        return False
    variants = before.lesson.variants if before.lesson else ()
    return before.lesson != after.lesson or any(leads_to(each, before, after) for each in variants)


def losses(change: Change) -> Counter[str]:
    """Such as {"expert": 2, "point": 12}. What was only altered is not lost."""
    before, after = change.before, change.after
    # An edit shares the arrays that it leaves alone. In another file, a name proves nothing.
    is_edit = before.data.x is after.data.x
    pairs = _successors(before.prior.templates, after.prior.templates, by_name=is_edit)
    gone = [old for old, new in pairs if new is None]
    kept = [(old, new) for old, new in pairs if new is not None]
    counts = {
        "expert": sum(each.is_expert for each in gone),
        "template": sum(not each.is_expert for each in gone),
        "judgement": sum(max(_judgements(old) - _judgements(new), 0) for old, new in kept),
        "stated confidence": sum(bool(old.worth and not new.worth) for old, new in kept),
        "consensus statement": _fewer(before, after, "prior.consensus", "statements"),
        "seed question": _fewer(before, after, "elicitation", "seeds"),
        "earlier round": _fewer(before, after, "elicitation", "rounds"),
        "point": 0 if change.reread else _points_lost(before.data, after.data, change.afresh),
    }
    asked, now = before.elicitation, after.elicitation
    if asked and asked.question and not (now and (is_edit or now.question == asked.question)):
        counts[_QUESTION] = 1
    return +Counter(counts)


def _fewer(before: Scenario, after: Scenario, path: str, key: str) -> int:
    old, new = (len(getattr(each.get(path), key, None) or ()) for each in (before, after))
    return max(old - new, 0)


def counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def _successors(
    before: tuple[Template, ...], after: tuple[Template, ...], by_name: bool
) -> list[tuple[Template, Template | None]]:
    """Each template with what it has become, the surest matches first."""
    tests: list[Callable[[Template, Template], bool]] = [
        lambda old, new: old is new,
        lambda old, new: old.name == new.name and _says_the_same(old, new),
        _says_the_same,
        lambda old, new: by_name and old.name == new.name,
    ]
    found: dict[int, int] = {}
    for matches in tests:
        for i, old in enumerate(before):
            free = (j for j in range(len(after)) if j not in found.values())
            if i not in found:
                j = next((j for j in free if matches(old, after[j])), None)
                if j is not None:
                    found[i] = j
    return [(old, after[found[i]] if i in found else None) for i, old in enumerate(before)]


def _says_the_same(old: Template, new: Template) -> bool:
    return old.model_copy(update={key: getattr(new, key) for key in old.SOURCES}) == old


def _judgements(template: Template) -> int:
    """A stroke, or the quantiles or chips at one x, count as one."""
    count = 0
    for each in template.statements or ():
        placed = each.stated_quantiles or each.chips
        count += len(placed.x) if placed else len(each.sketch.strokes) if each.sketch else 1
    return count


def _points_lost(before: Data, after: Data, afresh: bool) -> int:
    """Only those between the two lists' common beginning and common end can be lost."""
    if before.x is after.x and before.y is after.y:
        return 0
    shared = min(len(before.x), len(after.x))

    def common(step: int) -> int:
        x, y = (
            old[::step][:shared] == new[::step][:shared]
            for old, new in ((before.x, after.x), (before.y, after.y))
        )
        return int(np.argmin(np.append(x & y, False)))

    start = common(1)
    end = min(common(-1), shared - start)
    old, new = (
        each.x[start : len(each.x) - end] + 1j * each.y[start : len(each.x) - end]
        for each in (before, after)
    )
    if afresh:
        return len(old)
    moved = len(old) == len(new) == 1
    # Equal points are found by their number.
    return 0 if moved else max(int(np.isin(old, new, invert=True).sum()), len(old) - len(new))
