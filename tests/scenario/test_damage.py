"""Seeded damage to scenarios and links: each is solved, or refused in one clear line."""

import base64
import json
import zlib

import numpy as np
import pytest

from bftcore import InputError, Scenario
from bftcore.cli.solve import result
from bftcore.scenario.links import from_link, to_link
from bftcore.teaching.catalogue import NAMES, lesson

from .test_scenario import FORMATS

JUNK = [None, True, "x", "auto", -1, 0, 1, 3, 1e-300, 1e-90, 1e9, 1e99, 1e308, 10**400, "\ud800"]
JUNK += [[], {}, [[]], [1, 2]]
SAMPLES = {path.stem: path.read_bytes() for path in sorted(FORMATS.glob("*.json"))}


def places(value):
    for key in value if isinstance(value, dict) else range(min(len(value), 2)):
        yield value, key
        if isinstance(value[key], dict | list):
            yield from places(value[key])


def outcome(read):
    try:
        scenario = read().tuned()
        json.dumps(result(scenario, scenario.solve()), allow_nan=False)
    except InputError as error:
        assert 0 < len(str(error)) < 400 and "\n" not in str(error)
        return "refused"
    return "solved"


def damaged(content, rng):
    values = json.loads(content)
    values["solver"]["max_steps"] = 3
    spots = list(places(values))
    parent, key = spots[rng.integers(len(spots))]
    parent[key] = JUNK[rng.integers(len(JUNK))]
    return json.dumps(values)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("name", SAMPLES)
def test_damaged_files(name, seed):
    rng = np.random.default_rng(seed)
    texts = (damaged(SAMPLES[name], rng) for _ in range(80))
    assert {outcome(lambda t=text: Scenario.from_json(t)) for text in texts} == {
        "refused",
        "solved",
    }


@pytest.mark.parametrize("name", NAMES)
def test_damaged_links(name):
    rng, link, outcomes = np.random.default_rng(0), to_link(lesson(name)), []
    for _ in range(8):
        first, second = np.sort(rng.integers(len(link), size=2))
        inside = zlib.compress(f"[]\n{damaged(lesson(name).to_json(), rng)}".encode())
        for text in (
            link[:first],
            link[:first] + link[second + 1 :],
            link[:first] + rng.choice(list("% é=+\0")) + link[first + 1 :],
            base64.urlsafe_b64encode(inside).decode(),
        ):
            outcomes.append(outcome(lambda text=text: from_link(text)[0]))
    assert outcomes.count("refused") >= 24
