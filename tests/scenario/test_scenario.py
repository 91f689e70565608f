import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from bftcore import InputError, Scenario
from bftcore.scenario.from_points import from_points
from tests.cases import CASES, random_scenario

FORMATS = Path(__file__).parents[1] / "formats"


def contains(whole, part):
    if isinstance(part, dict):
        return all(key in whole and contains(whole[key], part[key]) for key in part)
    if isinstance(part, list):
        return len(whole) == len(part) and all(map(contains, whole, part))
    return whole == part


# What each file gave when it was saved: its meaning must not drift.
SAVED_ENERGIES = {
    "version-1": 8.93606722,
    "version-1-experts": 8.08603318,
    "version-1-regression": 2.21676194,
    "version-1-adaptive": 21.8661945,
    "version-1-edges": 3.32600317,
    "version-1-hyperfield": 3.12761101,
    "version-1-regimes": 3.22337394,
    "version-1-space": 14.472919,
    "version-1-clusters": 4.56619733,
    "version-1-classes": 4.84416863,
    "version-1-quantum": 13.2222213,
}


@pytest.mark.parametrize(("name", "energy"), SAVED_ENERGIES.items())
def test_files_of_every_format_open_whole(name, energy):
    path = FORMATS / f"{name}.json"
    scenario = Scenario.load(path)
    assert contains(json.loads(scenario.to_json()), json.loads(path.read_bytes()))
    assert scenario.solve().energy == pytest.approx(energy, rel=1e-7)


@pytest.mark.parametrize("seed", range(5))
def test_saving_loses_nothing(seed, tmp_path):
    scenario = random_scenario(seed).edit({"title": 'Größe "<b>" 日本'})
    scenario.save(tmp_path / "s.json")
    assert Scenario.load(tmp_path / "s.json") == scenario


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_files_from_other_editors_open(encoding):
    scenario = CASES["metastable"].scenario
    assert Scenario.from_json(scenario.to_json().encode(encoding)) == scenario


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"version": 99}, "reads version 1, not 99"),
        ({"mesh.x.points": 0}, "mesh.x.points"),
        ({"mesh.x.points": 2.5}, "mesh.x.points"),
        ({"mesh.x.points": 10**9}, "mesh.x.points.*1024"),
        ({"mesh.x.points": 600, "mesh.y.points": 600}, "limit of 262,144 cells"),
        ({"mesh.y.points": 1}, "at least 2"),
        ({"mesh.y.stop": 1}, "greater than start"),
        ({"mesh.y.boundary": "open"}, "'open' is not one of reflecting"),
        ({"data.x": [1]}, "x has 1 values but y has 2"),
        ({"data.x": [1, float("nan")]}, "data.x: must hold finite"),
        ({"data.x": [1, "2"]}, "data.x: must be a list of numbers"),
        ({"data.x": [1, 99]}, r"point 2, \(99, 12\), lies outside"),
        ({"data.held_out": [2]}, "held_out"),
        ({"data": {"x": np.ones(2_000_001), "y": np.ones(2_000_001)}}, "limit of 2,000,000"),
        ({"model.field": "Q"}, "model.field"),
        ({"prior.strength": -1}, "prior.strength"),
        ({"prior.strength": "Auto"}, 'a number or "auto"'),
        ({"prior.strenght": 1}, "prior.strenght: is not a known key"),
        ({"prior.templates": [{"density": [[1, 2]]}]}, r"shape \(10, 15\), not \(1, 2\)"),
        ({"prior.templates": [{"density": -np.ones((10, 15))}]}, "negative"),
        ({"prior.templates": [{"density": np.zeros((10, 15))}]}, "0 for every y"),
        ({"prior.templates": [{"formula": "uniform", "weight": 0}]}, "weight greater than 0"),
        ({"prior.templates": [{}]}, "exactly one of"),
        ({"solver.start": "template:1"}, "no template 1"),
        ({"solver.method": "magic"}, "solver.method"),
    ],
)
def test_bad_values_name_their_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        CASES["two-points-L"].scenario.edit(changes)


@pytest.mark.parametrize(
    "content", [b"", b"[]", b"{", b"\xff\xfe\xfd", b"[" * 10**5, b'{"mesh": 1}', b'{"version": 1}']
)
def test_broken_files_are_refused(content):
    with pytest.raises(InputError, match=r"not a scenario file|mesh: is missing"):
        Scenario.from_json(content)


def test_a_first_picture_does_not_depend_on_units():
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 1, 200)
    y = np.sin(4 * x) + 0.2 * rng.normal(size=200)
    plain, scaled = from_points(x, y).solve(), from_points(1e6 * x + 2e9, 1e-5 * y - 3).solve()
    np.testing.assert_allclose(scaled.density * 1e-5, plain.density, atol=1e-4)
    assert plain.test_error < normal_entropy(0.2) + 0.25


def normal_entropy(deviation):
    return np.log(deviation * np.sqrt(2 * np.pi * np.e))


@pytest.mark.parametrize(("x", "y"), [([1], [2]), ([0, 0, 0], [1, 2, 4]), ([1, 2, 3], [0, 0, 0])])
def test_a_first_picture_of_very_few_points(x, y):
    assert from_points(np.array(x), np.array(y)).solve().converged


@pytest.mark.slow
def test_the_library_imports_no_plotting():
    check = "import sys, bftcore.cli; print({'panel', 'bokeh', 'holoviews'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", check], text=True).strip() == "set()"


@pytest.mark.parametrize("name", ["workshop", "steps"])
def test_files_with_scales_rounds_and_steps_open_whole(name):
    path = FORMATS / f"version-1-{name}.json"
    scenario = Scenario.load(path)
    assert contains(json.loads(scenario.to_json()), json.loads(path.read_bytes()))
    assert scenario.solve().converged
