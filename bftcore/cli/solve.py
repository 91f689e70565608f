"""Solve a scenario file and print the result as JSON."""

import json
import math
from argparse import ArgumentParser, Namespace
from typing import Any

from ..scenario import Scenario
from ..solvers import Step


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("scenario", metavar="SCENARIO.json")


def run(options: Namespace) -> None:
    scenario = Scenario.load(options.scenario).tuned()
    print(json.dumps(result(scenario, scenario.solve()), allow_nan=False))


def result(scenario: Scenario, step: Step) -> dict[str, Any]:
    mean, deviation = step.regression
    return {
        "energy": step.energy,
        "converged": step.converged,
        "status": step.status,
        "reason": step.reason,
        "iterations": step.index,
        "strength": scenario.prior.strength,
        "train_error": _finite(step.train_error),
        "test_error": _finite(step.test_error),
        "mixture": step.mixture,
        "x": scenario.mesh.x.nodes.tolist(),
        "y": scenario.mesh.y.nodes.tolist(),
        "mean": mean.tolist(),
        "deviation": deviation.tolist(),
        "density": step.density.tolist(),
    }


def _finite(error: float | None) -> float | None:
    """JSON has no infinity."""
    return None if error == math.inf else error
