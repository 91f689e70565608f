"""Rooms on one server process, over loopback: a class, panels of experts, and a locked store."""

import asyncio
import json
import os
import re
import tempfile
import time
from argparse import ArgumentParser, Namespace
from contextlib import suppress
from typing import Any, Self

import numpy as np
import psutil
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from app.session.opening import opening_scenario
from bftcore.rooms import ClassHost, Rooms, new_secret
from tests.browser.server import bft_serve, free_port, panel_serve, running

from . import stalls
from .guest import Guest
from .load import lecture
from .regions import Operator
from .report import verdict

_SECONDS_APART = 2.0
_PARTS, _LOCKED_OUT = ("class", "experts", "lock"), 10


class Host(Operator):
    """`solved` has the time of each converged density, and the number of points in it."""

    def __init__(self) -> None:
        super().__init__()
        self.solved: list[tuple[float, int]] = []

    def _follow(self, events: list[dict[str, Any]], converged: bool) -> None:
        super()._follow(events, converged)
        changed = {event.get("model", {}).get("id") for event in events}
        if converged and self._ids["density-image"] in changed:
            self.solved.append((time.perf_counter(), self.points))


class Phone:
    """It does what assets/page/phone_link.js does. `taps` has the time of each, by its x."""

    def __init__(self, socket: Any) -> None:
        self.taps: dict[float, float] = {}
        self.pictures = 0
        self._socket, self._answers = socket, asyncio.Queue[dict[str, Any]]()
        self._reader = asyncio.create_task(self._read())

    @classmethod
    async def join(cls, port: int, code: str) -> Self:
        app = f"127.0.0.1:{port}/app"
        page = await AsyncHTTPClient().fetch(f"http://{app}?room={code}", request_timeout=120)
        token = re.findall(r'data-token="([^"]+)"', page.body.decode())[0]
        origin = {"Origin": f"http://localhost:{port}"}
        request = HTTPRequest(f"ws://{app}/ws?room={code}", headers=origin, request_timeout=120)
        phone = cls(await websocket_connect(request, subprotocols=["bokeh", token]))
        await phone._answers.get()
        assert "joined" in await phone._ask({"do": "join", "code": code, "token": new_secret()})
        return phone

    async def attend(self, taps: int, rng: np.random.Generator) -> None:
        due = time.perf_counter() + rng.uniform(0, _SECONDS_APART)
        for _ in range(taps):
            await asyncio.sleep(due - time.perf_counter())
            self.tap(rng)
            await asyncio.wait_for(self._answers.get(), 60)
            due += _SECONDS_APART * rng.uniform(0.9, 1.1)

    def tap(self, rng: np.random.Generator) -> None:
        self.taps[x := rng.uniform(2, 9)] = time.perf_counter()
        self._send({"do": "point", "x": x, "y": rng.uniform(3, 13), "id": new_secret()})

    async def _ask(self, message: dict[str, Any]) -> dict[str, Any]:
        self._send(message)
        return await asyncio.wait_for(self._answers.get(), 60)

    def _send(self, message: dict[str, Any]) -> None:
        event = {"kind": "MessageSent", "msg_type": "phone", "msg_data": json.dumps(message)}
        for part in ({"msgid": new_secret(), "msgtype": "PATCH-DOC"}, {}, {"events": [event]}):
            self._socket.write_message(json.dumps(part))

    async def _read(self) -> None:
        while (text := await self._socket.read_message()) is not None:
            message = json.loads(text)
            self.pictures += bool(message.get("picture"))
            if message.get("msgtype") == "ACK" or message.keys() & {"joined", "done", "refused"}:
                self._answers.put_nowait(message)


