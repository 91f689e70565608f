"""A class on one server process, over loopback: delays, lost clicks, memory and threads."""

import asyncio
from argparse import ArgumentParser
from typing import Any

import numpy as np
import psutil

from app.session.opening import opening_scenario
from bftcore.scenario.links import to_link
from tests.browser.server import free_port, panel_serve, running

from .guest import Guest
from .report import verdict

_CLASS, _PASSING, _CLICKS, _SECONDS_APART = 40, 200, 12, 2.0
_FORGET_SOON = "--unused-session-lifetime=3000", "--check-unused-sessions=1000"


async def lecture(guests: list[Guest], clicks: int = _CLICKS) -> float:
    """The 95th percentile of the delay, with each guest clicking about every two seconds."""

    async def attend(guest: Guest, rng: np.random.Generator) -> None:
        guest.delays.clear()
        await asyncio.sleep(rng.uniform(0, _SECONDS_APART))
        for _ in range(clicks):
            guest.click(rng.uniform(2, 9), rng.uniform(3, 13))
            await asyncio.sleep(_SECONDS_APART * rng.uniform(0.9, 1.1))
        await guest.settled()

    await asyncio.gather(*map(attend, guests, np.random.default_rng(0).spawn(len(guests))))
    return float(np.percentile([delay for guest in guests for delay in guest.delays], 95))


async def beside_a_large_solve(port: int, guest: Guest) -> float:
    large = {
        "mesh.x.points": 512,
        "mesh.y.points": 512,
        "solver.method": "gradient",
        "solver.max_steps": 100_000,
    }
    heavy = await Guest.arrive(port, f"?s={to_link(opening_scenario().edit(large))}")
    delay = await lecture([guest], 20)
    heavy.leave()
    return delay


async def measure(port: int, server: Any) -> bool:
    async def at_rest(seconds: float = 15) -> tuple[float, int]:
        await asyncio.sleep(seconds)
        return server.memory_info().rss / 1e6, server.num_threads()

    first = await Guest.arrive(port)
    alone = await lecture([first], 20)
    start, threads = await at_rest(3)

    async def back_to_the_start(when: str) -> list[bool]:
        end, threads_after = await at_rest(20)
        claim = f"after {when}: {end:.0f} MB from {start:.0f} (at most 25% more)"
        return [
            verdict(claim, end <= 1.25 * start),
            verdict(f"and {threads_after} threads from {threads}", threads_after <= threads + 2),
        ]

    def within_five(what: str, delay: float) -> bool:
        times = f"{1000 * delay:.0f} ms, {delay / alone:.1f}× a lone one's {1000 * alone:.0f} ms"
        return verdict(f"95th percentile {what}: {times} (at most 5)", delay <= 5 * alone)

    for _ in range(_PASSING):
        guest = await Guest.arrive(port)
        guest.click(5, 8)
        await guest.settled()
        guest.leave()
    met = await back_to_the_start(f"{_PASSING} have come and gone")
    guests = [first] + [await Guest.arrive(port) for _ in range(_CLASS - 1)]
    await asyncio.sleep(10)
    met.append(within_five(f"of {_CLASS} visitors", await lecture(guests)))
    lost = sum(80 + guest.clicks - guest.points for guest in guests)
    met.append(verdict(f"they lose {lost} of their clicks", lost == 0))
    each = ((await at_rest())[0] - start) / (_CLASS - 1)
    met.append(verdict(f"a visitor costs {each:.1f} MB (at most 15)", each <= 15))
    spent = sum(server.cpu_times()[:2])
    await asyncio.sleep(10)
    idle = (sum(server.cpu_times()[:2]) - spent) / 10
    met.append(verdict(f"idle, they all use {idle:.1%} of a core (at most 1%)", idle <= 0.01))
    for guest in guests[1:]:
        guest.leave()
    met += await back_to_the_start("they have left")
    met.append(within_five("beside a 512 × 512 solve", await beside_a_large_solve(port, first)))
    return all(met)


def main() -> bool:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--panel", action="store_true", help="under `panel serve`, not `bft serve`")
    # What `bft serve` runs. The command itself has no option to forget visitors sooner.
    own_process = () if parser.parse_args().panel else ("--args", "--own-process")
    port = free_port()
    with running(panel_serve(port, *_FORGET_SOON, *own_process), port) as server:
        return asyncio.run(measure(port, psutil.Process(server.process.pid)))


if __name__ == "__main__":
    raise SystemExit(not main())
