"""Each field's time to solve again after a click, against the field L's."""

import time

import numpy as np
from threadpoolctl import threadpool_limits

from app.session import edits
from app.session.opening import opening_scenario
from bftcore import Scenario

from .report import verdict

# The most that a field may cost, as a multiple of L, by the number of nodes along each axis.
_TARGETS = {64: {"P": 5, "z": 5, "CDF": 15}, 128: {"P": 20, "z": 20}}
_FIELDS = ("L", "g", "sqrtP", "P", "z", "CDF")
_REPEATS = 3


def example(field: str, nodes: int) -> Scenario:
    """The opening screen, with its 80 points and its Δ² prior."""
    return opening_scenario().edit(
        {"model.field": field, "mesh.x.points": nodes, "mesh.y.points": nodes}
    )


def clicks(scenario: Scenario) -> list[tuple[float, float]]:
    """Six among the points, and six anywhere, which mostly means where there are none."""
    anywhere = np.random.default_rng(3).uniform((1, 1), (10, 15), (6, 2))
    return [*zip(*scenario.sample(6, seed=2), strict=True), *map(tuple, anywhere)]


def after_clicks(scenario: Scenario) -> list[float]:
    """For each click, the processor's seconds to build the problem, solve it and get its density.

    As in the dashboard, each solve starts from the solution before it.
    """
    step, times = scenario.solve(), []
    for click in clicks(scenario):
        scenario = edits.add_point(scenario, *click)
        began = time.process_time()
        step = scenario.solve(step)
        assert step.converged and step.density.size
        times.append(time.process_time() - began)
    return times


def main() -> bool:
    print("| Mesh | Field | Median, ms | Slowest, ms | Median over L's |\n|---|---|---|---|---|")
    ratios = {}
    for nodes in _TARGETS:
        runs = [[after_clicks(example(field, nodes)) for field in _FIELDS] for _ in range(_REPEATS)]
        times = dict(zip(_FIELDS, np.min(runs, axis=0), strict=True))
        for field, each in times.items():
            ratios[nodes, field] = np.median(each) / np.median(times["L"])
            print(
                f"| {nodes}² | {field} | {1000 * np.median(each):.1f} | {1000 * each.max():.1f} "
                f"| {ratios[nodes, field]:.1f} |",
                flush=True,
            )
    verdicts = [
        verdict(
            f"{field} at {nodes}² takes {ratios[nodes, field]:.1f}× L's time (at most {most})",
            ratios[nodes, field] <= most,
        )
        for nodes, targets in _TARGETS.items()
        for field, most in targets.items()
    ]
    return all(verdicts)


if __name__ == "__main__":
    with threadpool_limits(1):
        raise SystemExit(not main())
