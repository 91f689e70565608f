"""The server's processor time for one visitor's arrival, beside that for a bare Bokeh page."""

import asyncio
from contextlib import ExitStack

import numpy as np
import psutil

from tests.browser.server import Server, bft_serve, free_port, panel_serve, running

from .guest import Guest
from .latency import bare_serve
from .report import verdict

_WARM_UP, _ARRIVALS = 2, 10
# Longer than the pause after which the bands are computed.
_QUIET_SECONDS = 0.8
# Half of what an arrival took when every visitor had all glyphs built and the example solved.
_MOST = {"bft serve": 1.5, "panel serve": 2.0}


async def arrival(server: Server, app: str) -> tuple[float, float]:
    """Processor seconds until the first solved picture, and until the server is idle again."""
    process = psutil.Process(server.process.pid)

    def spent() -> float:
        return float(sum(process.cpu_times()[:2]))

    start = spent()
    guest = await Guest.arrive(server.port, app=app)
    if app == "app":  # the bare page comes with its picture
        await guest.first_solution()
    picture, idle = spent(), 0.0
    while spent() > idle + 0.015:
        idle = spent()
        await asyncio.sleep(_QUIET_SECONDS if app == "app" else 0.1)
    return picture - start, spent() - start


async def measure(bare: Server, servers: dict[str, Server]) -> bool:
    # In turns, so that all meet the same machine. The visitors stay, as those of a class do.
    pages = [(bare, "bare"), *((server, "app") for server in servers.values())]
    rounds = [[await arrival(*page) for page in pages] for _ in range(_WARM_UP + _ARRIVALS)]
    (_, base), *means = 1000 * np.mean(rounds[_WARM_UP:], axis=0)
    met = [
        verdict(
            f"{name}: {picture:.0f} ms, {picture / base:.2f}× the bare {base:.0f} ms "
            f"(at most {_MOST[name]}); with the bands {idle:.0f} ms, {idle / base:.2f}×",
            picture <= _MOST[name] * base,
        )
        for name, (picture, idle) in zip(servers, means, strict=True)
    ]
    return all(met)


def main() -> bool:
    with ExitStack() as stack:
        bare, bft, panel = (
            stack.enter_context(running(command(port := free_port()), port))
            for command in (bare_serve, bft_serve, panel_serve)
        )
        return asyncio.run(measure(bare, {"bft serve": bft, "panel serve": panel}))


if __name__ == "__main__":
    raise SystemExit(not main())
