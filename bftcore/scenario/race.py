"""Several solvers and starts on one problem, step by step and against the clock."""

import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ..arrays import Array
from .scenario import Scenario


@dataclass(frozen=True)
class Lap:
    """One entry for each step. `seconds` is this thread's processor time, the start's included."""

    seconds: Array
    energy: Array
    train_error: Array
    test_error: Array
    status: str


def lap(scenario: Scenario, checkpoint: Callable[[], None] = lambda: None) -> Lap:
    rows, spent, began = [], 0.0, time.thread_time()
    for step in scenario.steps(checkpoint=checkpoint):
        if step.stage:
            continue
        spent += time.thread_time() - began
        rows.append((spent, step.energy, step.train_error, step.test_error))
        began = time.thread_time()  # working out the errors is not the solver's time
    seconds, energy, train_error, test_error = np.array(rows, dtype=float).T
    return Lap(seconds, energy, train_error, test_error, step.status)
