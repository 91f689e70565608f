"""Newton against scipy's L-BFGS-B, against one evaluation of the energy, and against the mesh."""

import time
import tracemalloc
from functools import partial
from typing import Any

import numpy as np
from scipy.optimize import minimize
from threadpoolctl import threadpool_limits

from bftcore import Problem, Scenario, Shape, Solver
from bftcore.arrays import Array

from .report import seconds, verdict

_LBFGS_PATIENCE_SECONDS = 120


def example(nodes: int) -> Problem:
    """500 points from the crossing lines, the field L and a Δ² prior at λ = 1."""

    def scenario(points: int, **more: Any) -> Scenario:
        x, y = ({"start": 1, "stop": stop, "points": points} for stop in (10, 15))
        return Scenario(
            mesh={"x": x, "y": y}, prior={"smoothness": {"orders": (0, 0, 1, 0)}}, **more
        )

    x, y = Shape(formula="crossing-lines").sample(scenario(32).mesh, 500)
    return scenario(nodes, data={"x": x, "y": y}).problem()


def evaluate(problem: Problem, field: Array) -> tuple[float, Array]:
    point = problem.at(field.reshape(problem.mesh.shape))
    return point.energy, point.gradient.ravel()


def lbfgs(problem: Problem, minimum: float) -> tuple[float, float]:
    """The seconds until it is within 1e-6 of the minimum, or gives up; and what is left by then."""
    began = time.perf_counter()

    def stop(intermediate_result: Any) -> None:
        close = intermediate_result.fun <= minimum + 1e-6 * abs(minimum)
        if close or time.perf_counter() - began > _LBFGS_PATIENCE_SECONDS:
            raise StopIteration

    found = minimize(
        partial(evaluate, problem),
        np.zeros(problem.mesh.cells),
        jac=True,
        method="L-BFGS-B",
        callback=stop,
        options={"maxiter": 10**7, "maxfun": 10**7, "ftol": 0, "gtol": 0},
    )
    return time.perf_counter() - began, found.fun / minimum - 1


def peak_bytes(problem: Problem) -> int:
    tracemalloc.start()
    Solver().solve(problem)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main() -> bool:
    print(
        "| Mesh | Steps | Solve, ms | In evaluations | Peak bytes a cell |\n|---|---|---|---|---|"
    )
    steps, times, costs, memory = {}, {}, {}, {}
    for nodes in (32, 64, 128, 256, 512):
        problem = example(nodes)
        step = Solver().solve(problem)
        assert step.converged
        steps[nodes], times[nodes] = step.index, seconds(partial(Solver().solve, problem), 15)
        costs[nodes] = times[nodes] / seconds(partial(evaluate, problem, step.field), 100)
        memory[nodes] = peak_bytes(problem) / problem.mesh.cells
        print(
            f"| {nodes}² | {step.index} | {1000 * times[nodes]:.1f} | {costs[nodes]:.0f} "
            f"| {memory[nodes]:.0f} |"
        )
    problem = example(128)
    slow, left = lbfgs(problem, Solver().solve(problem).energy)
    print(f"\nL-BFGS-B at 128²: {slow:.1f} s to come within {left:.1e} of the minimum")
    lead, growth = slow / times[128], memory[512] / memory[128]
    return all(
        [
            verdict(f"Newton is {lead:.0f}× sooner than L-BFGS-B (at least 100)", lead >= 100),
            verdict(
                "the steps do not grow from 32² to 256²",
                max(steps[n] for n in (64, 128, 256)) <= steps[32],
            ),
            verdict(
                f"a solve at 128² costs {costs[128]:.0f} evaluations (at most 60)", costs[128] <= 60
            ),
            verdict(
                f"bytes a cell at 512² are {growth:.2f}× those at 128² (linear)", growth <= 1.2
            ),
        ]
    )


if __name__ == "__main__":
    with threadpool_limits(1):
        raise SystemExit(not main())