async def measure(port: int, server: Any, room: ClassHost, size: int, taps: int) -> bool:
    def spent() -> float:
        return float(sum(server.cpu_times()[:2]))

    host, own = await Host.arrive(port), len(room.scenario().data.x)
    alone = await lecture([host], 12)
    host.resume(room.secret)
    await asyncio.sleep(3)
    host.solved.clear()

    memory, began, before = server.memory_info().rss, time.perf_counter(), spent()
    phones = await asyncio.gather(*(Phone.join(port, room.code) for _ in range(size)))
    joining = time.perf_counter() - began
    print(f"an arrival takes {1000 * (spent() - before) / size:.0f} ms of the server's processor")

    began, before = time.perf_counter(), spent()
    streams = np.random.default_rng(0).spawn(size)
    await asyncio.gather(*(p.attend(taps, rng) for p, rng in zip(phones, streams, strict=True)))
    print(f"tapping uses {(spent() - before) / (time.perf_counter() - began):.0%} of a core")
    each = (server.memory_info().rss - memory) / size / 1e6
    await asyncio.sleep(3)
    print(f"each phone got the density {min(phone.pictures for phone in phones)} times or more")

    # The host's points are in the order in which they were stored.
    tapped = {x: when for phone in phones for x, when in phone.taps.items()}
    shown = [
        next((when - tapped[x] for when, count in host.solved if count > own + index), None)
        for index, x in enumerate(room.points().x)
    ]
    delays = [delay for delay in shown if delay is not None]
    lost, delay = len(tapped) - len(delays), float(np.percentile(delays, 95))
    times = f"{1000 * delay:.0f} ms, {delay / alone:.1f}× a lone click's {1000 * alone:.0f} ms"
    met = [
        verdict(f"{size} join in {joining:.1f} s (at most 30)", joining <= 30),
        verdict(f"{lost} of their {len(tapped):,} taps are lost", lost == 0),
        verdict(f"95th percentile to the host's density: {times} (at most 5)", delay <= 5 * alone),
        verdict(f"a participant costs {each:.2f} MB (under 1)", each < 1),
    ]
    return all(met)


async def locked(port: int, folder: str) -> bool:
    """Phones tap and their host edits, while another process holds the store's lock."""
    room, rng = Rooms(folder).new_class(opening_scenario()), np.random.default_rng(0)
    guest, host = await Guest.arrive(port), await Host.arrive(port)
    host.resume(room.secret)
    phones = await asyncio.gather(*(Phone.join(port, room.code) for _ in range(_LOCKED_OUT)))
    usual = await stalls.click_beside(guest)

    async def act() -> None:
        host.click(*rng.uniform(3, 9, 2))
        for phone in phones:
            phone.tap(rng)

    delays = await stalls.while_locked(folder, stalls.click_beside(guest, act))
    met = stalls.unhindered("while the store is locked", delays, usual)
    added = len(opening_scenario().data.x) + host.clicks
    with suppress(TimeoutError):
        async with asyncio.timeout(30):
            while len(room.scenario().data.x) < added:
                await asyncio.sleep(0.1)
    lost = added - len(room.scenario().data.x)
    return (
        verdict(f"{lost} of the host's {host.clicks} edits meanwhile are lost", lost == 0) and met
    )


def run(part: str, asked: Namespace) -> bool:
    """Each part has a server and a store of its own."""
    port = free_port()
    command = panel_serve(port) if asked.panel else bft_serve(port)
    with tempfile.TemporaryDirectory() as folder:
        room = Rooms(folder).new_class(opening_scenario())
        room.show_density()
        with running(command, port, env={**os.environ, "BFTCORE_DATA": folder}) as server:
            process = psutil.Process(server.process.pid)
            if part == "class":
                return asyncio.run(measure(port, process, room, asked.phones, asked.taps))
            if part == "experts":
                return asyncio.run(stalls.panels(port, process, folder))
            return asyncio.run(locked(port, folder))


def main() -> bool:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--panel", action="store_true", help="under `panel serve`, not `bft serve`")
    parser.add_argument("--phones", type=int, default=200)
    parser.add_argument("--taps", type=int, default=15, help="for each phone")
    parser.add_argument("--parts", nargs="+", choices=_PARTS, default=_PARTS)
    asked = parser.parse_args()
    met = [run(part, asked) for part in asked.parts]
    return all(met)


if __name__ == "__main__":
    raise SystemExit(not main())
