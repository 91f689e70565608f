"""Each field's time to solve again after a click, against the field L's."""

import time

import numpy as np
from threadpoolctl import threadpool_limits

from app.session import edits
from app.session.opening import opening_scenario
from bftcore import Scenario
from bftcore.arrays import Array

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


def after_clicks(nodes: int) -> dict[str, Array]:
    """Each click's processor seconds to build the problem, solve it and get its density.

    As in the dashboard, each solve starts from the solution before it. The fields take turns at
    each click, so that a change in the machine's load affects them all alike.
    """
    scenarios = {field: example(field, nodes) for field in _FIELDS}
    solutions = {field: scenario.solve() for field, scenario in scenarios.items()}
    points = clicks(scenarios["L"])
    times = {field: np.full(len(points), np.inf) for field in _FIELDS}
    for index, click in enumerate(points):
        scenarios = {field: edits.add_point(each, *click) for field, each in scenarios.items()}
        starts = dict(solutions)
        for field in _FIELDS * _REPEATS:
            began = time.process_time()
            solutions[field] = step = scenarios[field].solve(starts[field])
            assert step.converged and step.density.size
            times[field][index] = min(times[field][index], time.process_time() - began)
    return times


def main() -> bool:
    print("| Mesh | Field | Median, ms | Slowest, ms | Median over L's |\n|---|---|---|---|---|")
    ratios = {}
    for nodes in _TARGETS:
        times = after_clicks(nodes)
        for field, each in times.items():
            ratios[nodes, field] = float(np.median(each) / np.median(times["L"]))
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
