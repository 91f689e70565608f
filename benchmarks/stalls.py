"""What an edit in a panel costs, and what a panel or a locked store does to another's click."""

import asyncio
import sqlite3
from collections.abc import Awaitable, Callable
from contextlib import closing
from itertools import count
from pathlib import Path
from typing import Any, Self

import numpy as np

from bftcore import elicitation
from bftcore.rooms import Rooms

from .guest import Guest
from .regions import Operator
from .report import verdict

_SIZES, _REPEATS = (5, 20, 64), 3
# The two rhythms differ, so that a click meets an edit at every stage.
_CLICKS, _CLICKS_APART, _EDITS_APART = 40, 0.5, 1.13
# The server is at rest once it uses less than this share of a core.
_RESTING = 0.05
_numbers = count(1)


class Panel:
    """Made-up experts who have handed in, each with their page open."""

    def __init__(self, folder: str, size: int) -> None:
        asked = elicitation.begin(y=("Cost", 0, 100))
        for k in range(size):
            quartiles = {"levels": [0.25, 0.5, 0.75], "y": [[20 + k / 9, 40 + k / 7, 60 + k / 5]]}
            asked = elicitation.add_expert(asked, f"Made-up {k}", [{"quantiles": quartiles}])
        self.room = Rooms(folder).new_panel(asked)

    async def open(self, port: int) -> Self:
        self.facilitator = await Operator.arrive(port)
        self.facilitator.resume(self.room.secret, "room")
        self.experts = [
            await Operator.arrive(port, f"?expert={each.secret}") for each in self.room.experts()
        ]
        return self

    async def save(self) -> None:
        number = next(_numbers)
        self._last = self.experts[number % len(self.experts)]
        await self._last.use("Quantiles", [None, f"{45 + number / 1000}", None])
        await self._last.sees("Saved, ")

    async def hand_in(self) -> None:
        await self.save()
        await self._last.use("Hand in")
        await self._last.sees("Thank you")

    async def reword(self) -> None:
        """Every expert's page has to show this."""
        await self.facilitator.use("Question", question := f"What will lot {next(_numbers)} cost?")
        await self.experts[-1].sees(question)

    async def move_on(self, *buttons: str) -> None:
        await self.facilitator.use("Room")
        for label in buttons:
            await self.facilitator.use(label)
        await self.facilitator.use("Elicit")
        await self.facilitator.use("Set-up")

    async def reveal(self) -> None:
        await self.move_on("Close the round", "Reveal the round")
        for expert in self.experts:
            await expert.sees("Pool: ")

    def close(self) -> None:
        for each in (self.facilitator, *self.experts):
            each.leave()


async def _at_rest(server: Any) -> float:
    """The server's processor time, once it has nothing more to do."""
    before = -1.0
    while (now := float(sum(server.cpu_times()[:2]))) - before > 0.5 * _RESTING:
        before = now
        await asyncio.sleep(0.5)
    return now


async def _cost(server: Any, edit: Callable[[], Awaitable[None]]) -> float:
    before = await _at_rest(server)
    for _ in range(_REPEATS):
        await edit()
    return (await _at_rest(server) - before) / _REPEATS


async def click_beside(
    guest: Guest, *edits: Callable[[], Awaitable[object]]
) -> tuple[float, float]:
    """The median and the 95th percentile of a click's delay, while each edit is repeated."""

    async def repeat(edit: Callable[[], Awaitable[object]]) -> None:
        while len(guest.delays) < _CLICKS:
            await asyncio.gather(edit(), asyncio.sleep(_EDITS_APART))

    async def click() -> None:
        for x, y in np.random.default_rng(0).uniform(3, 9, (_CLICKS, 2)):
            guest.click(x, y)
            await asyncio.sleep(_CLICKS_APART)
        await guest.settled()

    guest.delays.clear()
    await asyncio.gather(click(), *map(repeat, edits))
    return float(np.median(guest.delays)), float(np.percentile(guest.delays, 95))


def unhindered(when: str, delays: tuple[float, float], usual: tuple[float, float]) -> bool:
    median, slow = (now / then for now, then in zip(delays, usual, strict=True))
    ratios = f"{median:.1f}× {1000 * usual[0]:.0f} ms, "
    ratios += f"95th percentile {slow:.1f}× {1000 * usual[1]:.0f} ms"
    return verdict(f"a click {when}: median {ratios} (at most 2)", max(median, slow) <= 2)


async def panels(port: int, server: Any, folder: str) -> bool:
    guest, met = await Guest.arrive(port), []
    costs: dict[str, list[float]] = {}
    for size in _SIZES:
        panel = await Panel(folder, size).open(port)
        await panel.move_on()
        edits = {"a save": panel.save, "a save and a hand-in": panel.hand_in}
        edits["a new wording"] = panel.reword
        for round in (1, 2):
            for name, edit in edits.items():
                costs.setdefault(f"{name} in round {round}", []).append(await _cost(server, edit))
            if size == _SIZES[-1] and round == 2:
                usual = await click_beside(guest)
                for name, edit in list(edits.items())[1:]:
                    busy = await click_beside(guest, edit)
                    met.append(unhindered(f"beside {name} among {size} experts", busy, usual))
            if round == 1:
                before = await _at_rest(server)
                await panel.reveal()
                costs.setdefault("a reveal", []).append(await _at_rest(server) - before)
                cost = await _cost(server, panel.reword)
                costs.setdefault("a new wording after a reveal", []).append(cost)
                await panel.move_on("Open the next round")
                await panel.experts[-1].sees("round 2")
        panel.close()
    # From 20 to 64 experts, a cost in proportion grows 3.2 times, and a square 10.2 times.
    most = (_SIZES[-1] / _SIZES[-2]) ** 1.5
    for name, own in costs.items():
        times, growth = ", ".join(f"{1000 * each:.0f}" for each in own), own[-1] / own[-2]
        claim = f"{name}, with {_SIZES} experts: {times} ms, last step {growth:.1f}×"
        if name == "a reveal":  # it has to send every answer to every page
            print(f"       {claim}")
        else:
            met.append(verdict(f"{claim} (at most {most:.1f})", growth <= most))
    return all(met)


async def while_locked(folder: str, work: Awaitable[tuple[float, float]]) -> tuple[float, float]:
    """This process holds the store's lock until the server has served that `work`."""
    with closing(sqlite3.connect(Path(folder) / "rooms.sqlite", isolation_level=None)) as db:
        db.execute("BEGIN IMMEDIATE")
        return await work
