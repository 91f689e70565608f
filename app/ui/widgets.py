"""Controls as plain values. A region sends a tree of them to the browser, which draws them.

Every label and text is shown as text, never as markup. A control is known by its id, which
must be unique within the nearest enclosing widget that has an id, and never by its label.
The id of whatever belongs to an entry of a list starts with that entry's path in the scenario,
such as `prior.templates.2`, so that it follows the entry when the list changes.
"""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypeVar

from bftcore import InputError

T = TypeVar("T")


@dataclass(frozen=True)
class Widget:
    """`action` takes what the browser sent; an InputError from it is shown under `subject`."""

    kind: str
    id: str
    props: dict[str, Any] = field(default_factory=dict)
    children: tuple["Widget", ...] = ()
    action: Callable[[Any], object] | None = None
    subject: str = ""


# So that a control can be left out with `condition and control`.
Child = Widget | Literal[False] | None


def _group(kind: str, id: str, children: tuple[Child, ...], **props: Any) -> Widget:
    return Widget(kind, id, props, tuple(child for child in children if child))


def row(*children: Child, id: str = "", look: str = "", label: str = "") -> Widget:
    return _group("group", id, children, look=f"row {look}", label=label)


def column(*children: Child, id: str = "", look: str = "", label: str = "") -> Widget:
    return _group("group", id, children, look=f"column {look}", label=label)


def fold(
    id: str, label: str, *children: Child, reveals: int = 0, begins_open: bool = False
) -> Widget:
    """It opens whenever `reveals` grows. `begins_open` opens or closes it when that changes."""
    return _group("fold", id, children, label=label, reveals=reveals, begins_open=begins_open)


def dialog(
    id: str, label: str, *children: Child, on_toggle: Callable[[bool], None] = lambda _: None
) -> Widget:
    """A button that opens a window with the children."""
    return replace(
        _group("dialog", id, children, label=label), action=lambda shown: on_toggle(bool(shown))
    )


def link(label: str, query: str) -> Widget:
    """This page's address with the query, ready to be copied."""
    return Widget("link", "", {"label": label, "query": query})


def listing(label: str, code: str) -> Widget:
    """Code, with a button that copies it."""
    return Widget("listing", "", {"label": label, "code": code})


def text(content: str, look: str = "note", tip: str = "", colour: str = "") -> Widget:
    return Widget("text", "", {"text": content, "look": look, "tip": tip, "colour": colour})


def heading(content: str) -> Widget:
    return text(content, "heading")


def own_markup(html: str) -> Widget:
    """HTML from the project's own assets. Nothing that a user wrote may come this way."""
    return Widget("markup", "", {"html": html})


def button(
    id: str,
    label: str,
    action: Callable[[], object],
    tip: str = "",
    *,
    icon: str = "",
    pressed: bool | None = None,
    enabled: bool = True,
    look: str = "",
    keys: str = "",
) -> Widget:
    """`keys` press it too. They are written as in `aria-keyshortcuts`."""
    props = {"tip": tip, "icon": icon, "pressed": pressed, "enabled": enabled, "look": look}
    return Widget("button", id, {"label": label, "keys": keys, **props}, action=lambda _: action())


def select(
    id: str,
    label: str,
    options: Mapping[str, T],
    value: T,
    action: Callable[[T], object],
    tip: str = "",
) -> Widget:
    """`options` has each value under its label."""
    shown = next((repr(option) for option in options.values() if option == value), "")
    props = {"label": label, "tip": tip, "options": _listed(options), "value": shown}
    return Widget("select", id, props, (), lambda sent: action(_chosen(options, sent)), label)


def menu(
    id: str, label: str, options: Mapping[str, T], action: Callable[[T], object], tip: str = ""
) -> Widget:
    """Like `select`, but no option stays chosen."""
    props = {"label": label, "tip": tip, "options": _listed(options)}
    return Widget("menu", id, props, action=lambda sent: action(_chosen(options, sent)))


def grouped_menu(
    id: str,
    label: str,
    groups: Mapping[str, Mapping[str, T]],
    action: Callable[[T], object],
    tip: str = "",
) -> Widget:
    """A menu with each group of options under its heading, unless that is empty."""
    listed = [(*option, group) for group, own in groups.items() for option in _listed(own)]
    values = {repr(value): value for own in groups.values() for value in own.values()}
    props = {"label": label, "tip": tip, "options": listed}
    return Widget("menu", id, props, action=lambda sent: action(_chosen(values, sent)))


