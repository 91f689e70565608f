import threading

import numpy as np
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from bftcore import ConditionalDensity, Posterior, Scenario
from bftcore.threads import one_thread

AXIS = {"start": 1, "stop": 10, "points": 8}
SCENARIO = Scenario(mesh={"x": AXIS, "y": AXIS}, data={"x": [3, 5], "y": [4, 9]})


def threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


@pytest.fixture(autouse=True)
def callers_setting():
    with threadpool_limits(2, "blas"):
        yield


@pytest.mark.parametrize(
    "call",
    [
        lambda look: ConditionalDensity().fit(range(9), np.sin(range(9)), progress=look),
        lambda look: ConditionalDensity().fit(np.eye(9), np.sin(range(9)), progress=look),
        lambda look: SCENARIO.solve(checkpoint=look),
        lambda look: SCENARIO.edit({"prior.strength": "auto"}).tuned(look),
        lambda look: Posterior(SCENARIO.solve(), 4, checkpoint=look),
    ],
)
def test_blas_has_one_thread_only_within_a_call(call):
    seen = []
    call(lambda *_: len(seen) < 3 and seen.append(threads()))
    assert seen and all(each == {1} for each in seen) and threads() == {2}
    with pytest.raises(ZeroDivisionError):
        call(lambda *_: 1 / 0)
    assert threads() == {2}


def test_the_caller_has_its_setting_between_steps():
    assert all(threads() == {2} for _ in SCENARIO.steps())


def test_calls_that_overlap_in_two_threads_restore_it():
    entered, leave = threading.Event(), threading.Event()
    other = threading.Thread(target=one_thread(lambda: (entered.set(), leave.wait())))
    one_thread(lambda: (other.start(), entered.wait()))()
    leave.set()
    other.join()
    assert threads() == {2}
