"""Finds typing that is on an expert's screen but not in their answer."""

import json
from collections.abc import Iterator
from typing import Any

from ...ui.region import Region


def unfinished_typing(region: Region) -> str:
    """What is wrong with the region's first refused box or partly filled row, or else ""."""
    nodes = list(_nodes(json.loads(region.shown)["tree"]))
    for node in nodes:
        if "refusal" in node.get("look", "").split():
            return str(node["text"])
    for node in nodes:
        if node["kind"] == "cells" and any(node["value"]) and not all(node["value"]):
            empty = node["labels"][node["value"].index("")]
            return f"The box “{empty}” is empty. Fill it, or empty the rest of its row."
    return ""


def _nodes(tree: dict[str, Any]) -> Iterator[dict[str, Any]]:
    yield tree
    for child in tree["children"]:
        yield from _nodes(child)
