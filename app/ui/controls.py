"""Describes a region's widgets for the browser, and carries out the browser's messages."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from bftcore import InputError
from bftcore.files import MAX_FILE_BYTES

from ..session.state import State, wording
from .serials import Serials
from .widgets import Widget, button, row, text

# Characters in a box, unless it is a paste box.
MAX_TYPED = 100_000
_TYPED, _UPLOADED = ("box", "area", "cells"), ("file", "paste")


@dataclass(frozen=True)
class Refusal:
    """Text that a box did not accept. It is shown for as long as the stored value equals `over`.

    `typed` is None if only the browser has the text.
    """

    typed: Any
    over: Any
    error: str


def describe(
    widget: Widget, keyed: dict[str, Widget], scope: str = "", lasting: Callable[[str], str] = str
) -> dict[str, Any]:
    """The tree for the browser. Each widget that has an id is entered in `keyed`.

    Its key is made of ids alone, so it keeps its focus and its action while others come and go.
    """
    node = {"kind": widget.kind, **widget.props}
    if widget.props.get("command"):
        scope = ""  # its first command may move it to another group, with the next on its way
    if widget.id:
        node["key"] = scope = f"{scope}/{lasting(widget.id)}"
        if scope in keyed:
            raise ValueError(f"two widgets have the key {scope}")
        keyed[scope] = widget
    return node | {"children": [describe(each, keyed, scope, lasting) for each in widget.children]}


class Controls:
    def __init__(self, state: State, build: Callable[[], Widget]) -> None:
        self._state, self._build = state, build
        self._serials = Serials()
        self._widgets: dict[str, Widget] = {}
        self._refused: dict[str, Refusal] = {}
        # Notices of text that arrived after its box had gone, by the message's number.
        self._unplaced: dict[int, str] = {}
        self._upload = bytearray()

    def tree(self) -> dict[str, Any]:
        root, self._widgets = self._build(), {}
        root = replace(root, children=(*map(self._notice, self._unplaced), *root.children))
        lasting = partial(self._serials.lasting, scenario=self._state.scenario)
        tree = describe(root, self._widgets, lasting=lasting)
        for key, refusal in list(self._refused.items()):
            if key in self._widgets and self._widgets[key].props["value"] != refusal.over:
                del self._refused[key]
        if self._refused:
            errors = self._mark_refused(tree)
            tree["children"] += errors
        return tree

    def _notice(self, number: int) -> Widget:
        dismiss = partial(self._unplaced.pop, number)
        return row(
            text(self._unplaced[number], "prose grow"),
            button("dismiss", "Dismiss", dismiss, icon="close"),
            id=f"unplaced-{number}",
            look="notice warning centred",
        )

    def _mark_refused(self, node: dict[str, Any]) -> list[dict[str, Any]]:
        """Each error goes under the row that its box is in. Returns those without a place yet."""
        if refusal := self._refused.get(node.get("key", "")):
            shown = None if refusal.typed is None else _filled(refusal.typed, refusal.over)
            node.update(value=shown, refused=True)
            hint = "Esc in the box takes it back."
            return [describe(text(f"{refusal.error.rstrip('.')}. {hint}", "refusal"), {})]
        errors = [self._mark_refused(child) for child in node["children"]]
        if node.get("look", "").startswith("row"):
            return [error for own in errors for error in own]
        pairs = zip(node["children"], errors, strict=True)
        node["children"] = [each for child, own in pairs for each in (child, *own)]
        return []

    def answer(self, message: dict[str, Any], is_current: bool = False) -> None:
        """Unless the last tree `is_current`, it is built anew: actions hold values from then."""
        if not is_current:
            self.tree()
        key, value = message["key"], message.get("value")
        widget = self._widgets.get(key)
        if message.get("discard"):
            self._refused.pop(key, None)
            self._state.say("")
        elif widget is None or widget.action is None or message.get("stray"):
            self._report_gone(message)
        elif widget.kind in _TYPED:
            if widget.props.get("command") and not message.get("corrects"):
                self._report_overtaken(key, message)
            if self._enter(key, value):
                self._retry_beside(key)
        else:
            gesture = (self, message["gesture"]) if "gesture" in message else None
            with self._state.reporting(widget.subject), self._state.during(gesture):
                if widget.kind in _UPLOADED:
                    self._take_piece(key, message["value"])
                else:
                    widget.action(value)

    def _report_gone(self, message: dict[str, Any]) -> None:
        label, value = str(message.get("label"))[:100], message.get("value")
        if message.get("kind") in _TYPED and value:
            typed = " ".join(filter(None, value)) if isinstance(value, list) else value
            notice = f"Not entered, as the box “{label}” had gone: {typed[:MAX_TYPED]}"
            self._unplaced[message["number"]] = notice
        elif message.get("kind") != "dialog":
            self._state.say(f"“{label}” had gone by then, so it did nothing.")

    def _report_overtaken(self, key: str, message: dict[str, Any]) -> None:
        """The next command was typed before the refusal of this one could be seen."""
        if (refusal := self._refused.pop(key, None)) and refusal.typed:
            notice = f"{refusal.error.rstrip('.')}. Not entered: {refusal.typed}"
            self._unplaced[message["number"]] = notice

    def _enter(self, key: str, typed: Any, quietly: bool = False) -> bool:
        widget, earlier = self._widgets[key], self._refused.pop(key, None)
        assert widget.action
        if earlier and earlier.typed:
            typed = _filled(typed, earlier.typed)
        try:
            if typed is None:
                raise InputError(f"that is over the limit of {MAX_TYPED:,} characters")
            widget.action(typed)
        except InputError as error:
            cause = wording(error, widget.subject, widget.id)
            refusal = Refusal(typed, widget.props["value"], cause)
            self._refused[key] = refusal
            if not quietly:
                self._state.say(refusal.error, is_error=True)
            return False
        return True

    def _retry_beside(self, key: str) -> None:
        """A range's start that lay beyond its end is right once the end has been typed too."""
        group = key.rpartition("/")[0]
        for other in [each for each in self._refused if each.rpartition("/")[0] == group]:
            self.tree()
            refusal = self._refused.get(other)
            # A box that is always empty adds something, which must not happen unasked.
            if refusal and refusal.over and other in self._widgets:
                self._enter(other, refusal.typed, quietly=True)

    def _take_piece(self, key: str, part: dict[str, Any]) -> None:
        widget = self._widgets[key]
        assert widget.action
        self._refused.pop(key, None)
        try:
            if file := self._receive(part):
                widget.action(file)
        except InputError as error:
            if widget.kind == "paste":
                self._refused[key] = Refusal(None, "", wording(error))
            raise

    def _receive(self, part: dict[str, Any]) -> tuple[str, bytes] | None:
        """Collect a file piece by piece, as one large message would close the connection."""
        name = str(part["name"])[:100]
        if part["offset"] == 0:
            self._upload.clear()
        if max(part["size"], len(self._upload)) > MAX_FILE_BYTES:
            raise InputError(f"{name} is over the limit of {MAX_FILE_BYTES // 10**6} MB")
        if "piece" not in part:
            raise InputError(f"the browser could not read {name}")
        if part["offset"] != len(self._upload):
            raise InputError(f"a part of {name} did not arrive; try again")
        self._upload += part["piece"]
        if len(self._upload) < part["size"]:
            self._state.say(f"Uploading {name}: {len(self._upload) / part['size']:.0%}")
            return None
        content, self._upload = bytes(self._upload), bytearray()
        return name, content


def _filled(typed: Any, earlier: Any) -> Any:
    """In a row of cells, None stands for one that was left alone."""
    if not isinstance(typed, list):
        return typed
    return [old if new is None else new for new, old in zip(typed, earlier, strict=True)]
