"""Each field's time to solve again after a click, against the field L's at its opening λ."""

import time
from itertools import product

import numpy as np
from threadpoolctl import threadpool_limits

from app.session import edits
from app.session.opening import opening_scenario
from bftcore import Scenario
from bftcore.arrays import Array

from .report import verdict

# The most that a field may cost, as a multiple of L, by the number of nodes along each axis.
_TARGETS = {64: {"P": 5, "z": 5, "CDF": 15}, 128: {"P": 20, "z": 20}}
_BOUNDED = ("P", "z", "CDF")
_OPENING = 0.3
# A change of field carries the opening λ over to some 100 in P and z, and 1000 in CDF.
_STRENGTHS = {64: (_OPENING, 3, 30, 300, 3000), 128: (_OPENING, 30, 3000)}
_REPEATS = {64: 3, 128: 1}

# A field and its λ.
Case = tuple[str, float]


def example(case: Case, nodes: int, has_templates: bool) -> Scenario:
    """The opening screen, with its 80 points and its Δ² prior."""
    field, strength = case
    changes = {"model.field": field, "prior.strength": strength}
    mesh = {"mesh.x.points": nodes, "mesh.y.points": nodes}
    scenario = opening_scenario().edit(changes | mesh)
    return scenario if has_templates else scenario.edit({"prior.templates": []})


def clicks(scenario: Scenario) -> list[tuple[float, float]]:
    """Six among the points, and six anywhere, which mostly means where there are none."""
    anywhere = np.random.default_rng(3).uniform((1, 1), (10, 15), (6, 2))
    return [*zip(*scenario.sample(6, seed=2), strict=True), *map(tuple, anywhere)]


def after_clicks(nodes: int, has_templates: bool) -> dict[Case, Array]:
    """Each click's processor seconds to build the problem, solve it and get its density.

    As in the dashboard, each solve starts from the solution before it. The cases take turns at
    each click, so that a change in the machine's load affects them all alike.
    """
    cases = [*product(("L", "g", "sqrtP"), [_OPENING]), *product(_BOUNDED, _STRENGTHS[nodes])]
    scenarios = {case: example(case, nodes, has_templates) for case in cases}
    solutions = {case: scenario.solve() for case, scenario in scenarios.items()}
    points = clicks(scenarios["L", _OPENING])
    times = {case: np.full(len(points), np.inf) for case in cases}
    for index, click in enumerate(points):
        scenarios = {case: edits.add_point(each, *click) for case, each in scenarios.items()}
        starts = dict(solutions)
        for case in cases:
            # L is quick, and every ratio rests on it.
            for _ in range(_REPEATS[64 if case[0] == "L" else nodes]):
                began = time.process_time()
                solutions[case] = step = scenarios[case].solve(starts[case])
                assert step.converged and step.density.size
                times[case][index] = min(times[case][index], time.process_time() - began)
    return times


def main() -> bool:
    print(
        "| Mesh | Templates | Field | λ | Median, ms | Median over L's | Slowest over L's median |"
    )
    print("|---" * 7 + "|")
    worst: dict[tuple[int, str], float] = {}
    for nodes, has_templates in product(_TARGETS, (False, True)):
        times = after_clicks(nodes, has_templates)
        unit = float(np.median(times["L", _OPENING]))
        for (field, strength), each in times.items():
            ratio = float(np.median(each)) / unit
            worst[nodes, field] = max(ratio, worst.get((nodes, field), 0))
            print(
                f"| {nodes}² | {'two' if has_templates else 'none'} | {field} | {strength:g} "
                f"| {1000 * np.median(each):.1f} | {ratio:.1f} | {each.max() / unit:.1f} |",
                flush=True,
            )
    verdicts = [
        verdict(
            f"{field} at {nodes}² takes up to {worst[nodes, field]:.1f}× L's time (at most {most})",
            worst[nodes, field] <= most,
        )
        for nodes, targets in _TARGETS.items()
        for field, most in targets.items()
    ]
    return all(verdicts)


if __name__ == "__main__":
    with threadpool_limits(1):
        raise SystemExit(not main())
