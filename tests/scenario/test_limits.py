"""Short input that asks for much work is refused or bounded."""

import subprocess
import sys
from pathlib import Path

import pytest

from app.compute.jobs import CancelledError
from app.tabs.arrival import arrival
from bftcore import InputError, Scenario, elicitation
from bftcore.scenario.links import to_link

QUARTILES = {"quantiles": {"levels": [0.25, 0.5, 0.75], "x": [5], "y": [[4, 5, 6]]}}
# Each case would take gigabytes or minutes. The caps are on memory and on processor time.
CAPPED = """
import json, resource
from bftcore import InputError, Scenario, elicitation
from tests.scenario.test_limits import QUARTILES, panel_of

resource.setrlimit(resource.RLIMIT_AS, (1_500_000_000,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (40, 40))
axis, many = {"start": 0, "stop": 9, "points": 128}, [{}] * 400_000
row = {"rows": [0] * 16384, "columns": list(range(16384)), "values": [1] * 16384}

def opened(**keys):
    return Scenario.from_json(json.dumps({"version": 1, "mesh": {"x": axis, "y": axis}} | keys))

for case in (
    lambda: opened(prior={"templates": many}),
    lambda: opened(prior={"templates": [{"statements": many}]}),
    lambda: opened(prior={"templates": [{"sketch": {"strokes": many}}]}),
    lambda: opened(prior={"potentials": many}),
    lambda: opened(prior={"cuts": many}),
    lambda: opened(lesson={"variants": many}),
    lambda: opened(model={str(k): 0 for k in range(200_000)}),
    lambda: opened(data={"x": [0] * 4_000_001}),
    lambda: Scenario.from_json("[" + "[]," * 5_000_000 + "[]]"),
    lambda: panel_of(64, 512).solve(),
    lambda: elicitation.report(panel_of(64, 512)),
    lambda: panel_of(20, 8).edit({"prior.combine": "and"}).evidence(),
    lambda: opened(prior={"invariances": [{"kind": "matrix", "entries": row}]}).solve(),
):
    try:
        print("accepted", case())
    except InputError as error:
        print(error)
"""


def panel_of(experts, nodes):
    axis = {"start": 0, "stop": 10, "points": nodes}
    templates = [{"statements": [QUARTILES] * 12, "worth": 10}] * experts
    return Scenario(
        mesh={"x": axis, "y": axis}, model={"field": "g"}, prior={"templates": templates}
    )


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="the caps need Linux")
def test_each_is_refused_within_caps_on_memory_and_time(monkeypatch):
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    root = Path(__file__).parents[2]
    said = subprocess.check_output([sys.executable, "-c", CAPPED], text=True, cwd=root).splitlines()
    causes = ["400,000 are more than the limit"] * 6
    causes += ["keys", "4,000,000 numbers", "1,000,000 lists", "at most 64", "at most 64"]
    causes += ["1,000 ways", "too many entries"]
    for cause, line in zip(causes, said, strict=True):
        assert cause in line


def test_a_scenario_too_large_to_solve_still_opens_whole():
    scenario = panel_of(64, 512)
    assert Scenario.from_json(scenario.to_json()) == scenario
    with pytest.raises(InputError, match="coarser mesh"):
        elicitation.Feedback(scenario)


def test_building_a_problem_can_be_cancelled_after_each_statement():
    calls = []

    def checkpoint():
        if len(calls) == 5 * 12:
            raise CancelledError
        calls.append(None)

    with pytest.raises(CancelledError):
        panel_of(5, 16).problem(checkpoint)


def test_a_long_link_is_not_read_on_arrival():
    large, small = panel_of(64, 512), panel_of(1, 8)
    arrived = arrival({"s": [to_link(large, ["mesh"]).encode()]})
    assert Scenario.from_json(arrived.unread) == large != arrived.scenario
    assert arrived.hidden == {"mesh"}
    assert arrival({"s": [to_link(small).encode()]}).scenario == small
