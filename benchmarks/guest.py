"""A visitor without a browser. It speaks Bokeh's protocol, and clicks the density."""

import asyncio
import json
import re
import time
from collections.abc import Iterator
from typing import Any, Self

from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect


def _models(value: Any) -> Iterator[dict[str, Any]]:
    if isinstance(value, dict):
        if "attributes" in value:
            yield value
        value = list(value.values())
    for each in value if isinstance(value, list) else ():
        yield from _models(each)


class Guest:
    """`delays` has the seconds from each click until a converged density with that point."""

    def __init__(self) -> None:
        self.delays: list[float] = []
        self.points = self.clicks = 0
        self._ids: dict[str, str] = {}
        self._waiting: list[tuple[int, float]] = []
        self._pulled, self._solved = asyncio.Event(), asyncio.Event()
        self._first_solved = asyncio.Event()

    @classmethod
    async def arrive(cls, port: int, query: str = "", app: str = "app") -> Self:
        guest, host = cls(), f"127.0.0.1:{port}"
        page = await AsyncHTTPClient().fetch(f"http://{host}/{app}{query}", request_timeout=120)
        token = re.findall(r'"token":\s*"([^"]+)"', page.body.decode())[0]
        request = HTTPRequest(
            f"ws://{host}/{app}/ws{query}", headers={"Origin": f"http://localhost:{port}"}
        )
        guest._socket = await websocket_connect(request, subprotocols=["bokeh", token])
        guest._reader = asyncio.create_task(guest._read())
        await guest._pulled.wait()
        guest._event("document_ready", {})
        return guest

    def _send(self, kind: str, content: dict[str, Any]) -> None:
        for part in ({"msgid": str(time.monotonic_ns()), "msgtype": kind}, {}, content):
            self._socket.write_message(json.dumps(part))

    def _event(self, name: str, values: dict[str, Any]) -> None:
        data = {
            "type": "event",
            "name": name,
            "values": {"type": "map", "entries": [*values.items()]},
        }
        event = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data}
        self._send("PATCH-DOC", {"events": [event]})

    def click(self, x: float, y: float) -> None:
        self.clicks += 1
        self._solved.clear()
        self._waiting.append((self._first_points + self.clicks, time.perf_counter()))
        self._event(
            "tap", {"model": {"id": self._ids["density"]}, "sx": 0, "sy": 0, "x": x, "y": y}
        )

    async def settled(self, seconds: float = 60) -> None:
        if self._waiting:
            await asyncio.wait_for(self._solved.wait(), seconds)

    async def first_solution(self, seconds: float = 60) -> None:
        await asyncio.wait_for(self._first_solved.wait(), seconds)

    def leave(self) -> None:
        self._socket.close()

    async def _read(self) -> None:
        while (text := await self._socket.read_message()) is not None:
            if not isinstance(text, str):
                continue
            if "Converged, " in text:
                self._first_solved.set()
            if '"ACK"' in text[:100]:
                self._send("PULL-DOC-REQ", {})
            elif text.startswith('{"doc"'):
                self._learn(json.loads(text))
            elif text.startswith('{"events"') and self._ids:
                self._follow(json.loads(text)["events"], "Converged, " in text)

    def _learn(self, document: dict[str, Any]) -> None:
        named = {each["attributes"].get("name"): each for each in _models(document)}
        self._ids = {name: named[name]["id"] for name in ("density", "density-image", "points")}
        self._first_points = self.points = _length(named["points"]["attributes"]["data"])
        self._pulled.set()

    def _follow(self, events: list[dict[str, Any]], converged: bool) -> None:
        changed = {event.get("model", {}).get("id"): event for event in events}
        if points := changed.get(self._ids["points"]):
            self.points = _length(points.get("new") or points["data"])
        if converged and self._ids["density-image"] in changed:
            while self._waiting and self._waiting[0][0] <= self.points:
                self.delays.append(time.perf_counter() - self._waiting.pop(0)[1])
            if not self._waiting:
                self._solved.set()

    _socket: Any
    _reader: "asyncio.Task[None]"
    _first_points: int


def _length(columns: dict[str, Any]) -> int:
    return int(dict(columns["entries"])["x"]["shape"][0])
