"""Timing, and the verdict on a target."""

import time
from collections.abc import Callable


def seconds(task: Callable[[], object], repeats: int = 7) -> float:
    """The least of several times: whatever else the machine does can only add to it."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        task()
        times.append(time.perf_counter() - began)
    return min(times)


def verdict(claim: str, met: bool) -> bool:
    print(f"{'met   ' if met else 'MISSED'} {claim}", flush=True)
    return met
