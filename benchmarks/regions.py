"""A visitor without a browser who uses a page's controls, as a host or an expert does."""

import asyncio
import json
from collections.abc import Iterator
from typing import Any

from bftcore.rooms import new_secret

from .guest import Guest, _models


class Operator(Guest):
    def __init__(self) -> None:
        super().__init__()
        self._trees: dict[str, dict[str, Any]] = {}
        self._header = ""

    def resume(self, secret: str, tab: str = "live") -> None:
        self._tell(self._header, {"restore": {"host": secret, "tab": tab}})

    async def use(self, label: str, value: object = None) -> None:
        """Press the button with this label, or type in the box, once it is there."""
        async with asyncio.timeout(120):
            while not (found := self._find(label)):
                await asyncio.sleep(0.05)
        receipt = next((node["receipt"] for _, node in self._nodes() if "receipt" in node), None)
        kept = {"id": new_secret(), "epoch": receipt["epoch"]} if receipt else {}
        self._tell(found[0], {"key": found[1], "value": value, "number": 1, **kept})

    async def sees(self, words: str) -> None:
        async with asyncio.timeout(300):
            while not any(words in node.get("text", "") for _, node in self._nodes()):
                await asyncio.sleep(0.05)

    def _find(self, label: str) -> tuple[str, str] | None:
        keyed = ((region, node) for region, node in self._nodes() if "key" in node)
        return next(((r, node["key"]) for r, node in keyed if node.get("label") == label), None)

    def _nodes(self) -> Iterator[tuple[str, dict[str, Any]]]:
        for region, tree in self._trees.items():
            nodes = [tree]
            for node in nodes:
                nodes.extend(node["children"])
                yield region, node

    def _tell(self, region: str, message: dict[str, Any]) -> None:
        self._event("data_event", {"model": {"id": region}, "data": _encoded(message)})

    def _note_regions(self, message: object) -> None:
        for each in _models(message):
            data = each["attributes"].get("data")
            if isinstance(data, dict) and (shown := data.get("attributes", {}).get("shown")):
                self._ids[data["id"]] = each["id"]
                self._trees[each["id"]] = json.loads(shown)["tree"]
                if data["attributes"].get("recovers"):
                    self._header = self._header or each["id"]

    def _learn(self, document: dict[str, Any]) -> None:
        if any(each["attributes"].get("name") == "density-image" for each in _models(document)):
            super()._learn(document)
        self._note_regions(document)
        self._pulled.set()

    def _follow(self, events: list[dict[str, Any]], converged: bool) -> None:
        if "points" in self._ids:
            super()._follow(events, converged)
        self._note_regions(events)
        for event in events:
            if event.get("attr") == "shown" and event["model"]["id"] in self._ids:
                self._trees[self._ids[event["model"]["id"]]] = json.loads(event["new"])["tree"]


def _encoded(value: object) -> object:
    if isinstance(value, dict):
        return {"type": "map", "entries": [(key, _encoded(each)) for key, each in value.items()]}
    return value