def _listed(options: Mapping[str, Any]) -> list[tuple[str, str]]:
    """The browser knows an option by the `repr` of its value."""
    return [(label, repr(value)) for label, value in options.items()]


def _chosen(options: Mapping[str, T], sent: Any) -> T:
    for value in options.values():
        if repr(value) == sent:
            return value
    raise InputError("that choice is no longer on offer")


def text_box(
    id: str,
    label: str,
    value: str,
    action: Callable[[str], object],
    tip: str = "",
    look: str = "",
    lines: int = 0,
) -> Widget:
    props = {"label": label, "tip": tip, "value": value, "look": look}
    kind = "area" if lines else "box"
    return Widget(kind, id, props | {"lines": lines}, (), lambda typed: action(str(typed)), label)


def command_box(id: str, label: str, action: Callable[[str], object], tip: str = "") -> Widget:
    """It adds something, and empties at once for the next. Its id is unique in its region."""
    box = text_box(id, label, "", action, tip, "command")
    return replace(box, props=box.props | {"command": True})


def number_box(
    id: str,
    label: str,
    value: float,
    action: Callable[[Any], object],
    tip: str = "",
    look: str = "",
    whole: bool = False,
) -> Widget:
    return text_box(id, label, f"{value:.10g}", lambda t: action(parse_number(t, whole)), tip, look)


def _ungrouped(typed: str, whole: bool) -> str:
    """Without thousands separators. A lone comma may be a decimal one, except in a count."""
    found = re.fullmatch(r"[+-]?[1-9]\d{0,2}([,'’\s])\d{3}((?:\1\d{3})*(?:\.\d*)?)", typed)
    if found and (whole or found[1] != "," or found[2]):
        return typed.replace(found[1], "")
    return typed


def parse_number(typed: str, whole: bool = False) -> float:
    try:
        value = float(_ungrouped(typed.strip().replace("−", "-"), whole))
    except ValueError:
        hint = "; write it with a decimal point and no commas" if "," in typed else ""
        raise InputError(f"{typed[:30]!r} is not a number{hint}") from None
    if not math.isfinite(value) or (whole and value % 1):
        raise InputError(f"{typed[:30]!r} is not a {'whole' if whole else 'finite'} number")
    return int(value) if whole else value


def parse_numbers(typed: str) -> list[float]:
    """Separated by spaces, semicolons, or commas that a space follows."""
    words = [word.rstrip(",") for word in typed.replace(";", " ").split()]
    for word in words:
        if "," in word:  # 100,200,300 may be one number or three
            raise InputError(
                f"{word[:30]!r} is not a number; write it with a decimal point and no commas"
            )
    return [parse_number(word) for word in words]


def slider(
    id: str,
    label: str,
    value: float,
    span: tuple[float, float, float],
    action: Callable[[float], object],
    tip: str = "",
) -> Widget:
    """`span` is the least value, the greatest and the step."""
    low, high, _ = span

    def slide(position: Any) -> object:
        return action(min(max(parse_number(str(position)), low), high))

    return Widget(
        "slider", id, {"label": label, "tip": tip, "value": value, "span": span}, (), slide, label
    )


def checkbox(
    id: str, label: str, value: bool, action: Callable[[bool], object], tip: str = ""
) -> Widget:
    props = {"label": label, "tip": tip, "value": value}
    return Widget("checkbox", id, props, action=lambda ticked: action(bool(ticked)))


def file_picker(
    id: str, label: str, action: Callable[[str, bytes], object], tip: str = ""
) -> Widget:
    return Widget("file", id, {"label": label, "tip": tip}, action=lambda file: action(*file))


def paste_box(id: str, label: str, action: Callable[[str, bytes], object], tip: str = "") -> Widget:
    """Text of any size. It arrives as a file does, in UTF-8, under the name "the pasted text"."""
    props = {"label": label, "tip": tip, "value": ""}
    return Widget("paste", id, props, action=lambda file: action(*file))


def table(head: Sequence[str], rows: Sequence[Sequence[str]]) -> Widget:
    return Widget("table", "", {"head": list(head), "rows": [list(cells) for cells in rows]})


def progress(label: str, done: float | None) -> Widget:
    """`done` runs from 0 to 1; None is progress of unknown extent."""
    return Widget("progress", "", {"label": label, "done": done})
